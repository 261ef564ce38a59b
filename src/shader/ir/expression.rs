//! Expressions and statements. Operands are evaluated once each, from left to right.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use super::{BuiltinFunction, Constant, FunctionId, Literal, Type, VariableId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expression {
    pub ty: Type,
    pub kind: ExpressionKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ExpressionKind {
    Constant(Constant),
    Variable(VariableId),
    /// An array, matrix or vector, and an `int` or `uint` index.
    Index(Box<Expression>, Box<Expression>),
    /// A field of a structure or a member of a block.
    Field(Box<Expression>, u32),
    /// One to four components of a vector (never of a scalar, and never of another swizzle).
    Swizzle(Box<Expression>, ArrayVec<u8, 4>),
    /// `.length()` of an array that has no size yet.
    ArrayLength(Box<Expression>),
    /// To another component type of the same shape.
    Convert(Box<Expression>),
    /// A constructor. For an array or a structure, one argument for each member. Otherwise the arguments already have
    /// the result's component type, and are one of: a scalar, which fills a vector or a matrix's diagonal; a matrix
    /// for a matrix, cut or padded with the identity; any others, whose components are taken in order until enough.
    Construct(Vec<Expression>),
    Unary(UnaryOperator, Box<Expression>),
    /// The operands have the same type (a scalar beside a vector has been widened), with two exceptions: the right
    /// side of a shift has the same size but any integer type, and beside a matrix there may be a scalar or, for
    /// `Multiply`, a vector or another matrix.
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    /// `condition ? a : b`, which evaluates only the side chosen. The type may be `void`.
    Select(Box<Expression>, Box<Expression>, Box<Expression>),
    /// `target = value` or `target op= value`, with operands as for `Binary`; gives the value stored.
    Assign(Option<BinaryOperator>, Box<Expression>, Box<Expression>),
    /// `++` (`Add`) or `--` (`Subtract`); gives the old value if `postfix`.
    Step {
        operator: BinaryOperator,
        postfix: bool,
        target: Box<Expression>,
    },
    /// The comma operator; gives the last value, unless its type is `void`.
    Sequence(Vec<Expression>),
    /// The arguments have exactly the parameters' types.
    Call(FunctionId, Vec<Expression>),
    /// A call through a subroutine uniform or an element of one.
    CallSubroutine(Box<Expression>, Vec<Expression>),
    /// The arguments are GLSL's, except that a scalar which stands for a vector (`min(vec3, float)`, `mix`, `step`,
    /// `mod`, `clamp`, `smoothstep`) has been widened.
    Builtin(BuiltinFunction, Vec<Expression>),
    Texture(Box<Texture>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOperator {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    /// The linear-algebraic product if a matrix meets a vector or a matrix.
    Multiply,
    Divide,
    /// Integers only.
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    /// Evaluates the right side only if needed, as does `LogicalOr`.
    LogicalAnd,
    LogicalOr,
    LogicalXor,
    /// Of whole values of any type, arrays and structures included; gives one `bool`.
    Equal,
    NotEqual,
    /// Of scalars only, as are the three below.
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// Every function that takes a sampler, with its packed coordinate taken apart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Texture {
    pub operation: TextureOperation,
    pub sampler: Expression,
    /// The coordinates and then the layer, and nothing else; `None` for the size, level and sample queries.
    /// `QueryLod` takes no layer.
    pub coordinate: Option<Expression>,
    /// The divisor of the coordinates and the reference in the `Proj` forms.
    pub projector: Option<Expression>,
    /// The depth reference of a shadow sampler.
    pub reference: Option<Expression>,
    pub level: Level,
    /// An `int`, an integer vector, or `ivec2[4]` for `textureGatherOffsets`. Constant unless gathering.
    pub offset: Option<Expression>,
    /// The sample of a multisample fetch.
    pub sample: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TextureOperation {
    /// With a shadow sampler the type is `float`, or `vec4` for the old `shadow2D` family.
    Sample,
    Fetch,
    /// Gathers the given component.
    Gather(u8),
    Size,
    QueryLod,
    QueryLevels,
    Samples,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Level {
    /// None was given: automatic in a fragment shader, and the base level elsewhere.
    Implicit,
    Bias(Expression),
    /// A `float` to sample; an `int` to fetch or to ask a size.
    Explicit(Expression),
    Gradient(Expression, Expression),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Statement {
    Expression(Expression),
    /// Where a local comes into being, with its initial value. Scopes are gone: blocks are spliced into their parents.
    Declare(VariableId, Option<Expression>),
    If {
        condition: Expression,
        accept: Vec<Statement>,
        reject: Vec<Statement>,
    },
    /// `for`, `while`, or with `test_first` false `do`. `continue` goes to `step`, and then to the condition.
    Loop {
        condition: Option<Expression>,
        test_first: bool,
        body: Vec<Statement>,
        step: Option<Expression>,
    },
    /// The selector is an `int` or a `uint`. Each case falls through to the next unless it jumps.
    Switch {
        selector: Expression,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Return(Option<Expression>),
    Discard,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// The label, of the selector's type; `None` for `default`.
    pub label: Option<Literal>,
    pub body: Vec<Statement>,
}

impl Expression {
    pub fn new(ty: Type, kind: ExpressionKind) -> Expression {
        Expression { ty, kind }
    }

    pub fn literal(value: Literal) -> Expression {
        Expression::new(
            Type::Scalar(value.scalar()),
            ExpressionKind::Constant([value].into_iter().collect()),
        )
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match &self.kind {
            ExpressionKind::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The value of a constant integer scalar.
    pub fn as_integer(&self) -> Option<i64> {
        match self.as_constant()?.components() {
            [value] if value.scalar().is_integer() => Some(value.integer() as i64),
            _ => None,
        }
    }

    /// What an index, a field or a swizzle selects from.
    pub fn base(&self) -> Option<&Expression> {
        match &self.kind {
            ExpressionKind::Index(base, _)
            | ExpressionKind::Field(base, _)
            | ExpressionKind::Swizzle(base, _) => Some(base),
            _ => None,
        }
    }

    /// The variable at the root of a chain of indices, fields and swizzles.
    pub fn root_variable(&self) -> Option<VariableId> {
        match self.kind {
            ExpressionKind::Variable(id) => Some(id),
            _ => self.base()?.root_variable(),
        }
    }
}
