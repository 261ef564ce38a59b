//! The compiler's own limits, which keep hostile text within bounded time, memory and stack.
//! `docs/limits.md` states them.

/// Bytes of text in one shader.
pub const SOURCE_BYTES: usize = 16 << 20;
/// Tokens read from macro bodies, macro arguments, included text and the shader itself.
pub const TOKENS: usize = 4_000_000;
/// Bytes in one identifier or number.
pub const TOKEN_BYTES: usize = 65_536;
/// Macro calls within macro arguments, parentheses in `#if`, and includes within includes.
pub const PREPROCESSOR_DEPTH: usize = 64;
/// Nested operators, brackets and statements.
pub const SYNTAX_DEPTH: u32 = 2000;
/// Structures within structures plus array dimensions.
pub const TYPE_DEPTH: u32 = 32;
/// Fields in one type, counting those of nested structures.
pub const TYPE_FIELDS: u64 = 16_384;
/// Scalar components in one variable outside a storage block.
pub const VARIABLE_COMPONENTS: u64 = 1 << 20;
/// Scalar components in any type.
pub const TYPE_COMPONENTS: u64 = 1 << 27;
/// Scalar components in all the comparisons of constant arrays and structures.
pub const CONSTANT_WORK: u64 = 1 << 26;
/// Overloads of one function name.
pub const OVERLOADS: usize = 1024;
/// Errors and warnings in one log, each.
pub const DIAGNOSTICS: usize = 32;

/// Trees up to this deep are walked on the caller's stack, which may be as small as 256 KiB.
const SHALLOW_DEPTH: u32 = 40;
const DEEP_STACK_BYTES: usize = 64 << 20;

/// Runs `work`, which recurses over trees as deep as `depth`, on a stack that is large enough.
/// Gives `None` if that needs a thread and none can be started.
pub fn with_stack<T: Send>(depth: u32, work: impl FnOnce() -> T + Send) -> Option<T> {
    if depth <= SHALLOW_DEPTH {
        return Some(work());
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(DEEP_STACK_BYTES)
            .spawn_scoped(scope, work)
            .ok()?;
        Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
