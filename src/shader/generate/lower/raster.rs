//! Large points, wide lines, line stipple, GL's depth range and depth clamp, for devices that lack them.

use naga::{DerivativeAxis, DerivativeControl, MathFunction};

use super::Lowering;
use super::memory::emulation;
use crate::shader::generate::VERTICES_PER_POINT;
use crate::shader::generate::boundary::Hidden;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::ir::Scalar;

/// For each vertex of a point's two triangles, a bit that says if it is on the far side in x and y.
const CORNERS: [u32; 2] = [0b11_0010, 0b10_1100];

impl<'a> Lowering<'a> {
    /// Moves a position by some pixels.
    fn shifted(&mut self, position: Value<'a>, pixels: Value<'a>) -> Value<'a> {
        self.generated.reads_draw_numbers = true;
        let shift = pixels * emulation!(self, pixel_size, Shape::VEC2) * position.member(3);
        self.code.vector(&[position.slice(0, 2) + shift, position.slice(2, 2)])
    }

    /// The position with a z that the device clips as GL would.
    pub(super) fn with_device_depth(&mut self, position: Value<'a>) -> Value<'a> {
        let (code, key) = (self.code, self.key);
        if !key.depth_clamp && (key.zero_to_one_depth || self.target.depth_clip_control) {
            return position;
        }
        let (mut z, w) = (position.member(2), position.member(3));
        if !key.zero_to_one_depth {
            z = (z + w) * 0.5;
        }
        if key.depth_clamp {
            self.send(Hidden::Depth, code.vector(&[z, w]));
            // Between the two planes, neither clips.
            z = w * 0.5;
        }
        code.vector(&[position.slice(0, 2), z, w])
    }

    /// The fragment's depth under [`Self::with_device_depth`]'s clamp, before it is clamped.
    pub(super) fn unclipped_depth(&mut self) -> Value<'a> {
        let (clip, range) =
            (self.receive_hidden(Hidden::Depth), emulation!(self, depth_range, Shape::VEC2));
        let near = range.member(0);
        let depth = near + (range.member(1) - near) * (clip.member(0) / clip.member(1));
        let [along_x, along_y] = [DerivativeAxis::X, DerivativeAxis::Y].map(|axis| {
            depth.derivative(axis, DerivativeControl::None).math(MathFunction::Abs, &[])
        });
        let offset = emulation!(self, depth_offset, Shape::VEC2);
        // A point or a line has no offset, and the slope of one may be anything.
        let sloped =
            offset.member(0).not_equal(0.0).select(along_x.max(along_y) * offset.member(0), 0.0);
        depth + sloped + offset.member(1)
    }

    pub(super) fn clamp_to_depth_range(&mut self, depth: Value<'a>) -> Value<'a> {
        let range = emulation!(self, depth_range, Shape::VEC2);
        let (near, far) = (range.member(0), range.member(1));
        depth.clamp(near.min(far), near.max(far))
    }

    /// The corner of a square around `centre` that this vertex stands for.
    pub(super) fn point_corner(&mut self, centre: Value<'a>) -> Value<'a> {
        let (code, vertex) = (self.code, self.streamed_vertex().cast(Scalar::Uint));
        let which = vertex - vertex / VERTICES_PER_POINT * VERTICES_PER_POINT;
        let corner = ((code.vector(&CORNERS.map(|bits| code.uint(bits))) >> which) & 1)
            .convert(Scalar::Float);
        self.send(Hidden::PointCoordinate, corner);
        // A point whose centre is clipped vanishes.
        let inside = centre.slice(0, 2).max(-centre.slice(0, 2)).less_equal(centre.member(3)).all();
        let size = inside.select(self.point_size(), 0.0);
        self.shifted(centre, (corner - 0.5) * size)
    }

    /// Tells the fragment shader about the line, and moves it to this pass's row of a wide one.
    pub(super) fn line_vertex(&mut self, position: Value<'a>) -> Value<'a> {
        let window =
            position.slice(0, 2) / (emulation!(self, pixel_size, Shape::VEC2) * position.member(3));
        self.send(Hidden::LinePosition, window);
        let settings =
            [emulation!(self, line_axis, Shape::UINT), emulation!(self, line_stipple, Shape::UINT)];
        self.send(
            Hidden::LineStart,
            self.code.vector(&[window.cast(Scalar::Uint), settings[0], settings[1]]),
        );
        let offset = emulation!(self, line_offset, Shape::VEC2);
        self.shifted(position, offset)
    }

    /// Whether the stipple has a gap here, or this pass widens lines of the other major axis.
    pub(super) fn is_off_line(&mut self) -> Option<Value<'a>> {
        let key = self.key;
        if !key.wide_lines && !key.line_stipple {
            return None;
        }
        let (position, start) =
            (self.receive_hidden(Hidden::LinePosition), self.receive_hidden(Hidden::LineStart));
        let other_axis = key.wide_lines.then(|| {
            // The position stays on the line, so it changes only along it.
            let direction = position.fwidth();
            direction.member(0).less(direction.member(1)).equal(start.member(2).not_equal(0))
        });
        let gap = key.line_stipple.then(|| {
            let travelled = position - start.slice(0, 2).cast(Scalar::Float);
            let travelled = travelled.max(-travelled);
            let pixels =
                (travelled.member(0).max(travelled.member(1)) + 0.001).convert(Scalar::Uint);
            let stipple = start.member(3);
            ((stipple >> ((pixels / (stipple >> 16)) & 15)) & 1).equal(0)
        });
        other_axis.into_iter().chain(gap).reduce(|left, right| left | right)
    }
}
