//! The commands of textures, samplers and image units.

mod binding;
mod buffer;
mod clear;
mod compressed;
mod copy;
mod copy_image;
mod format_query;
mod handle;
mod image_unit;
mod immutable;
mod level_query;
mod palette;
mod parameter;
mod read_back;
mod sampler;
mod sparse;
mod upload;
mod view;

use crate::enums;
use crate::gl::command::table::{Query, Tables};
use crate::gl::state::texture::max_texture_size;
use crate::gl::state::texture::{Target, listed_compressed_formats, max_texture_samples};

/// The plain and the indexed row of each target's binding.
macro_rules! binding_queries {
    ($($name:ident if $($feature:ident)|+ => $target:ident,)*) => {
        queries! {$(
            $name if $($feature)|+ => |c| c.textures.bound(c.textures.active_unit, Target::$target).name(),
            $name if $($feature)|+ => |c, i| c.textures.bound(c.textures.indexed_unit(i)?, Target::$target).name(),
        )*}
    };
}

static BINDINGS: &[Query] = binding_queries! {
    TEXTURE_BINDING_1D if Desktop => D1,
    TEXTURE_BINDING_2D if Desktop | Es => D2,
    TEXTURE_BINDING_3D if Shaders => D3,
    TEXTURE_BINDING_CUBE_MAP if Desktop | Es => Cube,
    TEXTURE_BINDING_RECTANGLE if Desktop => Rectangle,
    TEXTURE_BINDING_1D_ARRAY if Desktop => D1Array,
    TEXTURE_BINDING_2D_ARRAY if EXT_texture_array => D2Array,
    TEXTURE_BINDING_CUBE_MAP_ARRAY if ARB_texture_cube_map_array => CubeArray,
    TEXTURE_BINDING_BUFFER if ARB_texture_buffer_object => Buffer,
    TEXTURE_BINDING_EXTERNAL_OES if OES_EGL_image_external => External,
    TEXTURE_BINDING_2D_MULTISAMPLE if ARB_texture_multisample => D2Multisample,
    TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY if ARB_texture_multisample => D2MultisampleArray,
};

static QUERIES: &[Query] = queries! {
    ACTIVE_TEXTURE => |c| enums::TEXTURE0 + c.textures.active_unit as u32,
    SAMPLER_BINDING if ARB_sampler_objects => |c| c.textures.sampler_name(c.textures.active_unit),
    SAMPLER_BINDING if ARB_sampler_objects => |c, i| c.textures.sampler_name(c.textures.indexed_unit(i)?),
    MAX_TEXTURE_SIZE => |c| max_texture_size(&c.setup, Target::D2)[0],
    MAX_3D_TEXTURE_SIZE if Shaders => |c| max_texture_size(&c.setup, Target::D3)[0],
    MAX_CUBE_MAP_TEXTURE_SIZE => |c| max_texture_size(&c.setup, Target::Cube)[0],
    MAX_RECTANGLE_TEXTURE_SIZE if Desktop => |c| max_texture_size(&c.setup, Target::Rectangle)[0],
    MAX_ARRAY_TEXTURE_LAYERS if EXT_texture_array => |c| max_texture_size(&c.setup, Target::D2Array)[2],
    MAX_TEXTURE_LOD_BIAS => |c| c.capabilities().limits.lod_bias,
    MAX_TEXTURE_MAX_ANISOTROPY if ARB_texture_filter_anisotropic => |c| c.capabilities().limits.anisotropy,
    MAX_COLOR_TEXTURE_SAMPLES if ARB_texture_multisample => |c| max_texture_samples(&c.setup, enums::RGBA8),
    MAX_DEPTH_TEXTURE_SAMPLES if ARB_texture_multisample => |c| max_texture_samples(&c.setup, enums::DEPTH24_STENCIL8),
    MAX_INTEGER_SAMPLES if ARB_texture_multisample => |c| max_texture_samples(&c.setup, enums::RGBA8UI),
    NUM_COMPRESSED_TEXTURE_FORMATS => |c| listed_compressed_formats(&c.setup).len(),
    COMPRESSED_TEXTURE_FORMATS => |c| &listed_compressed_formats(&c.setup)[..],
};

pub static TABLES: Tables = Tables {
    queries: &[BINDINGS, QUERIES, buffer::QUERIES, image_unit::QUERIES, sparse::QUERIES],
    switches: &[switches! {
        TEXTURE_CUBE_MAP_SEAMLESS if Desktop => textures.seamless_cube_maps, TEXTURES;
        SHARED_TEXTURE_PALETTE_EXT if EXT_shared_texture_palette => textures.shares_palette, TEXTURES | FIXED_FUNCTION;
    }],
};
