//! GLSL and ARB assembly to SPIR-V and reflection, as pure functions.
//!
//! [`compile`] turns bytes into a typed [`ir::Shader`] and finds every compile error, [`link`] joins
//! shaders into a program, and [`generate`] writes SPIR-V. Nothing here touches a context or a device.

#![forbid(unsafe_code)]

pub mod assembly;
mod bounds;
mod builtins;
mod check;
mod diagnostics;
mod extensions;
mod fold;
pub mod generate;
pub mod ir;
mod language;
pub mod link;
pub mod offline;
mod options;
mod parse;
mod preprocess;
pub mod spirv;
pub mod stored;

pub use bounds::with_stack;
pub use diagnostics::{Diagnostic, Diagnostics, Position, Severity};
pub use extensions::{Extension, ExtensionSet};
pub use ir::{Profile, Stage, Version};
pub use options::{Includes, Limits, Options, StageLimits, Subgroups};

use diagnostics::Failure;
use language::Tolerance;

/// Compiles one shader. The shader is `None` exactly when the diagnostics hold an error.
///
/// A shader that breaks the rules is tried again with more tolerance. With `Options::lenient` the first attempt that
/// succeeds stands, so a correct shader never changes its meaning; without it, the log says that the flag would help.
pub fn compile(
    source: &[u8],
    stage: Stage,
    options: &Options,
) -> (Option<ir::Shader>, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let mut failures = match attempt(source, stage, options, Tolerance::Strict, &mut diagnostics) {
        Ok(shader) => return (Some(shader), diagnostics),
        Err(failures) => failures,
    };
    let mut oversized = failures.iter().any(|failure| failure.oversized);
    for tolerance in [Tolerance::Lenient, Tolerance::AnyExtension] {
        if oversized {
            break;
        }
        let mut warnings = Diagnostics::default();
        match attempt(source, stage, options, tolerance, &mut warnings) {
            Ok(shader) if options.lenient => {
                warnings.warn(
                    failures[0].position,
                    format!("accepted by --lenient: {}", failures[0].message),
                );
                return (Some(shader), warnings);
            }
            Ok(_) => {
                failures[0]
                    .message
                    .push_str(" (--lenient or TACHYLITE_LENIENT=1 accepts this shader)");
                break;
            }
            Err(remaining) => {
                oversized = remaining.iter().any(|failure| failure.oversized);
                if options.lenient && tolerance == Tolerance::Lenient {
                    (failures, diagnostics) = (remaining, warnings);
                }
            }
        }
    }
    failures.into_iter().for_each(|failure| diagnostics.error(failure));
    (None, diagnostics)
}

fn attempt(
    source: &[u8],
    stage: Stage,
    options: &Options,
    tolerance: Tolerance,
    diagnostics: &mut Diagnostics,
) -> Result<ir::Shader, Vec<Failure>> {
    let text = preprocess::preprocess(source, stage, options, tolerance, diagnostics)
        .map_err(|failure| vec![failure])?;
    let depth = parse::depth::measure(&text).map_err(|failure| vec![failure])?;
    let outcome = with_stack(depth, || {
        let syntax = parse::parse(&text).map_err(|failure| vec![failure])?;
        check::check(&text, &syntax, options, diagnostics)
            .map(|shader| ir::Shader { depth, ..shader })
    });
    outcome.unwrap_or_else(|| {
        Err(vec![Failure::new(text.position(0), "no memory is left for so deeply nested a shader")])
    })
}
