//! Holds what was read to the rules that the compiler makes GLSL keep.
//!
//! GL leaves an invalid module undefined, but the generator trusts its input and drivers trust the
//! generator. So nothing goes on that a GLSL shader could not have become.

mod expression;
mod variable;

use super::{Result, require};
use crate::shader::ir::{Primitive, Scalar, Shader, Stage, Statement, Type};
use crate::shader::language::{Language, Tolerance};
use crate::shader::{Limits, Options};

struct Verifier<'a> {
    shader: &'a Shader,
    language: Language,
    limits: &'a Limits,
}

pub(super) fn verify(shader: &Shader, options: &Options) -> Result {
    let language = Language {
        version: shader.version,
        stage: shader.stage,
        enabled: options.extensions.iter().filter(|&e| options.offers(e, shader.stage)).collect(),
        tolerance: Tolerance::Strict,
    };
    let verifier = Verifier { shader, language, limits: &options.limits };
    verifier.layout()?;
    shader.variables.iter().try_for_each(|variable| verifier.variable(variable))?;
    for function in &shader.functions {
        let result = &function.return_type;
        require(*result == Type::Void || is_data(result), "a function cannot return its type")?;
        let bare = function.parameters.is_empty() && *result == Type::Void;
        require(bare || &*function.name != "main", "the entry point takes or gives a value")?;
        function.body.iter().flatten().try_for_each(|statement| verifier.statement(statement))?;
    }
    Ok(())
}

/// Whether values of this type can be copied.
fn is_data(ty: &Type) -> bool {
    !ty.contains(&|part| part.is_opaque() || matches!(part, Type::Void | Type::Array(_, None)))
}

/// Whether two types differ at most in being signed, which SPIR-V seldom minds.
fn is_alike(left: &Type, right: &Type) -> bool {
    let signed = |ty: &Type| match ty.scalar() {
        Some(Scalar::Uint) => ty.with_scalar(Scalar::Int),
        _ => ty.clone(),
    };
    signed(left) == signed(right)
}

impl Verifier<'_> {
    fn layout(&self) -> Result {
        use Primitive::*;
        let (layout, limits) = (&self.shader.layout, self.limits);
        let size = layout.local_size.unwrap_or([1; 3]);
        let total = size.iter().fold(1u32, |total, side| total.saturating_mul(*side));
        let counts = [
            (layout.invocations, 1..=limits.max_geometry_shader_invocations),
            (layout.max_vertices, 0..=limits.max_geometry_output_vertices),
            (layout.patch_vertices, 1..=limits.max_patch_vertices),
            (Some(total), 1..=limits.max_compute_work_group_invocations),
        ];
        let within = counts.iter().all(|(count, range)| count.is_none_or(|n| range.contains(&n)))
            && size
                .iter()
                .zip(limits.max_compute_work_group_size)
                .all(|(side, most)| *side <= most);
        require(within, "an execution mode is beyond its limit")?;
        let suits = match (self.shader.stage, layout.input_primitive) {
            (Stage::Geometry, Some(Quads | Isolines)) => false,
            (Stage::TessEvaluation, Some(input)) => matches!(input, Triangles | Quads | Isolines),
            _ => true,
        };
        require(suits, "the stage cannot take its input primitive")?;
        let fits = |&(buffer, stride): &(u32, u32)| {
            buffer < limits.max_transform_feedback_buffers
                && stride / 4 <= limits.max_transform_feedback_interleaved_components
        };
        require(layout.xfb_strides.iter().all(fits), "an XfbStride is beyond its limit")
    }

    fn statement(&self, statement: &Statement) -> Result {
        let (mut flow, mut values) = (Ok(()), Ok(()));
        statement.for_each_part(
            &mut |part| flow = flow.clone().and(self.flow(part)),
            &mut |whole| {
                whole
                    .walk(&mut |part| values = values.clone().and_then(|()| self.expression(part)));
            },
        );
        flow.and(values)
    }

    fn flow(&self, statement: &Statement) -> Result {
        match statement {
            Statement::Discard => {
                require(self.shader.stage == Stage::Fragment, "only fragments can be killed")
            }
            Statement::Switch { cases, .. } => {
                let mut labels: Vec<_> =
                    cases.iter().filter_map(|c| Some(c.label?.bits())).collect();
                labels.sort_unstable();
                require(labels.is_sorted_by(|a, b| a < b), "a switch repeats a case")
            }
            _ => Ok(()),
        }
    }
}
