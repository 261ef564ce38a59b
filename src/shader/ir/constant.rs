//! Values known at compile time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
    Int64(i64),
    Uint64(u64),
}

impl Literal {
    pub fn scalar(self) -> Scalar {
        match self {
            Literal::Bool(_) => Scalar::Bool,
            Literal::Int(_) => Scalar::Int,
            Literal::Uint(_) => Scalar::Uint,
            Literal::Float(_) => Scalar::Float,
            Literal::Double(_) => Scalar::Double,
            Literal::Int64(_) => Scalar::Int64,
            Literal::Uint64(_) => Scalar::Uint64,
        }
    }

    /// The bits as a buffer holds them, zero-extended; `true` is 1.
    pub fn bits(self) -> u64 {
        match self {
            Literal::Float(value) => value.to_bits().into(),
            Literal::Double(value) => value.to_bits(),
            Literal::Int(value) => (value as u32).into(),
            _ => self.integer() as u64,
        }
    }

    /// The value as an integer wide enough for every integer type; a float is truncated.
    pub fn integer(self) -> i128 {
        match self {
            Literal::Bool(value) => value.into(),
            Literal::Int(value) => value.into(),
            Literal::Uint(value) => value.into(),
            Literal::Float(value) => value as i128,
            Literal::Double(value) => value as i128,
            Literal::Int64(value) => value.into(),
            Literal::Uint64(value) => value.into(),
        }
    }

    pub fn float(self) -> f64 {
        match self {
            Literal::Float(value) => value.into(),
            Literal::Double(value) => value,
            _ => self.integer() as f64,
        }
    }

    /// `value` wrapped or rounded to the given type.
    pub fn from_integer(scalar: Scalar, value: i128) -> Literal {
        match scalar {
            Scalar::Bool => Literal::Bool(value != 0),
            Scalar::Int => Literal::Int(value as i32),
            Scalar::Uint => Literal::Uint(value as u32),
            Scalar::Float => Literal::Float(value as f32),
            Scalar::Double => Literal::Double(value as f64),
            Scalar::Int64 => Literal::Int64(value as i64),
            Scalar::Uint64 => Literal::Uint64(value as u64),
        }
    }

    pub fn from_float(scalar: Scalar, value: f64) -> Literal {
        match scalar {
            Scalar::Bool => Literal::Bool(value != 0.0),
            Scalar::Float => Literal::Float(value as f32),
            Scalar::Double => Literal::Double(value),
            _ => Literal::from_integer(scalar, value as i128),
        }
    }

    /// The conversion that a constructor makes.
    pub fn convert(self, to: Scalar) -> Literal {
        if self.scalar().is_float() {
            Literal::from_float(to, self.float())
        } else {
            Literal::from_integer(to, self.integer())
        }
    }
}

/// A value whose type is kept beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    /// A scalar, a vector, or a matrix in column-major order.
    Components(SmallVec<[Literal; 1]>),
    /// An array's elements or a structure's fields.
    Aggregate(Arc<[Constant]>),
}

impl Constant {
    pub fn zero(ty: &Type) -> Constant {
        match (ty, ty.scalar()) {
            (_, Some(scalar)) => {
                (0..ty.components()).map(|_| Literal::from_integer(scalar, 0)).collect()
            }
            (Type::Array(element, length), _) => Constant::Aggregate(
                vec![Constant::zero(element); length.unwrap_or(0) as usize].into(),
            ),
            _ => Constant::Aggregate(
                ty.fields().iter().map(|field| Constant::zero(&field.ty)).collect(),
            ),
        }
    }

    /// The components of a scalar, vector or matrix; empty for an aggregate.
    pub fn components(&self) -> &[Literal] {
        match self {
            Constant::Components(components) => components,
            Constant::Aggregate(_) => &[],
        }
    }

    /// The elements or fields of an aggregate; empty for any other value.
    pub fn members(&self) -> &[Constant] {
        match self {
            Constant::Components(_) => &[],
            Constant::Aggregate(members) => members,
        }
    }
}

impl FromIterator<Literal> for Constant {
    fn from_iter<I: IntoIterator<Item = Literal>>(components: I) -> Constant {
        Constant::Components(components.into_iter().collect())
    }
}
