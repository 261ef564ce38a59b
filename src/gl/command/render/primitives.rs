//! The commands of primitive restart, the provoking vertex, shading and patches.

use crate::enums::UNDEFINED_VERTEX;
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{ProvokingVertex, ShadeModel};
use crate::gl::{Context, Dirty, GlResult, Params};

gl_enum! {
    pub enum PatchCount {
        Vertices = PATCH_VERTICES,
    }

    pub enum PatchLevel {
        Inner = PATCH_DEFAULT_INNER_LEVEL,
        Outer = PATCH_DEFAULT_OUTER_LEVEL,
    }
}

impl Context {
    #[doc(alias = "glShadeModel")]
    pub fn shade_model(&mut self, model: ShadeModel) {
        self.dirty.store(&mut self.primitives.shade_model, model, Dirty::VARIANT);
    }

    #[doc(alias = "glProvokingVertex")]
    pub fn provoking_vertex(&mut self, vertex: ProvokingVertex) {
        self.dirty.store(&mut self.primitives.provoking_vertex, vertex, Dirty::RASTER);
    }

    #[doc(alias = "glPrimitiveRestartIndex{,NV}")]
    pub fn primitive_restart_index(&mut self, index: u32) {
        self.primitives.restart_index = index;
    }

    #[doc(alias = "glPatchParameteri")]
    pub fn patch_vertices(&mut self, _: PatchCount, count: u32) -> GlResult {
        let most = self.setup.limits.max_patch_vertices;
        ensure!((1..=most).contains(&count), InvalidValue, "a patch has 1 to {most} vertices");
        let dirty = Dirty::VARIANT | Dirty::VALIDATION;
        self.dirty.store(&mut self.primitives.patch_vertices, count, dirty);
        Ok(())
    }

    #[doc(alias = "glPatchParameterfv")]
    pub fn patch_levels(&mut self, which: PatchLevel, levels: Params) -> GlResult {
        match which {
            PatchLevel::Inner => self.primitives.patch_inner = levels.floats()?,
            PatchLevel::Outer => self.primitives.patch_outer = levels.floats()?,
        }
        self.dirty |= Dirty::EMULATION;
        Ok(())
    }

    #[doc(alias = "glPrimitiveBoundingBox{,ARB}")]
    pub fn primitive_bounding_box(&mut self, corners: [f32; 8]) {
        self.primitives.bounding_box = corners;
    }
}

pub static SWITCHES: &[Switch] = switches! {
    VERTEX_PROGRAM_TWO_SIDE if Compatibility => primitives.program_two_side, VARIANT;
    RASTERIZER_DISCARD if EXT_transform_feedback => primitives.discard, RASTER;
    PRIMITIVE_RESTART if Gl31 => primitives.restart;
    PRIMITIVE_RESTART_NV if NV_primitive_restart => primitives.restart;
    PRIMITIVE_RESTART_FIXED_INDEX if ARB_ES3_compatibility => primitives.restart_fixed;
};

pub static QUERIES: &[Query] = queries! {
    SHADE_MODEL if FixedFunction => |c| c.primitives.shade_model,
    PROVOKING_VERTEX if Desktop => |c| c.primitives.provoking_vertex,
    QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION if Compatibility => |_| true,
    LAYER_PROVOKING_VERTEX if ARB_viewport_array | OES_geometry_shader => |_| UNDEFINED_VERTEX,
    VIEWPORT_INDEX_PROVOKING_VERTEX if ARB_viewport_array => |_| UNDEFINED_VERTEX,
    PRIMITIVE_RESTART_INDEX if Gl31 => |c| c.primitives.restart_index,
    PRIMITIVE_RESTART_INDEX_NV if NV_primitive_restart => |c| c.primitives.restart_index,
    PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED if ARB_tessellation_shader => |_| true,
    PATCH_VERTICES if ARB_tessellation_shader => |c| c.primitives.patch_vertices,
    PATCH_DEFAULT_INNER_LEVEL if ARB_tessellation_shader => |c| c.primitives.patch_inner,
    PATCH_DEFAULT_OUTER_LEVEL if ARB_tessellation_shader => |c| c.primitives.patch_outer,
    PRIMITIVE_BOUNDING_BOX if Es31 | ARB_ES3_2_compatibility => |c| c.primitives.bounding_box,
};
