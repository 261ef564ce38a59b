//! The combinations of buffers that a surface may have.

use super::SurfaceKind;
use crate::config::settings;
use crate::gl::DrawableConfig;
use crate::gpu::Device;

const RGBA8: [u8; 4] = [8; 4];
const RGB8: [u8; 4] = [8, 8, 8, 0];
/// Colours that a program gets only by asking for them.
const OTHER_COLORS: [[u8; 4]; 4] = [[5, 6, 5, 0], [10, 10, 10, 2], [10, 10, 10, 0], [16; 4]];
/// Depth and stencil bits, commonest first.
const DEPTH_STENCIL: [(u8, u8); 4] = [(24, 8), (24, 0), (16, 0), (0, 0)];
const DEEP_DEPTH_STENCIL: [(u8, u8); 2] = [(32, 8), (32, 0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub id: i32,
    /// Red, green, blue and alpha. Channels of 16 bits or more are floating-point.
    pub color: [u8; 4],
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// Zero without multisampling.
    pub samples: u8,
    pub double_buffered: bool,
    pub srgb: bool,
    /// Whether the window system blends a window by its alpha.
    pub transparent: bool,
}

/// The sample counts that both colour and depth buffers can have, in rising order.
fn sample_counts(device: &Device) -> impl Iterator<Item = u8> {
    let limits = &device.capabilities().limits;
    let supported = limits.color_samples & limits.depth_samples;
    [2, 4, 8, 16].into_iter().filter(move |samples| supported & u32::from(*samples) != 0)
}

impl Config {
    /// Every config has an accumulation buffer, which costs nothing until it is used. GLFW counts those
    /// bits against a config, so it would prefer a multisampled one that lacked them to any other.
    pub const ACCUMULATION_BITS: i32 = 16;

    /// A double-buffered, linear and opaque config.
    pub fn new(color: [u8; 4], (depth_bits, stencil_bits): (u8, u8)) -> Self {
        Self {
            id: 0,
            color,
            depth_bits,
            stencil_bits,
            samples: 0,
            double_buffered: true,
            srgb: false,
            transparent: false,
        }
    }

    /// Every double-buffered, linear config of the device. The richest plain one is first.
    pub fn all(device: &Device) -> Vec<Self> {
        let mut configs: Vec<Self> = Vec::new();
        let mut add = |color: [u8; 4], depths: &[(u8, u8)], samples: u8, transparent: bool| {
            if color[3] > 0 || !transparent {
                let config = |depth| Self { samples, transparent, ..Self::new(color, depth) };
                configs.extend(depths.iter().copied().map(config));
            }
        };
        for transparent in [false, true] {
            for samples in [0].into_iter().chain(sample_counts(device)) {
                add(RGBA8, &DEPTH_STENCIL, samples, transparent);
                add(RGB8, &DEPTH_STENCIL, samples, transparent);
            }
        }
        for transparent in [false, true] {
            add(RGBA8, &DEEP_DEPTH_STENCIL, 0, transparent);
            add(RGB8, &DEEP_DEPTH_STENCIL, 0, transparent);
            for color in OTHER_COLORS {
                add(color, &DEPTH_STENCIL, 0, transparent);
            }
        }
        configs.retain(|config| config.buffers().is_exact_on(device));
        configs
    }

    pub fn color_bits(&self) -> i32 {
        self.color.iter().copied().map(i32::from).sum()
    }

    pub fn has_alpha(&self) -> bool {
        self.color[3] > 0
    }

    pub fn is_float(&self) -> bool {
        self.color[0] >= 16
    }

    /// Whether each colour is a byte, as in pixmaps. Only such a buffer can encode sRGB.
    pub fn has_byte_colors(&self) -> bool {
        self.color[0] == 8
    }

    /// Whether a surface can be a pixmap, or be bound as a texture.
    pub fn is_plain(&self) -> bool {
        self.samples == 0 && self.has_byte_colors()
    }

    /// The depth of the X visuals that show it.
    pub fn visual_depth(&self) -> u8 {
        if self.transparent { 32 } else { 24 }
    }

    /// Whether a context of one config may draw to a surface of the other.
    pub fn is_compatible(&self, other: &Self) -> bool {
        let buffers = |one: &Self| (one.color, one.depth_bits, one.stencil_bits, one.samples);
        buffers(self) == buffers(other)
    }

    fn buffers(&self) -> DrawableConfig {
        DrawableConfig {
            color_bits: self.color,
            srgb: self.srgb,
            depth_bits: self.depth_bits,
            stencil_bits: self.stencil_bits,
            samples: self.samples.into(),
            samples_are_hidden: false,
            accumulation: true,
            double_buffered: self.double_buffered,
        }
    }

    /// The buffers of a surface, with what the user's settings add to them.
    pub(super) fn drawable_config(&self, device: &Device, kind: SurfaceKind) -> DrawableConfig {
        let mut buffers = self.buffers();
        if buffers.depth_bits == 0 && settings().lenient {
            buffers.depth_bits = 24;
        }
        let wanted =
            settings().samples.filter(|_| kind == SurfaceKind::Window && self.samples == 0);
        if let Some(samples) = sample_counts(device).filter(|count| Some(*count) <= wanted).last() {
            (buffers.samples, buffers.samples_are_hidden) = (samples.into(), true);
        }
        buffers
    }
}
