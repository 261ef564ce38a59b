//! Instructions that only compute a value.
//!
//! In SPIR-V the instruction says whether integers are signed, and in the IR their types do. So
//! operands are converted to the instruction's kind, and the result back.

use rspirv::spirv::{GlslStd450Op as Std, Op};

use super::{Operands, Reader, Result, invalid, require};
use crate::shader::ir::{
    BinaryOperator as Binary, BuiltinFunction as Function, Expression, ExpressionKind, Literal,
    Scalar, Span, SubgroupFunction, Type, UnaryOperator,
};

/// What an instruction takes its operands as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Signed,
    Unsigned,
    /// As they are.
    Any,
}

#[derive(Clone, Copy)]
enum Form {
    Unary(UnaryOperator),
    Binary(Binary),
    /// A function of some operands, whose result has the type of the first.
    Map(Function, usize),
    /// A function of some operands, whose result has the instruction's type.
    Call(Function, usize),
    /// A comparison of components, perhaps negated.
    Compare(Function, bool),
    Convert,
}

use Form::{Call, Compare, Convert, Map};
use Kind::{Any, Signed, Unsigned};

fn core_form(op: Op) -> Option<(Form, Kind)> {
    Some(match op {
        Op::SNegate => (Form::Unary(UnaryOperator::Negate), Signed),
        Op::FNegate => (Form::Unary(UnaryOperator::Negate), Any),
        Op::Not => (Form::Unary(UnaryOperator::Complement), Unsigned),
        Op::LogicalNot => (Map(Function::Not, 1), Any),
        Op::IAdd | Op::FAdd => (Form::Binary(Binary::Add), Signed),
        Op::ISub | Op::FSub => (Form::Binary(Binary::Subtract), Signed),
        Op::IMul | Op::FMul => (Form::Binary(Binary::Multiply), Signed),
        Op::SDiv | Op::FDiv => (Form::Binary(Binary::Divide), Signed),
        Op::UDiv => (Form::Binary(Binary::Divide), Unsigned),
        Op::SRem | Op::FRem => (Form::Binary(Binary::Remainder), Signed),
        Op::UMod => (Form::Binary(Binary::Remainder), Unsigned),
        Op::FMod => (Map(Function::Mod, 2), Any),
        Op::ShiftLeftLogical => (Form::Binary(Binary::ShiftLeft), Unsigned),
        Op::ShiftRightLogical => (Form::Binary(Binary::ShiftRight), Unsigned),
        Op::ShiftRightArithmetic => (Form::Binary(Binary::ShiftRight), Signed),
        Op::BitwiseAnd => (Form::Binary(Binary::BitAnd), Unsigned),
        Op::BitwiseOr => (Form::Binary(Binary::BitOr), Unsigned),
        Op::BitwiseXor => (Form::Binary(Binary::BitXor), Unsigned),
        Op::IEqual | Op::FOrdEqual | Op::FUnordEqual | Op::LogicalEqual => {
            (Compare(Function::Equal, false), Signed)
        }
        Op::INotEqual | Op::FOrdNotEqual | Op::FUnordNotEqual | Op::LogicalNotEqual => {
            (Compare(Function::NotEqual, false), Signed)
        }
        Op::SLessThan | Op::FOrdLessThan => (Compare(Function::LessThan, false), Signed),
        Op::SLessThanEqual | Op::FOrdLessThanEqual => {
            (Compare(Function::LessThanEqual, false), Signed)
        }
        Op::SGreaterThan | Op::FOrdGreaterThan => (Compare(Function::GreaterThan, false), Signed),
        Op::SGreaterThanEqual | Op::FOrdGreaterThanEqual => {
            (Compare(Function::GreaterThanEqual, false), Signed)
        }
        Op::ULessThan => (Compare(Function::LessThan, false), Unsigned),
        Op::ULessThanEqual => (Compare(Function::LessThanEqual, false), Unsigned),
        Op::UGreaterThan => (Compare(Function::GreaterThan, false), Unsigned),
        Op::UGreaterThanEqual => (Compare(Function::GreaterThanEqual, false), Unsigned),
        Op::FUnordLessThan => (Compare(Function::GreaterThanEqual, true), Any),
        Op::FUnordLessThanEqual => (Compare(Function::GreaterThan, true), Any),
        Op::FUnordGreaterThan => (Compare(Function::LessThanEqual, true), Any),
        Op::FUnordGreaterThanEqual => (Compare(Function::LessThan, true), Any),
        Op::ConvertSToF | Op::SConvert => (Convert, Signed),
        Op::ConvertUToF | Op::UConvert => (Convert, Unsigned),
        Op::ConvertFToS | Op::ConvertFToU | Op::FConvert => (Convert, Any),
        Op::BitFieldSExtract => (Map(Function::BitfieldExtract, 3), Signed),
        Op::BitFieldUExtract => (Map(Function::BitfieldExtract, 3), Unsigned),
        Op::BitFieldInsert => (Map(Function::BitfieldInsert, 4), Signed),
        Op::BitReverse => (Map(Function::BitfieldReverse, 1), Any),
        Op::BitCount => (Map(Function::BitCount, 1), Signed),
        Op::Bitcast => (Call(Function::Bitcast, 1), Any),
        Op::Dot => (Call(Function::Dot, 2), Any),
        Op::OuterProduct => (Call(Function::OuterProduct, 2), Any),
        Op::Transpose => (Call(Function::Transpose, 1), Any),
        Op::Any => (Call(Function::Any, 1), Any),
        Op::All => (Call(Function::All, 1), Any),
        Op::IsNan => (Call(Function::IsNan, 1), Any),
        Op::IsInf => (Call(Function::IsInf, 1), Any),
        _ => (Map(of_one_operand(op)?, 1), Any),
    })
}

fn of_one_operand(op: Op) -> Option<Function> {
    Some(match op {
        Op::DPdx => Function::DFdx,
        Op::DPdy => Function::DFdy,
        Op::Fwidth => Function::Fwidth,
        Op::DPdxFine => Function::DFdxFine,
        Op::DPdyFine => Function::DFdyFine,
        Op::FwidthFine => Function::FwidthFine,
        Op::DPdxCoarse => Function::DFdxCoarse,
        Op::DPdyCoarse => Function::DFdyCoarse,
        Op::FwidthCoarse => Function::FwidthCoarse,
        Op::SubgroupAnyKHR => Function::Subgroup(SubgroupFunction::Any),
        Op::SubgroupAllKHR => Function::Subgroup(SubgroupFunction::All),
        Op::SubgroupAllEqualKHR => Function::Subgroup(SubgroupFunction::AllEqual),
        _ => return None,
    })
}

#[rustfmt::skip]
static EXTENDED: [(Std, Form, Kind); 78] = [
    (Std::Round, Map(Function::Round, 1), Any), (Std::RoundEven, Map(Function::RoundEven, 1), Any),
    (Std::Trunc, Map(Function::Trunc, 1), Any), (Std::Floor, Map(Function::Floor, 1), Any),
    (Std::Ceil, Map(Function::Ceil, 1), Any), (Std::Fract, Map(Function::Fract, 1), Any),
    (Std::FAbs, Map(Function::Abs, 1), Any), (Std::SAbs, Map(Function::Abs, 1), Signed),
    (Std::FSign, Map(Function::Sign, 1), Any), (Std::SSign, Map(Function::Sign, 1), Signed),
    (Std::Radians, Map(Function::Radians, 1), Any), (Std::Degrees, Map(Function::Degrees, 1), Any),
    (Std::Sin, Map(Function::Sin, 1), Any), (Std::Asin, Map(Function::Asin, 1), Any),
    (Std::Cos, Map(Function::Cos, 1), Any), (Std::Acos, Map(Function::Acos, 1), Any),
    (Std::Tan, Map(Function::Tan, 1), Any), (Std::Atan, Map(Function::Atan, 1), Any),
    (Std::Sinh, Map(Function::Sinh, 1), Any), (Std::Asinh, Map(Function::Asinh, 1), Any),
    (Std::Cosh, Map(Function::Cosh, 1), Any), (Std::Acosh, Map(Function::Acosh, 1), Any),
    (Std::Tanh, Map(Function::Tanh, 1), Any), (Std::Atanh, Map(Function::Atanh, 1), Any),
    (Std::Atan2, Map(Function::Atan2, 2), Any), (Std::Pow, Map(Function::Pow, 2), Any),
    (Std::Exp, Map(Function::Exp, 1), Any), (Std::Log, Map(Function::Log, 1), Any),
    (Std::Exp2, Map(Function::Exp2, 1), Any), (Std::Log2, Map(Function::Log2, 1), Any),
    (Std::Sqrt, Map(Function::Sqrt, 1), Any), (Std::InverseSqrt, Map(Function::InverseSqrt, 1), Any),
    (Std::Determinant, Call(Function::Determinant, 1), Any), (Std::MatrixInverse, Map(Function::Inverse, 1), Any),
    (Std::Modf, Map(Function::Modf, 2), Any), (Std::Frexp, Map(Function::Frexp, 2), Any),
    (Std::FMin, Map(Function::Min, 2), Any), (Std::NMin, Map(Function::Min, 2), Any),
    (Std::SMin, Map(Function::Min, 2), Signed), (Std::UMin, Map(Function::Min, 2), Unsigned),
    (Std::FMax, Map(Function::Max, 2), Any), (Std::NMax, Map(Function::Max, 2), Any),
    (Std::SMax, Map(Function::Max, 2), Signed), (Std::UMax, Map(Function::Max, 2), Unsigned),
    (Std::FClamp, Map(Function::Clamp, 3), Any), (Std::NClamp, Map(Function::Clamp, 3), Any),
    (Std::SClamp, Map(Function::Clamp, 3), Signed), (Std::UClamp, Map(Function::Clamp, 3), Unsigned),
    (Std::FMix, Map(Function::Mix, 3), Any), (Std::Fma, Map(Function::Fma, 3), Any),
    (Std::Step, Map(Function::Step, 2), Any), (Std::SmoothStep, Map(Function::SmoothStep, 3), Any),
    (Std::Ldexp, Map(Function::Ldexp, 2), Signed), (Std::FindILsb, Map(Function::FindLsb, 1), Signed),
    (Std::FindSMsb, Call(Function::FindMsb, 1), Signed), (Std::FindUMsb, Call(Function::FindMsb, 1), Unsigned),
    (Std::PackSnorm4x8, Call(Function::PackSnorm4x8, 1), Any), (Std::UnpackSnorm4x8, Call(Function::UnpackSnorm4x8, 1), Unsigned),
    (Std::PackUnorm4x8, Call(Function::PackUnorm4x8, 1), Any), (Std::UnpackUnorm4x8, Call(Function::UnpackUnorm4x8, 1), Unsigned),
    (Std::PackSnorm2x16, Call(Function::PackSnorm2x16, 1), Any), (Std::UnpackSnorm2x16, Call(Function::UnpackSnorm2x16, 1), Unsigned),
    (Std::PackUnorm2x16, Call(Function::PackUnorm2x16, 1), Any), (Std::UnpackUnorm2x16, Call(Function::UnpackUnorm2x16, 1), Unsigned),
    (Std::PackHalf2x16, Call(Function::PackHalf2x16, 1), Any), (Std::UnpackHalf2x16, Call(Function::UnpackHalf2x16, 1), Unsigned),
    (Std::PackDouble2x32, Call(Function::Bitcast, 1), Any), (Std::UnpackDouble2x32, Call(Function::Bitcast, 1), Any),
    (Std::Length, Call(Function::Length, 1), Any), (Std::Distance, Call(Function::Distance, 2), Any),
    (Std::Cross, Map(Function::Cross, 2), Any), (Std::Normalize, Map(Function::Normalize, 1), Any),
    (Std::FaceForward, Map(Function::FaceForward, 3), Any), (Std::Reflect, Map(Function::Reflect, 2), Any),
    (Std::Refract, Map(Function::Refract, 3), Any), (Std::InterpolateAtCentroid, Map(Function::InterpolateAtCentroid, 1), Any),
    (Std::InterpolateAtSample, Map(Function::InterpolateAtSample, 2), Signed), (Std::InterpolateAtOffset, Map(Function::InterpolateAtOffset, 2), Any),
];

pub(super) fn index(value: u32) -> Expression {
    Expression::literal(Literal::Uint(value))
}

pub(super) fn call(function: Function, arguments: Vec<Expression>, ty: &Type) -> Expression {
    Expression::new(ty.clone(), ExpressionKind::Builtin(function, arguments))
}

pub(super) fn convert(value: Expression, to: Scalar) -> Result<Expression> {
    match value.ty.scalar() {
        Some(from) if from == to => Ok(value),
        Some(_) => {
            Ok(Expression::new(value.ty.with_scalar(to), ExpressionKind::Convert(value.into())))
        }
        None => invalid("an operand is not a number"),
    }
}

/// The field, element, column or component at `index`.
pub(super) fn select_part(whole: Expression, index: Expression) -> Result<Expression> {
    require(
        matches!(index.ty, Type::Scalar(scalar) if scalar.is_integer()),
        "an index is not an integer",
    )?;
    let field = index
        .as_integer()
        .and_then(|field| Some((field as u32, whole.ty.fields().get(field as usize)?)));
    match (field, whole.ty.element()) {
        (Some((number, field)), _) => {
            Ok(Expression::new(field.ty.clone(), ExpressionKind::Field(whole.into(), number)))
        }
        (_, Some(ty)) => Ok(Expression::new(ty, ExpressionKind::Index(whole.into(), index.into()))),
        _ => invalid("an index selects nothing"),
    }
}

fn as_kind(value: Expression, kind: Kind) -> Result<Expression> {
    let scalar = match (value.ty.scalar(), kind) {
        (Some(Scalar::Uint), Signed) => Scalar::Int,
        (Some(Scalar::Uint64), Signed) => Scalar::Int64,
        (Some(Scalar::Int), Unsigned) => Scalar::Uint,
        (Some(Scalar::Int64), Unsigned) => Scalar::Uint64,
        (scalar, _) => scalar.unwrap_or(Scalar::Bool),
    };
    convert(value, scalar)
}

fn binary(operator: Binary, ty: Type, left: Expression, right: Expression) -> Expression {
    Expression::new(ty, ExpressionKind::Binary(operator, left.into(), right.into()))
}

fn construct(ty: &Type, parts: Vec<Expression>) -> Result<Expression> {
    let types = || parts.iter().map(|part| &part.ty);
    let fits = match ty {
        Type::Vector(scalar, size) => {
            types().all(|part| part.scalar() == Some(*scalar) && !part.is_matrix())
                && types().map(|part| u32::from(part.components())).sum::<u32>() == u32::from(*size)
        }
        Type::Struct(_) => types().eq(ty.fields().iter().map(|field| &field.ty)),
        Type::Array(element, length) => {
            Some(parts.len() as u32) == *length && types().all(|part| *part == **element)
        }
        Type::Matrix { columns, .. } => {
            parts.len() == usize::from(*columns)
                && types().all(|part| Some(part) == ty.element().as_ref())
        }
        _ => false,
    };
    require(fits, "a composite has the wrong parts")?;
    Ok(Expression::new(ty.clone(), ExpressionKind::Construct(parts)))
}

fn apply(form: Form, kind: Kind, ty: &Type, operands: Vec<Expression>) -> Result<Expression> {
    let mut operands =
        operands.into_iter().map(|operand| as_kind(operand, kind)).collect::<Result<Vec<_>>>()?;
    let count = match form {
        Form::Unary(_) | Convert => 1,
        Form::Binary(_) | Compare(..) => 2,
        Map(_, count) | Call(_, count) => count,
    };
    require(operands.len() == count, "an instruction has the wrong number of operands")?;
    let (first, last) = (operands[0].ty.clone(), &operands[count - 1].ty);
    let matched = match form {
        Form::Binary(Binary::ShiftLeft | Binary::ShiftRight) => {
            first.components() == last.components()
        }
        Form::Binary(_) | Compare(..) => first == *last && !first.is_matrix(),
        _ => true,
    };
    require(matched, "an instruction's operands differ in type")?;
    let value = match form {
        Convert => operands.remove(0),
        Form::Unary(operator) => {
            Expression::new(first, ExpressionKind::Unary(operator, operands.remove(0).into()))
        }
        Form::Binary(operator) => binary(operator, first, operands.remove(0), operands.remove(0)),
        Map(function, _) => call(function, operands, &first),
        Call(function, _) => call(function, operands, ty),
        Compare(function, negated) => {
            let value = call(function, operands, &first.with_scalar(Scalar::Bool));
            if negated { call(Function::Not, vec![value], ty) } else { value }
        }
    };
    convert(value, ty.scalar().unwrap_or(Scalar::Bool))
}

impl Reader<'_> {
    pub(super) fn operation(&self, op: Op, ty: &Type, operands: Operands) -> Result<Expression> {
        let operand = |index| self.operand(operands, index);
        let value = match op {
            Op::CompositeConstruct => construct(ty, self.operand_list(operands)?)?,
            Op::CompositeExtract => operands
                .from(1)
                .words()
                .into_iter()
                .map(index)
                .try_fold(operand(0)?, select_part)?,
            Op::VectorExtractDynamic => select_part(operand(0)?, operand(1)?)?,
            Op::VectorShuffle => {
                let (left, right) = (operand(0)?, operand(1)?);
                let pick = |component: u32| match component.checked_sub(left.ty.components().into())
                {
                    Some(rest) if component != u32::MAX => select_part(right.clone(), index(rest)),
                    _ => select_part(left.clone(), index(component % 4)),
                };
                construct(
                    ty,
                    operands.from(2).words().into_iter().map(pick).collect::<Result<_>>()?,
                )?
            }
            Op::Select => select(operand(0)?, operand(1)?, operand(2)?)?,
            Op::LogicalAnd => select(operand(0)?, operand(1)?, operand(0)?)?,
            Op::LogicalOr => select(operand(0)?, operand(0)?, operand(1)?)?,
            Op::VectorTimesScalar => {
                let factor = construct(ty, vec![operand(1)?; ty.components().into()])?;
                apply(Form::Binary(Binary::Multiply), Any, ty, vec![operand(0)?, factor])?
            }
            Op::MatrixTimesScalar
            | Op::MatrixTimesVector
            | Op::VectorTimesMatrix
            | Op::MatrixTimesMatrix => product(operand(0)?, operand(1)?)?,
            // The result takes the sign of the divisor.
            Op::SMod => [Binary::Remainder, Binary::Add, Binary::Remainder].into_iter().try_fold(
                operand(0)?,
                |value, operator| {
                    apply(Form::Binary(operator), Signed, ty, vec![value, operand(1)?])
                },
            )?,
            Op::QuantizeToF16 => quantize(operand(0)?)?,
            Op::ExtInst => match EXTENDED.iter().find(|row| operands.word(1) == Ok(row.0 as u32)) {
                Some(&(_, form, kind)) => {
                    apply(form, kind, ty, self.operand_list(operands.from(2))?)?
                }
                None => return invalid("an extended instruction is unknown"),
            },
            _ => match core_form(op) {
                Some((form, kind)) => apply(form, kind, ty, self.operand_list(operands)?)?,
                None => self.subgroup_operation(op, ty, operands)?,
            },
        };
        // A block's parts have a name and qualifiers that their declared types lack.
        require(value.ty.shape() == ty.shape(), "an instruction's result has the wrong type")?;
        Ok(value)
    }

    /// The first operand is the scope, which can only be the subgroup.
    fn subgroup_operation(&self, op: Op, ty: &Type, operands: Operands) -> Result<Expression> {
        let span = match operands.word(1) {
            Ok(1) => Span::Inclusive,
            Ok(2) => Span::Exclusive,
            Ok(3) => Span::Clustered,
            _ => Span::Whole,
        };
        let kinds = [(Scalar::Float, Any), (Scalar::Uint, Unsigned), (Scalar::Int, Signed)];
        let found = SubgroupFunction::all(span).find_map(|function| {
            let (_, kind) = kinds.iter().find(|row| function.instruction(row.0).0 == op)?;
            Some((function, *kind))
        });
        let Some((mut function, kind)) = found else {
            return invalid(format!("Op{op:?} is not supported"));
        };
        let first = if function.span().is_some() { 2 } else { 1 };
        let mut arguments = self.operand_list(operands.from(first))?;
        if let SubgroupFunction::QuadSwap(direction) = &mut function {
            let given = arguments.pop().and_then(|last| last.as_integer());
            *direction = given.and_then(|given| given.try_into().ok()).unwrap_or(u8::MAX);
        }
        if kind == Any {
            return Ok(call(Function::Subgroup(function), arguments, ty));
        }
        let mut arguments = arguments.into_iter();
        let Some(value) = arguments.next() else {
            return invalid("an instruction lacks an operand");
        };
        let value = as_kind(value, kind)?;
        let own_type = value.ty.clone();
        let arguments = [value].into_iter().chain(arguments).collect();
        let result = call(Function::Subgroup(function), arguments, &own_type);
        convert(result, ty.scalar().unwrap_or(Scalar::Bool))
    }
}

fn select(condition: Expression, accept: Expression, reject: Expression) -> Result<Expression> {
    let ty = accept.ty.clone();
    require(ty == reject.ty, "a selection's values differ in type")?;
    if condition.ty == Type::BOOL {
        return Ok(Expression::new(
            ty,
            ExpressionKind::Select(condition.into(), accept.into(), reject.into()),
        ));
    }
    require(condition.ty == ty.with_scalar(Scalar::Bool), "a condition is not Boolean")?;
    Ok(call(Function::MixSelect, vec![reject, accept, condition], &ty))
}

fn product(left: Expression, right: Expression) -> Result<Expression> {
    let ty = match (left.ty.shape(), right.ty.shape()) {
        _ if left.ty.scalar() != right.ty.scalar() => None,
        (Some((_, 2.., _)), Some((_, 1, 1))) => Some(left.ty.clone()),
        (Some((scalar, 1, inner)), Some((_, columns @ 2.., rows))) if inner == rows => {
            Some(Type::Vector(scalar, columns))
        }
        (Some((scalar, inner @ 2.., rows)), Some((_, columns, height))) if inner == height => {
            Some(if columns == 1 {
                Type::Vector(scalar, rows)
            } else {
                Type::Matrix { scalar, columns, rows }
            })
        }
        _ => None,
    };
    ty.map_or_else(
        || invalid("a product's operands do not fit"),
        |ty| Ok(binary(Binary::Multiply, ty, left, right)),
    )
}

/// Rounds each component to half precision.
fn quantize(value: Expression) -> Result<Expression> {
    if value.ty != Type::FLOAT {
        let parts = (0..value.ty.components().into())
            .map(|part| quantize(select_part(value.clone(), index(part))?));
        return construct(&value.ty, parts.collect::<Result<_>>()?);
    }
    let packed =
        call(Function::PackHalf2x16, vec![construct(&Type::VEC2, vec![value; 2])?], &Type::UINT);
    select_part(call(Function::UnpackHalf2x16, vec![packed], &Type::VEC2), index(0))
}
