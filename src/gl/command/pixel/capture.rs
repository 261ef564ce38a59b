//! What a display list keeps of a command: its arguments, and a copy of the memory behind them.

use crate::client::In;
use crate::enums::*;
use crate::gl::operation::transfer::{CapturedPixels, PixelTransfer};
use crate::gl::{Context, GlResult};

/// How much memory lies behind a command's pointer.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// `count` items of `each` bytes.
    Array { count: i32, each: usize },
    /// The same, but in the pixel unpack buffer if one is bound.
    Unpacked { count: i32, each: usize },
    /// Pixels, laid out by the unpack modes.
    Image { format: u32, kind: u32, size: [i32; 3], dimensions: usize },
}

impl Extent {
    pub fn bitmap(width: i32, height: i32) -> Self {
        Self::Image { format: COLOR_INDEX, kind: BITMAP, size: [width, height, 1], dimensions: 2 }
    }

    /// The values of a named parameter, or of a buffer to clear.
    pub fn parameter(name: u32, each: usize) -> Self {
        let count = match name {
            AMBIENT | DIFFUSE | SPECULAR | POSITION | EMISSION | AMBIENT_AND_DIFFUSE => 4,
            FOG_COLOR | LIGHT_MODEL_AMBIENT | TEXTURE_ENV_COLOR | OBJECT_PLANE | EYE_PLANE => 4,
            TEXTURE_BORDER_COLOR | TEXTURE_SWIZZLE_RGBA | PATCH_DEFAULT_OUTER_LEVEL | COLOR => 4,
            SPOT_DIRECTION | COLOR_INDEXES | POINT_DISTANCE_ATTENUATION => 3,
            PATCH_DEFAULT_INNER_LEVEL => 2,
            _ => 1,
        };
        Self::Array { count, each }
    }

    /// The names given to `glCallLists`.
    pub fn list_names(count: i32, kind: u32) -> Self {
        let each = match kind {
            BYTE | UNSIGNED_BYTE => 1,
            SHORT | UNSIGNED_SHORT | _2_BYTES => 2,
            _3_BYTES => 3,
            INT | UNSIGNED_INT | FLOAT | _4_BYTES => 4,
            _ => 0,
        };
        Self::Array { count, each }
    }

    /// The points of an evaluator map, from the stride and order of each direction.
    pub fn control_points(target: u32, directions: [[i32; 2]; 2], each: usize) -> Self {
        // From `GL_MAP1_COLOR_4` on, and again from `GL_MAP2_COLOR_4`.
        const COMPONENTS: [i32; 9] = [4, 1, 3, 1, 2, 3, 4, 3, 4];
        let first = if target < MAP2_COLOR_4 { MAP1_COLOR_4 } else { MAP2_COLOR_4 };
        let components = COMPONENTS.get(target.wrapping_sub(first) as usize).copied();
        let count = directions.iter().fold(components, |count, &[stride, order]| {
            let steps = (1..=64).contains(&order).then(|| order - 1)?;
            count?.checked_add(stride.max(0).checked_mul(steps)?)
        });
        Self::Array { count: count.unwrap_or(0), each }
    }
}

/// A copy of the memory behind a pointer.
pub enum Captured {
    Bytes(Vec<u8>),
    Pixels(CapturedPixels),
}

impl Captured {
    /// What the replayed pointer leads to. `None` is a null pointer.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(&bytes[..]).filter(|bytes| !bytes.is_empty()),
            Self::Pixels(pixels) => pixels.bytes(),
        }
    }
}

/// Whether an image command's target only asks whether the image would fit. Such calls are not listed.
pub fn is_proxy(target: u32) -> bool {
    let plain = [PROXY_TEXTURE_1D, PROXY_TEXTURE_2D, PROXY_TEXTURE_3D, PROXY_TEXTURE_RECTANGLE];
    let arrays = [PROXY_TEXTURE_1D_ARRAY, PROXY_TEXTURE_2D_ARRAY, PROXY_TEXTURE_CUBE_MAP_ARRAY];
    plain.contains(&target) || arrays.contains(&target) || target == PROXY_TEXTURE_CUBE_MAP
}

impl Context {
    /// Copies a command's memory. A bad count copies nothing, and raises its error at each replay.
    pub fn capture(&mut self, extent: Extent, pointer: In<u8>) -> GlResult<Captured> {
        let length = |count: i32, each: usize| (count.max(0) as usize).saturating_mul(each);
        Ok(match extent {
            Extent::Array { count, each } => {
                Captured::Bytes(pointer.bytes(length(count, each)).unwrap_or_default().to_vec())
            }
            Extent::Unpacked { count, each } => Captured::Pixels(
                PixelTransfer!(self).capture_unpacked(length(count, each), pointer)?,
            ),
            Extent::Image { format, kind, size, dimensions } => Captured::Pixels(
                PixelTransfer!(self).capture_image(format, kind, size, dimensions, pointer)?,
            ),
        })
    }

    /// Calls `run` in the state that captured memory is to be read in.
    pub fn with_captured(&mut self, captured: &Captured, run: &mut dyn FnMut(&mut Self)) {
        let Captured::Pixels(pixels) = captured else { return run(self) };
        let store = std::mem::replace(&mut self.pixel.store.unpack, pixels.store);
        self.pixel.replaying = true;
        run(self);
        self.pixel.replaying = false;
        self.pixel.store.unpack = store;
    }
}
