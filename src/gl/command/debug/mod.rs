//! Raising errors, reset status and the commands of `KHR_debug`.

mod label;
mod message;

use crate::gl::command::table::Tables;
use crate::gl::state::debug::Source;
use crate::gl::state::debug::{Kind, MAX_LOGGED_MESSAGES, MAX_MESSAGE_LENGTH, Message, Severity};
use crate::gl::{Context, ErrorCode, Gate, GlError};
use crate::{enums, log};

const MAX_GROUPS: usize = 64;

const MAX_LABEL_LENGTH: usize = 256;

impl Context {
    /// Raises an error: sets the flag if it is clear, and tells the log and the debug output.
    #[cold]
    pub fn report(&mut self, command: &str, error: &GlError) {
        let code = error.code();
        if code == ErrorCode::ContextLost {
            self.gate |= Gate::LOST;
        }
        if !self.setup.description.no_error || code == ErrorCode::OutOfMemory {
            self.debug.error.get_or_insert(code);
        }
        if self.debug.output || log::enabled(log::Level::Warning) {
            let text = format!("{} in {command}: {}", enums::name(code as u32), error.message());
            log::warning!("{text}");
            self.debug.send(Message::new(
                Source::Api,
                Kind::Error,
                code as u32,
                Severity::High,
                text,
            ));
        }
    }

    #[doc(alias = "glGetError")]
    pub fn get_error(&mut self) -> u32 {
        self.debug.error.take().map_or(enums::NO_ERROR, |code| code as u32)
    }

    #[doc(alias = "glGetGraphicsResetStatus{,ARB}")]
    pub fn reset_status(&mut self) -> u32 {
        if !self.setup.description.lose_on_reset
            || !self.setup.device.is_lost()
            || self.debug.reset_reported
        {
            return enums::NO_ERROR;
        }
        self.gate |= Gate::LOST;
        self.debug.reset_reported = true;
        enums::UNKNOWN_CONTEXT_RESET
    }
}

pub static TABLES: Tables = Tables {
    queries: &[queries! {
        DEBUG_LOGGED_MESSAGES => |c| c.debug.log.len(),
        DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => |c| c.debug.log.front().map_or(0, |m| m.text.len() + 1),
        DEBUG_GROUP_STACK_DEPTH => |c| c.debug.groups.len(),
        MAX_DEBUG_MESSAGE_LENGTH => |_| MAX_MESSAGE_LENGTH,
        MAX_DEBUG_LOGGED_MESSAGES => |_| MAX_LOGGED_MESSAGES,
        MAX_DEBUG_GROUP_STACK_DEPTH => |_| MAX_GROUPS,
        MAX_LABEL_LENGTH => |_| MAX_LABEL_LENGTH,
    }],
    switches: &[switches! {
        DEBUG_OUTPUT => debug.output;
        DEBUG_OUTPUT_SYNCHRONOUS => debug.synchronous;
    }],
};
