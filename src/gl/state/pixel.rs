//! The modes of pixel storage and transfer: layouts, scales, biases, shifts, maps and zoom.

use crate::format::{
    DEPTH as DEPTH_PLACE, PixelClass, PixelStore, STENCIL as STENCIL_PLACE, Texel,
};
use crate::gl::Setup;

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
    pub fn takes_indices(self) -> bool {
        (self as usize) < Self::RedToRed as usize
    }

    pub fn gives_indices(self) -> bool {
        (self as usize) < Self::IndexToRed as usize
    }
}

/// What `GL_PIXEL_MODE_BIT` saves, with the read buffer.
#[derive(Clone, Debug, PartialEq)]
pub struct TransferModes {
    pub map_color: bool,
    pub map_stencil: bool,
    pub index_shift: i32,
    pub index_offset: i32,
    pub scale: [f32; 4],
    pub bias: [f32; 4],
    pub depth_scale: f32,
    pub depth_bias: f32,
    pub zoom: [f32; 2],
}

pub struct Transfer {
    pub modes: TransferModes,
    /// Indexed by [`PixelMap`]. None is empty.
    pub maps: [Vec<f32>; 10],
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

    /// What the operations make of a colour index that stays one.
    pub fn index(&self, index: i32) -> u32 {
        let shifted = self.shifted(index.into());
        let mapped = if self.modes.map_color {
            self.look_up(PixelMap::IndexToIndex as usize, shifted)
        } else {
            shifted
        };
        mapped as i64 as u32
    }

    fn shifted(&self, index: f64) -> f64 {
        (index * 2f64.powi(self.modes.index_shift)).floor() + f64::from(self.modes.index_offset)
    }

    /// Maps of indices have a power of two entries, and wrap.
    fn look_up(&self, map: usize, index: f64) -> f64 {
        self.maps[map][index as i64 as usize & (self.maps[map].len() - 1)].into()
    }

    pub fn map_size(&self, map: PixelMap) -> usize {
        self.maps[map as usize].len()
    }
}

#[derive(Default)]
pub struct State {
    /// What `GL_CLIENT_PIXEL_STORE_BIT` saves, with the pixel buffer bindings.
    pub store: StoreModes,
    pub transfer: Transfer,
    pub accumulation_clear: [f32; 4],
    /// A display list is replaying pixels that it copied, so the unpack buffer is ignored.
    pub replaying: bool,
}

impl State {
    pub fn new(_: &Setup) -> Self {
        Self::default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StoreModes {
    pub pack: PixelStore,
    pub unpack: PixelStore,
    /// `GL_PACK_INVERT_MESA`: the top row is packed first.
    pub pack_invert: bool,
}
