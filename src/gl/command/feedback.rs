//! The commands of transform feedback.

use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::command::buffer::check_binding_range;
use crate::gl::command::table::Tables;
use crate::gl::operation::draw::Drawing;
use crate::gl::state::buffer::{BufferTarget, IndexedBinding, name_of};
use crate::gl::state::feedback::{Recording, TransformFeedback};
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, ParamsOut, at};
use crate::gpu::{self, MAX_FEEDBACK_BUFFERS};

gl_enum! {
    pub enum FeedbackTarget {
        TransformFeedback = TRANSFORM_FEEDBACK,
    }
}

impl Context {
    #[doc(alias = "glBeginTransformFeedback")]
    pub fn begin_feedback(&mut self, mode: Mode) -> GlResult {
        let is_basic = matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles);
        ensure!(is_basic, InvalidEnum, "{mode:?} cannot be recorded");
        self.feedback.object.idle_bindings()?;
        let executable = self.programs.feedback_source(&self.setup)?;
        let Some((executable, layout)) =
            executable.as_ref().and_then(|e| Some((e, e.program.feedback()?)))
        else {
            bail!(InvalidOperation, "no program is in use that has outputs to record");
        };
        let counters = gpu::Buffer::new(
            self.setup.device,
            4 * MAX_FEEDBACK_BUFFERS,
            gpu::MemoryUse::Readback,
        )?;
        let (mut targets, mut room) =
            (gpu::FeedbackTargets { buffers: Default::default(), counters }, u64::MAX);
        for (index, binding) in
            self.feedback.object.bindings.iter().enumerate().filter(|(i, _)| layout.strides[*i] > 0)
        {
            let Some(buffer) = &binding.buffer else {
                bail!(InvalidOperation, "feedback buffer {index} is not bound")
            };
            buffer.check_unmapped()?;
            targets.buffers[index] = binding.resolve();
            let size = targets.buffers[index].as_ref().map_or(0, |(_, range)| range.len());
            room = room.min(size as u64 / u64::from(layout.strides[index]));
        }
        let room = (self.setup.features.is_es() && !self.has(Feature::OES_geometry_shader))
            .then_some(room);
        let executable = executable.clone();
        self.feedback.object.recording =
            Some(Recording { mode, executable, targets, paused: false, room });
        self.dirty |= Dirty::FEEDBACK;
        Ok(())
    }

    #[doc(alias = "glEndTransformFeedback")]
    pub fn end_feedback(&mut self) -> GlResult {
        let object = &mut self.feedback.object;
        let Some(recording) = object.recording.take() else {
            bail!(InvalidOperation, "transform feedback is not active")
        };
        object.finished = recording
            .executable
            .program
            .feedback()
            .map(|layout| (recording.targets.counters, layout.clone()));
        Drawing!(self).send_feedback();
        self.dirty |= Dirty::FEEDBACK;
        Ok(())
    }

    #[doc(alias = "glPauseTransformFeedback")]
    pub fn pause_feedback(&mut self) -> GlResult {
        self.feedback.set_paused(true, &mut self.dirty, &mut self.recorder)
    }

    #[doc(alias = "glResumeTransformFeedback")]
    pub fn resume_feedback(&mut self) -> GlResult {
        let source = self.programs.feedback_source(&self.setup)?.map(|executable| executable.id);
        let same =
            self.feedback.object.recording.as_ref().is_none_or(|r| Some(r.executable.id) == source);
        ensure!(same, InvalidOperation, "another program is in use than when recording began");
        self.feedback.set_paused(false, &mut self.dirty, &mut self.recorder)
    }

    #[doc(alias = "glGenTransformFeedbacks")]
    pub fn generate_feedbacks(&mut self, count: usize, names: Out<u32>) {
        self.feedback.objects.generate(count, names);
    }

    #[doc(alias = "glCreateTransformFeedbacks")]
    pub fn create_feedbacks(&mut self, count: usize, names: Out<u32>) {
        self.feedback.objects.create(count, names, |_| Box::default());
    }

    #[doc(alias = "glIsTransformFeedback")]
    pub fn is_feedback(&self, name: u32) -> bool {
        name != 0 && self.feedback.objects.get(name).is_some()
    }

    #[doc(alias = "glBindTransformFeedback")]
    pub fn bind_feedback(&mut self, _: FeedbackTarget, name: u32) -> GlResult {
        let is_idle = !self.feedback.is_capturing();
        ensure!(is_idle, InvalidOperation, "transform feedback is active and not paused");
        let state = &mut self.feedback;
        let object = state.objects.get_or_make(name, name != 0, Box::default)?;
        if name != state.bound {
            let previous = std::mem::replace(&mut state.object, std::mem::take(object));
            state.objects.insert(std::mem::replace(&mut state.bound, name), previous);
        }
        Ok(())
    }

    #[doc(alias = "glDeleteTransformFeedbacks")]
    pub fn delete_feedbacks(&mut self, count: usize, names: In<u32>) -> GlResult {
        let mut names = names.slice(count)?.into_owned();
        names.retain(|name| *name != 0);
        for &name in &names {
            self.feedback.named(name).map(TransformFeedback::idle_bindings).transpose()?;
        }
        for name in names {
            if name == self.feedback.bound {
                self.bind_feedback(FeedbackTarget::TransformFeedback, 0)?;
            }
            self.feedback.objects.remove(name);
        }
        Ok(())
    }

    fn set_feedback_buffer(
        &mut self,
        name: u32,
        index: u32,
        buffer: u32,
        range: Option<(isize, isize)>,
    ) -> GlResult {
        at(self.feedback.existing(name)?.idle_bindings()?, index)?;
        let buffer = (buffer != 0).then(|| self.shared.buffers.named(buffer)).transpose();
        let buffer = buffer.map_err(|cause| error!(InvalidValue, "{}", cause.message()))?;
        if let Some((offset, size)) = range {
            check_binding_range(&self.setup, BufferTarget::TransformFeedback, offset, size)?;
        }
        let (offset, size) =
            range.map_or((0, 0), |(offset, size)| (offset as usize, size as usize));
        self.feedback.existing(name)?.bindings[index as usize] =
            IndexedBinding { buffer, offset, size };
        Ok(())
    }

    #[doc(alias = "glTransformFeedbackBufferBase")]
    pub fn feedback_buffer_base(&mut self, name: u32, index: u32, buffer: u32) -> GlResult {
        self.set_feedback_buffer(name, index, buffer, None)
    }

    #[doc(alias = "glTransformFeedbackBufferRange")]
    pub fn feedback_buffer_range(
        &mut self,
        name: u32,
        index: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> GlResult {
        self.set_feedback_buffer(name, index, buffer, Some((offset, size)))
    }

    #[doc(alias = "glGetTransformFeedbackiv")]
    pub fn get_feedback(&mut self, name: u32, parameter: u32, result: ParamsOut) -> GlResult {
        let object = self.feedback.existing(name)?;
        match parameter {
            TRANSFORM_FEEDBACK_PAUSED => result.write(object.is_paused()),
            TRANSFORM_FEEDBACK_ACTIVE => result.write(object.recording.is_some()),
            _ => Err(GlError::bad_enum(parameter, "transform feedback parameter")),
        }
    }

    #[doc(alias = "glGetTransformFeedbacki{,64}_v")]
    pub fn get_feedback_binding(
        &mut self,
        name: u32,
        parameter: u32,
        index: u32,
        result: ParamsOut,
    ) -> GlResult {
        let binding = at(&self.feedback.existing(name)?.bindings, index)?;
        match (parameter, matches!(result, ParamsOut::Int64s(_))) {
            (TRANSFORM_FEEDBACK_BUFFER_BINDING, false) => result.write(name_of(&binding.buffer)),
            (TRANSFORM_FEEDBACK_BUFFER_START, true) => result.write(binding.offset),
            (TRANSFORM_FEEDBACK_BUFFER_SIZE, true) => result.write(binding.size),
            _ => Err(GlError::bad_enum(parameter, "transform feedback parameter")),
        }
    }
}

pub static TABLES: Tables = Tables {
    queries: &[queries! {
        TRANSFORM_FEEDBACK_BINDING if ARB_transform_feedback2 => |c| c.feedback.bound,
        TRANSFORM_FEEDBACK_PAUSED if ARB_transform_feedback2 => |c| c.feedback.object.is_paused(),
        TRANSFORM_FEEDBACK_ACTIVE if ARB_transform_feedback2 => |c| c.feedback.object.recording.is_some(),
        TRANSFORM_FEEDBACK_BUFFER_BINDING if EXT_transform_feedback => |c, i| name_of(&at(&c.feedback.object.bindings, i)?.buffer),
        TRANSFORM_FEEDBACK_BUFFER_START if EXT_transform_feedback => |c, i| at(&c.feedback.object.bindings, i)?.offset,
        TRANSFORM_FEEDBACK_BUFFER_SIZE if EXT_transform_feedback => |c, i| at(&c.feedback.object.bindings, i)?.size,
    }],
    switches: &[],
};
