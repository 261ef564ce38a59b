//! The state that core profiles removed.
//!
//! It reaches the GPU in two ways. What changes the work to be done goes into the keys from which
//! fixed function makes GLSL. Numbers go into the state [`uniforms`], which programs read too.

mod evaluator;
mod fog;
mod immediate;
mod lighting;
mod matrix;
mod render_mode;
mod texenv;
mod uniforms;

pub use evaluator::{Axis, Grid, MAX_ORDER, Map, Shape, YIELDS, parse_target};
pub use fog::{FogDistance, FogMode};
pub use immediate::{Batch, Current, Part, Run, Simplified, Step, Words, slot, slots};
pub use lighting::{Light, Lighting, MATERIAL_LOCATION, MaterialMask, Materials, Property, Side};
pub use matrix::{Matrices, MatrixStack, StackName, inverse, normal_matrix, normal_scale};
pub use render_mode::{Feedback, FeedbackType, RasterPosition, RenderMode, ResultBuffer, Token};
pub use texenv::{Combiner, EnabledTarget, Environment, EnvironmentMode, Function, Generator};
pub use texenv::{Operand, Source, Supply, TexGenMode};
pub use uniforms::{ChangedBytes, Group, StateUniforms, StateValues, differ};

use crate::enums;
use crate::gl::{Dirty, Feature, Setup};
use evaluator::{Evaluation, Maps};
use fog::Fog;
use immediate::Immediate;
use matrix::Transform;
use render_mode::Selection;
use texenv::Texturing;
use uniforms::Stamps;

pub const MAX_LIGHTS: usize = 8;

pub const MAX_CLIP_PLANES: usize = 8;

/// Units with fixed-function texturing, and also sets of texture coordinates.
pub const MAX_TEXTURE_UNITS: usize = 8;

pub const MAX_PROGRAM_MATRICES: usize = 8;

pub struct State {
    pub matrices: Matrices,
    pub fog: Fog,
    pub raster: RasterPosition,
    pub transform: Transform,
    pub lighting: Lighting,
    pub texturing: Texturing,
    /// A bit for each unit with `GL_COORD_REPLACE`.
    pub replaced_coordinates: u8,
    pub color_index: ColorIndex,
    pub evaluation: Evaluation,
    pub maps: Maps,
    pub render_mode: RenderMode,
    pub selection: Selection,
    pub feedback: Feedback,
    pub immediate: Immediate,
    stamps: Stamps,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            matrices: Default::default(),
            fog: Default::default(),
            raster: Default::default(),
            transform: Default::default(),
            lighting: Default::default(),
            texturing: Texturing::new(setup),
            replaced_coordinates: 0,
            color_index: Default::default(),
            evaluation: Default::default(),
            maps: Default::default(),
            render_mode: Default::default(),
            selection: Default::default(),
            feedback: Default::default(),
            immediate: Default::default(),
            stamps: Default::default(),
        }
    }

    /// Notes a change of state that uniforms show.
    #[inline]
    pub fn touch(&mut self, group: Group, dirty: &mut Dirty) {
        self.stamps.touch(group);
        *dirty |= Dirty::STATE_UNIFORMS;
    }

    /// The units whose coordinates point sprites replace, a bit for each.
    pub fn coord_replace_mask(&self) -> u8 {
        self.replaced_coordinates
    }

    pub fn two_sided_lighting(&self) -> bool {
        self.lighting.lights_both_sides()
    }

    pub fn model_view_projection(&self) -> glam::Mat4 {
        self.matrices.modelview_projection()
    }

    /// The feedback or selection buffer, for `glGetPointerv`.
    pub fn pointer(&self, name: u32, setup: &Setup) -> Option<usize> {
        let State { feedback, selection, .. } = self;
        let address = match name {
            enums::FEEDBACK_BUFFER_POINTER => {
                feedback.buffer.as_ref().map(|buffer| buffer.memory.address())
            }
            enums::SELECTION_BUFFER_POINTER => {
                selection.buffer.as_ref().map(|buffer| buffer.memory.address())
            }
            _ => return None,
        };
        setup.has(Feature::Compatibility).then(|| address.unwrap_or(0))
    }
}

#[derive(Clone, Copy)]
pub struct ColorIndex {
    pub clear: f32,
    pub write_mask: u32,
}

impl Default for ColorIndex {
    fn default() -> Self {
        Self { clear: 0.0, write_mask: u32::MAX }
    }
}
