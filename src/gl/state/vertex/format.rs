//! How the elements of an array are stored, and reading one on the CPU.

use super::Attribute;
use crate::enums;
use crate::gl::argument::{Component, Fixed, Half};
use crate::gl::{Feature, Features, GlResult};
use crate::gpu::{ComponentType, Interpretation, VertexFormat};

gl_enum! {
    pub enum ComponentKind {
        Byte = BYTE,
        UnsignedByte = UNSIGNED_BYTE,
        Short = SHORT,
        UnsignedShort = UNSIGNED_SHORT,
        Int = INT if Desktop | Es30,
        UnsignedInt = UNSIGNED_INT if Desktop | Es30,
        Half = HALF_FLOAT if Desktop | Es30,
        HalfOes = HALF_FLOAT_OES if OES_vertex_half_float,
        Float = FLOAT,
        Double = DOUBLE if Desktop,
        Uint64 = UNSIGNED_INT64_ARB if ARB_bindless_texture,
Fixed = FIXED,
        Int2_10_10_10 = INT_2_10_10_10_REV if ARB_vertex_type_2_10_10_10_rev,
        UnsignedInt2_10_10_10 = UNSIGNED_INT_2_10_10_10_REV if ARB_vertex_type_2_10_10_10_rev,
        Float10_11_11 = UNSIGNED_INT_10F_11F_11F_REV if ARB_vertex_type_10f_11f_11f_rev,
    }
}

impl ComponentKind {
    /// The bytes of a component, or of the word of a packed type.
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::Byte | Self::UnsignedByte => 1,
            Self::Short | Self::UnsignedShort | Self::Half | Self::HalfOes => 2,
            Self::Double | Self::Uint64 => 8,
            _ => 4,
        }
    }

    pub fn is_integer(self) -> bool {
        self as u8 <= Self::UnsignedInt as u8
    }

    pub fn is_packed(self) -> bool {
        self as u8 >= Self::Int2_10_10_10 as u8
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Byte | Self::Short | Self::Int | Self::Int2_10_10_10)
    }
}

/// What a shader gets from the stored numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Float,
    Normalized,
    Integer,
    /// 64-bit numbers, unchanged.
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArrayFormat {
    pub kind: ComponentKind,
    pub count: u8,
    pub bgra: bool,
    pub conversion: Conversion,
}

impl ArrayFormat {
    pub(super) fn initial(attribute: Attribute) -> Self {
        let (kind, count) = match attribute {
            Attribute::EDGE_FLAG => (ComponentKind::UnsignedByte, 1),
            Attribute::NORMAL | Attribute::SECONDARY_COLOR => (ComponentKind::Float, 3),
            Attribute::FOG_COORD | Attribute::POINT_SIZE | Attribute::INDEX => {
                (ComponentKind::Float, 1)
            }
            _ => (ComponentKind::Float, 4),
        };
        Self { kind, count, bgra: false, conversion: Conversion::Float }
    }

    /// The format of a generic array, with the errors of `glVertexAttribFormat`.
    #[inline]
    pub fn new(
        size: i32,
        kind: ComponentKind,
        conversion: Conversion,
        features: &Features,
    ) -> GlResult<Self> {
        use ComponentKind::*;
        let (suits, converted) = match conversion {
            Conversion::Integer => (kind.is_integer(), false),
            Conversion::Wide => (matches!(kind, Double | Uint64), false),
            _ => (kind != Uint64, true),
        };
        ensure!(suits, InvalidEnum, "the type {kind:?} does not suit this command");
        let bgra =
            size as u32 == enums::BGRA && converted && features.has(Feature::ARB_vertex_array_bgra);
        let is_valid = bgra || (1..=4).contains(&size);
        ensure!(is_valid, InvalidValue, "the size {size} is not from 1 to 4");
        let count = if bgra { 4 } else { size as u8 };
        let fits = match kind {
            Int2_10_10_10 | UnsignedInt2_10_10_10 => count == 4,
            Float10_11_11 => count == 3,
            _ => kind == UnsignedByte || !bgra,
        };
        ensure!(fits, InvalidOperation, "the size does not suit the type {kind:?}");
        let is_valid = !bgra || conversion == Conversion::Normalized;
        ensure!(is_valid, InvalidOperation, "BGRA must be normalized");
        Ok(Self { kind, count, bgra, conversion })
    }

    /// The size as a query shows it.
    pub(super) fn size(self) -> u32 {
        if self.bgra { enums::BGRA } else { self.count.into() }
    }

    #[inline]
    pub fn bytes(self) -> usize {
        if self.kind.is_packed() { 4 } else { self.kind.size() * usize::from(self.count) }
    }

    /// The same format in Vulkan, if there is one.
    #[inline]
    pub fn native(self) -> Option<VertexFormat> {
        use {ComponentKind as Gl, ComponentType::*};
        let component = match (self.kind, self.bgra) {
            (Gl::Byte, _) => I8,
            (Gl::UnsignedByte, false) => U8,
            (Gl::UnsignedByte, true) => Bgra8,
            (Gl::Short, _) => I16,
            (Gl::UnsignedShort, _) => U16,
            (Gl::Int, _) => I32,
            (Gl::UnsignedInt, _) => U32,
            (Gl::Half | Gl::HalfOes, _) => F16,
            (Gl::Float, _) => F32,
            (Gl::Int2_10_10_10, false) => I2_10_10_10,
            (Gl::Int2_10_10_10, true) => BgraI2_10_10_10,
            (Gl::UnsignedInt2_10_10_10, false) => U2_10_10_10,
            (Gl::UnsignedInt2_10_10_10, true) => BgraU2_10_10_10,
            (Gl::Float10_11_11, _) => F10_11_11,
            (Gl::Double | Gl::Uint64 | Gl::Fixed, _) => return None,
        };
        let interpretation = match self.conversion {
            Conversion::Normalized if !matches!(component, F16 | F32 | F10_11_11) => {
                Interpretation::Normalized
            }
            Conversion::Integer => Interpretation::Integer,
            _ => Interpretation::Scaled,
        };
        Some(VertexFormat { component, count: self.count, interpretation })
    }

    /// One element of [`Self::bytes`] bytes, as the bits of four floats or integers.
    pub fn decode(self, bytes: &[u8]) -> [u32; 4] {
        let integer = self.conversion == Conversion::Integer;
        let mut values = [0, 0, 0, if integer { 1 } else { 1f32.to_bits() }];
        if self.kind == ComponentKind::Float && !self.bgra {
            let words = bytes.as_chunks().0.iter().take(self.count.into());
            values
                .iter_mut()
                .zip(words)
                .for_each(|(value, word)| *value = u32::from_ne_bytes(*word));
            return values;
        }
        for (at, value) in values.iter_mut().enumerate().take(self.count.into()) {
            let (number, largest) =
                self.component(bytes, if self.bgra { [2, 1, 0, 3][at] } else { at });
            *value = match self.conversion {
                Conversion::Integer => number as i64 as u32,
                Conversion::Normalized if largest > 0 => {
                    ((number / f64::from(largest)) as f32).max(-1.0).to_bits()
                }
                _ => (number as f32).to_bits(),
            };
        }
        values
    }

    /// A stored number, and the largest one of its type, or 0 if that is no integer type.
    fn component(self, bytes: &[u8], at: usize) -> (f64, u32) {
        fn read<T: Component>(bytes: &[u8], at: usize) -> f64 {
            bytemuck::pod_read_unaligned::<T>(&bytes[at * size_of::<T>()..][..size_of::<T>()])
                .to_f64()
        }
        let field =
            |start: usize, bits: usize| (read::<u32>(bytes, 0) as u32) << (32 - start - bits);
        let bits = if at == 3 { 2 } else { 10 };
        match self.kind {
            ComponentKind::Byte => (read::<i8>(bytes, at), 0x7F),
            ComponentKind::UnsignedByte => (read::<u8>(bytes, at), 0xFF),
            ComponentKind::Short => (read::<i16>(bytes, at), 0x7FFF),
            ComponentKind::UnsignedShort => (read::<u16>(bytes, at), 0xFFFF),
            ComponentKind::Int => (read::<i32>(bytes, at), 0x7FFF_FFFF),
            ComponentKind::UnsignedInt => (read::<u32>(bytes, at), u32::MAX),
            ComponentKind::Half | ComponentKind::HalfOes => (read::<Half>(bytes, at), 0),
            ComponentKind::Float => (read::<f32>(bytes, at), 0),
            ComponentKind::Double | ComponentKind::Uint64 => (read::<f64>(bytes, at), 0),
            ComponentKind::Fixed => (read::<Fixed>(bytes, at), 0),
            ComponentKind::Int2_10_10_10 => {
                ((field(10 * at, bits) as i32 >> (32 - bits)).into(), (1 << (bits - 1)) - 1)
            }
            ComponentKind::UnsignedInt2_10_10_10 => {
                ((field(10 * at, bits) >> (32 - bits)).into(), (1 << bits) - 1)
            }
            // These are half floats with no sign and a shorter fraction.
            ComponentKind::Float10_11_11 => {
                let bits = if at == 2 { 10 } else { 11 };
                (Half((field(11 * at, bits) >> (32 - bits) << (15 - bits)) as u16).to_f64(), 0)
            }
        }
    }
}
