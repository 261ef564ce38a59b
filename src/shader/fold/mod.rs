//! Evaluating expressions whose operands are constant.

mod builtin;
mod matrix;

use std::cmp::Ordering;

use super::ir::{
    BinaryOperator, Constant, Expression, ExpressionKind, Literal, Scalar, Type, UnaryOperator,
};

/// The value of `expression`, if its operands are already constants and its operation has no effect but its value.
pub fn evaluate(expression: &Expression) -> Option<Constant> {
    let ty = &expression.ty;
    let scalars = |operand: &Expression, apply: &dyn Fn(Literal) -> Literal| {
        Some(operand.as_constant()?.components().iter().copied().map(apply).collect())
    };
    match &expression.kind {
        ExpressionKind::Index(base, index) => {
            let (base, index) = (base.as_constant()?, usize::try_from(index.as_integer()?).ok()?);
            match base {
                Constant::Aggregate(members) => members.get(index).cloned(),
                Constant::Components(all) => {
                    Some(all.chunks(ty.components().into()).nth(index)?.iter().copied().collect())
                }
            }
        }
        ExpressionKind::Field(base, index) => {
            base.as_constant()?.members().get(*index as usize).cloned()
        }
        ExpressionKind::Swizzle(base, selection) => {
            let components = base.as_constant()?.components();
            Some(selection.iter().map(|&index| components[usize::from(index)]).collect())
        }
        ExpressionKind::Convert(operand) => {
            let to = ty.scalar()?;
            scalars(operand, &|value| value.convert(to))
        }
        ExpressionKind::Unary(operator, operand) => {
            scalars(operand, &|value| unary(*operator, value))
        }
        ExpressionKind::Binary(operator, left, right) => binary(*operator, left, right, ty),
        ExpressionKind::Select(condition, accept, reject) => {
            let (accept, reject) = (accept.as_constant()?, reject.as_constant()?);
            Some(
                if condition.as_constant()?.components() == [Literal::Bool(true)] {
                    accept
                } else {
                    reject
                }
                .clone(),
            )
        }
        ExpressionKind::Construct(arguments) if all_constant(arguments) => construct(ty, arguments),
        ExpressionKind::Builtin(function, arguments) if all_constant(arguments) => {
            builtin::call(*function, arguments, ty)
        }
        _ => None,
    }
}

fn all_constant(arguments: &[Expression]) -> bool {
    arguments.iter().all(|argument| argument.as_constant().is_some())
}

fn components(constant: &Expression) -> &[Literal] {
    constant.as_constant().map_or(&[], Constant::components)
}

fn construct(ty: &Type, arguments: &[Expression]) -> Option<Constant> {
    let Some((scalar, columns, rows)) = ty.shape() else {
        return Some(Constant::Aggregate(
            arguments.iter().filter_map(Expression::as_constant).cloned().collect(),
        ));
    };
    let cells = (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)));
    let given = components(arguments.first()?);
    Some(match (arguments, &arguments[0].ty) {
        ([_], Type::Scalar(_)) => cells
            .map(|(column, row)| {
                if columns == 1 || column == row {
                    given[0]
                } else {
                    Literal::from_integer(scalar, 0)
                }
            })
            .collect(),
        ([_], &Type::Matrix { columns: given_columns, rows: given_rows, .. }) if ty.is_matrix() => {
            cells
                .map(|(column, row)| match column < given_columns && row < given_rows {
                    true => given[usize::from(column * given_rows + row)],
                    false => Literal::from_integer(scalar, (column == row).into()),
                })
                .collect()
        }
        _ => arguments.iter().flat_map(components).copied().take(ty.components().into()).collect(),
    })
}

fn unary(operator: UnaryOperator, value: Literal) -> Literal {
    let scalar = value.scalar();
    match operator {
        UnaryOperator::Negate if scalar.is_float() => Literal::from_float(scalar, -value.float()),
        UnaryOperator::Negate => Literal::from_integer(scalar, -value.integer()),
        UnaryOperator::Not => Literal::Bool(value.integer() == 0),
        UnaryOperator::Complement => Literal::from_integer(scalar, !value.integer()),
    }
}

fn binary(
    operator: BinaryOperator,
    left: &Expression,
    right: &Expression,
    ty: &Type,
) -> Option<Constant> {
    let (a, b) = (left.as_constant()?, right.as_constant()?);
    let (xs, ys) = (a.components(), b.components());
    Some(match operator {
        BinaryOperator::Equal | BinaryOperator::NotEqual => {
            [Literal::Bool((a == b) == (operator == BinaryOperator::Equal))].into_iter().collect()
        }
        BinaryOperator::Multiply
            if (left.ty.is_matrix() || right.ty.is_matrix()) && xs.len() > 1 && ys.len() > 1 =>
        {
            let inner = right.ty.shape()?.2;
            floats(ty.scalar()?, matrix::product(&values(left), &values(right), inner.into()))
        }
        _ => (0..ty.components().into())
            .map(|i: usize| scalar_binary(operator, xs[i % xs.len()], ys[i % ys.len()]))
            .collect(),
    })
}

fn values(constant: &Expression) -> Vec<f64> {
    components(constant).iter().map(|value| value.float()).collect()
}

fn floats(scalar: Scalar, values: impl IntoIterator<Item = f64>) -> Constant {
    values.into_iter().map(|value| Literal::from_float(scalar, value)).collect()
}

fn compare(a: Literal, b: Literal) -> Option<Ordering> {
    if a.scalar().is_float() {
        a.float().partial_cmp(&b.float())
    } else {
        Some(a.integer().cmp(&b.integer()))
    }
}

fn scalar_binary(operator: BinaryOperator, a: Literal, b: Literal) -> Literal {
    use BinaryOperator::*;
    let scalar = a.scalar();
    let ordered = |test: fn(Ordering) -> bool| Literal::Bool(compare(a, b).is_some_and(test));
    let (x, y) = (a.integer(), b.integer());
    // An oversized shift is undefined; like most hardware, use the low bits of the count.
    let count = y as u32 % (8 * scalar.size());
    let integer = match operator {
        Equal => return Literal::Bool(a == b),
        NotEqual => return Literal::Bool(a != b),
        Less => return ordered(Ordering::is_lt),
        LessEqual => return ordered(Ordering::is_le),
        Greater => return ordered(Ordering::is_gt),
        GreaterEqual => return ordered(Ordering::is_ge),
        Add if scalar.is_float() => return Literal::from_float(scalar, a.float() + b.float()),
        Subtract if scalar.is_float() => return Literal::from_float(scalar, a.float() - b.float()),
        Multiply if scalar.is_float() => return Literal::from_float(scalar, a.float() * b.float()),
        Divide if scalar.is_float() => return Literal::from_float(scalar, a.float() / b.float()),
        Add => x + y,
        Subtract => x - y,
        Multiply => x.wrapping_mul(y),
        Divide => x.checked_div(y).unwrap_or(0),
        Remainder => x.checked_rem(y).unwrap_or(0),
        ShiftLeft => x << count,
        ShiftRight => x >> count,
        BitAnd | LogicalAnd => x & y,
        BitOr | LogicalOr => x | y,
        BitXor | LogicalXor => x ^ y,
    };
    Literal::from_integer(scalar, integer)
}
