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
