//! Implicit conversions, and the small pieces of IR that express conversions.

use super::*;
use crate::shader::fold;
use crate::shader::ir::{Expression, ExpressionKind, Scalar, Type};
use crate::shader::language::{IMPLICIT_CONVERSIONS, INT_TO_UINT};

/// An expression, or its value if its operands are constant.
pub fn folded(ty: Type, kind: ExpressionKind) -> Expression {
    let mut expression = Expression::new(ty, kind);
    if let Some(value) = fold::evaluate(&expression) {
        expression.kind = ExpressionKind::Constant(value);
    }
    expression
}

/// `value` with components of another type.
pub fn converted(value: Expression, to: Scalar) -> Expression {
    if value.ty.scalar() == Some(to) {
        value
    } else {
        folded(value.ty.with_scalar(to), ExpressionKind::Convert(Box::new(value)))
    }
}

/// A scalar spread to the size of `like`, if that is a vector.
pub fn widened(value: Expression, like: &Type) -> Expression {
    match (&value.ty, like) {
        (&Type::Scalar(scalar), &Type::Vector(_, size)) => {
            folded(Type::Vector(scalar, size), ExpressionKind::Construct(vec![value]))
        }
        _ => value,
    }
}

/// The value of `value` as something that cannot be assigned to.
pub fn unassignable(value: Expression) -> Expression {
    if value.root_variable().is_none() {
        value
    } else {
        Expression::new(value.ty.clone(), ExpressionKind::Sequence(vec![value]))
    }
}

impl Checker<'_> {
    pub(super) fn scalar_converts(&self, from: Scalar, to: Scalar) -> bool {
        use Scalar::*;
        match (from, to) {
            _ if from == to => true,
            (Int, Uint) => self.has(&INT_TO_UINT),
            (Int | Uint, Float) => self.has(&IMPLICIT_CONVERSIONS),
            (Int, Int64) | (Int | Uint | Int64, Uint64) => true,
            _ => to == Double && from != Bool,
        }
    }

    pub(super) fn converts(&self, from: &Type, to: &Type) -> bool {
        match (from.shape(), to.shape()) {
            (Some((a, columns, rows)), Some((b, to_columns, to_rows))) => {
                (columns, rows) == (to_columns, to_rows) && self.scalar_converts(a, b)
            }
            _ => from == to,
        }
    }

    /// `value` as a `to`, by an implicit conversion if need be.
    pub(super) fn coerce(&self, value: Expression, to: &Type, at: At) -> Outcome<Expression> {
        ensure!(self, self.converts(&value.ty, to), at, "cannot convert `{}` to `{to}`", value.ty);
        Ok(match to.scalar() {
            Some(scalar) => converted(value, scalar),
            None => value,
        })
    }

    /// Gives two operands one component type, where an implicit conversion can.
    pub(super) fn unify(&self, left: Expression, right: Expression) -> (Expression, Expression) {
        match (left.ty.scalar(), right.ty.scalar()) {
            (Some(a), Some(b)) if self.scalar_converts(b, a) => (left, converted(right, a)),
            (Some(a), Some(b)) if self.scalar_converts(a, b) => (converted(left, b), right),
            _ => (left, right),
        }
    }

    /// A new variable for the checker's own use.
    pub(super) fn temporary(&mut self, ty: &Type) -> Expression {
        let storage = if self.body.is_some() { Storage::Local } else { Storage::Global };
        let mut variable = ir::Variable::new(
            format!("temporary.{}", self.shader.variables.len()),
            ty.clone(),
            storage,
        );
        (variable.usage.used, variable.usage.written) = (true, true);
        Expression::new(ty.clone(), ExpressionKind::Variable(self.shader.add_variable(variable)))
    }
}
