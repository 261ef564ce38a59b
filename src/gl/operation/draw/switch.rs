//! Changing from one ordinary GLSL program to another, under state that stays.
//!
//! Such a change alters neither the variant's key, nor whether a draw is valid, nor its route. So a
//! program remembers the variant that it was last drawn with, and needs only its bindings.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::detour::Detours;
use super::pipeline::{ALL_BINDINGS, Active, LEGACY_STAGES, Provider};
use super::{Feed, INPUTS, State};
use crate::gl::Dirty;
use crate::gl::state::program::{self, Pipeline, Variant};
use crate::gpu;
use crate::shader::Stage;
use crate::shader::generate::VariantKey;

/// All that a change of program may make dirty. It must be harmless.
pub const FOLLOWS: Dirty = ALL_BINDINGS.union(INPUTS).union(Dirty::BLEND).union(Dirty::MULTISAMPLE);

/// Numbers for the last few keys, newest first. No two keys of the process have the same.
#[derive(Default)]
pub struct Keys(Vec<(VariantKey, u64)>);

impl Keys {
    const MOST: usize = 8;

    pub fn number(&mut self, key: &VariantKey) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        match self.0.iter().position(|(known, _)| known == key) {
            Some(at) => self.0[..=at].rotate_right(1),
            None => {
                self.0.truncate(Self::MOST - 1);
                self.0.insert(0, (*key, NEXT.fetch_add(1, Relaxed)));
            }
        }
        self.0[0].1
    }
}

/// Whether nothing about these shaders bears on validation or the route, their flat inputs aside.
fn are_ordinary(pipeline: &Pipeline, variant: &Variant) -> bool {
    let [vertex, None, None, None, fragment, None] = pipeline.ids else { return false };
    vertex == fragment
        && pipeline.views == 1
        && !(pipeline.picks_viewport || pipeline.is_replayed || variant.reads_draw_numbers)
}

impl Active {
    /// Has the program remember the variant that was just chosen for it.
    pub(super) fn remember(&self, pipeline: &Arc<Pipeline>, variant: &Arc<Variant>) {
        if let Some(executable) = &self.stages[Stage::Vertex as usize]
            && are_ordinary(pipeline, variant)
        {
            let last = (self.key_number, pipeline.clone(), variant.clone());
            *executable.pipelines.last.lock() = Some(last);
        }
    }
}

impl State {
    /// Whether `switch_program` may replace the shaders that were just chosen.
    pub(super) fn is_plain(&self, active: &Active) -> bool {
        let shaders = active.pipeline.as_deref().zip(active.variant.as_deref());
        shaders.is_some_and(|(pipeline, variant)| are_ordinary(pipeline, variant))
            && active.providers == [Provider::Glsl; 2]
            && self.shape.feed != Feed::Pixels
            && self.capture.is_none()
            && self.detours == Detours::default()
    }

    /// Gives the recorder the current program if it can, and returns what is dirty then.
    #[inline(never)]
    pub(super) fn switch_program(
        &mut self,
        active: &mut Active,
        programs: &program::State,
        recorder: &mut gpu::Recorder,
        dirty: Dirty,
    ) -> Dirty {
        let (Some(_), Some(executable), Some(old)) =
            (&programs.current, &programs.active, &active.variant)
        else {
            return dirty;
        };
        if !active.may_switch || self.capture.is_some() || executable.samplers_clash.load(Relaxed) {
            return dirty;
        }
        let last = executable.pipelines.last.lock();
        let Some((_, pipeline, variant)) = last.as_ref().filter(|(key, _, variant)| {
            *key == active.key_number && variant.flat_inputs == old.flat_inputs
        }) else {
            return dirty;
        };
        let mut dirty = (dirty - Dirty::PROGRAM) | ALL_BINDINGS;
        if old.inputs != variant.inputs {
            self.inputs.forget();
            dirty |= Dirty::VERTEX_ARRAYS;
        }
        if old.color_outputs != variant.color_outputs {
            dirty |= Dirty::BLEND | Dirty::MULTISAMPLE;
        }
        recorder.set_program(&variant.program);
        (active.pipeline, active.variant) = (Some(pipeline.clone()), Some(variant.clone()));
        for stage in LEGACY_STAGES {
            active.stages[stage as usize] = Some(executable.clone());
        }
        dirty
    }
}
