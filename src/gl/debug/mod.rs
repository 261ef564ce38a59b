//! How GL talks back: the error flag, reset status and the messages of `KHR_debug`.

mod label;
mod message;

use std::collections::VecDeque;

use super::get::Tables;
use super::{Context, ErrorCode, Gate, GlError, Setup};
use crate::client::Callback;
use crate::{enums, log};
use message::{Group, Kind, Message, Severity, Source};

const MAX_MESSAGE_LENGTH: usize = 4096;
const MAX_LOGGED_MESSAGES: usize = 64;
const MAX_GROUPS: usize = 64;
const MAX_LABEL_LENGTH: usize = 256;

pub struct State {
    error: Option<ErrorCode>,
    reset_reported: bool,
    output: bool,
    synchronous: bool,
    callback: Callback,
    user_parameter: usize,
    log: VecDeque<Message>,
    /// Never empty: the first is the default group.
    groups: Vec<Group>,
    slow_paths: Vec<&'static str>,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            error: None,
            reset_reported: false,
            output: setup.description.debug,
            synchronous: false,
            callback: Callback::default(),
            user_parameter: 0,
            log: VecDeque::new(),
            groups: vec![Group::default()],
            slow_paths: Vec::new(),
        }
    }
}

impl Context {
    /// Raises an error: sets the flag if it is clear, and tells the log and the debug output.
    #[cold]
    pub fn report(&mut self, command: &str, error: &GlError) {
        let code = error.code();
        if code == ErrorCode::ContextLost {
            self.gate |= Gate::LOST;
        }
        if !self.description.no_error || code == ErrorCode::OutOfMemory {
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

    /// Says, once in each context, that the program has taken a slow path.
    #[cold]
    pub(super) fn slow_path(&mut self, text: &'static str) {
        if !self.debug.slow_paths.contains(&text) {
            self.debug.slow_paths.push(text);
            log::info!("slow path: {text}");
            let id = self.debug.slow_paths.len() as u32;
            self.debug.send(Message::new(
                Source::Api,
                Kind::Performance,
                id,
                Severity::Medium,
                text,
            ));
        }
    }

    /// Passes the log of a failed compile or link to the debug output.
    pub(super) fn report_compiler_log(&mut self, text: &str) {
        self.debug.send(Message::new(Source::Compiler, Kind::Error, 1, Severity::High, text));
    }

    #[doc(alias = "glGetError")]
    pub fn get_error(&mut self) -> u32 {
        self.debug.error.take().map_or(enums::NO_ERROR, |code| code as u32)
    }

    #[doc(alias = "glGetGraphicsResetStatus{,ARB}")]
    pub fn reset_status(&mut self) -> u32 {
        if !self.description.lose_on_reset || !self.device.is_lost() || self.debug.reset_reported {
            return enums::NO_ERROR;
        }
        self.gate |= Gate::LOST;
        self.debug.reset_reported = true;
        enums::UNKNOWN_CONTEXT_RESET
    }

    pub(super) fn debug_pointer(&self, name: u32) -> Option<usize> {
        match name {
            enums::DEBUG_CALLBACK_FUNCTION => Some(self.debug.callback.address()),
            enums::DEBUG_CALLBACK_USER_PARAM => Some(self.debug.user_parameter),
            _ => None,
        }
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
