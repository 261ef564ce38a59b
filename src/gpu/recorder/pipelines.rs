//! Finds and binds the pipeline for the program and the state that is not dynamic.

use super::{Dirty, Recorder};
use crate::gpu::device::formats::vulkan_format;
use crate::gpu::pipeline::key::{PipelineKey, RasterKey, SampleKey};
use crate::gpu::{Capabilities, Error, ImageView, Result, TargetBlend, Topology};
use ash::vk;
use rustc_hash::FxHashMap;

const RECENT_PIPELINES: usize = 256;
/// The numbering of keys starts again when there are this many.
const MOST_KEYS: usize = 4096;

pub struct Pipelines {
    pub bound: vk::Pipeline,
    /// The changes that can alter the key on this device.
    key_inputs: Dirty,
    key: PipelineKey,
    key_number: u32,
    /// Programs that alternate, and states that do, find their pipeline without hashing a key.
    previous: (PipelineKey, u32),
    key_numbers: FxHashMap<PipelineKey, u32>,
    /// Direct-mapped: a program's id, a key's number and their pipeline.
    recent: Box<[(u64, u32, vk::Pipeline); RECENT_PIPELINES]>,
}

impl Pipelines {
    pub fn new(has: &Capabilities) -> Self {
        let mut key_inputs = Dirty::TARGETS | Dirty::TOPOLOGY_CLASS | Dirty::MULTISAMPLE;
        key_inputs.set(Dirty::RASTER, !has.dynamic_raster);
        key_inputs.set(Dirty::BLEND, !has.dynamic_blend || has.logic_op && !has.dynamic_logic_op);
        key_inputs.set(Dirty::VERTEX_LAYOUT, !has.dynamic_vertex_input);
        Self {
            bound: vk::Pipeline::null(),
            key_inputs,
            key: PipelineKey::default(),
            key_number: 0,
            previous: (PipelineKey::default(), 0),
            key_numbers: FxHashMap::default(),
            recent: Box::new([(0, 0, vk::Pipeline::null()); RECENT_PIPELINES]),
        }
    }

    #[inline]
    pub(super) fn inputs(&self) -> Dirty {
        self.key_inputs | Dirty::PROGRAM
    }

    fn set_key(&mut self, key: PipelineKey) {
        if key == self.key {
            return;
        }
        if self.key_numbers.len() >= MOST_KEYS {
            self.key_numbers.clear();
            self.recent.fill((0, 0, vk::Pipeline::null()));
            (self.key, self.key_number) = (PipelineKey::default(), 0);
            self.previous = (PipelineKey::default(), 0);
        }
        let number = match self.key_numbers.len() as u32 + 1 {
            _ if key == self.previous.0 => self.previous.1,
            next => *self.key_numbers.entry(key.clone()).or_insert(next),
        };
        self.previous = (
            std::mem::replace(&mut self.key, key),
            std::mem::replace(&mut self.key_number, number),
        );
    }
}

impl Recorder {
    /// The pipeline for the next draw.
    #[inline]
    pub(super) fn graphics_pipeline(&mut self) -> Result<vk::Pipeline> {
        if self.dirty.intersects(self.pipelines.key_inputs) {
            self.update_key();
        }
        let program = self.state.program.ok_or(Error::Unsupported("a draw without a program"))?;
        let Pipelines { key, key_number, recent, .. } = &mut self.pipelines;
        let entry =
            &mut recent[(program.id as usize + 37 * *key_number as usize) % RECENT_PIPELINES];
        if (entry.0, entry.1) != (program.id, *key_number) {
            if program.is_compute() {
                return Err(Error::Unsupported("a draw with a compute program"));
            }
            let (pipeline, is_new) = program.pipeline(key)?;
            self.counters.pipeline_compiles += u64::from(is_new);
            *entry = (program.id, *key_number, pipeline);
        }
        Ok(entry.2)
    }

    pub(super) fn compute_pipeline(&mut self) -> Result<vk::Pipeline> {
        let program = self.state.program.filter(|program| program.is_compute());
        let program = program.ok_or(Error::Unsupported("a dispatch without a compute program"))?;
        let (pipeline, is_new) = program.pipeline(&PipelineKey::default())?;
        self.counters.pipeline_compiles += u64::from(is_new);
        Ok(pipeline)
    }

    #[inline]
    pub(super) fn bind_pipeline(
        &mut self,
        commands: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        pipeline: vk::Pipeline,
    ) {
        if self.pipelines.bound != pipeline {
            self.pipelines.bound = pipeline;
            // SAFETY: the command buffer is recording, and its batch holds the pipeline's program.
            unsafe { self.device.raw.cmd_bind_pipeline(commands, point, pipeline) };
            if self.device.capabilities().quirks.forgets_blend_state && self.pass.present == 0 {
                self.sent.forget_blend();
                self.dirty |= Dirty::BLEND | Dirty::MULTISAMPLE;
            }
        }
    }

    #[inline(never)]
    fn update_key(&mut self) {
        let (has, targets) = (self.device.capabilities(), &self.pass.targets);
        let (assembly, multisample) = (self.state.assembly, self.multisample());
        let mut key = PipelineKey::default();
        key.input.topology_class = assembly.topology.class();
        if !has.dynamic_vertex_input {
            key.input.vertices.clone_from(&self.vertices.layout);
        }
        if !has.dynamic_raster {
            key.raster = RasterKey::from(&self.raster());
        }
        if !has.dynamic_patch_size && assembly.topology == Topology::Patches {
            key.raster.patch_size = assembly.patch_size;
        }
        key.samples = SampleKey {
            count_log2: targets.samples.max(1).ilog2() as u8,
            masked_out: if has.dynamic_blend { 0 } else { !multisample.sample_mask },
            alpha_to_coverage: !has.dynamic_blend && multisample.alpha_to_coverage,
            alpha_to_one: multisample.alpha_to_one,
            min_shading: multisample.min_sample_shading.to_bits(),
        };
        let format = |view: &Option<ImageView>| {
            view.as_ref().map(|view| vulkan_format(view.description().format)).unwrap_or_default()
        };
        key.output.colors.extend(targets.colors[..self.pass.color_count()].iter().map(format));
        (key.output.depth, key.output.stencil) = (format(&targets.depth), format(&targets.stencil));
        if !has.dynamic_blend {
            for index in 0..self.pass.color_count() {
                let blend = self.target_blend(index);
                let unblended = TargetBlend { write_mask: blend.write_mask, ..Default::default() };
                key.output.blend[index] = if blend.enabled { blend } else { unblended };
            }
        }
        if has.logic_op && !(has.dynamic_blend && has.dynamic_logic_op) {
            key.output.logic_op = self.state.blend.logic_op;
        }
        self.pipelines.set_key(key);
    }
}
