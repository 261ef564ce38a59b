//! Telling threads apart in one instruction.

/// An address that no other living thread has, where a register holds one.
#[inline(always)]
pub fn thread_pointer() -> Option<usize> {
    #[allow(unused_mut)]
    let mut pointer = None;
    #[cfg(all(
        target_os = "linux",
        any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
    ))]
    {
        let address: &mut usize = pointer.insert(0);
        // SAFETY: the ELF conventions for thread locals define these, and nothing is written.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::asm!(
                "mov {}, fs:0",
                out(reg) * address,
                options(nostack, pure, readonly, preserves_flags)
            );
            #[cfg(target_arch = "x86")]
            std::arch::asm!(
                "mov {}, gs:0",
                out(reg) * address,
                options(nostack, pure, readonly, preserves_flags)
            );
            #[cfg(target_arch = "aarch64")]
            std::arch::asm!(
                "mrs {}, tpidr_el0",
                out(reg) * address,
                options(nostack, pure, nomem, preserves_flags)
            );
        }
    }
    pointer
}
