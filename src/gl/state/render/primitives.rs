//! How vertices become primitives: restart, the provoking vertex, shading and patches.

gl_enum! {
    pub enum ShadeModel {
        Flat = FLAT,
        Smooth = SMOOTH,
    }

    pub enum ProvokingVertex {
        First = FIRST_VERTEX_CONVENTION,
        Last = LAST_VERTEX_CONVENTION,
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Primitives {
    pub shade_model: ShadeModel,
    pub provoking_vertex: ProvokingVertex,
    /// `GL_VERTEX_PROGRAM_TWO_SIDE`.
    pub program_two_side: bool,
    pub discard: bool,
    pub restart: bool,
    pub restart_fixed: bool,
    pub restart_index: u32,
    pub patch_vertices: u32,
    pub patch_inner: [f32; 2],
    pub patch_outer: [f32; 4],
    /// A hint for tiled GPUs that Vulkan has no use for.
    pub bounding_box: [f32; 8],
}

impl Default for Primitives {
    fn default() -> Self {
        Self {
            shade_model: ShadeModel::Smooth,
            provoking_vertex: ProvokingVertex::Last,
            program_two_side: false,
            discard: false,
            restart: false,
            restart_fixed: false,
            restart_index: 0,
            patch_vertices: 3,
            patch_inner: [1.0; 2],
            patch_outer: [1.0; 4],
            bounding_box: [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        }
    }
}
