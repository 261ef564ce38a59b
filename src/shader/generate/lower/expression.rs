//! Expressions: constants, constructors and operators.

use naga::BinaryOperator as Naga;
use rspirv::spirv::Op;
use smallvec::SmallVec;

use super::Lowering;
use crate::shader::generate::boundary::word_count;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::ir::{
    BinaryOperator, Constant, Expression, ExpressionKind, Literal, Scalar, Type, UnaryOperator,
};

pub(super) type Values<'a> = SmallVec<[Value<'a>; 4]>;

impl<'a> Lowering<'a> {
    /// The value of an expression that is not `void`.
    pub(super) fn value(&mut self, expression: &'a Expression) -> Value<'a> {
        let code = self.code;
        let value = self.evaluate(expression);
        let value = value.unwrap_or_else(|| code.zero(code.shape_of(&expression.ty)));
        // An assignment has the precision of its target, and a copy has full precision.
        if self.shader.version.is_es() && matches!(expression.kind, ExpressionKind::Assign(..)) {
            return value.spill().load();
        }
        value
    }

    pub(super) fn values(&mut self, expressions: &'a [Expression]) -> Values<'a> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    pub(super) fn evaluate(&mut self, expression: &'a Expression) -> Option<Value<'a>> {
        let size = word_count(&expression.ty).saturating_mul(4);
        self.nested(1, size, |lowering| lowering.compute(expression))
    }

    fn compute(&mut self, expression: &'a Expression) -> Option<Value<'a>> {
        use ExpressionKind as Kind;
        let ty = &expression.ty;
        Some(match &expression.kind {
            Kind::Constant(constant) => self.constant(constant, ty),
            Kind::Variable(_) | Kind::Index(..) | Kind::Field(..) | Kind::Swizzle(..) => {
                let place = self.place(expression);
                let value = self.load(&place);
                // Variables carry their own precision, but buffers and ports hold plain words.
                if !place.is_variable() && self.is_relaxed(expression, &expression.ty) {
                    value.relax();
                }
                value
            }
            Kind::ArrayLength(array) => self.array_length(array),
            Kind::Convert(operand) => self.value(operand).convert(ty.scalar()?),
            Kind::Construct(from)
                if ty.is_texture() || (ty.scalar().is_some() && from[0].ty.is_texture()) =>
            {
                self.value(&from[0]).cast(ty.scalar().unwrap_or(Scalar::Uint))
            }
            Kind::Construct(arguments) => {
                let arguments = self.values(arguments);
                self.construct(ty, &arguments)
            }
            Kind::Unary(UnaryOperator::Negate, operand) => {
                let operand = self.value(operand);
                by_columns(operand, operand, &|column, _| -column)
            }
            Kind::Unary(_, operand) => !self.value(operand),
            Kind::Binary(operator, left, right) => self.binary(*operator, left, right),
            Kind::Select(condition, accept, reject) => self.select(condition, accept, reject)?,
            Kind::Assign(operator, target, value) => {
                let (place, mut value) = (self.place(target), self.value(value));
                if let Some(operator) = operator {
                    value = operate(*operator, self.load(&place), value);
                }
                self.store(&place, value);
                value
            }
            Kind::Step { operator, postfix, target } => {
                let place = self.place(target);
                let old = self.load(&place);
                let new = operate(
                    *operator,
                    old,
                    self.code.literal(Literal::from_integer(old.scalar(), 1)),
                );
                self.store(&place, new);
                if *postfix { old } else { new }
            }
            Kind::Sequence(list) => list.iter().fold(None, |_, next| self.evaluate(next))?,
            Kind::Call(function, arguments) => self.call(*function, arguments)?,
            Kind::CallSubroutine(uniform, arguments) => self.call_subroutine(uniform, arguments)?,
            Kind::Builtin(function, arguments) => self.builtin(*function, arguments, ty)?,
            Kind::Texture(texture) => self.texture(texture, ty)?,
        })
    }

    pub(super) fn constant(&self, constant: &Constant, ty: &Type) -> Value<'a> {
        let code = self.code;
        let parts: Values = match (constant, ty) {
            (Constant::Components(components), _) => {
                let components: Values = components.iter().map(|&c| code.literal(c)).collect();
                return self.assemble(code.shape_of(ty), &components);
            }
            (Constant::Aggregate(members), Type::Array(element, _)) => {
                members.iter().map(|member| self.constant(member, element)).collect()
            }
            (Constant::Aggregate(members), _) => members
                .iter()
                .zip(ty.fields())
                .map(|(c, field)| self.constant(c, &field.ty))
                .collect(),
        };
        code.compose(code.shape_of(ty), &parts)
    }

    /// A scalar, vector or matrix from enough scalars, in column-major order.
    fn assemble(&self, shape: Shape, components: &[Value<'a>]) -> Value<'a> {
        let (_, columns, rows) = shape.numeric();
        let columns = components.chunks(rows.into()).take(columns.into());
        self.code
            .compose(shape, &columns.map(|column| self.code.vector(column)).collect::<Values>())
    }

    fn construct(&self, ty: &Type, arguments: &[Value<'a>]) -> Value<'a> {
        let (code, shape) = (self.code, self.code.shape_of(ty));
        let Some((scalar, columns, rows)) = ty.shape() else {
            return code.compose(shape, arguments);
        };
        let number = |value: bool| code.literal(Literal::from_integer(scalar, value.into()));
        let square = |entry: &dyn Fn(u8, u8) -> Value<'a>| {
            let entries = (0..columns * rows).map(|index| entry(index / rows, index % rows));
            self.assemble(shape, &entries.collect::<Values>())
        };
        let whole_columns = arguments.iter().all(|part| part.shape == Shape::vector(scalar, rows));
        match *arguments {
            [only] if only.shape == shape => only,
            [only] if only.rows() == 1 && columns == 1 => only.splat(rows),
            [only] if only.rows() == 1 => square(&|c, r| if c == r { only } else { number(false) }),
            [only] if only.is_matrix() && columns > 1 => {
                let (_, has_columns, has_rows) = only.shape.numeric();
                square(&|c, r| match c < has_columns && r < has_rows {
                    true => only.member(c.into()).member(r.into()),
                    false => number(c == r),
                })
            }
            _ if whole_columns => code.compose(shape, &arguments[..columns.into()]),
            _ => {
                let split = |&part: &Value<'a>| match part.is_matrix() {
                    true => part.members(),
                    false => Values::from_slice(&[part]),
                };
                let vectors = arguments.iter().flat_map(split);
                if columns > 1 {
                    return self
                        .assemble(shape, &vectors.flat_map(Value::members).collect::<Values>());
                }
                let mut wanted = rows;
                let cut = |vector: Value<'a>| {
                    let count = vector.rows().min(wanted);
                    wanted -= count;
                    (count != 0).then(|| vector.slice(0, count))
                };
                code.vector(&vectors.map_while(cut).collect::<Values>())
            }
        }
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &'a Expression,
        right: &'a Expression,
    ) -> Value<'a> {
        use BinaryOperator::{LogicalAnd, LogicalOr};
        if !matches!(operator, LogicalAnd | LogicalOr) || is_cheap(right) {
            let (left, right) = (self.value(left), self.value(right));
            return if self.too_large { left } else { operate(operator, left, right) };
        }
        let (left, result) = (self.deciding_value(left), self.code.local(Shape::BOOL));
        result.store(left);
        let undecided = if operator == LogicalAnd { left } else { !left };
        self.code.when(undecided, || result.store(self.value(right)));
        result.load()
    }

    fn select(
        &mut self,
        condition: &'a Expression,
        accept: &'a Expression,
        reject: &'a Expression,
    ) -> Option<Value<'a>> {
        let code = self.code;
        if matches!(accept.ty.shape(), Some((_, 1, _))) && is_cheap(accept) && is_cheap(reject) {
            return Some(self.value(condition).select(self.value(accept), self.value(reject)));
        }
        let condition = self.deciding_value(condition);
        let result = (accept.ty != Type::Void).then(|| code.local(code.shape_of(&accept.ty)));
        let [accept, reject] = [accept, reject].map(|side| {
            code.block(|| {
                if let (Some(value), Some(result)) = (self.evaluate(side), result) {
                    result.store(value);
                }
            })
        });
        code.branch(condition, accept, reject);
        Some(result?.load())
    }
}

/// Whether evaluating an expression needlessly is harmless and costs less than a branch.
fn is_cheap(expression: &Expression) -> bool {
    fn within(expression: &Expression, budget: &mut u32) -> bool {
        use ExpressionKind::{
            Binary, Constant, Construct, Convert, Field, Index, Swizzle, Unary, Variable,
        };
        let plain = match &expression.kind {
            Constant(_) | Variable(_) | Field(..) | Swizzle(..) | Convert(_) | Construct(_) => true,
            Unary(..) | Binary(..) => true,
            Index(_, index) => index.as_constant().is_some(),
            _ => false,
        };
        let mut cheap = plain && *budget != 0;
        *budget = budget.saturating_sub(1);
        expression.for_each_operand(&mut |operand| cheap = cheap && within(operand, budget));
        cheap
    }
    within(expression, &mut 12)
}

/// Applies an operation on vectors to each column, where either side may be a matrix.
pub(super) fn by_columns<'a>(
    left: Value<'a>,
    right: Value<'a>,
    operation: &dyn Fn(Value<'a>, Value<'a>) -> Value<'a>,
) -> Value<'a> {
    let Some(matrix) = [left, right].into_iter().find(|side| side.is_matrix()) else {
        return operation(left, right);
    };
    let columns = 0..matrix.shape.numeric().1.into();
    let columns: Values = columns.map(|c| operation(left.member(c), right.member(c))).collect();
    left.code.compose(matrix.shape, &columns)
}

fn operate<'a>(operator: BinaryOperator, left: Value<'a>, right: Value<'a>) -> Value<'a> {
    let op = match operator {
        BinaryOperator::Multiply
            if (left.is_matrix() || right.is_matrix()) && left.rows() > 1 && right.rows() > 1 =>
        {
            return left.transform(right);
        }
        BinaryOperator::Equal => return equal(left, right),
        BinaryOperator::NotEqual => return !equal(left, right),
        // naga's signed remainder is a function that makes WebGPU's checks.
        BinaryOperator::Remainder if matches!(left.scalar(), Scalar::Int | Scalar::Int64) => {
            let operands = [left, right.splat(left.rows())];
            return left.code.intrinsic(Intrinsic::Plain(Op::SRem), &operands, left.shape);
        }
        BinaryOperator::Remainder => Naga::Modulo,
        BinaryOperator::Add => Naga::Add,
        BinaryOperator::Subtract => Naga::Subtract,
        BinaryOperator::Multiply => Naga::Multiply,
        BinaryOperator::Divide => Naga::Divide,
        BinaryOperator::ShiftLeft => Naga::ShiftLeft,
        BinaryOperator::ShiftRight => Naga::ShiftRight,
        BinaryOperator::BitAnd | BinaryOperator::LogicalAnd => Naga::And,
        BinaryOperator::BitOr | BinaryOperator::LogicalOr => Naga::InclusiveOr,
        BinaryOperator::BitXor => Naga::ExclusiveOr,
        BinaryOperator::LogicalXor => Naga::NotEqual,
        BinaryOperator::Less => Naga::Less,
        BinaryOperator::LessEqual => Naga::LessEqual,
        BinaryOperator::Greater => Naga::Greater,
        BinaryOperator::GreaterEqual => Naga::GreaterEqual,
    };
    by_columns(left, right, &|left, right| left.binary(op, right))
}

/// Compares whole values of any type.
fn equal<'a>(left: Value<'a>, right: Value<'a>) -> Value<'a> {
    if left.shape.numeric().1 == 1 {
        return left.equal(right).all();
    }
    let members = 0..left.code.member_count(left.shape);
    let each = members.map(|index| equal(left.member(index), right.member(index)));
    each.reduce(|all, next| all & next).unwrap_or_else(|| left.code.literal(Literal::Bool(true)))
}
