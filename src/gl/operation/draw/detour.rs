//! Draws that need what the device lacks: logic ops, large points, and wide or stippled lines. The
//! shaders do most of the work, as the variant's key asks.

use super::elements::Elements;
use super::input::VertexFetch;

use super::submit::Batch;
use super::{Drawing, Polygons};
use crate::format::Numeric;
use crate::gl::state::program::Variant;
use crate::gl::state::vertex::RESTART;
use crate::gl::{GlEnum, GlResult};
use crate::gpu::{self, Draw};
use crate::shader::generate::VariantKey;
use crate::shader::generate::{Destination, Emulation, VERTICES_PER_POINT, Work};

/// Which detours the current variant takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Detours {
    /// The shader applies a logic op or blends, and needs a barrier to see what earlier draws left.
    pub reads_target: bool,
    /// It also reads no number that drawing the primitives one by one would change.
    splits: bool,
    pub points: bool,
    pub wide_lines: bool,
    line_stipple: bool,
    /// The stipple starts at the provoking vertex, and no flat input needs that to be the last.
    pub first_provokes: bool,
}

impl Detours {
    pub fn new(key: &VariantKey, variant: &Variant, has: &gpu::Capabilities) -> Self {
        let VariantKey { expands_points, wide_lines, line_stipple, .. } = *key;

        let reads_target = key.combines() && !has.ordered_target_reads;
        Self {
            reads_target,
            splits: reads_target && !variant.reads_draw_numbers && !expands_points,
            points: expands_points,
            wide_lines,
            line_stipple,
            first_provokes: line_stipple && !variant.flat_inputs,
        }
    }
}

/// The parts of [`Emulation`] that differ from one pass of a detour to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Step {
    pixel_size: [f32; 2],
    line_offset: [f32; 2],
    line_axis: u32,
    line_stipple: u32,
    first_vertex: i32,
    pub work: Work,
}

impl Step {
    pub fn emulation(self) -> Emulation {
        Emulation {
            pixel_size: self.pixel_size,
            line_offset: self.line_offset,
            line_axis: self.line_axis,
            line_stipple: self.line_stipple,
            first_vertex: self.first_vertex,
            work: self.work,
            ..Emulation::default()
        }
    }
}

impl Drawing<'_> {
    /// The truth table of the logic op, if the shader must apply it.
    pub(super) fn emulated_logic_op(&self) -> Option<u8> {
        let lacking = self.color.logic_op_enabled && !self.setup.capabilities().logic_op;
        let target = self.framebuffers.targets.colors[0].as_ref().filter(|_| lacking)?;
        (target.numeric != Numeric::Float).then_some(self.color.logic_op.to_gl() as u8 & 0xF)
    }

    pub(super) fn blend_destination(&self) -> Destination {
        match (self.framebuffers.targets.samples, self.setup.capabilities().sample_shading) {
            (0 | 1, _) => Destination::SingleSampled,
            (_, true) => Destination::EachSample,
            (_, false) => Destination::FirstSample,
        }
    }

    /// The greatest value of each channel of the first colour buffer.
    pub(super) fn channel_maximum(&self) -> [f32; 4] {
        let target = self.framebuffers.targets.colors[0].as_ref();
        let bits = target.map_or([8; 4], |target| target.surface.format.info().color_bits);
        bits.map(|bits| ((1u64 << bits) - 1) as f32)
    }

    /// Gives the recorder a draw, as often as its detours need.
    #[inline]
    pub(super) fn record(&mut self, draw: Draw, indexed: bool) -> GlResult {
        if self.draw.route.detoured {
            self.record_detoured(draw, indexed)
        } else {
            self.record_once(draw, indexed)
        }
    }

    #[inline]
    fn record_once(&mut self, draw: Draw, indexed: bool) -> GlResult {
        Ok(if indexed { self.recorder.draw_indexed(draw) } else { self.recorder.draw(draw) }?)
    }

    /// The vertices of one primitive, if each can be drawn alone so that the next sees its result.
    fn separable_primitive(&self, draw: Draw, indexed: bool) -> Option<u32> {
        let (route, state) = (&self.draw.route, self.primitives);
        let restarts = indexed && (state.restart || state.restart_fixed);
        let plain = draw.instances == 1 && !restarts && route.polygons == Polygons::Native;
        match route.assembly.topology {
            _ if !self.draw.detours.splits || !plain => None,
            gpu::Topology::Points => Some(1),
            gpu::Topology::Lines => Some(2),
            gpu::Topology::Triangles => Some(3),
            _ => None,
        }
    }

    /// A wide line is a thin one for each of its rows, moved along its minor axis. Only the shader
    /// knows which axis that is, so both are drawn and it discards the wrong one.
    #[cold]
    fn record_detoured(&mut self, draw: Draw, indexed: bool) -> GlResult {
        let (detours, viewport) = (self.draw.detours, self.viewport_state(0));
        self.debug.slow_path("the device lacks a feature of this draw, so shaders emulate it");
        let mut numbers = self.draw.numbers;
        numbers.step.pixel_size = [2.0 / viewport.width, 2.0 / viewport.height];
        numbers.step.line_stipple =
            u32::from(self.line.stipple_factor) << 16 | u32::from(self.line.stipple_pattern);
        let (axes, rows) = match detours.wide_lines {
            true => (2, self.line.width.round().min(self.setup.line_width_range()[1]) as u32),
            false => (1, 1),
        };
        for (axis, row) in (0..axes).flat_map(|axis| (0..rows).map(move |row| (axis, row))) {
            numbers.step.line_axis = axis;
            numbers.step.line_offset = [0.0; 2];
            numbers.step.line_offset[axis as usize] = row as f32 - (rows - 1) as f32 / 2.0;
            self.set_draw_numbers(numbers)?;
            let step = self.separable_primitive(draw, indexed).unwrap_or(draw.count.max(1));
            for start in (0..draw.count / step).map(|primitive| primitive * step) {
                if detours.reads_target {
                    self.recorder.target_barrier();
                }
                let first = draw.first.wrapping_add(start);
                match self.draw.route.replays {
                    true => self.record_replay()?,
                    false => self.record_once(Draw { first, count: step, ..draw }, indexed)?,
                }
            }
        }
        Ok(())
    }

    /// Streams each point's vertex once for every corner of two triangles.
    pub(super) fn draw_large_points(&mut self, indices: &[u32], batch: Batch) -> GlResult {
        let Batch { stream, mut draw, mut numbers } = batch;
        let points = indices.iter().filter(|index| !numbers.indexed || **index != RESTART);
        let points = points.map(|index| index.wrapping_add_signed(draw.base_vertex));
        let corners: Vec<u32> =
            points.flat_map(|index| [index; VERTICES_PER_POINT as usize]).collect();
        let (Some(&least), Some(&greatest)) = (corners.iter().min(), corners.iter().max()) else {
            return Ok(());
        };
        VertexFetch!(self).stream_instances(draw.first_instance, draw.instances)?;
        draw.first = match stream {
            Some(stream) => VertexFetch!(self).stream_listed(stream, &corners, greatest)?,
            None if self.draw.inputs.streams_vertices() => {
                VertexFetch!(self).stream_elements(Elements::Listed(&corners, [least, greatest]))?
            }
            None => 0,
        };
        numbers.vertex_id_offset = draw.first.wrapping_neg() as i32;
        numbers.step.first_vertex = corners[0] as i32;
        self.set_draw_numbers(numbers)?;
        self.recorder.set_input_assembly(gpu::InputAssembly::default());
        self.record(Draw { count: corners.len() as u32, ..draw }, false)
    }
}
