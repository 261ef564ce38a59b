//! The program and the fixed-function state: as the caller last set them, and as they take effect.

use super::{Dirty, Recorder};
use crate::gpu::plan::Command;
use crate::gpu::plan::holdings::Holdings;
use crate::gpu::plan::table::Held;
use crate::gpu::{
    BlendState, DepthStencilState, InputAssembly, LogicOp, MAX_COLOR_TARGETS, MAX_VIEWPORTS,
    MultisampleState, Program, RasterState, Rect, TargetBlend, Topology, Viewport,
};
use arrayvec::ArrayVec;
use ash::vk;
use std::sync::Arc;

#[derive(Default)]
pub struct State {
    pub program: Option<Held<Program>>,
    /// These three are the program's.
    pub inputs: u8,
    /// How many draws may share a command.
    pub most_merged: u32,
    color_outputs: u8,
    pub assembly: InputAssembly,
    pub raster: RasterState,
    depth_stencil: DepthStencilState,
    pub blend: BlendState,
    multisample: MultisampleState,
    pub viewports: ArrayVec<(Viewport, Rect), MAX_VIEWPORTS>,
    planned: PlannedBlend,
}

/// The dynamic blend state that the plan has. A new one has nothing.
#[derive(Default)]
struct PlannedBlend {
    targets: [Option<TargetBlend>; MAX_COLOR_TARGETS],
    constant: Option<[u32; 4]>,
    logic_op: Option<Option<LogicOp>>,
}

impl State {
    pub fn carry_over(&mut self, held: &mut Holdings, previous: &Holdings) {
        if let Some(program) = &mut self.program {
            held.programs.carry_over(&previous.programs, program);
        }
        self.forget_blend();
    }

    /// Leaves the defaults in its place.
    pub fn take(&mut self) -> Self {
        Self { planned: PlannedBlend::default(), ..std::mem::take(self) }
    }

    pub fn forget_blend(&mut self) {
        self.planned = PlannedBlend::default();
    }
}

/// Vulkan takes depths only from 0 to 1.
pub fn clamp_depth(depth: f32) -> f32 {
    if depth.is_nan() { 0.0 } else { depth.clamp(0.0, 1.0) }
}

impl Recorder {
    /// After a change of program, set each of its bindings before drawing.
    #[inline]
    pub fn set_program(&mut self, program: &Arc<Program>) {
        let held = Some(self.held.programs.hold(program));
        if std::mem::replace(&mut self.state.program, held) == held {
            return;
        }
        self.dirty |= Dirty::PROGRAM;
        self.state.inputs = program.inputs;
        self.state.most_merged =
            if program.reads_draw_numbers { 1 } else { self.device.tuning.merged_draws as u32 };
        if self.state.color_outputs != program.color_outputs {
            self.state.color_outputs = program.color_outputs;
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
            if provokes_otherwise && self.device.tuning.provoking_vertex_per_pass {
                self.end_pass_with_draws();
            }
            if self.state.raster.discard != state.discard {
                self.state.forget_blend();
                self.dirty |= Dirty::DEPTH_STENCIL | Dirty::BLEND | Dirty::MULTISAMPLE;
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

    /// A part of `set_blend`.
    #[inline]
    pub fn set_target_blend(&mut self, slot: usize, blend: TargetBlend) {
        if std::mem::replace(&mut self.state.blend.targets[slot], blend) != blend {
            self.dirty |= Dirty::TARGET_BLENDS;
        }
    }

    /// The rest of `set_blend`.
    #[inline]
    pub fn set_common_blend(&mut self, constant: [f32; 4], logic_op: Option<LogicOp>) {
        let (old, bits) = (&mut self.state.blend, bytemuck::cast::<_, u128>);
        if bits(old.constant) != bits(constant) || old.logic_op != logic_op {
            (old.constant, old.logic_op) = (constant, logic_op);
            self.dirty |= Dirty::COMMON_BLEND;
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
            let count = self.state.viewports.len();
            self.state.viewports.clear();
            self.state.viewports.extend(new());
            self.dirty |= Dirty::VIEWPORTS;
            if count != self.state.viewports.len() {
                self.dirty |= Dirty::RASTER;
            }
        }
    }

    pub(super) fn assembly(&self) -> InputAssembly {
        let (has, mut assembly) = (self.device.capabilities(), self.state.assembly);
        assembly.restart &= match assembly.topology {
            Topology::Patches => has.patch_restart,
            topology => has.list_restart || topology.list_size() == 0,
        };
        assembly
    }

    pub(super) fn multisample(&self) -> MultisampleState {
        match self.pass.targets.samples {
            0 | 1 => MultisampleState::default(),
            _ => self.state.multisample.supported(self.device.capabilities()),
        }
    }

    pub(super) fn raster(&self) -> RasterState {
        self.state.raster.supported(self.device.capabilities(), &self.multisample())
    }

    pub(super) fn depth_stencil(&self) -> DepthStencilState {
        let mut state = self.state.depth_stencil;
        // An attachment may have both aspects while the targets name only one.
        state.depth_test &= self.pass.targets.depth.is_some();
        state.depth_write &= state.depth_test;
        state.depth_bounds = state.depth_bounds.filter(|_| self.pass.targets.depth.is_some());
        state.stencil_test &= self.pass.targets.stencil.is_some();
        state
    }

    #[inline]
    pub(super) fn target_blend(&self, index: usize) -> TargetBlend {
        if !self.device.capabilities().independent_blend {
            // A target that the shader does not write is masked, and must not mask the others.
            let written = self.pass.present & self.state.color_outputs;
            let leading = if written == 0 { self.pass.present } else { written };
            let mut shared = self.state.blend.targets[leading.trailing_zeros() as usize % 8];
            shared.enabled &= self.pass.blendable == self.pass.present;
            return shared;
        }
        let mut blend = self.state.blend.targets[index];
        blend.enabled &= self.pass.blendable >> index & 1 != 0;
        if self.state.color_outputs >> index & 1 == 0 {
            blend.write_mask = 0;
        }
        blend
    }

    pub(super) fn send_fixed_state(&mut self) {
        if self.dirty.contains(Dirty::ASSEMBLY) {
            self.push(Command::Assembly(self.assembly()));
        }
        if self.dirty.contains(Dirty::RASTER) {
            self.push(Command::Raster(self.raster()));
        }
        if self.dirty.contains(Dirty::VIEWPORTS) {
            self.send_viewports();
        }
        // A pipeline that always discards has no state for fragments, not even dynamic state.
        if self.state.raster.discard && !self.device.capabilities().dynamic_state {
            return;
        }
        if self.dirty.contains(Dirty::DEPTH_STENCIL) {
            self.push(Command::DepthStencil(self.depth_stencil()));
        }
        if self.dirty.contains(Dirty::COMMON_BLEND) {
            self.send_common_blend();
        }
        if self.dirty.contains(Dirty::TARGET_BLENDS) && self.device.capabilities().dynamic_blend {
            self.send_target_blends();
        }
        if self.dirty.contains(Dirty::MULTISAMPLE) {
            self.send_multisample();
        }
    }

    fn send_multisample(&mut self) {
        if self.device.capabilities().dynamic_blend {
            let MultisampleState { sample_mask: mask, alpha_to_coverage, .. } = self.multisample();
            let samples = self.pass.targets.samples.max(1);
            self.push(Command::Multisample { samples, mask, alpha_to_coverage });
        }
        if self.pass.targets.sample_locations.is_some() {
            self.push(Command::SampleLocations);
        }
    }

    fn send_common_blend(&mut self) {
        let (has, BlendState { constant, logic_op, .. }) =
            (self.device.capabilities(), self.state.blend);
        let (bits, logic_op) = (constant.map(f32::to_bits), logic_op.filter(|_| has.logic_op));
        if self.state.planned.constant.replace(bits) != Some(bits) {
            self.push(Command::BlendConstant(constant));
        }
        if self.state.planned.logic_op.replace(logic_op) != Some(logic_op) {
            self.push(Command::LogicOp(logic_op));
        }
    }

    #[inline(always)]
    pub(super) fn send_target_blends(&mut self) {
        for slot in 0..self.pass.color_count().max(1) {
            let new = self.target_blend(slot);
            let old = self.state.planned.targets[slot].replace(new);
            if old != Some(new) {
                self.push(Command::Blend { slot: slot as u8, old, new });
            }
        }
    }

    fn send_viewports(&mut self) {
        let nothing = [(Viewport::default(), Rect::default())];
        let all =
            if self.state.viewports.is_empty() { &nothing[..] } else { &self.state.viewports };
        let command = Command::Viewports { first: self.plan.viewports.len(), count: all.len() };
        for (viewport, scissor) in all {
            let viewport = self.clamp_viewport(viewport);
            let scissor = viewport.map(|_| self.pass.targets.clip(*scissor));
            self.plan
                .viewports
                .push(viewport.unwrap_or(vk::Viewport::default().width(1.0).height(1.0)));
            self.plan.scissors.push(scissor.unwrap_or_default());
        }
        self.push(command);
    }

    /// `None` if it is empty, which Vulkan does not allow.
    fn clamp_viewport(&self, viewport: &Viewport) -> Option<vk::Viewport> {
        let has = self.device.capabilities();
        let [low, high] = has.limits.viewport_bounds;
        let span = |start: f32, length: f32, longest: u32| {
            let start = start.max(low).min(high);
            let length = length.max(-(longest as f32)).min(longest as f32);
            (start, length.max(low - start).min(high - start))
        };
        let (x, width) = span(viewport.x, viewport.width, has.limits.viewport_size[0]);
        let (y, height) = span(viewport.y, viewport.height, has.limits.viewport_size[1]);
        let [min_depth, max_depth] = [viewport.min_depth, viewport.max_depth].map(clamp_depth);
        let clamped = vk::Viewport { x, y, width, height, min_depth, max_depth };
        (width > 0.0 && height != 0.0).then_some(clamped)
    }
}
