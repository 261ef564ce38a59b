//! Pixel transfer: scales, biases, shifts and maps, and the zoom of drawn pixels.

use crate::client::{In, Out};
use crate::enums::*;
use crate::format::{DEPTH as DEPTH_PLACE, Layout, PixelClass, STENCIL as STENCIL_PLACE, Texel};
use crate::gl::get::Query;
use crate::gl::{Argument, Context, Features, GlError, GlResult, Params};

const MAX_MAP_SIZE: usize = 256;

gl_enum! {
    pub enum PixelMap {
        IndexToIndex = PIXEL_MAP_I_TO_I,
        StencilToStencil = PIXEL_MAP_S_TO_S,
        IndexToRed = PIXEL_MAP_I_TO_R,
        IndexToGreen = PIXEL_MAP_I_TO_G,
        IndexToBlue = PIXEL_MAP_I_TO_B,
        IndexToAlpha = PIXEL_MAP_I_TO_A,
        RedToRed = PIXEL_MAP_R_TO_R,
        GreenToGreen = PIXEL_MAP_G_TO_G,
        BlueToBlue = PIXEL_MAP_B_TO_B,
        AlphaToAlpha = PIXEL_MAP_A_TO_A,
    }
}

impl PixelMap {
    fn takes_indices(self) -> bool {
        (self as usize) < Self::RedToRed as usize
    }

    fn gives_indices(self) -> bool {
        (self as usize) < Self::IndexToRed as usize
    }
}

/// What `GL_PIXEL_MODE_BIT` saves, with the read buffer.
#[derive(Clone, Debug, PartialEq)]
pub struct TransferModes {
    map_color: bool,
    map_stencil: bool,
    index_shift: i32,
    index_offset: i32,
    scale: [f32; 4],
    bias: [f32; 4],
    depth_scale: f32,
    depth_bias: f32,
    pub(super) zoom: [f32; 2],
}

pub struct Transfer {
    pub modes: TransferModes,
    /// Indexed by [`PixelMap`]. None is empty.
    maps: [Vec<f32>; 10],
}

impl Default for Transfer {
    fn default() -> Self {
        let modes = TransferModes {
            map_color: false,
            map_stencil: false,
            index_shift: 0,
            index_offset: 0,
            scale: [1.0; 4],
            bias: [0.0; 4],
            depth_scale: 1.0,
            depth_bias: 0.0,
            zoom: [1.0; 2],
        };
        Self { modes, maps: std::array::from_fn(|_| vec![0.0]) }
    }
}

type Operation<'a> = Box<dyn Fn(&mut [Texel]) + 'a>;

impl Transfer {
    /// Whether the operations do anything to pixels of this class.
    pub fn changes(&self, class: PixelClass) -> bool {
        let modes = &self.modes;
        match class {
            PixelClass::Color => {
                modes.map_color || modes.scale != [1.0; 4] || modes.bias != [0.0; 4]
            }
            PixelClass::Integer => false,
            PixelClass::ColorIndex => true,
            PixelClass::Depth => modes.depth_scale != 1.0 || modes.depth_bias != 0.0,
            PixelClass::Stencil => {
                modes.map_stencil || modes.index_shift != 0 || modes.index_offset != 0
            }
            PixelClass::DepthStencil => {
                self.changes(PixelClass::Depth) || self.changes(PixelClass::Stencil)
            }
        }
    }

    /// The operations, unless they do nothing. They turn colour indices into colours.
    pub fn operation(&self, class: PixelClass) -> Option<Operation<'_>> {
        let apply = move |texels: &mut [Texel]| {
            texels.iter_mut().for_each(|texel| self.apply(class, texel))
        };
        self.changes(class).then(|| Box::new(apply) as Operation)
    }

    fn apply(&self, class: PixelClass, texel: &mut Texel) {
        let modes = &self.modes;
        match class {
            PixelClass::Color => {
                for (channel, value) in texel.iter_mut().enumerate() {
                    *value =
                        *value * f64::from(modes.scale[channel]) + f64::from(modes.bias[channel]);
                    if modes.map_color {
                        let map = &self.maps[PixelMap::RedToRed as usize + channel];
                        *value = map
                            [(value.clamp(0.0, 1.0) * (map.len() - 1) as f64 + 0.5) as usize]
                            .into();
                    }
                }
            }
            PixelClass::ColorIndex => {
                let index = self.shifted(texel[0]);
                *texel = std::array::from_fn(|channel| {
                    self.look_up(PixelMap::IndexToRed as usize + channel, index)
                });
            }
            _ => {
                let depth =
                    texel[DEPTH_PLACE] * f64::from(modes.depth_scale) + f64::from(modes.depth_bias);
                let stencil = self.shifted(texel[STENCIL_PLACE]);
                texel[DEPTH_PLACE] = depth.clamp(0.0, 1.0);
                texel[STENCIL_PLACE] = if modes.map_stencil {
                    self.look_up(PixelMap::StencilToStencil as usize, stencil)
                } else {
                    stencil
                };
            }
        }
    }

    fn shifted(&self, index: f64) -> f64 {
        (index * 2f64.powi(self.modes.index_shift)).floor() + f64::from(self.modes.index_offset)
    }

    /// Maps of indices have a power of two entries, and wrap.
    fn look_up(&self, map: usize, index: f64) -> f64 {
        self.maps[map][index as i64 as usize & (self.maps[map].len() - 1)].into()
    }

    fn map_size(&self, map: PixelMap) -> usize {
        self.maps[map as usize].len()
    }
}

pub const QUERIES: &[Query] = queries! {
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

    /// Entries convert as one-channel pixels do: integers are fractions of a colour, or whole indices.
    fn map_entry_layout(&self, map: PixelMap, kind: u32) -> GlResult<Layout> {
        Ok(self.client_format(if map.gives_indices() { COLOR_INDEX } else { RED }, kind)?.layout())
    }

    #[doc(alias = "glPixelMap{f,ui,us}v")]
    pub fn pixel_map(
        &mut self,
        map: PixelMap,
        size: usize,
        entries: MapEntries<In<u8>>,
    ) -> GlResult {
        ensure!(
            (1..=MAX_MAP_SIZE).contains(&size),
            InvalidValue,
            "the size {size} is not between 1 and {MAX_MAP_SIZE}"
        );
        ensure!(
            size.is_power_of_two() || !map.takes_indices(),
            InvalidValue,
            "the size {size} is not a power of two"
        );
        let layout = self.map_entry_layout(map, entries.1)?;
        let entry_bytes = layout.pixel_bytes();
        let Some(bytes) = self.unpack_bytes(size * entry_bytes, entry_bytes, entries.0)? else {
            return Ok(());
        };
        let mut texels = vec![Texel::default(); size];
        layout.decode(&bytes, &mut texels);
        let entry = |texel: &Texel| if map.gives_indices() { texel[0] } else { texel[0].clamp(0.0, 1.0) } as f32;
        self.pixel.transfer.maps[map as usize] = texels.iter().map(entry).collect();
        Ok(())
    }

    #[doc(alias = "glGetPixelMap{f,ui,us}v")]
    pub fn get_pixel_map(&mut self, map: PixelMap, entries: MapEntries<Out<u8>>) -> GlResult {
        self.get_pixel_map_bounded(map, i32::MAX, entries)
    }

    #[doc(alias = "glGetnPixelMap{f,ui,us}v{,ARB}")]
    pub fn get_pixel_map_bounded(
        &mut self,
        map: PixelMap,
        capacity: i32,
        entries: MapEntries<Out<u8>>,
    ) -> GlResult {
        let layout = self.map_entry_layout(map, entries.1)?;
        let texels: Vec<Texel> =
            self.pixel.transfer.maps[map as usize].iter().map(|&entry| [entry.into(); 4]).collect();
        let (entry_bytes, capacity) = (layout.pixel_bytes(), capacity.max(0) as usize);
        let memory =
            self.pack_memory(entries.0, texels.len() * entry_bytes, entry_bytes, Some(capacity))?;
        memory.map_or(Ok(()), |memory| {
            memory.write(&mut self.recorder, |bytes| layout.encode(&texels, bytes))
        })
    }
}
