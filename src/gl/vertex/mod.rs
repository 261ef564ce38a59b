//! Vertex array objects, and the current values of attributes.

mod client_state;
mod format;
mod generic;
mod query;

use std::sync::Arc;

pub use client_state::SavedArrays;
pub use format::{ArrayFormat, ComponentKind, Conversion};

use super::buffer::Buffer;
use super::get::Tables;
use super::{Argument, Context, Dirty, ExtName, Feature, Features, GlResult, Names, Setup};
use crate::client::{In, Out};

pub const MAX_GENERIC: u32 = 16;
pub const MAX_STRIDE: u32 = 2048;
const MAX_RELATIVE_OFFSET: u32 = 2047;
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

    /// One of the ten material properties that `glMaterial` may set for each vertex. Shaders read
    /// it at location `16 + index`.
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
    given: (u32, usize),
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
    fn new() -> Box<Self> {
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
    pub(super) objects: Names<Option<Box<VertexArray>>>,
    array: Box<VertexArray>,
    bound: u32,
    /// By `Attribute`: the bits of four floats or integers.
    pub(super) current: [[u32; 4]; Attribute::COUNT],
    /// By generic index, for 64-bit attributes.
    pub(super) current_wide: [[f64; 4]; MAX_GENERIC as usize],
    client_unit: u32,
    /// The first vertex and the count of `glLockArraysEXT`.
    locked: (u32, u32),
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
}

/// The vertex array object that a command is about.
#[derive(Clone, Copy, PartialEq)]
pub enum ArraySubject {
    Bound,
    Named(u32),
    NamedExt(u32),
}

impl Argument<()> for ArraySubject {
    #[inline]
    fn decode((): (), _: &Features) -> GlResult<Self> {
        Ok(Self::Bound)
    }
}

impl Argument<u32> for ArraySubject {
    fn decode(name: u32, _: &Features) -> GlResult<Self> {
        Ok(Self::Named(name))
    }
}

impl Argument<ExtName> for ArraySubject {
    fn decode(name: ExtName, _: &Features) -> GlResult<Self> {
        Ok(Self::NamedExt(name.0))
    }
}

impl Context {
    /// A vertex array object, ready to be changed.
    #[inline]
    fn vertex_array(&mut self, subject: ArraySubject) -> GlResult<&mut VertexArray> {
        let name = match subject {
            ArraySubject::Bound => self.vertex.bound,
            ArraySubject::Named(name) | ArraySubject::NamedExt(name) => name,
        };
        let refused = self.has(Feature::Core) || subject == ArraySubject::NamedExt(0);
        ensure!(
            name != 0 || !refused,
            InvalidOperation,
            "no vertex array object is bound or named"
        );
        let state = &mut self.vertex;
        if name == state.bound {
            self.dirty |= Dirty::VERTEX_ARRAYS;
            return Ok(&mut state.array);
        }
        if matches!(subject, ArraySubject::NamedExt(_)) {
            state.objects.get_or_make(name, true, || Some(VertexArray::new()))?;
        }
        let array = state.objects.get_mut(name).and_then(|array| array.as_deref_mut());
        array.ok_or_else(|| error!(InvalidOperation, "{name} is not a vertex array object"))
    }

    /// A bit for each `Attribute` that an enabled array feeds.
    pub(super) fn enabled_arrays(&self) -> u32 {
        let enabled = self.vertex.array.enabled;
        enabled & !(1 << FIRST_GENERIC) | enabled >> FIRST_GENERIC & 1
    }

    #[doc(alias = "glGenVertexArrays")]
    pub fn generate_vertex_arrays(&mut self, count: usize, names: Out<u32>) {
        self.vertex.objects.generate(count, names);
    }

    #[doc(alias = "glCreateVertexArrays")]
    pub fn create_vertex_arrays(&mut self, count: usize, names: Out<u32>) {
        self.vertex.objects.create(count, names, |_| Some(VertexArray::new()));
    }

    #[doc(alias = "glIsVertexArray")]
    pub fn is_vertex_array(&self, name: u32) -> bool {
        name != 0 && self.vertex.objects.get(name).is_some()
    }

    #[doc(alias = "glBindVertexArray")]
    pub fn bind_vertex_array(&mut self, name: u32) -> GlResult {
        let state = &mut self.vertex;
        let slot = state.objects.get_or_make(name, name != 0, || Some(VertexArray::new()));
        if name != state.bound
            && let Some(array) = slot?.take()
        {
            let previous = std::mem::replace(&mut state.array, array);
            state.objects.insert(std::mem::replace(&mut state.bound, name), Some(previous));
            self.dirty |= Dirty::VERTEX_ARRAYS;
        }
        Ok(())
    }

    #[doc(alias = "glDeleteVertexArrays")]
    pub fn delete_vertex_arrays(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|name| **name != 0) {
            if name == self.vertex.bound {
                self.bind_vertex_array(0)?;
            }
            self.vertex.objects.remove(name);
        }
        Ok(())
    }
}

pub static TABLES: Tables =
    Tables { queries: &[query::QUERIES], switches: &[client_state::SWITCHES] };
