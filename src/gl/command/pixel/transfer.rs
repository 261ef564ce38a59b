//! Setting the scales, biases, shifts and maps of pixel transfer, and the zoom of drawn pixels.

use crate::client::{In, Out};
use crate::enums::*;
use crate::format::{Layout, Texel};
use crate::gl::argument::Capacity;
use crate::gl::command::table::Query;
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::pixel::PixelMap;
use crate::gl::{Argument, Context, Features, GlError, GlResult, Params, Setup};

const MAX_MAP_SIZE: usize = 256;

pub static QUERIES: &[Query] = queries! {
    MAP_COLOR if Compatibility => |c| c.pixel.transfer.modes.map_color,
    MAP_STENCIL if Compatibility => |c| c.pixel.transfer.modes.map_stencil,
    INDEX_SHIFT if Compatibility => |c| c.pixel.transfer.modes.index_shift,
    INDEX_OFFSET if Compatibility => |c| c.pixel.transfer.modes.index_offset,
    RED_SCALE if Compatibility => |c| c.pixel.transfer.modes.scale[0],
    GREEN_SCALE if Compatibility => |c| c.pixel.transfer.modes.scale[1],
    BLUE_SCALE if Compatibility => |c| c.pixel.transfer.modes.scale[2],
    ALPHA_SCALE if Compatibility => |c| c.pixel.transfer.modes.scale[3],
    RED_BIAS if Compatibility => |c| c.pixel.transfer.modes.bias[0],
    GREEN_BIAS if Compatibility => |c| c.pixel.transfer.modes.bias[1],
    BLUE_BIAS if Compatibility => |c| c.pixel.transfer.modes.bias[2],
    ALPHA_BIAS if Compatibility => |c| c.pixel.transfer.modes.bias[3],
    DEPTH_SCALE if Compatibility => |c| c.pixel.transfer.modes.depth_scale,
    DEPTH_BIAS if Compatibility => |c| c.pixel.transfer.modes.depth_bias,
    ZOOM_X if Compatibility => |c| c.pixel.transfer.modes.zoom[0],
    ZOOM_Y if Compatibility => |c| c.pixel.transfer.modes.zoom[1],
    MAX_PIXEL_MAP_TABLE if Compatibility => |_| MAX_MAP_SIZE,
    PIXEL_MAP_I_TO_I_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::IndexToIndex),
    PIXEL_MAP_S_TO_S_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::StencilToStencil),
    PIXEL_MAP_I_TO_R_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::IndexToRed),
    PIXEL_MAP_I_TO_G_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::IndexToGreen),
    PIXEL_MAP_I_TO_B_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::IndexToBlue),
    PIXEL_MAP_I_TO_A_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::IndexToAlpha),
    PIXEL_MAP_R_TO_R_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::RedToRed),
    PIXEL_MAP_G_TO_G_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::GreenToGreen),
    PIXEL_MAP_B_TO_B_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::BlueToBlue),
    PIXEL_MAP_A_TO_A_SIZE if Compatibility => |c| c.pixel.transfer.map_size(PixelMap::AlphaToAlpha),
};

/// A pointer to the entries of a map, with the token of their C type.
pub struct MapEntries<Pointer>(Pointer, u32);

macro_rules! entry_types {
    ($($type:ty => $token:ident),+) => {$(
        impl Argument<In<$type>> for MapEntries<In<u8>> {
            fn decode(pointer: In<$type>, _: &Features) -> GlResult<Self> {
                Ok(Self(pointer.cast(), $token))
            }
        }

        impl Argument<Out<$type>> for MapEntries<Out<u8>> {
            fn decode(pointer: Out<$type>, _: &Features) -> GlResult<Self> {
                Ok(Self(pointer.cast(), $token))
            }
        }
    )+};
}

entry_types!(f32 => FLOAT, u32 => UNSIGNED_INT, u16 => UNSIGNED_SHORT);

impl Context {
    #[doc(alias = "glPixelTransfer{i,f}")]
    pub fn pixel_transfer(&mut self, name: u32, value: Params) -> GlResult {
        let modes = &mut self.pixel.transfer.modes;
        match name {
            MAP_COLOR => modes.map_color = value.boolean()?,
            MAP_STENCIL => modes.map_stencil = value.boolean()?,
            INDEX_SHIFT => modes.index_shift = value.int()?,
            INDEX_OFFSET => modes.index_offset = value.int()?,
            RED_SCALE => modes.scale[0] = value.float()?,
            GREEN_SCALE => modes.scale[1] = value.float()?,
            BLUE_SCALE => modes.scale[2] = value.float()?,
            ALPHA_SCALE => modes.scale[3] = value.float()?,
            RED_BIAS => modes.bias[0] = value.float()?,
            GREEN_BIAS => modes.bias[1] = value.float()?,
            BLUE_BIAS => modes.bias[2] = value.float()?,
            ALPHA_BIAS => modes.bias[3] = value.float()?,
            DEPTH_SCALE => modes.depth_scale = value.float()?,
            DEPTH_BIAS => modes.depth_bias = value.float()?,
            _ => return Err(GlError::bad_enum(name, "pixel transfer mode")),
        }
        Ok(())
    }

    #[doc(alias = "glPixelZoom")]
    pub fn pixel_zoom(&mut self, x: f32, y: f32) {
        self.pixel.transfer.modes.zoom = [x, y];
    }

    #[doc(alias = "glPixelMap{f,ui,us}v")]
    pub fn pixel_map(
        &mut self,
        map: PixelMap,
        size: usize,
        entries: MapEntries<In<u8>>,
    ) -> GlResult {
        let fits = (1..=MAX_MAP_SIZE).contains(&size);
        ensure!(fits, InvalidValue, "the size {size} is not between 1 and {MAX_MAP_SIZE}");
        let can_index = size.is_power_of_two() || !map.takes_indices();
        ensure!(can_index, InvalidValue, "the size {size} is not a power of two");
        let layout = map_entry_layout(&self.setup, map, entries.1)?;
        let entry_bytes = layout.pixel_bytes();
        let Some(bytes) =
            PixelTransfer!(self).unpack_bytes(size * entry_bytes, entry_bytes, entries.0)?
        else {
            return Ok(());
        };
        let mut texels = vec![Texel::default(); size];
        layout.decode(&bytes, &mut texels);
        let entry = |texel: &Texel| if map.gives_indices() { texel[0] } else { texel[0].clamp(0.0, 1.0) } as f32;
        self.pixel.transfer.maps[map as usize] = texels.iter().map(entry).collect();
        Ok(())
    }

    #[doc(alias = "glGet{,n}PixelMap{f,ui,us}v{,ARB}")]
    pub fn get_pixel_map(
        &mut self,
        map: PixelMap,
        buf_size: Option<Capacity>,
        entries: MapEntries<Out<u8>>,
    ) -> GlResult {
        let layout = map_entry_layout(&self.setup, map, entries.1)?;
        let texels: Vec<Texel> =
            self.pixel.transfer.maps[map as usize].iter().map(|&entry| [entry.into(); 4]).collect();
        let each = layout.pixel_bytes();
        let memory =
            PixelTransfer!(self).pack_memory(entries.0, texels.len() * each, each, buf_size)?;
        memory.map_or(Ok(()), |memory| {
            memory.write(&mut self.recorder, |bytes| layout.encode(&texels, bytes))
        })
    }
}

/// Entries convert as one-channel pixels do: integers are fractions of a colour, or whole indices.
fn map_entry_layout(setup: &Setup, map: PixelMap, kind: u32) -> GlResult<Layout> {
    Ok(setup.client_format(if map.gives_indices() { COLOR_INDEX } else { RED }, kind)?.layout())
}
