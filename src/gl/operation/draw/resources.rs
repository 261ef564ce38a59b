//! Feeding the bindings of a variant: uniforms, buffers, textures and images.

use parking_lot::MutexGuard;

use super::Drawing;
use super::detour::Step;
use super::pipeline::{Active, LEGACY_STAGES, Provider};
use crate::gl::operation::units::UnitBinder;
use crate::gl::state::buffer::IndexedBinding;
use crate::gl::state::legacy::{MAX_CLIP_PLANES, StateValues, inverse};
use crate::gl::state::program::{Executable, Values};
use crate::gl::{Dirty, Feature, GlResult, Setup};
use crate::shader::Stage;
use crate::shader::generate::{Binding, Emulation, Source};

/// The parts of [`Emulation`] that differ from draw to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Numbers {
    pub draw_id: u32,
    pub vertex_id_offset: i32,
    pub indexed: bool,
    pub base_instance: u32,
    pub step: Step,
}

impl Drawing<'_> {
    /// Binds whatever `dirty` has made stale.
    #[inline(never)]
    pub(super) fn bind_resources(&mut self, active: &Active, dirty: Dirty) -> GlResult {
        self.bind_stale_resources(active, dirty)
    }

    #[inline(always)]
    pub(super) fn bind_stale_resources(&mut self, active: &Active, dirty: Dirty) -> GlResult {
        let Some(variant) = &active.variant else { return Ok(()) };
        if active.providers.contains(&Provider::Assembly) && dirty.contains(Dirty::UNIFORMS) {
            let stages = LEGACY_STAGES.into_iter().zip(active.providers);
            for (stage, _) in stages.filter(|(_, provider)| *provider == Provider::Assembly) {
                self.assembly.refresh_parameters(stage, self.color, self.framebuffers);
            }
        }
        self.textures.queries_lod = variant.queries_lod;
        if dirty.contains(Dirty::EMULATION) {
            self.draw.numbers_binding = None;
        }
        let [start, end] = self.draw.changed_uniforms.take().unwrap_or_default();
        // Neighbouring bindings mostly belong to one program, whose lock they share.
        let mut locked: Option<(u64, MutexGuard<Values>)> = None;
        for (index, (binding, stale_after)) in variant.bindings.iter().enumerate() {
            let causes = dirty & *stale_after;
            let [first, past] = binding.read_bytes;
            if causes.is_empty()
                || (causes == Dirty::SOME_UNIFORMS && (past <= start || end <= first))
            {
                continue;
            }
            match (binding.source, &active.stages[binding.stage as usize]) {
                (Source::Emulation, _) => {
                    if variant.reads_draw_numbers && binding.stage != Stage::Fragment {
                        self.draw.numbers_binding = Some(index);
                    }
                    Drawing!(self).send_emulation(index)?;
                }
                (Source::Work, _) => {
                    let work = self.draw.computed.work.as_ref();
                    self.recorder.set_buffer(index, work.map(|work| (work, 0..work.size())));
                }
                (_, Some(executable)) => {
                    locked.take_if(|(id, _)| *id != executable.id);
                    let (_, values) =
                        locked.get_or_insert_with(|| (executable.id, executable.values.lock()));
                    self.bind_resource(index, binding, executable, values)?;
                }
                (_, None) => {}
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn bind_resource(
        &mut self,
        index: usize,
        binding: &Binding,
        executable: &Executable,
        values: &mut Values,
    ) -> GlResult {
        let (source, layout) = (binding.source, &executable.program.layout);
        let (bindings, point) = match source {
            Source::UniformBlock(block) => {
                (&self.buffers.uniform, values.uniform_bindings[block as usize])
            }
            Source::StorageBlock(block) => {
                (&self.buffers.storage, values.storage_bindings[block as usize])
            }
            Source::AtomicBuffer(buffer) => {
                (&self.buffers.atomic, layout.atomic_buffers[buffer as usize].binding)
            }
            Source::Sampler(sampler) => {
                let (unit, slot) =
                    (values.sampler_units[sampler as usize], &layout.samplers[sampler as usize]);
                return UnitBinder!(self).bind_texture_unit(
                    index,
                    unit as _,
                    slot.ty,
                    binding.fetched,
                );
            }
            Source::WhiteBorder(sampler) => {
                let (unit, slot) =
                    (values.sampler_units[sampler as usize], &layout.samplers[sampler as usize]);
                return UnitBinder!(self).bind_white_border(index, unit as _, slot.ty);
            }
            Source::Image(image) => {
                let (unit, slot) =
                    (values.image_units[image as usize], &layout.images[image as usize]);
                return UnitBinder!(self).bind_image_unit(index, unit as _, slot.ty, binding);
            }
            _ => {
                StateValues!(self)
                    .refresh_state_uniforms(&mut values.state_uniforms, &mut values.block);
                return Ok(self.recorder.set_uniform_data(index, &values.block)?);
            }
        };
        let mut bound = bindings.get(point as usize).and_then(IndexedBinding::resolve);
        if let (Source::AtomicBuffer(_), Some((_, range))) = (source, &mut bound) {
            range.start -= misalignment(self.setup, range.start);
        }
        self.recorder
            .set_buffer(index, bound.as_ref().map(|(buffer, range)| (buffer, range.clone())));
        Ok(())
    }

    pub(super) fn set_draw_numbers(&mut self, numbers: Numbers) -> GlResult {
        match self.draw.numbers_binding {
            Some(index) if std::mem::replace(&mut self.draw.numbers, numbers) != numbers => {
                self.send_emulation(index)
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn send_emulation(&mut self, index: usize) -> GlResult {
        let (point, numbers, targets) = (self.point, self.draw.numbers, &self.framebuffers.targets);
        let [least, most] = self.setup.point_size_range();
        let mut emulation = Emulation {
            alpha_reference: self.color.alpha_reference,
            point_size: point.size.clamp(least, most),
            point_size_range: [least, most],
            framebuffer_height: targets.height as f32,
            draw_id: numbers.draw_id,
            vertex_id_offset: numbers.vertex_id_offset,
            indexed: numbers.indexed.into(),
            base_instance: numbers.base_instance,
            tessellation_inner: self.primitives.patch_inner,
            tessellation_outer: self.primitives.patch_outer,
            polygon_stipple: self.polygon.stipple_pattern,
            blend_color: self.color.blend_color,
            lod_biases: self.draw.lod_biases,
            image_slices: self.draw.image_slices,
            ..numbers.step.emulation()
        };
        if self.emulates_depth_clamp() {
            emulation.depth_range = self.viewport.depth_ranges[0].map(|depth| depth as f32);
            emulation.depth_offset = self.emulated_depth_offset();
        }
        if self.color.clamp_fragment.applies(targets.fixed_point) {
            emulation.alpha_reference = emulation.alpha_reference.clamp(0.0, 1.0);
        }
        for &(sampler, color) in &self.draw.border_colors {
            emulation.border_colors[sampler] = color.0;
        }
        if self.color.logic_op_enabled {
            emulation.channel_maximum = self.channel_maximum();
        }
        for (words, binding) in emulation.atomic_skipped_words.iter_mut().zip(&self.buffers.atomic)
        {
            if binding.offset != 0 {
                *words = misalignment(self.setup, binding.offset) as u32 / 4;
            }
        }
        if self.setup.has(Feature::FixedFunction) {
            emulation.point_size =
                point.size.max(point.size_min).min(point.size_max).clamp(least, most);
            emulation.point_fade_threshold = point.fade_threshold;
            if self.clip.distances != 0 {
                emulation.eye_clip_planes = self.legacy.eye_clip_planes();
                emulation.clip_planes = self.clip_space_planes();
            }
        }
        Ok(self.recorder.set_uniform_data(index, bytemuck::bytes_of(&emulation))?)
    }

    /// The user clip planes for vertex stages that write only the position. GLSL compares that
    /// with the planes as they are; an assembly program is clipped as fixed function would be.
    pub(super) fn clip_space_planes(&self) -> [[f32; 4]; MAX_CLIP_PLANES] {
        if self.programs.executable(Stage::Vertex).is_some() {
            return self.legacy.eye_clip_planes();
        }
        let to_clip_space = inverse(&self.legacy.matrices.projection.top).transpose();
        self.legacy.transform.clip_planes.map(|plane| (to_clip_space * plane).into())
    }

    pub fn send_feedback(&mut self) {
        let ours = self.draw.capture.as_ref().map(|capture| &capture.targets);
        self.recorder
            .set_feedback(ours.or(self.feedback.running().map(|running| &running.targets)));
    }
}

/// GL binds some buffers at any word, and Vulkan only at its alignment. Shaders add the rest.
pub(super) fn misalignment(setup: &Setup, offset: usize) -> usize {
    offset % setup.capabilities().limits.storage_buffer_alignment as usize
}
