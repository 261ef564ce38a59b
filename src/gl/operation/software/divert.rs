//! The path that primitives take when they are not rendered.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::clip::ClipVolume;
use super::{Processed, ProcessedVertex};
use crate::gl::state::legacy::{self, RenderMode, Run, Side, Token};
use crate::gl::state::render::{Clip, ClipDepth, Origin, Polygon, PolygonMode, Primitives};
use crate::gl::state::render::{ProvokingVertex, ShadeModel, Viewports, Winding};
use crate::gl::state::vertex::Mode;

borrowing! {
    /// Clips and culls processed vertices, and hands them to selection or feedback.
    pub struct Diversion {
        reads {
            polygon: Polygon,
            primitives: Primitives,
            clip: Clip,
            viewport: Viewports,
        }
        changes {
            legacy: legacy::State,
        }
    }
}

impl Diversion<'_> {
    /// The window coordinates of a position in clip space, with its `w`.
    pub fn to_window(&self, position: Vec4) -> Vec4 {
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
    pub fn divert_primitives(&mut self, Processed { vertices, runs }: Processed) {
        let numbers: Vec<u32> = (0..vertices.len() as u32).collect();
        runs.iter().for_each(|run| self.divert_run(run, &numbers, &vertices));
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
            let legacy = &mut *self.legacy;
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

    pub fn clip_volume(&self) -> ClipVolume {
        let near = if self.clip.depth == ClipDepth::ZeroToOne { 0.0 } else { -1.0 };
        ClipVolume::new((!self.clip.depth_clamp).then_some(near), self.clip.distances as u8)
    }
}
