//! Polygon modes that Vulkan cannot draw: it has one mode for both sides, no edge flags, and only
//! triangles, so a quad would show its diagonal.

use glam::{Mat3, Mat4, Vec3, Vec4};

use super::input::VertexFetch;
use super::pipeline::{Active, Provider};
use super::resources::Numbers;
use super::stream::{Stream, StreamIndices, StreamVertices};
use super::submit::Batch;
use super::{Drawing, Feed, Pass, Shape};
use crate::gl::GlResult;
use crate::gl::state::render::{Origin, PolygonMode, ShadeModel, Winding};
use crate::gl::state::vertex::{Attribute, Class, Mode, RESTART, triangulate};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Polygons {
    #[default]
    Native,
    /// Drawn twice, with one side culled each time.
    TwoSides,
    /// Turned into triangles, lines and points on the CPU.
    Outlines,
}

impl Drawing<'_> {
    /// Whether a polygon's edges may be drawn, so that it must not be split into triangles first.
    pub(super) fn outlines_polygons(&self) -> bool {
        self.polygon.modes != [PolygonMode::Fill; 2]
    }

    /// The mode of front and of back faces, or `None` where they are culled.
    fn visible_modes(&self) -> [Option<PolygonMode>; 2] {
        let culled = self.culled_sides();
        [0, 1].map(|side| (!culled[side]).then_some(self.polygon.modes[side]))
    }

    pub(super) fn polygon_handling(&self, active: &Active) -> Polygons {
        let Shape { mode, feed, pass } = self.draw.shape;
        if !self.outlines_polygons()
            || self.draw.class != Class::Triangles
            || pass != Pass::Whole
            || feed == Feed::Pixels
        {
            return Polygons::Native;
        }
        let [front, back] = self.visible_modes();
        let flagged = self.fed_attributes() & Attribute::EDGE_FLAG.bit() != 0
            || self.vertex.current[Attribute::EDGE_FLAG.index()][0] == 0;
        let hides_edges = mode.topology().is_none() || (flagged && mode == Mode::Triangles);
        let filled = [front, back].iter().flatten().all(|mode| *mode == PolygonMode::Fill);
        // The CPU can tell which way a polygon faces only if it knows where the vertices go.
        let decidable = front == back || active.providers[0] == Provider::Fixed;
        let possible = active.takes_any_mode()
            && mode.can_reorder()
            && !self.replays(active)
            && (!self.feedback.is_capturing() || self.captures_by_computing());
        let has = self.setup.capabilities();
        let has_points = has.point_polygons || ![front, back].contains(&Some(PolygonMode::Point));
        let has_mode = has.fill_mode_non_solid && has_points;
        if !filled && possible && ((hides_edges && decidable) || !has_mode) {
            Polygons::Outlines
        } else if front.zip(back).is_some_and(|(front, back)| front != back) {
            Polygons::TwoSides
        } else {
            Polygons::Native
        }
    }

    pub(super) fn draw_outlines(&mut self, indices: &[u32], batch: Batch) -> GlResult {
        self.debug.slow_path("polygons are outlined on the CPU");
        let (shape, provoking, modes) = (self.draw.shape, self.provoking(), self.visible_modes());
        let has_flags = matches!(shape.mode, Mode::Triangles | Mode::Quads | Mode::Polygon);
        let transform = self.legacy.model_view_projection();
        let (mut triangles, mut lines, mut points) = (Vec::new(), Vec::new(), Vec::new());
        let mut flat = (self.primitives.shade_model == ShadeModel::Flat
            && self.fed_attributes() != 0)
            .then(Vec::new);
        let mut outline = |corners: &[u32], hub: usize| -> GlResult {
            let back = modes[0] != modes[1] && self.faces_back(&batch, corners, transform)?;
            let Some(mode) = modes[usize::from(back)] else { return Ok(()) };
            // Under flat shading each polygon gets its own copies of its corners.
            let copies = flat
                .as_mut()
                .map(|flat| self.copy_corners(&batch, corners, hub, flat))
                .transpose()?;
            let drawn = copies.as_deref().unwrap_or(corners);
            if mode == PolygonMode::Fill {
                triangulate(drawn, hub, provoking.last_on_device, &mut triangles);
                return Ok(());
            }
            let mut joined = false;
            for (at, &corner) in corners.iter().enumerate() {
                let (from, to) = (drawn[at], drawn[(at + 1) % drawn.len()]);
                let shown = !has_flags
                    || VertexFetch!(self).batch_attribute(&batch, Attribute::EDGE_FLAG, corner)?[0]
                        != 0.0;
                match mode {
                    PolygonMode::Point if shown => points.push(from),
                    // A strip keeps a stipple pattern running around the corners.
                    _ if shown && joined => lines.push(to),
                    _ if shown => lines.extend([RESTART, from, to]),
                    _ => {}
                }
                joined = shown;
            }
            Ok(())
        };
        let mut result = Ok(());
        for run in indices.split(|index| *index == RESTART) {
            shape.mode.polygons(run, provoking.last_in_gl, |corners, hub| {
                result =
                    std::mem::replace(&mut result, Ok(())).and_then(|()| outline(corners, hub));
            });
        }
        result?;
        let attributes = self.fed_attributes();
        let copied = flat.as_ref().map(|flat| {
            let vertices = StreamVertices::Bytes(bytemuck::cast_slice(flat));
            Stream {
                mode: shape.mode,
                attributes,
                vertices,
                first: 0,
                count: 0,
                indices: Some(StreamIndices::Slice(&[])),
            }
        });
        let mut batch = Batch { numbers: Numbers { indexed: true, ..batch.numbers }, ..batch };
        let mut feed = shape.feed;
        if let Some(stream) = &copied {
            (batch.stream, batch.draw.base_vertex, feed) =
                (Some(stream), 0, Feed::Stream(attributes));
        }
        for (mode, mut list) in
            [(Mode::Triangles, triangles), (Mode::LineStrip, lines), (Mode::Points, points)]
        {
            if !list.is_empty() {
                self.prepare(Shape { mode, feed, pass: Pass::Outline })?;
                // The triangles already have their provoking vertex where the device looks for it.
                self.draw.route.assemble &= mode != Mode::Triangles;
                self.assemble_and_draw(&mut list, batch)?;
            }
        }
        Ok(())
    }

    /// A bit for each attribute that the prepared draw has for every vertex.
    fn fed_attributes(&self) -> u64 {
        match self.draw.shape.feed {
            Feed::Stream(attributes) => attributes,
            _ => self.vertex.enabled_arrays().into(),
        }
    }

    /// Appends vertices whose colours, and what lighting makes colours of, are the provoking corner's.
    /// Returns their numbers.
    fn copy_corners(
        &mut self,
        batch: &Batch,
        corners: &[u32],
        hub: usize,
        out: &mut Vec<[f32; 4]>,
    ) -> GlResult<Vec<u32>> {
        let (fed, first_material) = (self.fed_attributes(), Attribute::material(0).0);
        let first = out.len() as u32 / fed.count_ones().max(1);
        for &corner in corners {
            for attribute in
                (0..Attribute::COUNT as u8).map(Attribute).filter(|a| fed & a.bit() != 0)
            {
                let colors = [Attribute::COLOR, Attribute::SECONDARY_COLOR, Attribute::NORMAL];
                let shared = colors.contains(&attribute) || attribute.0 >= first_material;
                out.push(VertexFetch!(self).batch_attribute(
                    batch,
                    attribute,
                    if shared { corners[hub] } else { corner },
                )?);
            }
        }
        Ok((first..).take(corners.len()).collect())
    }

    fn faces_back(&mut self, batch: &Batch, corners: &[u32], transform: Mat4) -> GlResult<bool> {
        let mut place = |index: u32| -> GlResult<Vec3> {
            let clip = transform
                * Vec4::from(VertexFetch!(self).batch_attribute(
                    batch,
                    Attribute::POSITION,
                    index,
                )?);
            Ok(Vec3::new(clip.x, clip.y, clip.w))
        };
        // The sign of this determinant is the winding even for a triangle that passes behind the eye.
        let (hub, mut area) = (place(corners[0])?, 0.0);
        for edge in corners[1..].windows(2) {
            area += Mat3::from_cols(hub, place(edge[0])?, place(edge[1])?).determinant();
        }
        let reversed = (self.polygon.front_face == Winding::Clockwise)
            != (self.clip.origin == Origin::UpperLeft);
        Ok((area < 0.0) != reversed)
    }
}
