//! What core profiles removed: fixed function, immediate mode, display lists, attribute stacks,
//! evaluators, selection, feedback and the raster position.
//!
//! Fixed-function state reaches the GPU in two ways. What changes the work to be done goes into the
//! keys of [`fixed`], from which GLSL is made. Numbers go into the state [`uniforms`], which
//! programs read too. [`software`] repeats the vertex stage on the CPU for the few commands whose
//! results GL hands back to the program.

/// Like `queries!`, for state that each texture coordinate set has. The plain query reads the active
/// unit, and the indexed one of `EXT_direct_state_access` any.
macro_rules! unit_queries {
    ($($name:ident if $feature:ident => |$context:ident, $unit:ident| $value:expr),* $(,)?) => {
        &[$(
            Query {
                name: enums::$name,
                needs: &[Feature::$feature],
                read: $crate::gl::get::Read::Fallible(|$context| {
                    let $unit = $context.coordinate_unit($crate::gl::legacy::Subject::CURRENT)?;
                    Ok($value.into())
                }),
            },
            Query {
                name: enums::$name,
                needs: &[Feature::Compatibility],
                read: $crate::gl::get::Read::Indexed(|$context, index| {
                    let $unit = index as usize;
                    ensure!($unit < MAX_TEXTURE_UNITS, InvalidValue, "unit {index} has no coordinates");
                    Ok($value.into())
                }),
            }
        ),*]
    };
}

mod attribute_stack;
mod color_index;
mod es;
mod evaluator;
mod feedback;
mod fixed;
mod fog;
mod immediate;
mod lighting;
mod list;
mod matrix;
mod raster;
mod render_mode;
mod selection;
mod software;
mod texenv;
mod texgen;
mod transform;
mod uniforms;

use std::sync::Arc;

use parking_lot::Mutex;

pub use attribute_stack::SavedAttributes;
pub use fixed::FragmentKey;
pub use fog::FogMode;
pub use raster::RasterPosition;
pub use uniforms::StateUniforms;

use super::get::{Query, Tables};
use super::program::Executable;
use super::{Argument, Context, Dirty, Enum, Features, GlResult, Setup};
use crate::enums;
use uniforms::Group;

const MAX_LIGHTS: usize = 8;
const MAX_CLIP_PLANES: usize = 8;
/// Units with fixed-function texturing, and also sets of texture coordinates.
const MAX_TEXTURE_UNITS: usize = 8;
const MAX_PROGRAM_MATRICES: usize = 8;

pub struct State {
    pub(super) matrices: matrix::Matrices,
    pub(super) fog: fog::Fog,
    pub(super) raster: RasterPosition,
    transform: transform::Transform,
    lighting: lighting::Lighting,
    texturing: texenv::Texturing,
    /// A bit for each unit with `GL_COORD_REPLACE`.
    replaced_coordinates: u8,
    color_index: color_index::ColorIndex,
    evaluation: evaluator::Evaluation,
    maps: evaluator::Maps,
    render_mode: render_mode::RenderMode,
    selection: selection::Selection,
    feedback: feedback::Feedback,
    attribute_stacks: attribute_stack::Stacks,
    immediate: immediate::Immediate,
    listing: list::Listing,
    stages: fixed::Stages,
    /// The last program whose vertices were read back: its id, and the copy that records them.
    recording_copy: Option<(u64, Arc<Executable>)>,
    stamps: uniforms::Stamps,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            matrices: Default::default(),
            fog: Default::default(),
            raster: Default::default(),
            transform: Default::default(),
            lighting: Default::default(),
            texturing: texenv::Texturing::new(setup),
            replaced_coordinates: 0,
            color_index: Default::default(),
            evaluation: Default::default(),
            maps: Default::default(),
            render_mode: Default::default(),
            selection: Default::default(),
            feedback: Default::default(),
            attribute_stacks: Default::default(),
            immediate: Default::default(),
            listing: Default::default(),
            stages: Default::default(),
            recording_copy: None,
            stamps: Default::default(),
        }
    }
}

#[derive(Default)]
pub struct Shared {
    pub(super) lists: Mutex<list::Lists>,
}

/// The matrix or texture unit that an `EXT_direct_state_access` command names. The classic form of
/// the command names none, and means the current one.
#[derive(Clone, Copy)]
pub struct Subject(Option<u32>);

impl Subject {
    const CURRENT: Self = Self(None);

    /// The unit that the index of `glEnablei` names.
    fn unit(index: Option<u32>) -> Self {
        Self(index.map(|index| enums::TEXTURE0 + index))
    }
}

impl Argument<()> for Subject {
    #[inline]
    fn decode((): (), _: &Features) -> GlResult<Self> {
        Ok(Self::CURRENT)
    }
}

impl Argument<Enum> for Subject {
    #[inline]
    fn decode(raw: Enum, _: &Features) -> GlResult<Self> {
        Ok(Self(Some(raw.0)))
    }
}

impl Context {
    /// Notes a change of state that uniforms show.
    #[inline]
    fn touch(&mut self, group: Group) {
        self.legacy.stamps.touch(group);
        self.dirty |= Dirty::STATE_UNIFORMS;
    }

    fn unit_below(&self, subject: Subject, count: usize) -> GlResult<usize> {
        let named = subject.0.map(|name| name.wrapping_sub(enums::TEXTURE0) as usize);
        let unit = named.unwrap_or(self.textures.active_unit());
        ensure!(unit < count, InvalidOperation, "only {count} texture units have this state");
        Ok(unit)
    }

    /// A unit that has texture coordinates.
    fn coordinate_unit(&self, subject: Subject) -> GlResult<usize> {
        self.unit_below(subject, MAX_TEXTURE_UNITS)
    }

    /// The units whose coordinates point sprites replace, a bit for each.
    pub(super) fn coord_replace_mask(&self) -> u8 {
        self.legacy.replaced_coordinates
    }

    pub(super) fn two_sided_lighting(&self) -> bool {
        self.legacy.lighting.lights_both_sides()
    }

    pub(super) fn model_view_projection(&self) -> glam::Mat4 {
        self.legacy.matrices.modelview_projection()
    }

    /// The feedback or selection buffer, for `glGetPointerv`.
    pub(super) fn legacy_pointer(&self, name: u32) -> Option<usize> {
        let State { feedback, selection, .. } = &self.legacy;
        let address = match name {
            enums::FEEDBACK_BUFFER_POINTER => {
                feedback.buffer.as_ref().map(|buffer| buffer.memory.address())
            }
            enums::SELECTION_BUFFER_POINTER => {
                selection.buffer.as_ref().map(|buffer| buffer.memory.address())
            }
            _ => return None,
        };
        self.has(super::Feature::Compatibility).then(|| address.unwrap_or(0))
    }
}

const LIMITS: &[Query] = queries! {
    MAX_TEXTURE_UNITS if FixedFunction => |_| MAX_TEXTURE_UNITS,
    MAX_TEXTURE_COORDS if Compatibility => |_| MAX_TEXTURE_UNITS,
};

pub static TABLES: Tables = Tables {
    queries: &[
        LIMITS,
        attribute_stack::QUERIES,
        color_index::QUERIES,
        evaluator::QUERIES,
        feedback::QUERIES,
        fog::QUERIES,
        immediate::QUERIES,
        immediate::UNIT_QUERIES,
        lighting::QUERIES,
        list::QUERIES,
        matrix::QUERIES,
        matrix::CURRENT_QUERIES,
        matrix::UNIT_QUERIES,
        raster::QUERIES,
        raster::UNIT_QUERIES,
        render_mode::QUERIES,
        selection::QUERIES,
    ],
    switches: &[
        evaluator::MAP_SWITCHES,
        evaluator::SWITCHES,
        fog::SWITCHES,
        lighting::SWITCHES,
        texenv::SWITCHES,
        texgen::SWITCHES,
        transform::SWITCHES,
    ],
};
