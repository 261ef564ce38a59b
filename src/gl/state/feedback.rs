//! Transform feedback objects.

use std::sync::Arc;

use crate::gl::state::buffer::IndexedBinding;
use crate::gl::state::program::Executable;
use crate::gl::state::vertex::Mode;
use crate::gl::{Dirty, GlResult, Names, Setup};
use crate::gpu::{self, MAX_FEEDBACK_BUFFERS};
use crate::shader::link::Feedback;

/// What lies between `glBeginTransformFeedback` and its end.
pub struct Recording {
    pub mode: Mode,
    pub executable: Arc<Executable>,
    pub targets: gpu::FeedbackTargets,
    pub paused: bool,
    /// How many more vertices fit, where ES makes it an error to draw more.
    pub room: Option<u64>,
}

#[derive(Default)]
pub struct TransformFeedback {
    pub bindings: [IndexedBinding; MAX_FEEDBACK_BUFFERS],
    pub recording: Option<Recording>,
    /// The counters and the layout of the last recording that ended.
    pub finished: Option<(Arc<gpu::Buffer>, Feedback)>,
}

impl TransformFeedback {
    pub fn idle_bindings(&mut self) -> GlResult<&mut [IndexedBinding]> {
        ensure!(self.recording.is_none(), InvalidOperation, "transform feedback is active");
        Ok(&mut self.bindings)
    }

    pub fn is_paused(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| recording.paused)
    }
}

#[derive(Default)]
pub struct State {
    /// The bound object is taken out of this table, and an empty one stands in for it.
    pub objects: Names<Box<TransformFeedback>>,
    pub object: Box<TransformFeedback>,
    pub bound: u32,
}

impl State {
    pub fn bound_mut(&mut self) -> &mut TransformFeedback {
        &mut self.object
    }

    pub fn named(&mut self, name: u32) -> Option<&mut TransformFeedback> {
        if name == self.bound {
            Some(&mut self.object)
        } else {
            self.objects.get_mut(name).map(|object| &mut **object)
        }
    }

    pub fn existing(&mut self, name: u32) -> GlResult<&mut TransformFeedback> {
        self.named(name)
            .ok_or_else(|| error!(InvalidOperation, "{name} is not a transform feedback object"))
    }

    #[inline]
    pub fn running(&self) -> Option<&Recording> {
        self.object.recording.as_ref().filter(|recording| !recording.paused)
    }

    /// The primitives that draws must make, while they are recorded.
    pub fn capturing(&self) -> Option<Mode> {
        self.running().map(|recording| recording.mode)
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

    pub fn is_capturing(&self) -> bool {
        self.running().is_some()
    }

    /// Whether any object, bound or not, is recording this executable's outputs.
    pub fn uses_program(&self, executable: &Arc<Executable>) -> bool {
        let objects = self.objects.objects().chain([&self.object]);
        objects
            .flat_map(|object| &object.recording)
            .any(|recording| Arc::ptr_eq(&recording.executable, executable))
    }

    pub fn set_paused(
        &mut self,
        paused: bool,
        dirty: &mut Dirty,
        recorder: &mut gpu::Recorder,
    ) -> GlResult {
        let recording =
            self.object.recording.as_mut().filter(|recording| recording.paused != paused);
        let Some(recording) = recording else {
            bail!(InvalidOperation, "transform feedback is inactive, or already so")
        };
        recording.paused = paused;
        recorder.set_feedback(None);
        *dirty |= Dirty::FEEDBACK;
        Ok(())
    }

    /// What counts the vertices that an object last recorded from a stream: the counters, the
    /// buffer's index among them and its stride. `None` if no buffer recorded that stream.
    pub fn recorded_vertices(
        &mut self,
        name: u32,
        stream: u32,
        setup: &Setup,
    ) -> GlResult<Option<(Arc<gpu::Buffer>, usize, u32)>> {
        let exists = stream < setup.limits.max_vertex_streams;
        ensure!(exists, InvalidValue, "there is no stream {stream}");
        let Some(object) = self.named(name) else {
            bail!(InvalidValue, "{name} is not a transform feedback object")
        };
        let Some((counters, layout)) = &object.finished else {
            bail!(InvalidOperation, "the object has never recorded")
        };
        let buffer = (0..MAX_FEEDBACK_BUFFERS)
            .find(|at| layout.strides[*at] > 0 && layout.streams[*at] == stream);
        Ok(buffer.map(|at| (counters.clone(), at, layout.strides[at])))
    }

    pub fn check_not_capturing(&self) -> GlResult {
        ensure!(!self.is_capturing(), InvalidOperation, "transform feedback is active");
        Ok(())
    }
}
