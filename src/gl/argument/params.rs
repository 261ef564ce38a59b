//! The values of `gl…Parameter` commands and of queries, whatever C type the program chose.

use super::{Argument, Boolean, Component, Fixed, GlEnum};
use crate::client::{In, Out};
use crate::gl::{Features, GlResult, Value};

/// One value (`glFogf`) or a pointer to some (`glFogiv`).
#[derive(Clone, Copy, Debug)]
pub enum Params {
    Float(f64),
    Int(i32),
    Fixed(Fixed),
    Floats(In<f32>),
    Doubles(In<f64>),
    Ints(In<i32>),
    Uints(In<u32>),
    Fixeds(In<Fixed>),
}

impl Params {
    fn number(self, index: usize) -> GlResult<f64> {
        Ok(match self {
            Self::Floats(values) => values.get(index)?.to_f64(),
            Self::Doubles(values) => values.get(index)?,
            Self::Ints(values) => values.get(index)?.to_f64(),
            Self::Uints(values) => values.get(index)?.to_f64(),
            Self::Fixeds(values) => values.get(index)?.to_f64(),
            _ if index > 0 => bail!(InvalidEnum, "the parameter needs the vector form of the call"),
            Self::Float(value) => value,
            Self::Int(value) => value.to_f64(),
            Self::Fixed(value) => value.to_f64(),
        })
    }

    pub fn float(self) -> GlResult<f32> {
        Ok(self.number(0)? as f32)
    }

    /// The value as an integer. Floats are rounded; a `GLfixed` is not scaled, as ES 1.1 passes enums.
    pub fn int(self) -> GlResult<i32> {
        Ok(match self {
            Self::Int(value) | Self::Fixed(Fixed(value)) => value,
            Self::Fixeds(values) => values.read()?.0,
            Self::Uints(values) => values.read()? as i32,
            _ => self.number(0)?.round() as i32,
        })
    }

    pub fn boolean(self) -> GlResult<bool> {
        Ok(self.number(0)? != 0.0)
    }

    pub fn enumerant<E: GlEnum>(self, features: &Features) -> GlResult<E> {
        E::parse(self.int()? as u32, features)
    }

    /// `N` numbers, or `GL_INVALID_ENUM` if the call gave one.
    pub fn floats<const N: usize>(self) -> GlResult<[f32; N]> {
        let mut values = [0.0; N];
        for (index, value) in values.iter_mut().enumerate() {
            *value = self.number(index)? as f32;
        }
        Ok(values)
    }

    /// Four numbers, of which integers are fractions.
    pub fn color(self) -> GlResult<[f32; 4]> {
        match self {
            Self::Ints(values) => Ok(values.cast::<[i32; 4]>().read()?.map(i32::to_normalized)),
            _ => self.floats(),
        }
    }

    /// Four integers that keep their bits.
    pub fn words(self) -> GlResult<[u32; 4]> {
        match self {
            Self::Ints(values) => Ok(values.cast().read()?),
            Self::Uints(values) => Ok(values.cast().read()?),
            _ => Ok(self.floats()?.map(|value| value as i64 as u32)),
        }
    }
}

/// Room for the result of a query.
#[derive(Clone, Copy, Debug)]
pub enum ParamsOut {
    Booleans(Out<Boolean>),
    Floats(Out<f32>),
    Doubles(Out<f64>),
    Ints(Out<i32>),
    Uints(Out<u32>),
    Int64s(Out<i64>),
    Uint64s(Out<u64>),
    Fixeds(Out<Fixed>),
}

impl ParamsOut {
    /// Stores a value, converted as "Data Conversions For State Query Commands" says.
    pub fn write(self, value: impl Into<Value>) -> GlResult {
        self.write_value(&value.into());
        Ok(())
    }

    fn write_value(self, value: &Value) {
        for at in 0..value.len() {
            let integer = value.int64(at);
            let narrow = |wide: i64| wide.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
            match self {
                Self::Booleans(out) => out.set(at, Boolean((value.float(at) != 0.0).into())),
                Self::Floats(out) => out.set(at, value.float(at) as f32),
                Self::Doubles(out) => out.set(at, value.float(at)),
                Self::Ints(out) => out.set(at, value.int(at)),
                Self::Uints(out) => out.set(at, integer.min(u32::MAX.into()) as _),
                Self::Int64s(out) => out.set(at, integer),
                Self::Uint64s(out) => out.set(at, integer as u64),
                Self::Fixeds(out) if value.is_enum() => out.set(at, Fixed(value.int(at))),
                Self::Fixeds(out) => out.set(at, Fixed(narrow((value.float(at) * 65536.0) as i64))),
            }
        }
    }
}

macro_rules! forms {
    ($target:ty: $($raw:ty => $variant:ident),+) => {$(
        impl Argument<$raw> for $target {
            #[inline]
            fn decode(raw: $raw, _: &Features) -> GlResult<Self> {
                Ok(Self::$variant(raw.into()))
            }
        }
    )+};
}

forms!(Params: f32 => Float, f64 => Float, i32 => Int, Fixed => Fixed, In<f32> => Floats,
    In<f64> => Doubles, In<i32> => Ints, In<u32> => Uints, In<Fixed> => Fixeds);
forms!(ParamsOut: Out<Boolean> => Booleans, Out<f32> => Floats, Out<f64> => Doubles,
    Out<i32> => Ints, Out<u32> => Uints, Out<i64> => Int64s, Out<u64> => Uint64s,
    Out<Fixed> => Fixeds);
