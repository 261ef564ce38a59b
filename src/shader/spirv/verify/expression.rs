//! The operands that each kind of expression takes.

use super::{Verifier, is_alike, is_data};
use crate::shader::builtins::functions::{self, Action, Overload};
use crate::shader::builtins::textures::{self, Operand};
use crate::shader::ir::{
    AtomicOperation, BinaryOperator, BuiltinFunction, Direction, Expression, ExpressionKind, Level,
    Scalar, Storage, Texture, TextureOperation, Type, UnaryOperator,
};
use crate::shader::spirv::{Result, invalid, require};

fn takes(overload: &Overload, result: &Type, arguments: &[Type]) -> bool {
    is_alike(&overload.result, result)
        && overload.parameters.len() == arguments.len()
        && overload.parameters.iter().zip(arguments).all(|(wanted, given)| is_alike(wanted, given))
}

/// The size of a number or a vector.
fn bytes(ty: &Type) -> Option<u32> {
    let (scalar, columns, rows) = ty.shape()?;
    (scalar != Scalar::Bool && columns == 1).then(|| scalar.size() * u32::from(rows))
}

impl Verifier<'_> {
    /// Checks one expression, but not those within it.
    pub(super) fn expression(&self, expression: &Expression) -> Result {
        use BinaryOperator::{Add, Divide, Multiply, Remainder, Subtract};
        let ty = &expression.ty;
        let integer = |ty: &Type| ty.scalar().is_some_and(Scalar::is_integer);
        let holds = match &expression.kind {
            ExpressionKind::Builtin(function, arguments) => {
                return self.builtin(*function, arguments, ty);
            }
            ExpressionKind::Texture(texture) => return self.texture(texture, ty),
            ExpressionKind::Index(base, index) => {
                let length = match base.ty {
                    Type::Array(_, length) => length.unwrap_or(u32::MAX),
                    Type::Matrix { columns, .. } => columns.into(),
                    _ => base.ty.components().into(),
                };
                is_alike(&index.ty, &Type::INT)
                    && index.as_integer().is_none_or(|at| (0..length.into()).contains(&at))
            }
            ExpressionKind::ArrayLength(array) => {
                matches!(array.ty, Type::Array(_, None))
                    && self.storage(array) == Some(Storage::Buffer)
            }
            ExpressionKind::Convert(from) => !ty.is_matrix() && !from.ty.is_matrix(),
            ExpressionKind::Unary(UnaryOperator::Complement, _) => integer(ty),
            ExpressionKind::Unary(..) => bytes(ty).is_some(),
            ExpressionKind::Binary(Multiply, ..) if ty.is_matrix() => true,
            ExpressionKind::Binary(Add | Subtract | Multiply | Divide | Remainder, ..) => {
                bytes(ty).is_some()
            }
            ExpressionKind::Binary(_, left, right) => integer(&left.ty) && integer(&right.ty),
            ExpressionKind::Assign(_, target, _) => is_data(ty) && self.is_writable(target),
            ExpressionKind::Select(..) | ExpressionKind::Construct(_) => is_data(ty),
            ExpressionKind::Call(function, arguments) => {
                let mut pairs = self.shader[*function].parameters.iter().zip(arguments);
                pairs.all(|(&parameter, argument)| {
                    self.shader[parameter].storage == Storage::Parameter(Direction::In)
                        || self.is_writable(argument)
                })
            }
            ExpressionKind::Sequence(_) => false,
            _ => true,
        };
        require(holds, "an instruction cannot take its operands")
    }

    fn storage(&self, place: &Expression) -> Option<Storage> {
        Some(self.shader[place.root_variable()?].storage)
    }

    fn is_writable(&self, place: &Expression) -> bool {
        !matches!(self.storage(place), None | Some(Storage::Uniform | Storage::Input))
    }

    fn builtin(&self, function: BuiltinFunction, arguments: &[Expression], ty: &Type) -> Result {
        use BuiltinFunction::*;
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let exists = |function, result: &Type, types: &[Type]| {
            functions::overloads_of(function, &self.language).any(|o| takes(o, result, types))
        };
        let first = arguments.first().and_then(|first| self.storage(first));
        let holds = match (function, &types[..]) {
            (Bitcast, [from]) => bytes(from).is_some() && bytes(from) == bytes(ty),
            (_, [Type::Image(image), ..]) => {
                textures::image_overload(function, *image, &self.language)
                    .is_some_and(|overload| takes(&overload, ty, &types))
            }
            // GLSL has operators for these on scalars.
            (Not, _) if *ty == Type::BOOL => types == [Type::BOOL],
            (Equal | NotEqual, [Type::Scalar(_), _]) => *ty == Type::BOOL,
            (
                LessThan | LessThanEqual | GreaterThan | GreaterThanEqual,
                [Type::Scalar(from), _],
            ) => *ty == Type::BOOL && *from != Scalar::Bool,
            (Atomic(operation), _) => {
                let subtracts = operation == AtomicOperation::Subtract;
                let named = if subtracts { Atomic(AtomicOperation::Xor) } else { function };
                matches!(first, Some(Storage::Buffer | Storage::Shared))
                    && exists(named, ty, &types)
            }
            (InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset, _) => {
                first == Some(Storage::Input) && exists(function, ty, &types)
            }
            (EmitStreamVertex | EndStreamPrimitive, _) => {
                arguments[0].as_constant().is_some() && exists(function, ty, &types)
            }
            (Subgroup(group), _) => {
                let second = arguments.get(1).and_then(Expression::as_integer);
                group.takes_constant(second) != Some(false) && exists(function, ty, &types)
            }
            _ => exists(function, ty, &types),
        };
        let mut written = (0..).zip(arguments).filter(|(at, _)| function.writes_argument(*at));
        if holds && written.all(|(_, argument)| self.is_writable(argument)) {
            return Ok(());
        }
        invalid(format!("{function:?} cannot take its operands in a {} shader", self.shader.stage))
    }

    fn texture(&self, texture: &Texture, ty: &Type) -> Result {
        let mut given = match &texture.level {
            Level::Implicit => vec![],
            Level::Bias(bias) => vec![(Operand::Bias, bias)],
            Level::Explicit(level) => vec![(Operand::Level, level)],
            Level::Gradient(x, y) => vec![(Operand::Gradient, x), (Operand::Gradient, y)],
        };
        given.extend(texture.sample.iter().map(|sample| (Operand::Sample, sample)));
        given.extend(texture.offset.iter().map(|offset| match offset.ty.is_array() {
            true => (Operand::Offsets, offset),
            false => (Operand::Offset, offset),
        }));
        let fits = |overload: &Overload| {
            let Action::Texture(lookup) = &overload.action else { return false };
            let wanted = || lookup.operands.iter().zip(&overload.parameters[1..]);
            // SPIR-V lets a fetch leave out its level, which is then zero.
            let is_met =
                |(kind, _): (&Operand, _)| *kind != Operand::Sample || texture.sample.is_some();
            let is_wanted = |(kind, value): &(Operand, &Expression)| {
                wanted().any(|(wanted, ty)| wanted == kind && is_alike(ty, &value.ty))
            };
            is_alike(&overload.result, ty) && wanted().all(is_met) && given.iter().all(is_wanted)
        };
        let floats =
            texture.reference.iter().chain(&texture.projector).all(|e| e.ty == Type::FLOAT);
        let gathers = matches!(texture.operation, TextureOperation::Gather(_));
        let steady = texture.offset.as_ref().is_none_or(|offset| {
            offset.as_constant().is_some() || (gathers && !offset.ty.is_array())
        });
        let exists = textures::overloads_like(texture, &self.language).iter().any(fits);
        require(floats && steady && exists, "an image instruction cannot take its operands")
    }
}
