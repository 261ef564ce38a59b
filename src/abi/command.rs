//! The way from a generated entry point to its method, and into and out of display lists.

use smallvec::SmallVec;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::current;
use crate::client::In;
use crate::gl::{Captured, Extent, RecordedCall, is_proxy};
use crate::gl::{Context, ErrorCode, Gate, GlError, GlResult, Shortcut};

/// A command's arguments travel as words: integers and addresses widened, floats as their bits.
type Words = [u64];
type Measure = fn(&Words) -> Extent;

pub struct Command {
    pub name: &'static str,
    pub gate: Gate,
    /// Decodes the words and calls the method. The words must be the arguments of a valid call.
    pub run: unsafe fn(&mut Context, &Words) -> GlResult<u64>,
    /// Which word is a pointer whose memory a display list must copy.
    pub pointer: Option<(usize, Measure)>,
    /// Which word may name a proxy target.
    pub target: Option<usize>,
    /// What a failed call returns.
    pub failure: u64,
}

/// Runs a command on the current context. With no context it does nothing.
///
/// # Safety
/// The words are the arguments of a call that keeps the specification's rules about pointers.
#[inline(never)]
pub unsafe fn enter(command: &'static Command, words: &Words) -> u64 {
    // SAFETY: the caller vouches for the words.
    unsafe { enter_inline(command, words) }
}

/// The same, for the commands that programs call most. A copy in every entry point would cost more
/// in memory than it saves in time.
///
/// # Safety
/// As for [`enter`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn enter_inline(command: &'static Command, words: &Words) -> u64 {
    // SAFETY: a current context belongs to this thread.
    let Some(context) = (unsafe { current::get().as_mut() }) else { return command.failure };
    // SAFETY: the caller vouches for the words.
    let outcome = catch_unwind(AssertUnwindSafe(|| unsafe { command.call(context, words) }));
    outcome.unwrap_or_else(|_| command.panicked(context))
}

/// Tries the usual case of a command of immediate mode.
#[inline(always)]
pub fn take(shortcut: Shortcut) -> bool {
    // SAFETY: a current context belongs to this thread.
    current::without_calls().is_some_and(|mut context| shortcut.take(unsafe { context.as_mut() }))
}

/// The body of every command that has no method.
#[inline(never)]
pub fn missing(name: &'static str) -> usize {
    // SAFETY: a current context belongs to this thread.
    if let Some(context) = unsafe { current::get().as_mut() } {
        let message = format_args!("the command is not supported");
        context.report(name, &GlError::new(ErrorCode::InvalidOperation, message));
    }
    0
}

impl Command {
    /// # Safety
    /// As for [`enter`].
    #[inline(always)]
    unsafe fn call(&'static self, context: &mut Context, words: &Words) -> u64 {
        // SAFETY: the caller vouches for the words.
        let result = unsafe {
            if context.gate.intersects(self.gate) {
                self.pass_gate(context, words)
            } else {
                (self.run)(context, words)
            }
        };
        result.unwrap_or_else(|error| self.failed(context, error))
    }

    /// # Safety
    /// As for [`enter`].
    #[inline(never)]
    unsafe fn pass_gate(&'static self, context: &mut Context, words: &Words) -> GlResult<u64> {
        let gate = context.gate & self.gate;
        context.check_api(gate, self.name)?;
        let proxy = self.target.is_some_and(|at| is_proxy(words[at] as u32));
        if gate.contains(Gate::COMPILING) && !proxy {
            let memory = self.pointer.map(|(at, measure)| {
                // SAFETY: the caller vouches for the words.
                context.capture(measure(words), unsafe { In::new(words[at] as usize) })
            });
            let call = Recorded { command: self, words: words.into(), memory: memory.transpose()? };
            if !context.record_in_list(Box::new(call))? {
                return Ok(0);
            }
        }
        context.leave_immediate_mode(self.gate)?;
        // SAFETY: the caller vouches for the words.
        unsafe { (self.run)(context, words) }
    }

    #[cold]
    #[inline(never)]
    fn failed(&self, context: &mut Context, error: GlError) -> u64 {
        context.report(self.name, &error);
        self.failure
    }

    #[cold]
    #[inline(never)]
    fn panicked(&self, context: &mut Context) -> u64 {
        crate::log::error!("{} met a fault in Tachylite itself; please report it", self.name);
        let error = GlError::new(ErrorCode::OutOfMemory, format_args!("internal error"));
        self.failed(context, error)
    }
}

struct Recorded {
    command: &'static Command,
    words: SmallVec<[u64; 4]>,
    memory: Option<Captured>,
}

impl RecordedCall for Recorded {
    fn name(&self) -> &'static str {
        self.command.name
    }

    fn replay(&self, context: &mut Context) {
        let mut words = SmallVec::<[u64; 16]>::from_slice(&self.words);
        if let (Some((at, _)), Some(memory)) = (self.command.pointer, &self.memory) {
            words[at] = memory.bytes().map_or(0, |bytes| bytes.as_ptr() as u64);
        }
        // SAFETY: the only pointer now leads to our copy of what the first call had to provide.
        let mut run = |context: &mut Context| _ = unsafe { self.command.call(context, &words) };
        match &self.memory {
            Some(memory) => context.with_captured(memory, &mut run),
            None => run(context),
        }
    }
}
