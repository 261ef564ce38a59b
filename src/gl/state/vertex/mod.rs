//! Vertex array objects, and the current values of attributes.

mod format;
mod mode;
mod query;

use std::sync::Arc;

use glam::Vec4;

pub use format::{ArrayFormat, ComponentKind, Conversion};
pub use mode::{Class, Mode, Provoking, RESTART, triangulate};
pub use query::{Property, legacy_name};

use crate::client::In;
use crate::gl::state::buffer::Buffer;
use crate::gl::{GlResult, Names, Setup};

pub const MAX_GENERIC: u32 = 16;

/// The arrays and bindings of a vertex array object: the legacy ones, then the generic ones.
const ARRAYS: usize = 32;

const FIRST_GENERIC: usize = 16;

/// Something that a vertex has. The legacy attributes have the numbers of their shader locations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute(pub u8);

impl Attribute {
    /// Also generic attribute 0.
    pub const POSITION: Self = Self(0);
    pub const EDGE_FLAG: Self = Self(1);
    pub const NORMAL: Self = Self(2);
    pub const COLOR: Self = Self(3);
    pub const SECONDARY_COLOR: Self = Self(4);
    pub const FOG_COORD: Self = Self(5);
    pub const POINT_SIZE: Self = Self(6);
    pub const INDEX: Self = Self(7);
    pub const COUNT: usize = 42;

    pub const fn tex_coord(unit: u32) -> Self {
        Self(8 + unit as u8)
    }

    pub const fn generic(index: u32) -> Self {
        if index == 0 { Self::POSITION } else { Self(FIRST_GENERIC as u8 + index as u8) }
    }

    /// One of the ten material properties that `glMaterial` may set for each vertex. Once such a
    /// vertex is lit, the first two hold the colours of its back, which shaders read at `16 + index`.
    pub const fn material(index: u32) -> Self {
        Self(ARRAYS as u8 + index as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn bit(self) -> u64 {
        1 << self.0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Array {
    pub format: ArrayFormat,
    pub relative_offset: u32,
    pub binding: u8,
    /// The stride and pointer as `gl…Pointer` was given them, for queries.
    pub given: (u32, usize),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub buffer: Option<Arc<Buffer>>,
    /// Client memory, which only a binding that was made without a buffer has.
    pub memory: In<u8>,
    pub offset: usize,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone, Debug)]
pub struct VertexArray {
    /// A bit for each array.
    pub enabled: u32,
    pub arrays: [Array; ARRAYS],
    pub bindings: [Binding; ARRAYS],
    pub elements: Option<Arc<Buffer>>,
}

impl VertexArray {
    pub fn new() -> Box<Self> {
        let array = |slot: usize| Array {
            format: ArrayFormat::initial(Attribute(slot as u8)),
            relative_offset: 0,
            binding: slot as u8,
            given: (0, 0),
        };
        let binding =
            |_| Binding { buffer: None, memory: In::NULL, offset: 0, stride: 16, divisor: 0 };
        let (arrays, bindings) = (std::array::from_fn(array), std::array::from_fn(binding));
        Box::new(Self { enabled: 0, arrays, bindings, elements: None })
    }

    /// The enabled array that feeds an attribute. Generic array 0 overrides the vertex array.
    #[inline]
    pub fn source(&self, attribute: Attribute) -> Option<(&Array, &Binding)> {
        let enabled = |slot: usize| u64::from(self.enabled) >> slot & 1 != 0;
        let overridden = attribute == Attribute::POSITION && enabled(FIRST_GENERIC);
        let slot = if overridden { FIRST_GENERIC } else { attribute.index() };
        let array = self.arrays.get(slot).filter(|_| enabled(slot))?;
        Some((array, &self.bindings[usize::from(array.binding)]))
    }
}

pub struct State {
    /// The bound object is taken out of this table, which keeps `None` under its name.
    pub objects: Names<Option<Box<VertexArray>>>,
    pub array: Box<VertexArray>,
    pub bound: u32,
    /// By `Attribute`: the bits of four floats or integers.
    pub current: [[u32; 4]; Attribute::COUNT],
    /// By generic index, for 64-bit attributes.
    pub current_wide: [[f64; 4]; MAX_GENERIC as usize],
    pub client_unit: u32,
    /// The first vertex and the count of `glLockArraysEXT`.
    pub locked: (u32, u32),
}

impl State {
    pub fn new(_: &Setup) -> Self {
        let bits = |value: [f32; 4]| value.map(f32::to_bits);
        let mut current = [bits([0.0, 0.0, 0.0, 1.0]); Attribute::COUNT];
        current[Attribute::COLOR.index()] = bits([1.0; 4]);
        current[Attribute::NORMAL.index()] = bits([0.0, 0.0, 1.0, 1.0]);
        for one in [Attribute::EDGE_FLAG, Attribute::POINT_SIZE, Attribute::INDEX] {
            current[one.index()] = bits([1.0, 0.0, 0.0, 1.0]);
        }
        let current_wide = [[0.0, 0.0, 0.0, 1.0]; MAX_GENERIC as usize];
        let (objects, array) = (Names::default(), VertexArray::new());
        Self { objects, array, bound: 0, current, current_wide, client_unit: 0, locked: (0, 0) }
    }

    #[inline]
    pub fn array(&self) -> &VertexArray {
        &self.array
    }

    #[inline]
    pub fn array_mut(&mut self) -> &mut VertexArray {
        &mut self.array
    }

    pub fn is_default_bound(&self) -> bool {
        self.bound == 0
    }

    /// A bit for each `Attribute` that an enabled array feeds.
    pub fn enabled_arrays(&self) -> u32 {
        let enabled = self.array.enabled;
        enabled & !(1 << FIRST_GENERIC) | enabled >> FIRST_GENERIC & 1
    }

    pub fn client_slot(&self, array: ClientArray, unit: Option<u32>) -> usize {
        array.slot(unit.unwrap_or(self.client_unit))
    }

    /// The current value of an attribute that holds floats.
    pub fn current(&self, slot: usize) -> Vec4 {
        self.current[slot].map(f32::from_bits).into()
    }

    pub fn current_color(&self) -> Vec4 {
        self.current(Attribute::COLOR.index())
    }
}

gl_enum! {
    pub enum ClientArray {
        Vertex = VERTEX_ARRAY,
        EdgeFlag = EDGE_FLAG_ARRAY if Compatibility,
        Normal = NORMAL_ARRAY,
        Color = COLOR_ARRAY,
        SecondaryColor = SECONDARY_COLOR_ARRAY if Compatibility,
        FogCoord = FOG_COORD_ARRAY if Compatibility,
        PointSize = POINT_SIZE_ARRAY_OES if Es1,
        Index = INDEX_ARRAY if Compatibility,
        TexCoord = TEXTURE_COORD_ARRAY,
    }
}

impl ClientArray {
    /// The variants are in the order of `Attribute`.
    pub fn slot(self, unit: u32) -> usize {
        self as usize + if self == Self::TexCoord { unit as usize } else { 0 }
    }
}

pub const TEXTURE_COORDS: u32 = 8;

pub fn checked_unit(unit: u32) -> GlResult<u32> {
    let exists = unit < TEXTURE_COORDS;
    ensure!(exists, InvalidValue, "there are {TEXTURE_COORDS} sets of texture coordinates");
    Ok(unit)
}

/// The place of a generic array or binding in a vertex array object.
#[inline]
pub fn slot(index: u32) -> GlResult<usize> {
    ensure!(index < MAX_GENERIC, InvalidValue, "index {index} is not below {MAX_GENERIC}");
    Ok(FIRST_GENERIC + index as usize)
}
