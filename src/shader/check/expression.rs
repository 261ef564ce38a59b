//! Expressions and their operators.

use super::convert::{folded, unassignable, widened};
use super::types::{Extent, is_unsized};
use super::*;
use crate::shader::ir::{
    BinaryOperator, Expression, ExpressionKind, Literal, Scalar, Type, UnaryOperator,
};
use crate::shader::language::INTEGERS;
use crate::shader::parse::number;

pub fn assign(target: Expression, value: Expression) -> Expression {
    Expression::new(
        target.ty.clone(),
        ExpressionKind::Assign(None, Box::new(target), Box::new(value)),
    )
}

fn binary_operator(operator: &ast::BinaryOpData) -> BinaryOperator {
    use ast::BinaryOpData as Written;
    match operator {
        Written::Or => BinaryOperator::LogicalOr,
        Written::Xor => BinaryOperator::LogicalXor,
        Written::And => BinaryOperator::LogicalAnd,
        Written::BitOr => BinaryOperator::BitOr,
        Written::BitXor => BinaryOperator::BitXor,
        Written::BitAnd => BinaryOperator::BitAnd,
        Written::Equal => BinaryOperator::Equal,
        Written::NonEqual => BinaryOperator::NotEqual,
        Written::Lt => BinaryOperator::Less,
        Written::Gt => BinaryOperator::Greater,
        Written::Lte => BinaryOperator::LessEqual,
        Written::Gte => BinaryOperator::GreaterEqual,
        Written::LShift => BinaryOperator::ShiftLeft,
        Written::RShift => BinaryOperator::ShiftRight,
        Written::Add => BinaryOperator::Add,
        Written::Sub => BinaryOperator::Subtract,
        Written::Mult => BinaryOperator::Multiply,
        Written::Div => BinaryOperator::Divide,
        Written::Mod => BinaryOperator::Remainder,
    }
}

fn assignment_operator(operator: &ast::AssignmentOpData) -> Option<BinaryOperator> {
    use ast::AssignmentOpData as Written;
    Some(match operator {
        Written::Equal => return None,
        Written::Mult => BinaryOperator::Multiply,
        Written::Div => BinaryOperator::Divide,
        Written::Mod => BinaryOperator::Remainder,
        Written::Add => BinaryOperator::Add,
        Written::Sub => BinaryOperator::Subtract,
        Written::LShift => BinaryOperator::ShiftLeft,
        Written::RShift => BinaryOperator::ShiftRight,
        Written::And => BinaryOperator::BitAnd,
        Written::Xor => BinaryOperator::BitXor,
        Written::Or => BinaryOperator::BitOr,
    })
}

fn is_numeric(ty: &Type) -> bool {
    ty.scalar().is_some_and(|scalar| scalar != Scalar::Bool)
}

fn is_integer(ty: &Type) -> bool {
    ty.scalar().is_some_and(Scalar::is_integer)
}

/// The type of an arithmetic operation on operands of one component type.
fn arithmetic_type(operator: BinaryOperator, left: &Type, right: &Type) -> Option<Type> {
    let scalar = left.scalar().filter(|_| is_numeric(left) && left.scalar() == right.scalar())?;
    match (left, right, operator) {
        (Type::Scalar(_), other, _) | (other, Type::Scalar(_), _) => Some(other.clone()),
        (&Type::Matrix { columns, rows, .. }, &Type::Vector(_, size), BinaryOperator::Multiply) => {
            (columns == size).then_some(Type::Vector(scalar, rows))
        }
        (&Type::Vector(_, size), &Type::Matrix { columns, rows, .. }, BinaryOperator::Multiply) => {
            (rows == size).then_some(Type::Vector(scalar, columns))
        }
        (
            &Type::Matrix { columns: inner, rows, .. },
            &Type::Matrix { columns, rows: given, .. },
            BinaryOperator::Multiply,
        ) => (inner == given).then_some(Type::Matrix { scalar, columns, rows }),
        _ => (left == right).then(|| left.clone()),
    }
}

/// The type of a binary operation whose operands are already converted, if it has one.
fn result_type(operator: BinaryOperator, left: &Type, right: &Type) -> Option<Type> {
    use BinaryOperator::*;
    let boolean = |valid: bool| (valid && left == right).then_some(Type::BOOL);
    match operator {
        Add | Subtract | Multiply | Divide => arithmetic_type(operator, left, right),
        Remainder | BitAnd | BitOr | BitXor => {
            arithmetic_type(operator, left, right).filter(is_integer)
        }
        ShiftLeft | ShiftRight => {
            let sizes_agree = right.components() == 1 || right.components() == left.components();
            (is_integer(left) && is_integer(right) && sizes_agree).then(|| left.clone())
        }
        LogicalAnd | LogicalOr | LogicalXor => boolean(*left == Type::BOOL),
        Less | LessEqual | Greater | GreaterEqual => {
            boolean(is_numeric(left) && left.components() == 1)
        }
        Equal | NotEqual => boolean(is_plain_data(left)),
    }
}

/// Whether values of this type can be copied and compared.
fn is_plain_data(ty: &Type) -> bool {
    !ty.contains(&|ty| ty.is_opaque() || matches!(ty, Type::Void | Type::Subroutine(_)))
}

impl Checker<'_> {
    /// An expression whose value is read.
    pub(super) fn value(&mut self, node: &ast::Expr) -> Outcome<Expression> {
        let value = self.expression(node)?;
        self.check_readable(&value, at(node))?;
        Ok(value)
    }

    /// An expression that may be only a place: something to write, or to select from.
    pub(super) fn expression(&mut self, node: &ast::Expr) -> Outcome<Expression> {
        match &node.content {
            ast::ExprData::Variable(name) => self.named_value(at(name)),
            ast::ExprData::BoolConst(value) => Ok(Expression::literal(Literal::Bool(*value))),
            ast::ExprData::Unary(operator, operand) => self.unary(operator, operand),
            ast::ExprData::Binary(operator, left, right) => self.binary(operator, left, right),
            ast::ExprData::Ternary(condition, accept, reject) => {
                self.select(condition, accept, reject)
            }
            ast::ExprData::Assignment(target, operator, value) => {
                self.assignment(target, operator, value)
            }
            ast::ExprData::Bracket(base, index) => self.index(base, index),
            ast::ExprData::Dot(base, name) => self.selector(base, at(name)),
            ast::ExprData::FunCall(callee, arguments) => self.call(callee, arguments),
            ast::ExprData::PostInc(target) => self.step(BinaryOperator::Add, true, target),
            ast::ExprData::PostDec(target) => self.step(BinaryOperator::Subtract, true, target),
            ast::ExprData::Comma(first, last) => self.sequence(first, last),
            _ => self.number(at(node)),
        }
    }

    fn number(&mut self, at: At) -> Outcome<Expression> {
        match number::literal(self.name(at), &self.language) {
            Ok(value) => Ok(Expression::literal(value)),
            Err(message) => fail!(self, at, "{message}"),
        }
    }

    fn bad_operands(&self, at: At, left: &Type, right: Option<&Type>) -> Error {
        let operator = self.text.symbols.spell(self.text.kind(at));
        let second = right.map(|right| format!(" and `{right}`")).unwrap_or_default();
        self.error(at, format_args!("`{operator}` cannot be applied to `{left}`{second}"))
    }

    fn unary(&mut self, operator: &ast::UnaryOp, operand: &ast::Expr) -> Outcome<Expression> {
        let (place, written) = (at(operator), &operator.content);
        let (operator, suits): (_, fn(&Type) -> bool) = match written {
            ast::UnaryOpData::Inc => return self.step(BinaryOperator::Add, false, operand),
            ast::UnaryOpData::Dec => return self.step(BinaryOperator::Subtract, false, operand),
            ast::UnaryOpData::Add => (None, is_numeric),
            ast::UnaryOpData::Minus => (Some(UnaryOperator::Negate), is_numeric),
            ast::UnaryOpData::Not => (Some(UnaryOperator::Not), |ty| *ty == Type::BOOL),
            ast::UnaryOpData::Complement => {
                self.require(&INTEGERS, place, "`~`")?;
                (Some(UnaryOperator::Complement), is_integer)
            }
        };
        let operand = self.value(operand)?;
        match operator {
            _ if !suits(&operand.ty) => Err(self.bad_operands(place, &operand.ty, None)),
            Some(operator) => {
                Ok(folded(operand.ty.clone(), ExpressionKind::Unary(operator, Box::new(operand))))
            }
            None => Ok(unassignable(operand)),
        }
    }

    fn step(
        &mut self,
        operator: BinaryOperator,
        postfix: bool,
        node: &ast::Expr,
    ) -> Outcome<Expression> {
        let target = self.value(node)?;
        ensure!(
            self,
            is_numeric(&target.ty),
            at(node),
            "`++` and `--` cannot be applied to `{}`",
            target.ty
        );
        self.mark_written(&target, at(node))?;
        Ok(Expression::new(
            target.ty.clone(),
            ExpressionKind::Step { operator, postfix, target: Box::new(target) },
        ))
    }

    fn binary(
        &mut self,
        operator: &ast::BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Outcome<Expression> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.operation(binary_operator(operator), left, right, at(operator))
    }

    /// Kept apart from `binary`, so that its locals are not on the stack for each level of a long sum.
    #[inline(never)]
    fn operation(
        &mut self,
        operator: BinaryOperator,
        left: Expression,
        right: Expression,
        at: At,
    ) -> Outcome<Expression> {
        let (ty, left, right) = self.operands(operator, left, right, at)?;
        if left.ty.scalar().is_none() && left.as_constant().is_some() {
            self.constant_work += Extent::of(&left.ty).components;
            self.within_limit(
                at,
                self.constant_work,
                bounds::CONSTANT_WORK,
                "components in compared constants",
            )?;
        }
        Ok(folded(ty, ExpressionKind::Binary(operator, Box::new(left), Box::new(right))))
    }

    /// The type of `left operator right`, and the operands as the IR wants them.
    fn operands(
        &self,
        operator: BinaryOperator,
        left: Expression,
        right: Expression,
        at: At,
    ) -> Outcome<(Type, Expression, Expression)> {
        use BinaryOperator::*;
        if matches!(operator, Remainder | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight)
            && !self.language.is_lenient()
        {
            self.require(&INTEGERS, at, "this operator")?;
        }
        let written = (left.ty.clone(), right.ty.clone());
        let (left, right) = if matches!(operator, ShiftLeft | ShiftRight) {
            (left, right)
        } else {
            self.unify(left, right)
        };
        let Some(ty) = result_type(operator, &left.ty, &right.ty) else {
            return Err(self.bad_operands(at, &written.0, Some(&written.1)));
        };
        self.require_array_values(&left.ty, at)?;
        Ok((ty.clone(), widened(left, &ty), widened(right, &ty)))
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: &ast::AssignmentOp,
        value: &ast::Expr,
    ) -> Outcome<Expression> {
        let place = at(operator);
        let (target, value) = (self.expression(target)?, self.value(value)?);
        self.mark_written(&target, place)?;
        ensure!(self, !is_unsized(&target.ty), place, "an array with no size cannot be assigned");
        let Some(operator) = assignment_operator(operator) else {
            self.require_array_values(&target.ty, place)?;
            let value = self.coerce(value, &target.ty, place)?;
            return Ok(assign(target, value));
        };
        self.check_readable(&target, place)?;
        let wanted = target.ty.clone();
        let (ty, target, value) = self.operands(operator, target, value, place)?;
        ensure!(self, ty == wanted, place, "cannot convert `{ty}` to `{wanted}`");
        Ok(Expression::new(
            ty,
            ExpressionKind::Assign(Some(operator), Box::new(target), Box::new(value)),
        ))
    }

    fn select(
        &mut self,
        condition: &ast::Expr,
        accept: &ast::Expr,
        reject: &ast::Expr,
    ) -> Outcome<Expression> {
        let place = at(accept);
        let (condition, accept, reject) =
            (self.condition(condition)?, self.value(accept)?, self.value(reject)?);
        let (accept, reject) = self.unify(accept, reject);
        let ty = accept.ty.clone();
        ensure!(
            self,
            ty == reject.ty,
            place,
            "the two sides of `?:` are `{ty}` and `{}`",
            reject.ty
        );
        let void =
            ty == Type::Void && (!self.language.at_least(0, 300) || self.language.is_lenient());
        ensure!(
            self,
            is_plain_data(&ty) || void || self.is_handle(&ty),
            place,
            "`?:` cannot choose between values of type `{ty}`"
        );
        self.require_array_values(&ty, place)?;
        Ok(folded(
            ty,
            ExpressionKind::Select(Box::new(condition), Box::new(accept), Box::new(reject)),
        ))
    }

    fn sequence(&mut self, first: &ast::Expr, last: &ast::Expr) -> Outcome<Expression> {
        self.last_sequence = Some(at(last));
        let (first, last) = (self.expression(first)?, self.value(last)?);
        // Only older versions count a sequence of constants as a constant.
        if first.as_constant().is_some()
            && last.as_constant().is_some()
            && !self.language.at_least(430, 300)
        {
            return Ok(last);
        }
        let ty = last.ty.clone();
        let mut list = match first.kind {
            ExpressionKind::Sequence(list) => list,
            _ => Vec::from_iter(first.has_side_effects().then_some(first)),
        };
        list.push(last);
        Ok(Expression::new(ty, ExpressionKind::Sequence(list)))
    }
}
