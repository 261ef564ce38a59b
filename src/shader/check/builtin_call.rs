//! Calls of built-in functions: the rules beyond their signatures, and their form in the IR.

use arrayvec::ArrayVec;

use super::access::swizzled;
use super::convert::{folded, widened};
use super::expression::assign;
use super::scope::Entity;
use super::*;
use crate::shader::Extension::ARB_shader_image_load_store;
use crate::shader::Stage;
use crate::shader::builtins::functions::{Action, Overload};
use crate::shader::builtins::textures::{Lookup, Operand};
use crate::shader::ir::{
    BinaryOperator, BuiltinFunction, Constant, Expression, ExpressionKind, ImageFormat, Level,
    Literal, Memory, Texture, TextureOperation, Type,
};
use crate::shader::language::GPU_SHADER5;

/// Whether `value` only names something, so that evaluating it twice is as good as once.
fn is_repeatable(value: &Expression) -> bool {
    match &value.kind {
        ExpressionKind::Constant(_) | ExpressionKind::Variable(_) => true,
        ExpressionKind::Index(base, index) => is_repeatable(base) && is_repeatable(index),
        _ => value.base().is_some_and(is_repeatable),
    }
}

fn clamped(offset: &Constant, least: i32, most: i32) -> Constant {
    match offset {
        Constant::Aggregate(members) => {
            Constant::Aggregate(members.iter().map(|member| clamped(member, least, most)).collect())
        }
        Constant::Components(values) => values
            .iter()
            .map(|value| Literal::Int((value.integer() as i32).clamp(least, most)))
            .collect(),
    }
}

impl Checker<'_> {
    pub(super) fn call_builtin(
        &mut self,
        overload: &Overload,
        mut arguments: Vec<Expression>,
        at: At,
    ) -> Outcome<Expression> {
        let ty = overload.result.clone();
        // A call is a constant expression only from GLSL 1.20 on.
        let make = if self.has(&Gate::new(120, 100, &[])) { folded } else { Expression::new };
        let call =
            |function, arguments| make(ty.clone(), ExpressionKind::Builtin(function, arguments));
        Ok(match &overload.action {
            &Action::Call(function) => {
                self.check_builtin_call(function, &arguments, at)?;
                call(function, arguments)
            }
            &Action::Widened(function) => call(
                function,
                arguments.into_iter().map(|argument| widened(argument, &ty)).collect(),
            ),
            &Action::Twice(function) => {
                let last = arguments.remove(2);
                call(function, vec![call(function, arguments), last])
            }
            Action::Noise => {
                arguments.push(Expression::new(
                    ty.clone(),
                    ExpressionKind::Constant(Constant::zero(&ty)),
                ));
                Expression::new(ty, ExpressionKind::Sequence(arguments))
            }
            Action::Transform => {
                let [matrix, vertex] = ["gl_ModelViewProjectionMatrix", "gl_Vertex"]
                    .map(|name| self.implied_variable(name, at));
                Expression::new(
                    ty,
                    ExpressionKind::Binary(
                        BinaryOperator::Multiply,
                        Box::new(matrix?),
                        Box::new(vertex?),
                    ),
                )
            }
            Action::Texture(lookup) => self.texture(lookup, ty, arguments, at)?,
        })
    }

    /// A built-in variable that a call reads though the text does not name it.
    fn implied_variable(&mut self, name: &str, at: At) -> Outcome<Expression> {
        match self.builtin_entity(&name.into(), at)? {
            Entity::Variable(id) => Ok(self.use_variable(id)),
            _ => Err(Error(None)),
        }
    }

    fn check_builtin_call(
        &self,
        function: BuiltinFunction,
        arguments: &[Expression],
        at: At,
    ) -> Outcome {
        use BuiltinFunction::*;
        let name = self.name(at);
        let first = arguments.first();
        let storage = first.and_then(Expression::root_variable).map(|id| self.shader[id].storage);
        let qualifiers =
            first.and_then(|first| self.qualifiers_of(first)).copied().unwrap_or_default();
        match function {
            Atomic(_) => {
                let shared = matches!(storage, Some(Storage::Buffer | Storage::Shared));
                ensure!(self, shared, at, "`{name}` needs a `buffer` or `shared` variable");
            }
            InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset => {
                let swizzle = matches!(arguments[0].kind, ExpressionKind::Swizzle(..))
                    && !self.language.at_least(440, 0);
                let field = matches!(&arguments[0].kind, ExpressionKind::Field(base, _) if !self.is_block(base))
                    && self.language.is_es();
                ensure!(
                    self,
                    storage == Some(Storage::Input) && !swizzle && !field,
                    at,
                    "`{name}` needs an input of the shader"
                );
            }
            EmitStreamVertex | EndStreamPrimitive => {
                ensure!(
                    self,
                    arguments[0].as_constant().is_some(),
                    at,
                    "`{name}` needs a constant stream"
                );
            }
            Subgroup(function) => {
                let valid =
                    function.takes_constant(arguments.get(1).and_then(Expression::as_integer));
                let wanted = if function.span().is_some() { "power of two" } else { "invocation" };
                ensure!(self, valid != Some(false), at, "`{name}` needs a constant {wanted}");
            }
            Barrier if self.language.stage != Stage::TessControl => {}
            Barrier | BeginInterlock | EndInterlock => {
                let unconditional = self.body.as_ref().is_some_and(|body| {
                    &*self.shader[body.function].name == "main"
                        && body.branches == 0
                        && !body.has_returned
                });
                ensure!(
                    self,
                    unconditional,
                    at,
                    "`{name}` must be in `main`, outside control flow and before any `return`"
                );
            }
            ImageLoad | ImageStore | ImageAtomic(_) => {
                let reads =
                    function != ImageStore && qualifiers.memory.contains(Memory::WRITE_ONLY);
                let writes = function != ImageLoad && qualifiers.memory.contains(Memory::READ_ONLY);
                ensure!(
                    self,
                    !reads && !writes,
                    at,
                    "this image's memory qualifiers forbid `{name}`"
                );
                let single = matches!(
                    qualifiers.format,
                    None | Some(ImageFormat::R32f | ImageFormat::R32i | ImageFormat::R32ui)
                );
                let checked = matches!(function, ImageAtomic(_))
                    && !self.language.enables(ARB_shader_image_load_store);
                ensure!(
                    self,
                    single || !checked,
                    at,
                    "`{name}` needs an image with one 32-bit component"
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn texture(
        &mut self,
        lookup: &Lookup,
        ty: Type,
        mut arguments: Vec<Expression>,
        at: At,
    ) -> Outcome<Expression> {
        let mut texture = Texture {
            operation: lookup.operation,
            sampler: arguments.remove(0),
            coordinate: None,
            projector: None,
            reference: None,
            level: Level::Implicit,
            offset: None,
            sample: None,
        };
        let mut preparation = None;
        for (&operand, mut argument) in lookup.operands.iter().zip(arguments) {
            match operand {
                Operand::Coordinate { reference: None, projective: false, .. } => {
                    texture.coordinate = Some(argument)
                }
                Operand::Coordinate { size, reference, projective } => {
                    if !is_repeatable(&argument) {
                        let temporary = self.temporary(&argument.ty);
                        preparation = Some(assign(
                            temporary.clone(),
                            std::mem::replace(&mut argument, temporary),
                        ));
                    }
                    let part = |range: std::ops::Range<u8>| {
                        swizzled(argument.clone(), ArrayVec::from_iter(range))
                    };
                    let width = argument.ty.components();
                    texture.coordinate = Some(part(0..size));
                    texture.reference = reference.map(|index| part(index..index + 1));
                    texture.projector = projective.then(|| part(width - 1..width));
                }
                Operand::Reference => texture.reference = Some(argument),
                Operand::Level => texture.level = Level::Explicit(argument),
                Operand::Bias => texture.level = Level::Bias(argument),
                Operand::Gradient => {
                    texture.level = match texture.level {
                        Level::Explicit(along_x) => Level::Gradient(along_x, argument),
                        _ => Level::Explicit(argument),
                    }
                }
                Operand::Offset | Operand::Offsets => {
                    self.check_offset(lookup.operation, &mut argument, at)?;
                    texture.offset = Some(argument);
                }
                Operand::Component => match argument.as_integer() {
                    Some(component @ 0..4) => {
                        texture.operation = TextureOperation::Gather(component as u8)
                    }
                    _ => fail!(self, at, "the component to gather must be a constant from 0 to 3"),
                },
                Operand::Sample => texture.sample = Some(argument),
            }
        }
        let call = Expression::new(ty.clone(), ExpressionKind::Texture(Box::new(texture)));
        Ok(match preparation {
            Some(preparation) => {
                Expression::new(ty, ExpressionKind::Sequence(vec![preparation, call]))
            }
            None => call,
        })
    }

    fn check_offset(
        &self,
        operation: TextureOperation,
        offset: &mut Expression,
        at: At,
    ) -> Outcome {
        let gathers = matches!(operation, TextureOperation::Gather(_));
        let ExpressionKind::Constant(constant) = &mut offset.kind else {
            let may_vary = gathers && !offset.ty.is_array() && self.has(&GPU_SHADER5);
            ensure!(self, may_vary, at, "this texel offset must be constant");
            return Ok(());
        };
        let limits = &self.options.limits;
        let (least, most) = match gathers {
            true => {
                (limits.min_program_texture_gather_offset, limits.max_program_texture_gather_offset)
            }
            false => (limits.min_program_texel_offset, limits.max_program_texel_offset),
        };
        // Where GL only leaves the result undefined, Vulkan forbids the instruction.
        let clamped = clamped(constant, least, most as i32);
        let within = std::mem::replace(constant, clamped) == *constant;
        ensure!(
            self,
            within || gathers || self.language.is_lenient(),
            at,
            "a texel offset must be from {least} to {most}"
        );
        Ok(())
    }
}
