//! GLSL and ARB assembly to SPIR-V and reflection, as pure functions.
//!
//! [`compile`] turns bytes into a typed [`ir::Shader`] and finds every compile error, [`link`] joins
//! shaders into a program, and [`generate`] writes SPIR-V. Nothing here touches a context or a device.

#![forbid(unsafe_code)]

pub mod assembly;
mod diagnostics;
mod extensions;
pub mod generate;
pub mod ir;
pub mod link;
mod options;

pub use diagnostics::{Diagnostic, Diagnostics, Position, Severity};
pub use extensions::{Extension, ExtensionSet};
pub use ir::{Profile, Stage, Version};
pub use options::{Includes, Limits, Options, StageLimits};

/// Compiles one shader. The shader is `None` exactly when the diagnostics hold an error.
pub fn compile(
    source: &[u8],
    stage: Stage,
    options: &Options,
) -> (Option<ir::Shader>, Diagnostics) {
    let _ = (source, stage, options);
    todo!()
}
