//! The render mode, with the name stack of selection and the buffer of feedback.

use crate::client::Out;
use crate::enums;
use crate::gl::command::table::Query;
use crate::gl::state::legacy::{Feedback, FeedbackType, RenderMode, ResultBuffer};
use crate::gl::{Context, Dirty, GlResult};

impl Context {
    #[doc(alias = "glRenderMode")]
    pub fn render_mode(&mut self, mode: RenderMode) -> GlResult<i32> {
        let legacy = &mut self.legacy;
        let has_buffer = match mode {
            RenderMode::Render => true,
            RenderMode::Select => legacy.selection.buffer.is_some(),
            RenderMode::Feedback => legacy.feedback.buffer.is_some(),
        };
        ensure!(has_buffer, InvalidOperation, "the mode has no buffer for its results");
        let results = match std::mem::replace(&mut legacy.render_mode, mode) {
            RenderMode::Render => Some(0),
            RenderMode::Select => legacy.selection.finish(),
            RenderMode::Feedback => {
                legacy.feedback.buffer.as_mut().and_then(|buffer| buffer.rewind())
            }
        };
        self.dirty |= Dirty::VALIDATION;
        Ok(results.map_or(-1, |count| count as i32))
    }

    #[doc(alias = "glSelectBuffer")]
    pub fn select_buffer(&mut self, size: usize, buffer: Out<u32>) -> GlResult {
        let selecting = self.legacy.render_mode == RenderMode::Select;
        ensure!(!selecting, InvalidOperation, "the render mode is GL_SELECT");
        self.legacy.selection.buffer = Some(ResultBuffer::new(buffer, size));
        Ok(())
    }

    #[doc(alias = "glInitNames")]
    pub fn init_names(&mut self) -> GlResult {
        self.legacy.change_names(|_| Ok(()), Vec::clear)
    }

    #[doc(alias = "glPushName")]
    pub fn push_name(&mut self, name: u32) -> GlResult {
        let check = |depth| {
            ensure!(depth < MAX_NAME_STACK_DEPTH, StackOverflow, "the name stack is full");
            Ok(())
        };
        self.legacy.change_names(check, |names| names.push(name))
    }

    #[doc(alias = "glPopName")]
    pub fn pop_name(&mut self) -> GlResult {
        let check = |depth| {
            ensure!(depth > 0, StackUnderflow, "the name stack is empty");
            Ok(())
        };
        self.legacy.change_names(check, |names| _ = names.pop())
    }

    #[doc(alias = "glLoadName")]
    pub fn load_name(&mut self, name: u32) -> GlResult {
        let check = |depth| {
            ensure!(depth > 0, InvalidOperation, "the name stack is empty");
            Ok(())
        };
        self.legacy.change_names(check, |names| {
            names.pop();
            names.push(name);
        })
    }

    #[doc(alias = "glFeedbackBuffer")]
    pub fn feedback_buffer(
        &mut self,
        size: usize,
        kind: FeedbackType,
        buffer: Out<f32>,
    ) -> GlResult {
        let feeding = self.legacy.render_mode == RenderMode::Feedback;
        ensure!(!feeding, InvalidOperation, "the render mode is GL_FEEDBACK");
        self.legacy.feedback = Feedback { buffer: Some(ResultBuffer::new(buffer, size)), kind };
        Ok(())
    }

    #[doc(alias = "glPassThrough")]
    pub fn pass_through(&mut self, marker: f32) {
        if self.legacy.render_mode == RenderMode::Feedback {
            self.legacy.feedback.write(&[enums::PASS_THROUGH_TOKEN as f32, marker]);
        }
    }
}

const MAX_NAME_STACK_DEPTH: usize = 64;

pub static QUERIES: &[Query] = queries! {
    RENDER_MODE if Compatibility => |gl| gl.legacy.render_mode,
    NAME_STACK_DEPTH if Compatibility => |gl| gl.legacy.selection.names.len(),
    MAX_NAME_STACK_DEPTH if Compatibility => |_| MAX_NAME_STACK_DEPTH,
    SELECTION_BUFFER_SIZE if Compatibility =>
        |gl| gl.legacy.selection.buffer.as_ref().map_or(0, |buffer| buffer.capacity),
    FEEDBACK_BUFFER_TYPE if Compatibility => |gl| gl.legacy.feedback.kind,
    FEEDBACK_BUFFER_SIZE if Compatibility =>
        |gl| gl.legacy.feedback.buffer.as_ref().map_or(0, |buffer| buffer.capacity),
};
