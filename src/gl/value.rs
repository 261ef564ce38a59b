//! A piece of state as a query returns it, before it takes the program's C type.

use smallvec::SmallVec;

use super::GlEnum;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integers(SmallVec<[i64; 4]>),
    /// Constants, names and masks: integers that keep their bits in `GLint` and `GLfixed`.
    Enums(SmallVec<[u32; 4]>),
    Floats(SmallVec<[f64; 4]>),
    /// Colours, normals and depths, which fill an integer's whole range.
    Normalized(SmallVec<[f64; 4]>),
}

impl Value {
    pub fn normalized(values: &[f32]) -> Self {
        Self::Normalized(values.iter().map(|&value| value.into()).collect())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Integers(values) => values.len(),
            Self::Enums(values) => values.len(),
            Self::Floats(values) | Self::Normalized(values) => values.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn is_enum(&self) -> bool {
        matches!(self, Self::Enums(_))
    }

    pub fn float(&self, at: usize) -> f64 {
        match self {
            Self::Floats(values) | Self::Normalized(values) => values[at],
            _ => self.int64(at) as f64,
        }
    }

    pub fn int64(&self, at: usize) -> i64 {
        match self {
            Self::Integers(values) => values[at],
            Self::Enums(values) => values[at].into(),
            Self::Floats(values) => values[at].round() as i64,
            Self::Normalized(values) => {
                // To the nearest, and halves towards zero.
                let scaled = values[at].clamp(-1.0, 1.0) * f64::from(i32::MAX);
                (scaled.abs() - 0.5).ceil().copysign(scaled) as i64
            }
        }
    }

    pub fn int(&self, at: usize) -> i32 {
        match self {
            Self::Enums(values) => values[at] as i32,
            _ => self.int64(at).clamp(i32::MIN.into(), i32::MAX.into()) as i32,
        }
    }
}

macro_rules! values {
    ($($variant:ident: $($type:ty),+ => |$item:ident| $convert:expr;)+) => {$($(
        impl From<&[$type]> for Value {
            fn from(items: &[$type]) -> Self {
                Self::$variant(items.iter().map(|&$item| $convert).collect())
            }
        }

        impl<const N: usize> From<[$type; N]> for Value {
            fn from(items: [$type; N]) -> Self {
                Self::from(&items[..])
            }
        }

        impl From<$type> for Value {
            fn from(item: $type) -> Self {
                Self::from(&[item][..])
            }
        }
    )+)+};
}

values! {
    Integers: bool, u8, u16, i32 => |item| item.into();
    Integers: i64 => |item| item;
    Integers: u64, usize => |item| item.try_into().unwrap_or(i64::MAX);
    Enums: u32 => |item| item;
    Floats: f32 => |item| item.into();
    Floats: f64 => |item| item;
}

impl<E: GlEnum> From<E> for Value {
    fn from(variant: E) -> Self {
        variant.to_gl().into()
    }
}
