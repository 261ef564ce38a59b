//! Exporting a function to C.

/// Exports an `unsafe extern "C"` function under its own name.
#[cfg(not(target_arch = "x86"))]
macro_rules! export {
    ($(#[$meta:meta])* fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? $body
    };
}

/// Old 32-bit programs align the stack to 4 bytes, while compiled Rust assumes 16, for a function's
/// arguments too. So the exported symbol only copies those to an aligned place, and calls the body.
#[cfg(all(target_arch = "x86", unix))]
macro_rules! export {
    ($(#[$meta:meta])* fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        pub unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? {
            unsafe extern "C" fn aligned($($parameter: $type),*) $(-> $result)? $body
            std::arch::naked_asm!(
                ".cfi_startproc",
                "push ebp",
                ".cfi_def_cfa_offset 8",
                ".cfi_offset ebp, -8",
                "mov ebp, esp",
                ".cfi_def_cfa_register ebp",
                "mov ecx, {words}",
                "sub esp, 4 * {words}",
                "and esp, -16",
                "jecxz 3f",
                "2:",
                "mov eax, [ebp + 4 * ecx + 4]",
                "mov [esp + 4 * ecx - 4], eax",
                "dec ecx",
                "jnz 2b",
                "3:",
                "call {aligned}",
                "leave",
                ".cfi_def_cfa esp, 4",
                "ret",
                ".cfi_endproc",
                words = const 0 $(+ size_of::<$type>().div_ceil(4))*,
                aligned = sym aligned,
            )
        }
    };
}

/// On 32-bit Windows a function takes its own arguments off the stack, and compiled Rust assumes no
/// more than 4 bytes of alignment. But old programs set the x87 unit to single precision, change its
/// rounding or unmask its exceptions. Their calls go through [`call_with_usual_floats`].
#[cfg(all(target_arch = "x86", windows))]
macro_rules! export {
    ($(#[$meta:meta])* fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        pub unsafe extern "system" fn $name($($parameter: $type),*) $(-> $result)? {
            unsafe extern "system" fn body($($parameter: $type),*) $(-> $result)? $body
            std::arch::naked_asm!(
                "sub esp, 4",
                "fnstcw [esp]",
                "movzx eax, word ptr [esp]",
                "add esp, 4",
                // Double precision is Microsoft's default and extended is MinGW's. Either will do.
                "or eax, 0x100",
                "cmp eax, 0x37F",
                "je {body}",
                "lea eax, [{body}]",
                "mov ecx, {words}",
                "call {detour}",
                "ret 4 * {words}",
                words = const 0 $(+ size_of::<$type>().div_ceil(4))*,
                body = sym body,
                detour = sym $crate::abi::export::call_with_usual_floats,
            )
        }
    };
}

/// Calls the function in `eax` with a copy of the `ecx` words that its own caller was called with, under
/// the default control words, and then puts the program's back. The C library's `_controlfp` sets
/// SSE's word along with the x87's, so this does too.
#[cfg(all(target_arch = "x86", windows))]
#[unsafe(naked)]
pub(super) unsafe extern "C" fn call_with_usual_floats() {
    std::arch::naked_asm!(
        "push ebp",
        "mov ebp, esp",
        "push 0x27F",  // [ebp - 4]
        "push 0x1F80", // [ebp - 8]
        "sub esp, 8",
        "fnstcw [ebp - 12]",
        "stmxcsr [ebp - 16]",
        "fldcw [ebp - 4]",
        "ldmxcsr [ebp - 8]",
        "jecxz 3f",
        "2:",
        "push dword ptr [ebp + 4 * ecx + 8]",
        "dec ecx",
        "jnz 2b",
        "3:",
        "call eax",
        // An exception that was only noted would be raised as soon as it is unmasked.
        "fnclex",
        "fldcw [ebp - 12]",
        "ldmxcsr [ebp - 16]",
        "leave",
        "ret",
    )
}
