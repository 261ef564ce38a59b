//! The render mode, and the path that primitives take when they are not rendered.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::feedback::Token;
use super::immediate::{Batch, Run};
use super::lighting::Side;
use super::software::{Processed, ProcessedVertex};
use crate::gl::draw::Mode;
use crate::gl::get::Query;
use crate::gl::state::{ClipDepth, Origin, PolygonMode, ProvokingVertex, ShadeModel, Winding};
use crate::gl::{Context, Dirty, GlResult};

gl_enum! {
    #[derive(Default)]
    pub enum RenderMode {
        #[default]
        Render = RENDER,
        Select = SELECT,
        Feedback = FEEDBACK,
    }
}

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

    /// Whether primitives go to selection or feedback, and not to the framebuffer.
    #[inline]
    pub(in crate::gl) fn diverts_draws(&self) -> bool {
        self.legacy.render_mode != RenderMode::Render
    }

    /// The window coordinates of a position in clip space, with its `w`.
    pub(super) fn to_window(&self, position: Vec4) -> Vec4 {
        let [x, y, width, height] = self.viewport.areas[0];
        let [near, far] = self.viewport.depth_ranges[0].map(|depth| depth as f32);
        let device = if position.w == 0.0 { position.xyz() } else { position.xyz() / position.w };
        let up = if self.clip.origin == Origin::LowerLeft { 1.0 } else { -1.0 };
        let unit = (device * Vec3::new(1.0, up, 1.0) + 1.0) / 2.0;
        let depth = if self.clip.depth == ClipDepth::ZeroToOne { device.z } else { unit.z };
        let depth = near + depth.clamp(0.0, 1.0) * (far - near);
        Vec4::new(x + unit.x * width, y + unit.y * height, depth, position.w)
    }

    /// Hands the primitives of a batch to selection or feedback.
    pub(super) fn divert_batch(&mut self, batch: &Batch) -> GlResult {
        let Processed { vertices, runs } = self.process_vertices(batch)?;
        let numbers: Vec<u32> = (0..vertices.len() as u32).collect();
        runs.iter().for_each(|run| self.divert_run(run, &numbers, &vertices));
        Ok(())
    }

    fn divert_run(&mut self, run: &Run, numbers: &[u32], vertices: &[ProcessedVertex]) {
        let volume = self.clip_volume();
        let flat = self.primitives.shade_model == ShadeModel::Flat;
        let last = self.primitives.provoking_vertex == ProvokingVertex::Last;
        let has_edge_flags = matches!(run.mode, Mode::Triangles | Mode::Quads | Mode::Polygon);
        let shaded = |index: u32, provoking: u32| {
            let vertex = vertices[index as usize];
            let colors = vertices[if flat { provoking } else { index } as usize].colors;
            ProcessedVertex { colors, edge_flag: vertex.edge_flag || !has_edge_flags, ..vertex }
        };
        let own = run.first as usize..run.vertices().end as usize;
        match run.simple_mode() {
            Some(Mode::Points) => {
                for point in vertices[own].iter().filter(|point| volume.contains(point)) {
                    self.divert(Token::Point, &[*point], Side::Front);
                }
            }
            Some(Mode::Lines) => {
                let mut indices = Vec::new();
                run.assemble(numbers, &mut indices);
                let lines = indices.as_chunks::<2>().0.iter();
                let lines = lines.map(|ends| ends.map(|end| shaded(end, ends[usize::from(last)])));
                for (number, ends) in lines.filter_map(|ends| volume.clip_line(ends)).enumerate() {
                    let resets = number == 0 || run.mode == Mode::Lines;
                    self.divert(
                        if resets { Token::LineReset } else { Token::Line },
                        &ends,
                        Side::Front,
                    );
                }
            }
            _ => run.mode.polygons(&numbers[own], last, |corners, provoking| {
                let polygon = corners.iter().map(|corner| shaded(*corner, corners[provoking]));
                self.divert_polygon(&volume.clip_polygon(polygon.collect()));
            }),
        }
    }

    fn divert_polygon(&mut self, polygon: &[ProcessedVertex]) {
        let edges = || polygon.iter().zip(polygon.iter().cycle().skip(1));
        let corner = |vertex: &ProcessedVertex| vertex.position.xy() / vertex.position.w;
        let area: f32 = edges().map(|(from, to)| corner(from).perp_dot(corner(to))).sum();
        let is_front = (area > 0.0) == (self.polygon.front_face == Winding::CounterClockwise);
        let side = if is_front { Side::Front } else { Side::Back };
        let culled = self.polygon.cull && self.polygon.cull_face.sides().contains(&(side as usize));
        if polygon.is_empty() || culled {
            return;
        }
        let boundary = edges().filter(|(from, _)| from.edge_flag);
        match self.polygon.modes[side as usize] {
            PolygonMode::Fill => self.divert(Token::Polygon, polygon, side),
            PolygonMode::Point => {
                boundary.for_each(|(from, _)| self.divert(Token::Point, &[*from], side))
            }
            PolygonMode::Line => {
                for (index, (from, to)) in boundary.enumerate() {
                    let token = if index == 0 { Token::LineReset } else { Token::Line };
                    self.divert(token, &[*from, *to], side);
                }
            }
        }
    }

    /// Takes a primitive that survived clipping and culling.
    fn divert(&mut self, token: Token, vertices: &[ProcessedVertex], side: Side) {
        if self.legacy.render_mode == RenderMode::Feedback {
            self.legacy.feedback.write_token(token, vertices.len());
        }
        for vertex in vertices {
            let window = self.to_window(vertex.position);
            let legacy = &mut self.legacy;
            match legacy.render_mode {
                RenderMode::Select => legacy.selection.add_hit(window.z),
                _ => legacy.feedback.write_vertex(
                    window,
                    vertex.colors[side as usize][0],
                    vertex.coordinates[0],
                ),
            }
        }
    }

    /// Whether a bitmap or pixel rectangle is to be drawn at the raster position. If the render
    /// mode is feedback, this reports it with `token`.
    pub(in crate::gl) fn pixels_are_rendered(&mut self, token: u32) -> bool {
        let super::State { raster, feedback, render_mode, .. } = &mut self.legacy;
        if raster.valid && *render_mode == RenderMode::Feedback {
            feedback.write(&[token as f32]);
            feedback.write_vertex(raster.window, raster.color, raster.coordinates[0]);
        }
        raster.valid && *render_mode == RenderMode::Render
    }
}

pub const QUERIES: &[Query] = queries! {
    RENDER_MODE if Compatibility => |gl| gl.legacy.render_mode,
};
