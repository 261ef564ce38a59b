//! GL errors. Each carries a message, which reaches `KHR_debug` and the log.

use std::fmt::Arguments;

use crate::client::NullPointer;
use crate::format::FormatError;
use crate::{enums, gpu};

pub type GlResult<T = ()> = Result<T, GlError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum ErrorCode {
    InvalidEnum = enums::INVALID_ENUM,
    InvalidValue = enums::INVALID_VALUE,
    InvalidOperation = enums::INVALID_OPERATION,
    StackOverflow = enums::STACK_OVERFLOW,
    StackUnderflow = enums::STACK_UNDERFLOW,
    OutOfMemory = enums::OUT_OF_MEMORY,
    InvalidFramebufferOperation = enums::INVALID_FRAMEBUFFER_OPERATION,
    ContextLost = enums::CONTEXT_LOST,
}

/// Boxed, so that a `GlResult` fits in a register.
#[derive(Clone, Debug)]
pub struct GlError(Box<(ErrorCode, String)>);

impl GlError {
    #[cold]
    #[inline(never)]
    pub fn new(code: ErrorCode, message: Arguments) -> Self {
        Self(Box::new((code, message.to_string())))
    }

    /// `GL_INVALID_ENUM` for a constant that is not a `what`, such as "texture target".
    #[cold]
    #[inline(never)]
    pub fn bad_enum(value: u32, what: &str) -> Self {
        error!(InvalidEnum, "{} is not a valid {what} here", enums::name(value))
    }

    pub fn code(&self) -> ErrorCode {
        self.0.0
    }

    pub fn message(&self) -> &str {
        &self.0.1
    }
}

/// The item at an index that the program gave, or `GL_INVALID_VALUE`.
pub fn at<T>(items: &[T], index: u32) -> GlResult<&T> {
    let count = items.len();
    items
        .get(index as usize)
        .ok_or_else(|| error!(InvalidValue, "index {index} is not below {count}"))
}

impl From<FormatError> for GlError {
    fn from(cause: FormatError) -> Self {
        match cause {
            FormatError::InvalidEnum(message) => error!(InvalidEnum, "{message}"),
            FormatError::InvalidOperation(message) => error!(InvalidOperation, "{message}"),
        }
    }
}

impl From<NullPointer> for GlError {
    fn from(_: NullPointer) -> Self {
        error!(InvalidValue, "a pointer is null where the call needs memory")
    }
}

impl From<gpu::Error> for GlError {
    fn from(cause: gpu::Error) -> Self {
        match cause {
            gpu::Error::DeviceLost => error!(ContextLost, "{cause}"),
            _ => error!(OutOfMemory, "{cause}"),
        }
    }
}
