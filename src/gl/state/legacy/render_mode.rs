//! The render mode, the results of selection and feedback, and the raster position.

use bytemuck::Pod;
use glam::Vec4;

use super::{MAX_TEXTURE_UNITS, State};
use crate::client::Out;
use crate::gl::{GlEnum, GlResult};

gl_enum! {
    #[derive(Default)]
    pub enum RenderMode {
        #[default]
        Render = RENDER,
        Select = SELECT,
        Feedback = FEEDBACK,
    }
}

impl State {
    /// Whether primitives go to selection or feedback, and not to the framebuffer.
    #[inline]
    pub fn diverts_draws(&self) -> bool {
        self.render_mode != RenderMode::Render
    }

    /// Whether a bitmap or pixel rectangle is to be drawn at the raster position. If the render
    /// mode is feedback, this reports it with `token`.
    pub fn pixels_are_rendered(&mut self, token: u32) -> bool {
        let State { raster, feedback, render_mode, .. } = self;
        if raster.valid && *render_mode == RenderMode::Feedback {
            feedback.write(&[token as f32]);
            feedback.write_vertex(raster.window, raster.color, raster.coordinates[0]);
        }
        raster.valid && *render_mode == RenderMode::Render
    }

    /// Changes the name stack, in selection mode alone. `check` is given the stack's depth.
    pub fn change_names(
        &mut self,
        check: impl FnOnce(usize) -> GlResult,
        change: impl FnOnce(&mut Vec<u32>),
    ) -> GlResult {
        if self.render_mode == RenderMode::Select {
            let selection = &mut self.selection;
            check(selection.names.len())?;
            selection.write_record();
            change(&mut selection.names);
        }
        Ok(())
    }

    pub fn set_raster_position(&mut self, raster: RasterPosition) {
        self.raster = raster;
        if self.render_mode == RenderMode::Select {
            self.selection.add_hit(raster.window.z);
        }
    }
}

/// A buffer of the program's that fills up until the render mode changes.
pub struct ResultBuffer<T> {
    pub memory: Out<T>,
    pub capacity: usize,
    /// How many values were offered, which may be more than fit.
    length: usize,
}

impl<T: Pod> ResultBuffer<T> {
    pub fn new(memory: Out<T>, capacity: usize) -> Self {
        Self { memory, capacity, length: 0 }
    }

    pub fn extend(&mut self, values: &[T]) {
        for &value in values {
            if self.length < self.capacity {
                self.memory.set(self.length, value);
            }
            self.length = self.length.saturating_add(1);
        }
    }

    /// Empties the buffer. Returns how many values it held, or `None` if it overflowed.
    pub fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.length)).filter(|length| *length <= self.capacity)
    }
}

#[derive(Default)]
pub struct Selection {
    pub buffer: Option<ResultBuffer<u32>>,
    pub names: Vec<u32>,
    /// The least and greatest window depth of what was hit since the names last changed.
    hit: Option<[f32; 2]>,
    records: usize,
}

impl Selection {
    pub fn add_hit(&mut self, depth: f32) {
        let [least, greatest] = self.hit.unwrap_or([depth; 2]);
        self.hit = Some([least.min(depth), greatest.max(depth)]);
    }

    fn write_record(&mut self) {
        if let (Some(depths), Some(buffer)) = (self.hit.take(), &mut self.buffer) {
            buffer.extend(&[self.names.len() as u32]);
            buffer.extend(
                &depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32),
            );
            buffer.extend(&self.names);
            self.records += 1;
        }
    }

    /// Leaves selection mode. Returns the number of records, or `None` if they did not fit.
    pub fn finish(&mut self) -> Option<usize> {
        self.write_record();
        self.names.clear();
        let records = std::mem::take(&mut self.records);
        self.buffer.as_mut()?.rewind().map(|_| records)
    }
}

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
    pub kind: FeedbackType,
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

#[derive(Clone, Copy)]
pub struct RasterPosition {
    pub valid: bool,
    /// Window coordinates, and the `w` of clip space.
    pub window: Vec4,
    pub color: Vec4,
    pub secondary_color: Vec4,
    pub coordinates: [Vec4; MAX_TEXTURE_UNITS],
    /// The distance for fog.
    pub distance: f32,
}

impl Default for RasterPosition {
    fn default() -> Self {
        Self {
            valid: true,
            window: Vec4::W,
            color: Vec4::ONE,
            secondary_color: Vec4::W,
            coordinates: [Vec4::W; MAX_TEXTURE_UNITS],
            distance: 0.0,
        }
    }
}
