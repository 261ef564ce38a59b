//! The arrays of the legacy attributes.

use std::sync::Arc;

use super::ArraySubject;
use super::generic::ArraySource;
use super::generic::{Pointer, PointerSubject};
use crate::client::In;
use crate::enums::{self, *};
use crate::gl::command::table::Switch;
use crate::gl::state::buffer::{Buffer, BufferTarget};
use crate::gl::state::vertex::{ArrayFormat, Attribute, ClientArray, ComponentKind, Conversion};
use crate::gl::state::vertex::{TEXTURE_COORDS, VertexArray, checked_unit};
use crate::gl::{Context, Dirty, Feature, GlEnum, GlError, GlResult, argument};

fn named_unit(name: u32) -> GlResult<u32> {
    named_unit_of(name).ok_or_else(|| GlError::bad_enum(name, "texture unit"))
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
pub struct SavedArrays {
    name: u32,
    array: VertexArray,
    array_buffer: Option<Arc<Buffer>>,
    client_unit: u32,
    locked: (u32, u32),
    restart: (bool, bool, u32),
}

impl Context {
    fn legacy_pointer(
        &mut self,
        subject: PointerSubject,
        attribute: Attribute,
        size: i32,
        ArraySource { kind, stride, pointer }: ArraySource,
    ) -> GlResult {
        let es = self.setup.features.is_es();
        let (least, conversion) = match attribute {
            Attribute::POSITION => (2, Conversion::Float),
            Attribute::COLOR if es => (4, Conversion::Normalized),
            Attribute::COLOR | Attribute::SECONDARY_COLOR | Attribute::NORMAL => {
                (3, Conversion::Normalized)
            }
            _ => (if es && attribute != Attribute::POINT_SIZE { 2 } else { 1 }, Conversion::Float),
        };
        let suits = match (attribute, kind) {
            (_, ComponentKind::Float) => true,
            (_, ComponentKind::Fixed) => es,
            (_, ComponentKind::Float10_11_11) | (Attribute::POINT_SIZE, _) => false,
            (Attribute::FOG_COORD, _) => {
                matches!(kind, ComponentKind::Double | ComponentKind::Half)
            }
            (Attribute::COLOR | Attribute::SECONDARY_COLOR, _) => {
                !es || kind == ComponentKind::UnsignedByte
            }
            (Attribute::EDGE_FLAG | Attribute::INDEX, ComponentKind::UnsignedByte) => true,
            (Attribute::INDEX, _) => {
                matches!(kind, ComponentKind::Short | ComponentKind::Int | ComponentKind::Double)
            }
            (_, ComponentKind::Byte) => es || attribute == Attribute::NORMAL,
            _ => !matches!(
                kind,
                ComponentKind::UnsignedByte
                    | ComponentKind::UnsignedShort
                    | ComponentKind::UnsignedInt
            ),
        };
        ensure!(suits, InvalidEnum, "the type {kind:?} does not suit this array");
        let ordered = size <= 4 || conversion == Conversion::Normalized;
        ensure!(size >= least && ordered, InvalidValue, "the size {size} is not from {least} to 4");
        let size = if attribute == Attribute::NORMAL && kind.is_packed() { 4 } else { size };
        let format = ArrayFormat::new(size, kind, conversion, &self.setup.features)?;
        self.set_pointer(subject, attribute.index(), format, stride, pointer)
    }

    #[doc(alias = "glVertexPointer{,EXT}", alias = "glVertexArrayVertexOffsetEXT")]
    pub fn vertex_pointer(&mut self, of: PointerSubject, size: i32, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::POSITION, size, from)
    }

    #[doc(alias = "glColorPointer{,EXT}", alias = "glVertexArrayColorOffsetEXT")]
    pub fn color_pointer(&mut self, of: PointerSubject, size: i32, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::COLOR, size, from)
    }

    #[doc(alias = "glSecondaryColorPointer", alias = "glVertexArraySecondaryColorOffsetEXT")]
    pub fn secondary_color_pointer(
        &mut self,
        of: PointerSubject,
        size: i32,
        from: ArraySource,
    ) -> GlResult {
        self.legacy_pointer(of, Attribute::SECONDARY_COLOR, size, from)
    }

    #[doc(
        alias = "gl{,Multi}TexCoordPointer{,EXT}",
        alias = "glVertexArray{,Multi}TexCoordOffsetEXT"
    )]
    pub fn tex_coord_pointer(
        &mut self,
        of: PointerSubject,
        tex_unit: Option<u32>,
        size: i32,
        from: ArraySource,
    ) -> GlResult {
        let unit = tex_unit.map_or(Ok(self.vertex.client_unit), named_unit)?;
        self.legacy_pointer(of, Attribute::tex_coord(unit), size, from)
    }

    #[doc(alias = "glNormalPointer{,EXT}", alias = "glVertexArrayNormalOffsetEXT")]
    pub fn normal_pointer(&mut self, of: PointerSubject, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::NORMAL, 3, from)
    }

    #[doc(alias = "glFogCoordPointer", alias = "glVertexArrayFogCoordOffsetEXT")]
    pub fn fog_coord_pointer(&mut self, of: PointerSubject, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::FOG_COORD, 1, from)
    }

    #[doc(alias = "glIndexPointer{,EXT}", alias = "glVertexArrayIndexOffsetEXT")]
    pub fn index_pointer(&mut self, of: PointerSubject, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::INDEX, 1, from)
    }

    #[doc(alias = "glPointSizePointerOES")]
    pub fn point_size_pointer(&mut self, of: PointerSubject, from: ArraySource) -> GlResult {
        self.legacy_pointer(of, Attribute::POINT_SIZE, 1, from)
    }

    #[doc(alias = "glEdgeFlagPointer", alias = "glVertexArrayEdgeFlagOffsetEXT")]
    pub fn edge_flag_pointer(&mut self, of: PointerSubject, stride: u32, at: Pointer) -> GlResult {
        let from = ArraySource { kind: ComponentKind::UnsignedByte, stride, pointer: at };
        self.legacy_pointer(of, Attribute::EDGE_FLAG, 1, from)
    }

    /// The count of static elements is only a hint.
    #[doc(alias = "glEdgeFlagPointerEXT")]
    pub fn counted_edge_flag_pointer(
        &mut self,
        stride: u32,
        _: u32,
        at: In<argument::Boolean>,
    ) -> GlResult {
        self.edge_flag_pointer(PointerSubject::BOUND, stride, at.cast().into())
    }

    #[doc(alias = "glInterleavedArrays")]
    pub fn interleaved_arrays(&mut self, format: u32, stride: u32, pointer: In<u8>) -> GlResult {
        // The components of the texture coordinates, colour, normal and position, from `GL_V2F` on.
        // One colour component stands for four bytes.
        const LAYOUTS: [[u8; 4]; 14] = [
            [0, 0, 0, 2],
            [0, 0, 0, 3],
            [0, 1, 0, 2],
            [0, 1, 0, 3],
            [0, 3, 0, 3],
            [0, 0, 3, 3],
            [0, 4, 3, 3],
            [2, 0, 0, 3],
            [4, 0, 0, 4],
            [2, 1, 0, 3],
            [2, 3, 0, 3],
            [2, 0, 3, 3],
            [2, 4, 3, 3],
            [4, 4, 3, 4],
        ];
        let layout = LAYOUTS.get(format.wrapping_sub(V2F) as usize);
        let layout = layout.ok_or_else(|| GlError::bad_enum(format, "interleaved format"))?;
        let stride = if stride == 0 { 4 * u32::from(layout.iter().sum::<u8>()) } else { stride };
        let coordinates = Attribute::tex_coord(self.vertex.client_unit);
        let attributes = [coordinates, Attribute::COLOR, Attribute::NORMAL, Attribute::POSITION];
        let mut pointer = Pointer::from(pointer);
        for (attribute, &words) in attributes.into_iter().zip(layout) {
            if words > 0 {
                let (size, kind) = if words == 1 {
                    (4, ComponentKind::UnsignedByte)
                } else {
                    (words.into(), ComponentKind::Float)
                };
                let from = ArraySource { kind, stride, pointer };
                self.legacy_pointer(PointerSubject::BOUND, attribute, size, from)?;
            }
            self.enable_array(ArraySubject::Bound, attribute.index(), words > 0)?;
            pointer = pointer.skip_bytes(4 * usize::from(words));
        }
        let others = [
            Attribute::EDGE_FLAG,
            Attribute::INDEX,
            Attribute::SECONDARY_COLOR,
            Attribute::FOG_COORD,
        ];
        others
            .iter()
            .try_for_each(|other| self.enable_array(ArraySubject::Bound, other.index(), false))
    }

    #[doc(alias = "glClientActiveTexture")]
    pub fn client_active_texture(&mut self, unit: u32) -> GlResult {
        self.vertex.client_unit = named_unit(unit)?;
        Ok(())
    }

    fn set_client_state(&mut self, subject: ArraySubject, name: u32, on: bool) -> GlResult {
        let slot = match (subject, named_unit_of(name)) {
            _ if name == PRIMITIVE_RESTART_NV && self.has(Feature::NV_primitive_restart) => {
                self.primitives.restart = on;
                return Ok(());
            }
            (ArraySubject::NamedExt(_), Some(unit)) => ClientArray::TexCoord.slot(unit),
            _ => ClientArray::parse(name, &self.setup.features)?.slot(self.vertex.client_unit),
        };
        self.enable_array(subject, slot, on)
    }

    #[doc(alias = "glEnable{ClientState,VertexArrayEXT}")]
    pub fn enable_client_state(&mut self, subject: ArraySubject, name: u32) -> GlResult {
        self.set_client_state(subject, name, true)
    }

    #[doc(alias = "glDisable{ClientState,VertexArrayEXT}")]
    pub fn disable_client_state(&mut self, subject: ArraySubject, name: u32) -> GlResult {
        self.set_client_state(subject, name, false)
    }

    fn set_indexed_client_state(&mut self, array: ClientArray, unit: u32, on: bool) -> GlResult {
        let has_indices = array == ClientArray::TexCoord;
        ensure!(has_indices, InvalidEnum, "only texture coordinates have indices");
        self.enable_array(ArraySubject::Bound, array.slot(checked_unit(unit)?), on)
    }

    #[doc(alias = "glEnableClientState{i,Indexed}EXT")]
    pub fn enable_indexed_client_state(&mut self, array: ClientArray, unit: u32) -> GlResult {
        self.set_indexed_client_state(array, unit, true)
    }

    #[doc(alias = "glDisableClientState{i,Indexed}EXT")]
    pub fn disable_indexed_client_state(&mut self, array: ClientArray, unit: u32) -> GlResult {
        self.set_indexed_client_state(array, unit, false)
    }

    /// Only a hint. Games change locked arrays between passes, so every draw reads them again.
    #[doc(alias = "glLockArraysEXT")]
    pub fn lock_arrays(&mut self, first: u32, count: u32) -> GlResult {
        ensure!(count > 0, InvalidValue, "the range to lock is empty");
        ensure!(self.vertex.locked.1 == 0, InvalidOperation, "the arrays are already locked");
        self.vertex.locked = (first, count);
        Ok(())
    }

    #[doc(alias = "glUnlockArraysEXT")]
    pub fn unlock_arrays(&mut self) -> GlResult {
        ensure!(self.vertex.locked.1 > 0, InvalidOperation, "the arrays are not locked");
        self.vertex.locked = (0, 0);
        Ok(())
    }

    pub(in crate::gl) fn save_arrays(&self) -> SavedArrays {
        let (state, primitives) = (&self.vertex, &self.primitives);
        SavedArrays {
            name: state.bound,
            array: state.array().clone(),
            array_buffer: self.bound_buffer(BufferTarget::Array).cloned(),
            client_unit: state.client_unit,
            locked: state.locked,
            restart: (primitives.restart, primitives.restart_fixed, primitives.restart_index),
        }
    }

    /// Objects that were deleted in the meantime stay deleted.
    pub(in crate::gl) fn restore_arrays(&mut self, saved: SavedArrays) {
        let alive = |buffer: Option<Arc<Buffer>>| buffer.filter(|buffer| !buffer.is_deleted());
        if (saved.name == 0 || self.is_vertex_array(saved.name))
            && self.bind_vertex_array(saved.name).is_ok()
        {
            *self.vertex.array =
                VertexArray { elements: alive(saved.array.elements), ..saved.array };
        }
        self.set_bound_buffer(BufferTarget::Array, alive(saved.array_buffer));
        (self.vertex.client_unit, self.vertex.locked) = (saved.client_unit, saved.locked);
        let primitives = &mut self.primitives;
        (primitives.restart, primitives.restart_fixed, primitives.restart_index) = saved.restart;
        self.dirty |= Dirty::VERTEX_ARRAYS;
    }

    /// What `glPushClientAttribDefaultEXT` and `glClientAttribDefaultEXT` do to the arrays.
    pub(in crate::gl) fn reset_arrays(&mut self) {
        let (name, array, restart) = (self.vertex.bound, *VertexArray::new(), (false, false, 0));
        self.restore_arrays(SavedArrays {
            name,
            array,
            array_buffer: None,
            client_unit: 0,
            locked: (0, 0),
            restart,
        });
    }
}

fn named_unit_of(name: u32) -> Option<u32> {
    name.checked_sub(TEXTURE0).filter(|unit| *unit < TEXTURE_COORDS)
}

macro_rules! array_switches {
    ($($name:ident if $feature:ident => $array:ident,)+) => {
        &[$(Switch {
            name: enums::$name,
            count: 1,
            needs: &[Feature::$feature],
            dirty: Dirty::empty(),
            indices: |_| if ClientArray::$array == ClientArray::TexCoord { TEXTURE_COORDS } else { 0 },
            get: |c, unit| Ok(c.vertex.array.enabled >> c.vertex.client_slot(ClientArray::$array, unit) & 1 != 0),
            set: |c, unit, on| c.enable_array(ArraySubject::Bound, c.vertex.client_slot(ClientArray::$array, unit), on).map(|()| false),
        }),+]
    };
}

pub static SWITCHES: &[Switch] = array_switches! {
    VERTEX_ARRAY if FixedFunction => Vertex,
    NORMAL_ARRAY if FixedFunction => Normal,
    COLOR_ARRAY if FixedFunction => Color,
    TEXTURE_COORD_ARRAY if FixedFunction => TexCoord,
    EDGE_FLAG_ARRAY if Compatibility => EdgeFlag,
    SECONDARY_COLOR_ARRAY if Compatibility => SecondaryColor,
    FOG_COORD_ARRAY if Compatibility => FogCoord,
    INDEX_ARRAY if Compatibility => Index,
    POINT_SIZE_ARRAY_OES if Es1 => PointSize,
};
