//! Transform feedback objects.

use std::sync::Arc;

use super::buffer::{BufferTarget, IndexedBinding, name_of};
use super::draw::Mode;
use super::get::{Tables, at};
use super::program::Executable;
use super::{Context, Dirty, Feature, GlError, GlResult, Names, ParamsOut};
use crate::client::{In, Out};
use crate::enums::*;
use crate::gpu::{self, MAX_FEEDBACK_BUFFERS};
use crate::shader::Stage;
use crate::shader::link::Feedback;

gl_enum! {
    pub enum FeedbackTarget {
        TransformFeedback = TRANSFORM_FEEDBACK,
    }
}

/// What lies between `glBeginTransformFeedback` and its end.
struct Recording {
    mode: Mode,
    executable: Arc<Executable>,
    targets: gpu::FeedbackTargets,
    paused: bool,
    /// How many more vertices fit, where ES makes it an error to draw more.
    room: Option<u64>,
    /// The vertices recorded so far, on a device that does not count them.
    recorded: u64,
}

#[derive(Default)]
pub struct TransformFeedback {
    pub bindings: [IndexedBinding; MAX_FEEDBACK_BUFFERS],
    recording: Option<Recording>,
    /// The counters and the layout of the last recording that ended.
    finished: Option<(Arc<gpu::Buffer>, Feedback)>,
}

impl TransformFeedback {
    pub fn idle_bindings(&mut self) -> GlResult<&mut [IndexedBinding]> {
        ensure!(self.recording.is_none(), InvalidOperation, "transform feedback is active");
        Ok(&mut self.bindings)
    }

    fn is_paused(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.paused)
    }
}

#[derive(Default)]
pub struct State {
    /// The bound object is taken out of this table, and an empty one stands in for it.
    pub(super) objects: Names<Box<TransformFeedback>>,
    object: Box<TransformFeedback>,
    bound: u32,
    /// All the primitives ever recorded, on a device that does not count them.
    pub(super) emulated_primitives: u64,
}

impl State {
    pub fn bound_mut(&mut self) -> &mut TransformFeedback {
        &mut self.object
    }

    fn named(&mut self, name: u32) -> Option<&mut TransformFeedback> {
        if name == self.bound {
            Some(&mut self.object)
        } else {
            self.objects.get_mut(name).map(|object| &mut **object)
        }
    }

    fn existing(&mut self, name: u32) -> GlResult<&mut TransformFeedback> {
        self.named(name)
            .ok_or_else(|| error!(InvalidOperation, "{name} is not a transform feedback object"))
    }

    #[inline]
    fn running(&self) -> Option<&Recording> {
        self.object.recording.as_ref().filter(|recording| !recording.paused)
    }

    /// The primitives that draws must make, while they are recorded.
    pub fn capturing(&self) -> Option<Mode> {
        self.running().map(|recording| recording.mode)
    }

    /// Counts vertices that emulation records. Gives each buffer, where they go in it, and the words
    /// that each takes.
    pub fn take_room(
        &mut self,
        vertices: u64,
        per_primitive: u32,
    ) -> Vec<(Arc<gpu::Buffer>, usize, u32)> {
        let Some(recording) = &mut self.object.recording else { return Vec::new() };
        let before = recording.recorded as usize;
        recording.recorded += vertices;
        self.emulated_primitives += vertices / u64::from(per_primitive);
        let strides =
            recording.executable.program.feedback().into_iter().flat_map(|layout| layout.strides);
        let places =
            recording.targets.buffers.iter().zip(strides).filter_map(|(target, stride)| {
                let (buffer, range) = target.as_ref()?;
                Some((buffer.clone(), range.start + before * stride as usize, stride / 4))
            });
        places.collect()
    }

    /// Applies the rules of ES 3.0 to a draw. `vertices` is `None` if it is indexed or indirect.
    #[inline]
    pub fn reserve(&mut self, mode: Mode, vertices: Option<u64>, instances: u32) -> GlResult {
        let Some(Recording { room: Some(room), paused: false, .. }) = &mut self.object.recording
        else {
            return Ok(());
        };
        let Some(vertices) = vertices else {
            bail!(InvalidOperation, "only plain array draws can be recorded")
        };
        let size = match mode {
            Mode::Triangles => 3,
            Mode::Lines => 2,
            _ => 1,
        };
        let needed = (vertices - vertices % size) * u64::from(instances);
        *room = room
            .checked_sub(needed)
            .ok_or_else(|| error!(InvalidOperation, "the feedback buffers are too small"))?;
        Ok(())
    }
}

impl Context {
    pub(super) fn feedback_active_unpaused(&self) -> bool {
        self.feedback.running().is_some()
    }

    pub(super) fn emulates_feedback(&self) -> bool {
        self.feedback_active_unpaused() && !self.capabilities().transform_feedback
    }

    /// Whether any object, bound or not, is recording this executable's outputs.
    pub(super) fn feedback_uses_program(&self, executable: &Arc<Executable>) -> bool {
        let objects = self.feedback.objects.objects().chain([&self.feedback.object]);
        objects
            .flat_map(|object| &object.recording)
            .any(|recording| Arc::ptr_eq(&recording.executable, executable))
    }

    pub(super) fn send_feedback(&mut self) {
        let ours = self.draw.capture.as_ref().map(|capture| &capture.targets);
        self.recorder
            .set_feedback(ours.or(self.feedback.running().map(|running| &running.targets)));
    }

    /// The executable of the last stage before the rasteriser.
    fn feedback_source(&mut self) -> GlResult<Option<Arc<Executable>>> {
        Ok(self
            .stage_executables()?
            .into_iter()
            .take(Stage::Fragment as usize)
            .flatten()
            .next_back())
    }

    #[doc(alias = "glBeginTransformFeedback")]
    pub fn begin_feedback(&mut self, mode: Mode) -> GlResult {
        ensure!(
            matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles),
            InvalidEnum,
            "{mode:?} cannot be recorded"
        );
        self.feedback.object.idle_bindings()?;
        let executable = self.feedback_source()?;
        let Some((executable, layout)) =
            executable.as_ref().and_then(|e| Some((e, e.program.feedback()?)))
        else {
            bail!(InvalidOperation, "no program is in use that has outputs to record");
        };
        let counters =
            gpu::Buffer::new(self.device, 4 * MAX_FEEDBACK_BUFFERS, gpu::MemoryUse::Readback)?;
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
        let room =
            (self.features.is_es() && !self.has(Feature::OES_geometry_shader)).then_some(room);
        let executable = executable.clone();
        self.feedback.object.recording =
            Some(Recording { mode, executable, targets, paused: false, room, recorded: 0 });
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
        self.send_feedback();
        self.dirty |= Dirty::FEEDBACK;
        Ok(())
    }

    fn set_paused(&mut self, paused: bool) -> GlResult {
        let recording =
            self.feedback.object.recording.as_mut().filter(|recording| recording.paused != paused);
        let Some(recording) = recording else {
            bail!(InvalidOperation, "transform feedback is inactive, or already so")
        };
        recording.paused = paused;
        self.recorder.set_feedback(None);
        self.dirty |= Dirty::FEEDBACK;
        Ok(())
    }

    #[doc(alias = "glPauseTransformFeedback")]
    pub fn pause_feedback(&mut self) -> GlResult {
        self.set_paused(true)
    }

    #[doc(alias = "glResumeTransformFeedback")]
    pub fn resume_feedback(&mut self) -> GlResult {
        let source = self.feedback_source()?.map(|executable| executable.id);
        let same =
            self.feedback.object.recording.as_ref().is_none_or(|r| Some(r.executable.id) == source);
        ensure!(same, InvalidOperation, "another program is in use than when recording began");
        self.set_paused(false)
    }

    /// What counts the vertices that an object last recorded from a stream: the counters, the
    /// buffer's index among them and its stride. `None` if no buffer recorded that stream.
    pub(super) fn recorded_vertices(
        &mut self,
        name: u32,
        stream: u32,
    ) -> GlResult<Option<(Arc<gpu::Buffer>, usize, u32)>> {
        ensure!(
            stream < self.limits.max_vertex_streams,
            InvalidValue,
            "there is no stream {stream}"
        );
        let Some(object) = self.feedback.named(name) else {
            bail!(InvalidValue, "{name} is not a transform feedback object")
        };
        let Some((counters, layout)) = &object.finished else {
            bail!(InvalidOperation, "the object has never recorded")
        };
        let buffer = (0..MAX_FEEDBACK_BUFFERS)
            .find(|at| layout.strides[*at] > 0 && layout.streams[*at] == stream);
        Ok(buffer.map(|at| (counters.clone(), at, layout.strides[at])))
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
        ensure!(
            !self.feedback_active_unpaused(),
            InvalidOperation,
            "transform feedback is active and not paused"
        );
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
        let buffer = (buffer != 0).then(|| self.named_buffer(buffer)).transpose();
        let buffer = buffer.map_err(|cause| error!(InvalidValue, "{}", cause.message()))?;
        if let Some((offset, size)) = range {
            self.check_binding_range(BufferTarget::TransformFeedback, offset, size)?;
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
