//! Feedback mode: primitives written to the program's buffer in window coordinates.

use glam::Vec4;

use super::render_mode::RenderMode;
use super::selection::ResultBuffer;
use crate::client::Out;
use crate::enums;
use crate::gl::get::Query;
use crate::gl::{Context, GlEnum, GlResult};

gl_enum! {
    /// What is written for each vertex.
    #[derive(Default)]
    pub enum FeedbackType {
        #[default]
        Plane = _2D,
        Space = _3D,
        Colored = _3D_COLOR,
        Textured = _3D_COLOR_TEXTURE,
        Homogeneous = _4D_COLOR_TEXTURE,
    }

    pub enum Token {
        Point = POINT_TOKEN,
        Line = LINE_TOKEN,
        LineReset = LINE_RESET_TOKEN,
        Polygon = POLYGON_TOKEN,
    }
}

#[derive(Default)]
pub struct Feedback {
    pub buffer: Option<ResultBuffer<f32>>,
    kind: FeedbackType,
}

impl Feedback {
    pub fn write(&mut self, values: &[f32]) {
        if let Some(buffer) = &mut self.buffer {
            buffer.extend(values);
        }
    }

    pub fn write_token(&mut self, token: Token, vertices: usize) {
        self.write(&[token.to_gl() as f32]);
        if token == Token::Polygon {
            self.write(&[vertices as f32]);
        }
    }

    pub fn write_vertex(&mut self, window: Vec4, color: Vec4, coordinates: Vec4) {
        let counts = match self.kind {
            FeedbackType::Plane => [2, 0, 0],
            FeedbackType::Space => [3, 0, 0],
            FeedbackType::Colored => [3, 4, 0],
            FeedbackType::Textured => [3, 4, 4],
            FeedbackType::Homogeneous => [4, 4, 4],
        };
        for (vector, count) in [window, color, coordinates].into_iter().zip(counts) {
            self.write(&vector.to_array()[..count]);
        }
    }
}

impl Context {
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

pub const QUERIES: &[Query] = queries! {
    FEEDBACK_BUFFER_TYPE if Compatibility => |gl| gl.legacy.feedback.kind,
    FEEDBACK_BUFFER_SIZE if Compatibility =>
        |gl| gl.legacy.feedback.buffer.as_ref().map_or(0, |buffer| buffer.capacity),
};
