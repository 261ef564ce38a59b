//! Texture targets, and the shapes of their images.
//!
//! Inside this chapter a size or an offset is `[x, y, z]` as the device sees it: z counts the
//! slices of a 3D texture and the layers of any other, one-dimensional arrays included.

use crate::enums::*;
use crate::gl::{Feature, Features, GlEnum, GlError, GlResult, Setup};
use crate::gpu::{self, ImageKind, ViewKind};
use crate::shader::ir::Scalar;
use crate::shader::ir::{Dimension, TextureType};

/// No limit of a device takes a texture beyond 16384 texels, which is 15 levels.
const MAX_LEVELS: u32 = 15;

pub const CUBE_FACES: u32 = 6;

gl_enum! {
    pub enum Target {
        D1 = TEXTURE_1D if Desktop,
        D2 = TEXTURE_2D,
        D3 = TEXTURE_3D if Shaders,
        Cube = TEXTURE_CUBE_MAP,
        Rectangle = TEXTURE_RECTANGLE if Desktop,
        D1Array = TEXTURE_1D_ARRAY if Desktop,
        D2Array = TEXTURE_2D_ARRAY if EXT_texture_array,
        CubeArray = TEXTURE_CUBE_MAP_ARRAY if ARB_texture_cube_map_array,
        Buffer = TEXTURE_BUFFER if ARB_texture_buffer_object,
        D2Multisample = TEXTURE_2D_MULTISAMPLE if ARB_texture_multisample,
        D2MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY if ARB_texture_multisample,
        External = TEXTURE_EXTERNAL_OES if OES_EGL_image_external,
    }
}

static PROXIES: [(u32, Target); 10] = [
    (PROXY_TEXTURE_1D, Target::D1),
    (PROXY_TEXTURE_2D, Target::D2),
    (PROXY_TEXTURE_3D, Target::D3),
    (PROXY_TEXTURE_CUBE_MAP, Target::Cube),
    (PROXY_TEXTURE_RECTANGLE, Target::Rectangle),
    (PROXY_TEXTURE_1D_ARRAY, Target::D1Array),
    (PROXY_TEXTURE_2D_ARRAY, Target::D2Array),
    (PROXY_TEXTURE_CUBE_MAP_ARRAY, Target::CubeArray),
    (PROXY_TEXTURE_2D_MULTISAMPLE, Target::D2Multisample),
    (PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY, Target::D2MultisampleArray),
];

/// What a target constant says beyond the kind of texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    Face(u32),
    Proxy,
}

impl Target {
    pub const COUNT: usize = Self::ALL.len();

    /// Reads a target, a cube map face or a proxy target.
    pub fn parse_with_part(value: u32, features: &Features) -> GlResult<(Target, Part)> {
        let found = match (Target::from_gl(value), value.wrapping_sub(TEXTURE_CUBE_MAP_POSITIVE_X))
        {
            (Some(target), _) => Some((target, Part::Whole)),
            (None, face @ ..CUBE_FACES) => Some((Target::Cube, Part::Face(face))),
            _ if !features.has(Feature::Desktop) => None,
            _ => PROXIES.iter().find(|proxy| proxy.0 == value).map(|proxy| (proxy.1, Part::Proxy)),
        };
        let allowed = found.filter(|(target, _)| target.is_allowed(features));
        allowed.ok_or_else(|| GlError::bad_enum(value, "texture target"))
    }

    /// The target that a sampler or image of this type reads.
    #[inline]
    pub fn of_shader_type(shader_type: TextureType) -> Target {
        match (shader_type.dimension, shader_type.array, shader_type.multisample) {
            (_, false, true) => Target::D2Multisample,
            (_, true, true) => Target::D2MultisampleArray,
            (Dimension::D1, false, _) => Target::D1,
            (Dimension::D1, true, _) => Target::D1Array,
            (Dimension::D2, false, _) => Target::D2,
            (Dimension::D2, true, _) => Target::D2Array,
            (Dimension::External, ..) => Target::External,
            (Dimension::D3, ..) => Target::D3,
            (Dimension::Cube, false, _) => Target::Cube,
            (Dimension::Cube, true, _) => Target::CubeArray,
            (Dimension::Rectangle, ..) => Target::Rectangle,
            (Dimension::Buffer, ..) => Target::Buffer,
        }
    }

    /// The type of the samplers that read it.
    pub fn shader_type(self, scalar: Scalar, shadow: bool) -> TextureType {
        let dimension = match self {
            Target::D1 | Target::D1Array => Dimension::D1,
            Target::D3 => Dimension::D3,
            Target::Cube | Target::CubeArray => Dimension::Cube,
            Target::Rectangle => Dimension::Rectangle,
            Target::Buffer => Dimension::Buffer,
            Target::External => Dimension::External,
            _ => Dimension::D2,
        };
        TextureType {
            scalar,
            dimension,
            array: self.is_array(),
            multisample: self.is_multisample(),
            shadow,
        }
    }

    pub fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::CubeArray | Self::D2MultisampleArray)
    }

    /// Whether a level has layers, faces or slices.
    pub fn is_layered(self) -> bool {
        self.is_array() || matches!(self, Self::D3 | Self::Cube)
    }

    pub fn may_be_sparse(self) -> bool {
        self.is_cube()
            || matches!(self, Target::D2 | Target::D2Array | Target::D3 | Target::Rectangle)
    }

    pub fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }

    pub fn is_multisample(self) -> bool {
        matches!(self, Self::D2Multisample | Self::D2MultisampleArray)
    }

    /// Whether commands move pixels between its images and the program's memory.
    pub fn has_pixels(self) -> bool {
        !matches!(self, Self::Buffer | Self::External) && !self.is_multisample()
    }

    pub fn has_mipmaps(self) -> bool {
        self.has_pixels() && self != Self::Rectangle
    }

    /// How many images a level has.
    pub fn faces(self) -> u32 {
        if self == Self::Cube { CUBE_FACES } else { 1 }
    }

    /// How many axes are filtered, have borders and shrink with each level.
    pub fn axes(self) -> usize {
        match self {
            Self::D1 | Self::D1Array | Self::Buffer => 1,
            Self::D3 => 3,
            _ => 2,
        }
    }

    /// The digit in the name of the command that specifies its images, such as `glTexImage2D`.
    pub fn dimensions(self) -> usize {
        self.axes() + usize::from(self.is_array())
    }

    /// Turns a command's three numbers into the device's, or the reverse.
    pub fn arrange<T>(self, [x, y, z]: [T; 3]) -> [T; 3] {
        if self == Self::D1Array { [x, z, y] } else { [x, y, z] }
    }

    /// `value` on each filtered axis, and zero on the others.
    pub fn on_axes(self, value: u32) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < self.axes() { value } else { 0 })
    }

    /// The size `steps` levels further down a mipmap.
    pub fn shrink(self, size: [u32; 3], steps: u32) -> [u32; 3] {
        let shifts = self.on_axes(steps);
        std::array::from_fn(|axis| size[axis].checked_shr(shifts[axis]).unwrap_or(0).max(1))
    }

    /// The levels of a whole mipmap that starts at this size.
    pub fn levels_from(self, size: [u32; 3]) -> u32 {
        let longest = size[..self.axes()].iter().fold(1, |longest, &side| side.max(longest));
        if self.has_mipmaps() { longest.ilog2() + 1 } else { 1 }
    }

    /// The largest size of level 0.
    pub fn max_size(self, limits: &gpu::Limits) -> [u32; 3] {
        let side = match self {
            Self::D3 => limits.image_size_3d.min(2048),
            Self::Cube | Self::CubeArray => limits.image_size_cube.min(limits.image_size_2d),
            _ => limits.image_size_2d.min(limits.image_size_1d),
        };
        let side = 1 << side.max(1).ilog2().min(MAX_LEVELS - 1);
        let layers = if self.is_array() { limits.image_layers } else { 1 };
        [0, 1, 2].map(|axis| if axis < self.axes() { side } else { [1, 1, layers][axis] })
    }

    pub fn max_levels(self, limits: &gpu::Limits) -> u32 {
        self.levels_from(self.max_size(limits))
    }

    pub fn image_kind(self) -> ImageKind {
        match self {
            Self::D1 | Self::D1Array => ImageKind::D1,
            Self::D3 => ImageKind::D3,
            Self::Cube | Self::CubeArray => ImageKind::Cube,
            _ => ImageKind::D2,
        }
    }

    pub fn view_kind(self) -> ViewKind {
        match self {
            Self::D1 => ViewKind::D1,
            Self::D1Array => ViewKind::D1Array,
            Self::D3 => ViewKind::D3,
            Self::Cube => ViewKind::Cube,
            Self::CubeArray => ViewKind::CubeArray,
            Self::D2Array | Self::D2MultisampleArray => ViewKind::D2Array,
            _ => ViewKind::D2,
        }
    }
}

pub fn max_texture_size(setup: &Setup, target: Target) -> [u32; 3] {
    target.max_size(&setup.capabilities().limits)
}
