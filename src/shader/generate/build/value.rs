//! Values, pointers and the operations on them.
//!
//! A scalar beside a vector is widened, and a Rust number takes the type of the value beside it.

use std::ops;

use naga::{
    BinaryOperator, DerivativeAxis, DerivativeControl, Expression, Handle, MathFunction,
    RelationalFunction, Span, Statement, SwizzleComponent, UnaryOperator,
};
use rspirv::spirv::Op;
use smallvec::SmallVec;

use super::shape::{naga_scalar, vector_size};
use super::{Builder, Global, Shape};
use crate::shader::generate::finish::{Intrinsic, RELAXED};
use crate::shader::ir::{Literal, Scalar};

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub code: &'a Builder,
    pub(super) handle: Handle<Expression>,
    pub shape: Shape,
    constant: bool,
}

/// The address of a variable or of a part of one. The shape is that of what it points to.
#[derive(Clone, Copy)]
pub struct Pointer<'a>(pub(super) Value<'a>);

/// The right side of an operation.
pub trait Operand<'a>: Copy {
    fn beside(self, left: Value<'a>) -> Value<'a>;
}

impl<'a> Operand<'a> for Value<'a> {
    fn beside(self, _: Value<'a>) -> Value<'a> {
        self
    }
}

impl<'a> Operand<'a> for f64 {
    fn beside(self, left: Value<'a>) -> Value<'a> {
        left.code.literal(Literal::from_float(left.scalar(), self))
    }
}

impl<'a> Operand<'a> for u32 {
    fn beside(self, left: Value<'a>) -> Value<'a> {
        left.code.literal(Literal::from_integer(left.scalar(), self.into()))
    }
}

impl Builder {
    pub fn literal(&self, literal: Literal) -> Value<'_> {
        let handle = self.declare(Expression::Literal(match literal {
            Literal::Bool(value) => naga::Literal::Bool(value),
            Literal::Int(value) => naga::Literal::I32(value),
            Literal::Uint(value) => naga::Literal::U32(value),
            Literal::Float(value) => naga::Literal::F32(value),
            Literal::Double(value) => naga::Literal::F64(value),
            Literal::Int64(value) => naga::Literal::I64(value),
            Literal::Uint64(value) => naga::Literal::U64(value),
        }));
        Value { code: self, handle, shape: Shape::scalar(literal.scalar()), constant: true }
    }

    pub fn uint(&self, value: u32) -> Value<'_> {
        self.literal(Literal::Uint(value))
    }

    pub fn int(&self, value: i32) -> Value<'_> {
        self.literal(Literal::Int(value))
    }

    pub fn float(&self, value: f32) -> Value<'_> {
        self.literal(Literal::Float(value))
    }

    pub fn zero(&self, shape: Shape) -> Value<'_> {
        if let (scalar, 1, rows) = shape.numeric() {
            return self.literal(Literal::from_integer(scalar, 0)).splat(rows);
        }
        let handle = self.declare(Expression::ZeroValue(self.naga_type(shape)));
        Value { code: self, handle, shape, constant: true }
    }

    /// A vector from scalars and vectors, a matrix from columns, or an aggregate from members.
    pub fn compose<'a>(&'a self, shape: Shape, parts: &[Value<'a>]) -> Value<'a> {
        if let [only] = parts
            && only.shape == shape
        {
            return *only;
        }
        let components = parts.iter().map(|part| part.handle).collect();
        let handle = self.emit(Expression::Compose { ty: self.naga_type(shape), components });
        Value { code: self, handle, shape, constant: parts.iter().all(|part| part.constant) }
    }

    /// The vector of all the components of `parts`.
    pub fn vector<'a>(&'a self, parts: &[Value<'a>]) -> Value<'a> {
        let rows = parts.iter().map(|part| part.rows()).sum();
        self.compose(Shape::vector(parts[0].scalar(), rows), parts)
    }

    fn local_with(&self, shape: Shape, init: Option<Handle<Expression>>) -> Pointer<'_> {
        let variable = naga::LocalVariable { name: None, ty: self.naga_type(shape), init };
        let local = self.state().function.local_variables.append(variable, Span::UNDEFINED);
        Pointer(Value::new(self, self.declare(Expression::LocalVariable(local)), shape))
    }

    /// A variable that is zero when the function starts.
    pub fn local(&self, shape: Shape) -> Pointer<'_> {
        self.local_with(shape, None)
    }

    pub fn pointer(&self, global: Global) -> Pointer<'_> {
        let handle = self.declare(Expression::GlobalVariable(global.handle));
        Pointer(Value::new(self, handle, global.shape))
    }
}

impl<'a> Pointer<'a> {
    pub fn shape(self) -> Shape {
        self.0.shape
    }

    pub fn as_argument(self) -> Value<'a> {
        self.0
    }

    /// Lets a whole local variable have half precision.
    pub fn relax(self) {
        let function = &mut self.0.code.state().function;
        if let Expression::LocalVariable(local) = function.expressions[self.0.handle] {
            function.local_variables[local].name = Some(RELAXED.into());
        }
    }

    pub fn load(self) -> Value<'a> {
        self.0.derive(Expression::Load { pointer: self.0.handle }, self.0.shape)
    }

    pub fn store(self, value: Value) {
        self.0.code.statement(Statement::Store { pointer: self.0.handle, value: value.handle });
    }

    pub fn member(self, index: u32) -> Pointer<'a> {
        Pointer(self.0.member(index))
    }

    /// The element at an index that is known to be in range.
    pub fn element(self, index: Value) -> Pointer<'a> {
        let shape = self.0.code.member_shape(self.0.shape, 0);
        let access = Expression::Access { base: self.0.handle, index: index.handle };
        Pointer(self.0.derive(access, shape))
    }

    /// The number of elements in a storage buffer.
    pub fn length(self) -> Value<'a> {
        self.0.derive(Expression::ArrayLength(self.0.handle), Shape::UINT)
    }
}

impl<'a> Value<'a> {
    pub(super) fn new(code: &'a Builder, handle: Handle<Expression>, shape: Shape) -> Self {
        Value { code, handle, shape, constant: false }
    }

    fn derive(self, expression: Expression, shape: Shape) -> Self {
        Value::new(self.code, self.code.emit(expression), shape)
    }

    pub fn scalar(self) -> Scalar {
        self.shape.numeric().0
    }

    pub fn rows(self) -> u8 {
        self.shape.numeric().2
    }

    pub fn is_matrix(self) -> bool {
        self.shape.numeric().1 > 1
    }

    /// Says that the value has no more than half precision, so that what is made of it needs no more.
    pub fn relax(self) {
        let mut state = self.code.state();
        if let Expression::FunctionArgument(index) = state.function.expressions[self.handle] {
            state.function.arguments[index as usize].name = Some(RELAXED.into());
        } else if !self.constant {
            drop(state);
            self.code.effect(Intrinsic::Relaxed, &[self]);
        }
    }

    /// A read-only copy in a variable, which can be indexed. A table of constants is filled once
    /// for each call of the function, however often it is used.
    pub fn spill(self) -> Pointer<'a> {
        let local = self.code.local_with(self.shape, self.constant.then_some(self.handle));
        if !self.constant {
            local.store(self);
        }
        local
    }

    /// A component, column, element or field. A scalar is its own first component.
    pub fn member(self, index: u32) -> Self {
        if self.rows() == 1 {
            return self;
        }
        let shape = self.code.member_shape(self.shape, index);
        self.derive(Expression::AccessIndex { base: self.handle, index }, shape)
    }

    pub fn members(self) -> SmallVec<[Self; 4]> {
        (0..self.code.member_count(self.shape)).map(|index| self.member(index)).collect()
    }

    /// The member at an index that is known to be in range.
    pub fn element(self, index: Value) -> Self {
        if self.shape.numeric().1 != 1 {
            return self.spill().element(index).load();
        }
        let access = Expression::Access { base: self.handle, index: index.handle };
        self.derive(access, Shape::scalar(self.scalar()))
    }

    pub fn swizzle(self, components: &[u8]) -> Self {
        use SwizzleComponent::{W, X, Y, Z};
        let rows = components.len() as u8;
        if components.iter().copied().eq(0..self.rows()) {
            return self;
        } else if rows == 1 || self.rows() == 1 {
            return self.member(components[0].into()).splat(rows);
        }
        let mut pattern = [X; 4];
        for (slot, &component) in pattern.iter_mut().zip(components) {
            *slot = [X, Y, Z, W][usize::from(component)];
        }
        let swizzle = Expression::Swizzle { size: vector_size(rows), vector: self.handle, pattern };
        self.derive(swizzle, Shape::vector(self.scalar(), rows))
    }

    /// `count` neighbouring components.
    pub fn slice(self, first: u8, count: u8) -> Self {
        self.swizzle(&[0, 1, 2, 3][first.into()..][..count.into()])
    }

    /// Widens a scalar, and leaves any other value as it is.
    pub fn splat(self, rows: u8) -> Self {
        if rows == 1 || self.rows() != 1 {
            return self;
        }
        let splat = Expression::Splat { size: vector_size(rows), value: self.handle };
        Value { constant: self.constant, ..self.derive(splat, Shape::vector(self.scalar(), rows)) }
    }

    /// The conversion that a constructor makes.
    pub fn convert(self, to: Scalar) -> Self {
        let shape = self.shape.with_scalar(to);
        match to {
            _ if to == self.scalar() => self,
            // naga would clamp first, which GL does not ask for.
            Scalar::Int | Scalar::Int64 if self.scalar().is_float() => {
                self.code.intrinsic(Intrinsic::Plain(Op::ConvertFToS), &[self], shape)
            }
            Scalar::Uint | Scalar::Uint64 if self.scalar().is_float() => {
                self.code.intrinsic(Intrinsic::Plain(Op::ConvertFToU), &[self], shape)
            }
            // The source's sign decides how a width changes, and the result's type does not.
            Scalar::Uint64 if self.scalar() == Scalar::Int => self.convert(Scalar::Int64).cast(to),
            Scalar::Int64 if self.scalar() == Scalar::Uint => self.convert(Scalar::Uint64).cast(to),
            _ => self.derive(Expression::As { expr: self.handle, target: naga_scalar(to) }, shape),
        }
    }

    /// The same bits as components of another type, which may have another size.
    pub fn cast(self, to: Scalar) -> Self {
        if to == self.scalar() {
            return self;
        }
        let rows = u32::from(self.rows()) * self.scalar().size() / to.size();
        let shape = Shape::vector(to, rows as u8);
        self.derive(
            Expression::Bitcast { expr: self.handle, ty: self.code.naga_type(shape) },
            shape,
        )
    }

    /// An integer's bits as an unsigned one. A constant scalar stays one.
    pub fn unsigned(self) -> Self {
        let expression = self.code.state().function.expressions[self.handle].clone();
        match expression {
            Expression::Literal(naga::Literal::I32(value)) => self.code.uint(value as u32),
            _ if self.scalar().size() == 8 => self.cast(Scalar::Uint64),
            _ => self.cast(Scalar::Uint),
        }
    }

    /// A component-wise operation on scalars and vectors.
    pub fn binary(self, op: BinaryOperator, right: Self) -> Self {
        use BinaryOperator::*;
        // naga shifts only by unsigned amounts.
        let right = if matches!(op, ShiftLeft | ShiftRight) { right.unsigned() } else { right };
        let (left, right) = (self.splat(right.rows()), right.splat(self.rows()));
        let shape = match op {
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                left.shape.with_scalar(Scalar::Bool)
            }
            _ => left.shape,
        };
        self.derive(Expression::Binary { op, left: left.handle, right: right.handle }, shape)
    }

    /// The linear-algebraic product, where one side is a matrix and neither is a scalar.
    pub fn transform(self, right: Self) -> Self {
        let (scalar, _, rows) = self.shape.numeric();
        let columns = right.shape.numeric().1;
        let shape = match self.is_matrix() {
            true => Shape::Numeric { scalar, columns, rows },
            false => Shape::vector(scalar, columns),
        };
        let op = BinaryOperator::Multiply;
        self.derive(Expression::Binary { op, left: self.handle, right: right.handle }, shape)
    }

    pub fn less(self, right: impl Operand<'a>) -> Self {
        self.binary(BinaryOperator::Less, right.beside(self))
    }

    pub fn less_equal(self, right: impl Operand<'a>) -> Self {
        self.binary(BinaryOperator::LessEqual, right.beside(self))
    }

    pub fn equal(self, right: impl Operand<'a>) -> Self {
        self.binary(BinaryOperator::Equal, right.beside(self))
    }

    /// True beside a NaN, unlike naga's operator.
    pub fn not_equal(self, right: impl Operand<'a>) -> Self {
        if self.scalar().is_float() {
            return !self.equal(right);
        }
        self.binary(BinaryOperator::NotEqual, right.beside(self))
    }

    /// `accept` where this is true and `reject` elsewhere, for scalars and vectors.
    pub fn select(self, accept: Self, reject: impl Operand<'a>) -> Self {
        let reject = reject.beside(accept);
        let rows = self.rows().max(accept.rows()).max(reject.rows());
        let [condition, accept, reject] = [self, accept, reject].map(|value| value.splat(rows));
        let select = Expression::Select {
            condition: condition.handle,
            accept: accept.handle,
            reject: reject.handle,
        };
        self.derive(select, accept.shape)
    }

    pub fn all(self) -> Self {
        if self.rows() == 1 { self } else { self.test(RelationalFunction::All, Shape::BOOL) }
    }

    pub fn any(self) -> Self {
        if self.rows() == 1 { self } else { self.test(RelationalFunction::Any, Shape::BOOL) }
    }

    pub fn test(self, fun: RelationalFunction, result: Shape) -> Self {
        self.derive(Expression::Relational { fun, argument: self.handle }, result)
    }

    /// A function of this value and up to two others.
    pub fn apply(self, fun: MathFunction, others: &[Self], result: Shape) -> Self {
        let [arg1, arg2] = [0, 1].map(|index| others.get(index).map(|other| other.handle));
        self.derive(Expression::Math { fun, arg: self.handle, arg1, arg2, arg3: None }, result)
    }

    /// A function whose operands and result are all shaped like this value.
    pub fn math(self, fun: MathFunction, others: &[Self]) -> Self {
        let others: SmallVec<[_; 2]> = others.iter().map(|x| x.splat(self.rows())).collect();
        self.apply(fun, &others, self.shape)
    }

    pub fn derivative(self, axis: DerivativeAxis, ctrl: DerivativeControl) -> Self {
        self.derive(Expression::Derivative { axis, ctrl, expr: self.handle }, self.shape)
    }

    pub fn fwidth(self) -> Self {
        self.derivative(DerivativeAxis::Width, DerivativeControl::None)
    }

    /// The float, signed or unsigned one of three forms of an operation.
    pub fn by_kind<T>(self, [float, signed, unsigned]: [T; 3]) -> T {
        match self.scalar() {
            Scalar::Float | Scalar::Double => float,
            Scalar::Int | Scalar::Int64 => signed,
            _ => unsigned,
        }
    }

    pub fn min(self, right: impl Operand<'a>) -> Self {
        self.math(MathFunction::Min, &[right.beside(self)])
    }

    pub fn max(self, right: impl Operand<'a>) -> Self {
        self.math(MathFunction::Max, &[right.beside(self)])
    }

    pub fn clamp(self, low: impl Operand<'a>, high: impl Operand<'a>) -> Self {
        self.math(MathFunction::Clamp, &[low.beside(self), high.beside(self)])
    }

    pub fn dot(self, right: Self) -> Self {
        if self.rows() == 1 {
            return self * right;
        }
        self.apply(MathFunction::Dot, &[right], Shape::scalar(self.scalar()))
    }

    /// `left - self`.
    pub fn subtracted_from(self, left: f64) -> Self {
        left.beside(self) - self
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident,)*) => {$(
        impl<'a, T: Operand<'a>> ops::$name<T> for Value<'a> {
            type Output = Self;

            fn $method(self, right: T) -> Self {
                self.binary(BinaryOperator::$op, right.beside(self))
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    Div div Divide,
    BitAnd bitand And,
    BitOr bitor InclusiveOr,
    BitXor bitxor ExclusiveOr,
    Shl shl ShiftLeft,
    Shr shr ShiftRight,
}

impl ops::Neg for Value<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        if matches!(self.scalar(), Scalar::Uint | Scalar::Uint64) {
            return self.subtracted_from(0.0);
        }
        self.derive(Expression::Unary { op: UnaryOperator::Negate, expr: self.handle }, self.shape)
    }
}

impl ops::Not for Value<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let op = match self.scalar() {
            Scalar::Bool => UnaryOperator::LogicalNot,
            _ => UnaryOperator::BitwiseNot,
        };
        self.derive(Expression::Unary { op, expr: self.handle }, self.shape)
    }
}
