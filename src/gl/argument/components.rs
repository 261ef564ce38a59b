//! The one to four components of a typed family such as `glColor3ub` or `glVertex2fv`.
//! Missing components are those of (0, 0, 0, 1).

use bytemuck::Pod;

use super::{Argument, Fixed, Half};
use crate::client::In;
use crate::gl::{Features, GlResult};

/// A C number type.
pub trait Component: Pod {
    fn to_f64(self) -> f64;

    /// Integers map to [0, 1] or [-1, 1]; other numbers stay as they are.
    #[inline]
    fn to_normalized(self) -> f32 {
        self.to_f64() as f32
    }
}

macro_rules! integer_components {
    ($($type:ty),+) => {$(
        impl Component for $type {
            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline]
            fn to_normalized(self) -> f32 {
                (self as f32 / <$type>::MAX as f32).max(-1.0)
            }
        }
    )+};
}

integer_components!(i8, u8, i16, u16, i32, u32);

impl Component for f32 {
    #[inline]
    fn to_f64(self) -> f64 {
        self.into()
    }
}

impl Component for f64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl Component for Fixed {
    #[inline]
    fn to_f64(self) -> f64 {
        f64::from(self.0) / 65536.0
    }
}

impl Component for Half {
    fn to_f64(self) -> f64 {
        half::f16::from_bits(self.0).to_f64()
    }
}

macro_rules! vectors {
    ($($(#[$doc:meta])* $name:ident($type:ty): |$value:ident| $convert:expr;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        // In a `GlResult` the values then lie beside the error, not under it, and stay in registers.
        #[repr(align(16))]
        pub struct $name {
            pub values: [$type; 4],
            /// How many components the call gave.
            pub count: u8,
        }

        impl<T: Component, const N: usize> Argument<[T; N]> for $name {
            #[inline]
            fn decode(raw: [T; N], _: &Features) -> GlResult<Self> {
                // Filling an array in a loop would go through memory, in pieces that stall the next read.
                let given = |at: usize, absent| raw.get(at).map_or(absent, |&$value| $convert);
                let values = [given(0, 0 as $type), given(1, 0 as $type), given(2, 0 as $type), given(3, 1 as $type)];
                Ok(Self { values, count: N as u8 })
            }
        }

        impl<T: Component, const N: usize> Argument<In<[T; N]>> for $name {
            #[inline]
            fn decode(raw: In<[T; N]>, features: &Features) -> GlResult<Self> {
                Self::decode(raw.read()?, features)
            }
        }
    )+};
}

vectors! {
    /// Components whose integers keep their value, as positions do.
    Floats(f32): |value| value.to_f64() as f32;
    /// Components whose integers are fractions, as colours are.
    Normalized(f32): |value| value.to_normalized();
    /// The bits of components that stay integers.
    Integers(u32): |value| value.to_f64() as i64 as u32;
    /// Components at full precision.
    Doubles(f64): |value| value.to_f64();
}
