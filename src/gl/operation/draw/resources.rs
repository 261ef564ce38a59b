//! Feeding the bindings of a variant: uniforms, buffers, textures and images.

use parking_lot::MutexGuard;

use super::detour::Step;
use super::pipeline::{Active, LEGACY_STAGES, Provider};
use super::{ANY_TEXTURES, Drawing};
use crate::gl::operation::units::UnitBinder;
use crate::gl::state::buffer::IndexedBinding;
use crate::gl::state::legacy::{ChangedBytes, MAX_CLIP_PLANES, StateValues, inverse};
use crate::gl::state::program::{Bindings, Executable, Values, Variant};
use crate::gl::state::texture::Reading;
use crate::gl::{Dirty, Feature, GlResult, Setup};
use crate::gpu;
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
        if dirty.intersects(Dirty::UNIFORMS | Dirty::SOME_UNIFORMS | Dirty::STATE_UNIFORMS) {
            self.bind_default_blocks(active, &variant.bindings, dirty)?;
        }
        if dirty.contains(Dirty::EMULATION) {
            self.draw.numbers_binding = None;
        }
        if dirty.intersects(variant.bindings.others_stale_after) {
            Drawing!(self).bind_other_resources(active, variant, dirty)?;
        }
        if dirty.intersects(ANY_TEXTURES) {
            let noted = std::mem::take(&mut self.draw.changed_units);
            let units = if dirty.contains(Dirty::TEXTURES) { u64::MAX } else { noted };
            UnitBinder!(self).bind_samplers(&active.stages, &variant.bindings, units)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn bind_default_blocks(
        &mut self,
        active: &Active,
        bindings: &Bindings,
        dirty: Dirty,
    ) -> GlResult {
        let is_unknown = dirty.contains(Dirty::UNIFORMS);
        if is_unknown && active.providers.contains(&Provider::Assembly) {
            let stages = LEGACY_STAGES.into_iter().zip(active.providers);
            for (stage, _) in stages.filter(|(_, provider)| *provider == Provider::Assembly) {
                self.assembly.refresh_parameters(stage, self.color, self.framebuffers);
            }
        }
        let noted = std::mem::take(&mut self.draw.changed_uniforms);
        let changed = (!is_unknown).then_some(noted);
        send_blocks(self.recorder, &StateValues!(self), active, bindings, changed)
    }

    /// `send_dirty_state` where `State::needs_only_uniforms`.
    #[inline(always)]
    pub fn send_uniforms(&mut self) -> GlResult {
        if let Some(active @ Active { variant: Some(variant), .. }) = self.draw.active.as_deref() {
            let changed = Some(self.draw.changed_uniforms);
            send_blocks(self.recorder, &StateValues!(self), active, &variant.bindings, changed)
                .inspect_err(|_| *self.dirty = Dirty::all())?;
        }
        (*self.dirty, self.draw.changed_uniforms) = Default::default();
        Ok(())
    }

    #[inline(never)]
    fn bind_other_resources(
        &mut self,
        active: &Active,
        variant: &Variant,
        dirty: Dirty,
    ) -> GlResult {
        // Neighbouring bindings mostly belong to one program, whose lock they share.
        if variant.bindings.uses_table
            && dirty.intersects(ANY_TEXTURES)
            && UnitBinder!(self)
                .lend_handles(&active.stages, variant.bindings.reads_bound_handles)?
        {
            send_blocks(self.recorder, &StateValues!(self), active, &variant.bindings, None)?;
        }
        let mut locked: Option<(u64, MutexGuard<Values>)> = None;
        let all = variant.bindings.others.iter();
        for &(index, ref binding, _) in all.filter(|(.., after)| dirty.intersects(*after)) {
            match (binding.source, &active.stages[binding.stage as usize]) {
                (Source::Emulation, _) => {
                    if variant.reads_draw_numbers && binding.stage != Stage::Fragment {
                        self.draw.numbers_binding = Some(index);
                    }
                    self.send_emulation(index)?;
                }
                (Source::Work, _) => {
                    let work = self.draw.computed.work.as_ref();
                    self.recorder.set_buffer(index, work.map(|work| (work, 0..work.size())));
                }
                (_, Some(executable)) => {
                    locked.take_if(|(id, _)| *id != executable.id);
                    let (_, values) =
                        locked.get_or_insert_with(|| (executable.id, executable.values.lock()));
                    self.bind_resource(index, binding, (executable, variant), values)?;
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
        (executable, variant): (&Executable, &Variant),
        values: &Values,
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
            Source::WhiteBorder(sampler) => {
                let (unit, slot) =
                    (values.sampler_units[sampler as usize], &layout.samplers[sampler as usize]);
                let reading = Reading::new(slot.ty, variant.queries_lod, false);
                return UnitBinder!(self).bind_white_border(index, unit as _, &reading);
            }
            Source::Image(image) => {
                let (unit, slot) =
                    (values.image_units[image as usize], &layout.images[image as usize]);
                return UnitBinder!(self).bind_image_unit(index, unit as _, slot.ty, binding);
            }
            _ => return Ok(()),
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

/// Streams the parts of the default blocks that have changed. With `None`, the recorder finds out which.
#[inline(always)]
fn send_blocks(
    recorder: &mut gpu::Recorder,
    state: &StateValues,
    active: &Active,
    bindings: &Bindings,
    noted: Option<ChangedBytes>,
) -> GlResult {
    for block in &bindings.blocks {
        let Some(executable) = &active.stages[block.stage as usize] else { continue };
        let (values, mut changed) = (&mut *executable.values.lock(), noted.unwrap_or_default());
        if block.has_state {
            state.refresh_state_uniforms(
                &mut values.state_uniforms,
                &mut values.block,
                &mut changed,
            );
        }
        let pushed =
            if noted.is_none() { block.pushed.clone() } else { changed.among(&block.pushed) };
        if let Some(slots @ [_, ..]) = values.block.as_chunks().0.get(pushed.clone()) {
            match noted {
                None => recorder.set_constants(pushed.start, slots),
                Some(_) => recorder.replace_constants(pushed.start, slots),
            }
        }
        for &(index, bytes) in &block.parts {
            if noted.is_none() {
                recorder.set_uniform_data(index, &values.block)?;
            } else if changed.overlaps(bytes) {
                recorder.replace_uniform_data(index, &values.block)?;
            }
        }
    }
    Ok(())
}

/// GL binds some buffers at any word, and Vulkan only at its alignment. Shaders add the rest.
pub(super) fn misalignment(setup: &Setup, offset: usize) -> usize {
    offset % setup.capabilities().limits.storage_buffer_alignment as usize
}
