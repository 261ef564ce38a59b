//! The program and the fixed-function state, as the caller last set them.

use super::batch::{Batch, Held};
use super::{Dirty, Recorder};
use crate::gpu::{
    BlendState, DepthStencilState, InputAssembly, MAX_VIEWPORTS, MultisampleState, Program,
    RasterState, Rect, TargetBlend, Viewport,
};
use arrayvec::ArrayVec;
use std::sync::Arc;

#[derive(Default)]
pub struct State {
    pub program: Option<Held<Program>>,
    pub assembly: InputAssembly,
    pub raster: RasterState,
    pub depth_stencil: DepthStencilState,
    pub blend: BlendState,
    pub multisample: MultisampleState,
    pub viewports: ArrayVec<(Viewport, Rect), MAX_VIEWPORTS>,
}

impl State {
    pub fn carry_over(&self, batch: &mut Batch) {
        if let Some(program) = self.program {
            batch.carry_over(program);
        }
    }
}

impl Recorder {
    /// After a change of program, set each of its bindings before drawing.
    #[inline]
    pub fn set_program(&mut self, program: &Arc<Program>) {
        let old = self.state.program;
        if old.is_some_and(|old| old.is(program)) {
            return;
        }
        self.state.program = Some(self.batch.hold(program));
        self.dirty |= Dirty::PROGRAM;
        if old.is_none_or(|old| old.color_outputs != program.color_outputs) {
            self.dirty |= Dirty::BLEND;
        }
        if self.descriptors.set_layout(program.layout) {
            self.dirty |= Dirty::DESCRIPTORS;
        }
    }

    #[inline]
    pub fn set_input_assembly(&mut self, state: InputAssembly) {
        let old = self.state.assembly;
        if old != state {
            self.state.assembly = state;
            self.dirty |= Dirty::ASSEMBLY;
            if old.topology.class() != state.topology.class() || old.patch_size != state.patch_size
            {
                self.dirty |= Dirty::TOPOLOGY_CLASS;
            }
        }
    }

    #[inline]
    pub fn set_raster(&mut self, state: &RasterState) {
        if self.state.raster != *state {
            let provokes_otherwise =
                self.state.raster.provoking_vertex_last != state.provoking_vertex_last;
            if provokes_otherwise && !self.device.tuning.provoking_vertex_per_pipeline {
                self.interrupt_pass();
            }
            self.state.raster = *state;
            self.dirty |= Dirty::RASTER;
        }
    }

    #[inline]
    pub fn set_depth_stencil(&mut self, state: &DepthStencilState) {
        if self.state.depth_stencil != *state {
            self.state.depth_stencil = *state;
            self.dirty |= Dirty::DEPTH_STENCIL;
        }
    }

    #[inline]
    pub fn set_blend(&mut self, state: &BlendState) {
        if self.state.blend != *state {
            self.state.blend = *state;
            self.dirty |= Dirty::BLEND;
        }
    }

    #[inline]
    pub fn set_multisample(&mut self, state: &MultisampleState) {
        if self.state.multisample != *state {
            self.state.multisample = *state;
            self.dirty |= Dirty::MULTISAMPLE | Dirty::RASTER;
        }
    }

    /// Two slices of one length, from 1 to 16.
    #[inline]
    pub fn set_viewports(&mut self, viewports: &[Viewport], scissors: &[Rect]) {
        let most = self.device.capabilities().limits.viewports as usize;
        let new = || viewports.iter().copied().zip(scissors.iter().copied()).take(most);
        if !self.state.viewports.iter().copied().eq(new()) {
            self.state.viewports.clear();
            self.state.viewports.extend(new());
            self.dirty |= Dirty::VIEWPORTS;
        }
    }

    /// The multisample state that takes effect.
    pub(super) fn multisample(&self) -> MultisampleState {
        match self.pass.targets.samples {
            0 | 1 => MultisampleState::default(),
            _ => self.state.multisample.supported(self.device.capabilities()),
        }
    }

    /// The raster state that takes effect.
    pub(super) fn raster(&self) -> RasterState {
        self.state.raster.supported(self.device.capabilities(), &self.multisample())
    }

    /// How a colour target blends in effect.
    #[inline]
    pub(super) fn target_blend(&self, index: usize) -> TargetBlend {
        if !self.device.capabilities().independent_blend {
            let mut shared =
                self.state.blend.targets[self.pass.present.trailing_zeros() as usize % 8];
            shared.enabled &= self.pass.blendable == self.pass.present;
            return shared;
        }
        let mut blend = self.state.blend.targets[index];
        blend.enabled &= self.pass.blendable >> index & 1 != 0;
        if self.state.program.is_some_and(|program| program.color_outputs >> index & 1 == 0) {
            blend.write_mask = 0;
        }
        blend
    }
}
