//! How the C arguments of a command become the parameters of its method, and its result a C value.
//!
//! The type of a parameter chooses the conversion, by an [`Argument`] implementation:
//!
//! | In C | Arrives as | May be taken as |
//! |---|---|---|
//! | `GLenum` | [`Enum`] | a `gl_enum!` type, or `u32` |
//! | `GLint`, `GLsizei`, `GLintptr`, `GLsizeiptr` | `i32`, `isize` | itself, or `u32` or `usize`, for which a negative number is `GL_INVALID_VALUE` |
//! | `GLuint`, `GLbitfield` | `u32` | itself, or `usize` |
//! | `GLboolean` | [`Boolean`] | `bool` |
//! | any number, `GLfixed` too | itself, [`Fixed`] | `f32`, `f64` or [`Params`] |
//! | `const T *`, `T *` (`void` and `GLchar` are `u8`) | `In<T>`, `Out<T>` | itself, [`Params`], [`ParamsOut`] |
//! | the components of a `#` mark | `[T; N]`, `In<[T; N]>` | [`Floats`], [`Normalized`], [`Integers`], [`Doubles`] |
//! | neighbouring arguments | an array or a tuple | an array, [`Size`], [`Offset`], `Rect`, [`Text`] |
//! | `GLsync`, `GLeglImageOES` | `usize` | itself |

mod components;
mod groups;
mod params;

use bytemuck::{Pod, Zeroable};

pub use components::{Component, Doubles, Floats, Integers, Normalized};
pub use groups::{Offset, Size, Text};
pub use params::{Params, ParamsOut};

use super::{Features, GlError, GlResult};
use crate::client::{Callback, Descriptor, In, Out};

/// A parameter that can be made from the C argument `Raw`.
pub trait Argument<Raw>: Sized {
    fn decode(raw: Raw, features: &Features) -> GlResult<Self>;
}

#[inline(always)]
pub fn decode<Raw, T: Argument<Raw>>(raw: Raw, features: &Features) -> GlResult<T> {
    T::decode(raw, features)
}

/// A `GLenum`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Enum(pub u32);

/// The leading object name of an `EXT_direct_state_access` command, which makes the object if the
/// name is new. It may be taken as `u32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExtName(pub u32);

/// The `bufSize` of a robust query, in bytes. A negative one holds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity(usize);

pub fn check_capacity(capacity: Option<Capacity>, needed: usize) -> GlResult {
    let Some(Capacity(capacity)) = capacity else { return Ok(()) };
    ensure!(needed <= capacity, InvalidOperation, "{needed} bytes do not fit in {capacity}");
    Ok(())
}

/// A `GLboolean`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Boolean(pub u8);

/// A `GLfixed`: 16 bits each side of the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Fixed(pub i32);

/// A `GLhalfNV`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Half(pub u16);

/// A set of GL constants, declared with `gl_enum!`.
pub trait GlEnum: Copy + 'static {
    const NAME: &'static str;
    const ALL: &'static [Self];

    fn from_gl(value: u32) -> Option<Self>;
    fn to_gl(self) -> u32;
    fn is_allowed(self, features: &Features) -> bool;

    /// The variant for `value`, or `GL_INVALID_ENUM` if a context with these features has none.
    #[inline]
    fn parse(value: u32, features: &Features) -> GlResult<Self> {
        match Self::from_gl(value) {
            Some(variant) if variant.is_allowed(features) => Ok(variant),
            _ => Err(GlError::bad_enum(value, Self::NAME)),
        }
    }
}

impl<E: GlEnum> Argument<Enum> for E {
    #[inline(always)]
    fn decode(raw: Enum, features: &Features) -> GlResult<Self> {
        E::parse(raw.0, features)
    }
}

conversions! {
    () => (): |raw| Ok(raw);
    Enum => Enum: |raw| Ok(raw);
    ExtName => ExtName: |raw| Ok(raw);
    Callback => Callback: |raw| Ok(raw);
    Descriptor => Descriptor: |raw| Ok(raw);
    Fixed => Fixed: |raw| Ok(raw);
    u8 => u8: |raw| Ok(raw);
    u16 => u16: |raw| Ok(raw);
    i32 => i32: |raw| Ok(raw);
    u32 => u32: |raw| Ok(raw);
    i64 => i64: |raw| Ok(raw);
    u64 => u64: |raw| Ok(raw);
    isize => isize: |raw| Ok(raw);
    usize => usize: |raw| Ok(raw);
    u32 => usize: |raw| Ok(raw as usize);

    Enum, ExtName => u32: |raw| Ok(raw.0);
    i32 => Enum: |raw| Ok(Enum(raw as u32));
    i32 => Capacity: |raw| Ok(Self(raw.max(0) as usize));
    Boolean => bool: |raw| Ok(raw.0 != 0);
    i32 => u32: |raw| raw.try_into().map_err(|_| negative(raw as isize));
    i32 => usize: |raw| raw.try_into().map_err(|_| negative(raw as isize));
    isize => usize: |raw| raw.try_into().map_err(|_| negative(raw));
    u8, i16, i32, f32, f64, Fixed, Half => f32: |raw| Ok(raw.to_f64() as f32);
    u8, i16, i32, f32, f64, Fixed, Half => f64: |raw| Ok(raw.to_f64());
}

#[cold]
fn negative(number: isize) -> GlError {
    error!(InvalidValue, "a count, size or offset is negative: {number}")
}

impl<T> Argument<In<T>> for In<T> {
    #[inline]
    fn decode(raw: In<T>, _: &Features) -> GlResult<Self> {
        Ok(raw)
    }
}

impl<T> Argument<Out<T>> for Out<T> {
    #[inline]
    fn decode(raw: Out<T>, _: &Features) -> GlResult<Self> {
        Ok(raw)
    }
}

/// `N` numbers behind a pointer, such as a matrix or a plane.
impl<T: Component, const N: usize> Argument<In<T>> for [f32; N] {
    #[inline]
    fn decode(raw: In<T>, _: &Features) -> GlResult<Self> {
        Ok(raw.cast::<[T; N]>().read()?.map(|number| number.to_f64() as f32))
    }
}

impl<T: Component, const N: usize> Argument<In<T>> for [f64; N] {
    fn decode(raw: In<T>, _: &Features) -> GlResult<Self> {
        Ok(raw.cast::<[T; N]>().read()?.map(Component::to_f64))
    }
}

/// What a method may return, by itself or in a `GlResult`.
pub trait Returned {
    fn into_word(self) -> GlResult<u64>;
}

macro_rules! returned {
    ($($($type:ty),+: |$value:pat_param| $word:expr;)+) => {$($(
        impl Returned for $type {
            #[inline]
            fn into_word(self) -> GlResult<u64> {
                let widen = |$value: Self| $word;
Ok(widen(self))
            }
        }
    )+)+};
}

returned! {
    (): |_| 0;
    bool, u32: |value| value.into();
    i32, usize: |value| value as u64;
    u64: |value| value;
    &std::ffi::CStr: |text| text.as_ptr() as u64;
    *mut u8, *const u8, *const i8: |pointer| pointer as u64;
}

impl<E: GlEnum> Returned for E {
    fn into_word(self) -> GlResult<u64> {
        Ok(self.to_gl().into())
    }
}

impl<T: Returned> Returned for GlResult<T> {
    #[inline]
    fn into_word(self) -> GlResult<u64> {
        self?.into_word()
    }
}

/// Neighbouring arguments of one kind, such as the corner of a rectangle.
impl<Raw: Copy, T: Argument<Raw> + Copy, const N: usize> Argument<[Raw; N]> for [T; N] {
    #[inline]
    fn decode(raw: [Raw; N], features: &Features) -> GlResult<Self> {
        let mut values = [T::decode(raw[0], features)?; N];
        for (value, raw) in values.iter_mut().zip(raw).skip(1) {
            *value = T::decode(raw, features)?;
        }
        Ok(values)
    }
}
