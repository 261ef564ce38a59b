//! Finds and binds the pipeline for the program and the state that is not dynamic.
//!
//! Each part of a key is numbered on its own, so a change of state hashes only that part, and a
//! pipeline is then found by the numbers.

use super::{Dirty, Recorder};
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::pipeline::convert::VertexLayout;
use crate::gpu::pipeline::key::{OutputKey, PipelineKey, RasterKey, SampleKey, TargetFormat};
use crate::gpu::plan::Command;
use crate::gpu::{
    Capabilities, DepthStencilState, Error, ImageView, InputAssembly, Result, TargetBlend, Topology,
};
use ash::vk;
use rustc_hash::FxHashMap;
use std::hash::Hash;

const RECENT_PIPELINES: usize = 512;
/// The numbering starts again when one part has had this many values.
const MOST_VALUES: usize = 1000;
const NUMBER_BITS: u32 = 10;

/// One part of the key. Its default has the number zero until it is set again.
#[derive(Default)]
struct Part<T> {
    value: T,
    number: u32,
    /// States that alternate are not even hashed.
    previous: (T, u32),
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Part<T> {
    #[inline]
    fn set(&mut self, value: &T) {
        if *value == self.value {
            return;
        }
        std::mem::swap(&mut self.value, &mut self.previous.0);
        std::mem::swap(&mut self.number, &mut self.previous.1);
        if *value != self.value {
            self.value.clone_from(value);
            let next = self.numbers.len() as u32 + 1;
            self.number = match self.numbers.get(value) {
                Some(&number) => number,
                None => *self.numbers.entry(value.clone()).or_insert(next),
            };
        }
    }
}

#[derive(Default)]
struct Parts {
    assembly: Part<InputAssembly>,
    vertices: Part<VertexLayout>,
    raster: Part<RasterKey>,
    depth_stencil: Part<DepthStencilState>,
    samples: Part<SampleKey>,
    output: Part<OutputKey>,
}

impl Parts {
    /// The numbers side by side, or `None` if they are about to outgrow their bits.
    fn number(&self) -> Option<u64> {
        let Self { assembly, vertices, raster, depth_stencil, samples, output } = self;
        let all = [
            assembly.number,
            vertices.number,
            raster.number,
            depth_stencil.number,
            samples.number,
            output.number,
        ];
        let fits = all.iter().all(|&number| number as usize <= MOST_VALUES);
        fits.then(|| all.into_iter().fold(0, |all, number| all << NUMBER_BITS | u64::from(number)))
    }

    fn key(&self) -> PipelineKey {
        PipelineKey {
            assembly: self.assembly.value,
            vertices: self.vertices.value.clone(),
            raster: self.raster.value,
            depth_stencil: self.depth_stencil.value,
            samples: self.samples.value,
            output: self.output.value.clone(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Recent {
    program: u64,
    key: u64,
    pipeline: vk::Pipeline,
    /// A better one may come, so the next batch asks again.
    is_provisional: bool,
}

pub struct Pipelines {
    pub bound: vk::Pipeline,
    /// The changes that can alter the key on this device.
    key_inputs: Dirty,
    parts: Box<Parts>,
    key_number: u64,
    /// Direct-mapped.
    recent: Box<[Recent; RECENT_PIPELINES]>,
    has_provisional: bool,
    /// Under the quirk `forgets_independent_blend`: the batch has bound a pipeline with no colour target.
    pub blends_alike: bool,
}

impl Pipelines {
    pub fn new(has: &Capabilities) -> Self {
        let mut key_inputs = Dirty::TARGETS | Dirty::TOPOLOGY_CLASS | Dirty::MULTISAMPLE;
        key_inputs.set(Dirty::ASSEMBLY | Dirty::DEPTH_STENCIL, !has.dynamic_state);
        key_inputs.set(Dirty::RASTER, !has.dynamic_raster);
        key_inputs.set(Dirty::BLEND, !has.dynamic_blend || has.logic_op && !has.dynamic_logic_op);
        key_inputs.set(Dirty::VERTEX_LAYOUT, !has.dynamic_vertex_input);
        Self {
            bound: vk::Pipeline::null(),
            key_inputs,
            parts: Box::default(),
            key_number: 0,
            blends_alike: false,
            recent: Box::new([Recent::default(); RECENT_PIPELINES]),
            has_provisional: false,
        }
    }

    #[inline]
    pub(super) fn inputs(&self) -> Dirty {
        self.key_inputs | Dirty::PROGRAM
    }

    /// Whether a change of the targets' blending takes nothing but its own commands.
    #[inline]
    pub(super) fn blends_dynamically(&self) -> bool {
        !self.key_inputs.intersects(Dirty::TARGET_BLENDS | Dirty::ASSEMBLY) && !self.blends_alike
    }

    pub fn begin_batch(&mut self) {
        (self.bound, self.blends_alike) = (vk::Pipeline::null(), false);
        if std::mem::take(&mut self.has_provisional) {
            let provisional = self.recent.iter_mut().filter(|recent| recent.is_provisional);
            provisional.for_each(|recent| *recent = Recent::default());
        }
    }
}

impl Recorder {
    /// The pipeline for the next draw.
    #[inline]
    pub(super) fn graphics_pipeline(&mut self) -> Result<vk::Pipeline> {
        if self.state.inputs != 0 {
            self.read_targets()?;
        }
        let changes = self.dirty & self.pipelines.key_inputs;
        if !changes.is_empty() {
            self.update_key(changes);
        }
        let program = self.state.program.ok_or(Error::Unsupported("a draw without a program"))?;
        let program = &self.held.programs[program].resource;
        let Pipelines { parts, key_number: key, recent, has_provisional, .. } = &mut self.pipelines;
        let mixed = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48).wrapping_add(program.id);
        let entry = &mut recent[mixed as usize % RECENT_PIPELINES];
        if (entry.program, entry.key) != (program.id, *key) {
            if program.is_compute() {
                return Err(Error::Unsupported("a draw with a compute program"));
            }
            let found = program.pipeline(&parts.key())?;
            self.counters.pipeline_compiles += u64::from(found.is_new);
            let (pipeline, is_provisional) = (found.handle, found.is_provisional);
            *entry = Recent { program: program.id, key: *key, pipeline, is_provisional };
            *has_provisional |= is_provisional;
        }
        Ok(entry.pipeline)
    }

    pub(super) fn compute_pipeline(&mut self) -> Result<vk::Pipeline> {
        let program = self.state.program.map(|program| &self.held.programs[program].resource);
        let program = program.filter(|program| program.is_compute());
        let program = program.ok_or(Error::Unsupported("a dispatch without a compute program"))?;
        let found = program.pipeline(&PipelineKey::default())?;
        self.counters.pipeline_compiles += u64::from(found.is_new);
        Ok(found.handle)
    }

    #[inline]
    pub(super) fn bind_pipeline(&mut self, point: vk::PipelineBindPoint, pipeline: vk::Pipeline) {
        if self.pipelines.bound != pipeline {
            self.pipelines.bound = pipeline;
            self.push(Command::Pipeline(point, pipeline));
            if self.pass.present == 0 {
                let quirks = self.device.capabilities().quirks;
                self.pipelines.blends_alike |= quirks.forgets_independent_blend;
                if quirks.forgets_blend_state {
                    self.state.forget_blend();
                    self.dirty |= Dirty::BLEND | Dirty::MULTISAMPLE;
                }
            }
        }
    }

    /// Only a new command buffer makes the driver tell the targets apart again.
    #[cold]
    pub(super) fn submit_if_targets_blend_differently(&mut self) -> Result {
        let differs = |index| self.target_blend(index) != self.target_blend(0);
        if (1..self.pass.color_count()).any(differs) && !self.is_loading_samples {
            self.submit(None)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn update_key(&mut self, changes: Dirty) {
        let has = self.device.capabilities();
        if changes.intersects(Dirty::ASSEMBLY | Dirty::TOPOLOGY_CLASS) {
            let mut assembly = self.assembly();
            if has.dynamic_state {
                (assembly.topology, assembly.restart) = (assembly.topology.class(), false);
            }
            if has.dynamic_patch_size || assembly.topology != Topology::Patches {
                assembly.patch_size = 0;
            }
            self.pipelines.parts.assembly.set(&assembly);
        }
        if changes.contains(Dirty::VERTEX_LAYOUT) {
            self.pipelines.parts.vertices.set(&self.vertices.layout);
        }
        if changes.contains(Dirty::RASTER) {
            let raster = RasterKey::new(&self.raster(), self.state.viewports.len(), has);
            self.pipelines.parts.raster.set(&raster);
        }
        if changes.contains(Dirty::DEPTH_STENCIL) {
            let depth_stencil = self.depth_stencil().fixed_part();
            self.pipelines.parts.depth_stencil.set(&depth_stencil);
        }
        if changes.contains(Dirty::MULTISAMPLE) {
            let samples = SampleKey::new(&self.multisample(), &self.pass.targets, has);
            self.pipelines.parts.samples.set(&samples);
        }
        if changes.intersects(Dirty::TARGETS | Dirty::BLEND) {
            let output = self.output_key();
            self.pipelines.parts.output.set(&output);
        }
        match self.pipelines.parts.number() {
            Some(number) => self.pipelines.key_number = number,
            None => {
                self.pipelines = Pipelines { bound: self.pipelines.bound, ..Pipelines::new(has) };
                self.update_key(self.pipelines.key_inputs);
            }
        }
    }

    fn output_key(&self) -> OutputKey {
        let (has, targets) = (self.device.capabilities(), &self.pass.targets);
        let format = |view: Option<&ImageView>| {
            TargetFormat(view.map_or(0, |view| vulkan_format(view.description().format).as_raw()))
        };
        let mut key = OutputKey {
            subpass: self.pass.subpass,
            depth_stencil: format(targets.depth_stencil()),
            ..Default::default()
        };
        for index in 0..self.pass.color_count() {
            key.colors.push(format(targets.colors[index].as_ref()));
            if !has.dynamic_blend {
                let blend = self.target_blend(index);
                let unblended = TargetBlend { write_mask: blend.write_mask, ..Default::default() };
                key.blend.push(if blend.enabled { blend } else { unblended });
            }
        }
        if has.logic_op && !(has.dynamic_blend && has.dynamic_logic_op) {
            key.logic_op = self.state.blend.logic_op;
        }
        key
    }
}
