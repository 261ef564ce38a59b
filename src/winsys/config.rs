//! The combinations of buffers that a surface may have.

use crate::gl::DrawableConfig;
use crate::gpu::Device;

/// Depth and stencil bits, commonest first.
const DEPTH_STENCIL: [(u8, u8); 4] = [(24, 8), (24, 0), (16, 0), (0, 0)];

/// Red, green and blue always have 8 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub id: i32,
    pub alpha_bits: u8,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Zero without multisampling.
    pub samples: u8,
    pub double_buffered: bool,
    pub srgb: bool,
    /// Whether the window system blends a window by its alpha.
    pub transparent: bool,
}

impl Config {
    /// Every double-buffered, linear config of the device. The richest plain one is first.
    pub fn all(device: &Device) -> Vec<Self> {
        let limits = &device.capabilities().limits;
        let supported = |samples: &u8| {
            *samples == 0 || limits.color_samples & limits.depth_samples & u32::from(*samples) != 0
        };
        let mut configs = Vec::new();
        for transparent in [false, true] {
            for samples in [0, 2, 4, 8, 16].into_iter().filter(supported) {
                for alpha_bits in [8, 0].into_iter().filter(|bits| *bits > 0 || !transparent) {
                    configs.extend(DEPTH_STENCIL.map(|(depth_bits, stencil_bits)| Self {
                        id: 0,
                        alpha_bits,
                        depth_bits,
                        stencil_bits,
                        samples,
                        double_buffered: true,
                        srgb: false,
                        transparent,
                    }));
                }
            }
        }
        configs
    }

    /// Gives the configs their ids, from 1 up.
    pub fn numbered(configs: impl IntoIterator<Item = Self>) -> Vec<Self> {
        configs.into_iter().zip(1..).map(|(config, id)| Self { id, ..config }).collect()
    }

    pub fn color_bits(&self) -> i32 {
        24 + i32::from(self.alpha_bits)
    }

    /// The depth of the X visuals that show it.
    pub fn visual_depth(&self) -> u8 {
        if self.transparent { 32 } else { 24 }
    }

    /// An accumulation buffer costs nothing until it is used, so every config that can have one does.
    pub fn has_accumulation(&self) -> bool {
        self.samples == 0
    }

    pub(super) fn drawable_config(&self) -> DrawableConfig {
        let forgot_depth = self.depth_bits == 0 && crate::config::settings().lenient;
        DrawableConfig {
            color_bits: [8, 8, 8, self.alpha_bits],
            srgb: self.srgb,
            depth_bits: if forgot_depth { 24 } else { self.depth_bits },
            stencil_bits: self.stencil_bits,
            samples: self.samples.into(),
            accumulation: self.has_accumulation(),
            double_buffered: self.double_buffered,
        }
    }
}
