//! The validator of SPIRV-Tools, which is what `spirv-val` runs. Starting that for each module would
//! take most of a run's time.

use std::ffi::{CStr, c_char, c_int, c_void};

#[repr(C)]
struct Diagnostic {
    position: [usize; 3],
    message: *const c_char,
}

#[link(name = "SPIRV-Tools")]
#[link(name = "stdc++")]
unsafe extern "C" {
    fn spvParseTargetEnv(name: *const c_char, environment: *mut c_int) -> bool;
    fn spvContextCreate(environment: c_int) -> *mut c_void;
    fn spvContextDestroy(context: *mut c_void);
    fn spvValidateBinary(
        context: *mut c_void,
        words: *const u32,
        count: usize,
        diagnostic: *mut *mut Diagnostic,
    ) -> c_int;
}

/// Panics with the validator's message unless `module` is valid for Vulkan 1.1.
pub fn validate(module: &[u32]) {
    let (mut environment, mut diagnostic) = (0, std::ptr::null_mut());
    // SAFETY: every pointer is to a live local or to `module`, and the context is used before it dies.
    let result = unsafe {
        assert!(spvParseTargetEnv(c"vulkan1.1".as_ptr(), &mut environment));
        let context = spvContextCreate(environment);
        let result = spvValidateBinary(context, module.as_ptr(), module.len(), &mut diagnostic);
        spvContextDestroy(context);
        result
    };
    // SAFETY: the validator leaves null, or a diagnostic with a terminated message.
    let message = unsafe { diagnostic.as_ref().map(|found| CStr::from_ptr(found.message)) };
    assert!(result == 0, "invalid SPIR-V: {message:?}");
}
