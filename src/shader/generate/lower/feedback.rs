//! Transform feedback for devices that lack it, and may lack stores from vertex shaders too.
//!
//! The vertex shader runs once for each captured word. It draws each vertex as a point, which puts
//! that word in a texel of an image that is laid out like the buffer.

use rspirv::spirv::{BuiltIn, StorageClass};

use super::Lowering;
use super::expression::Values;
use super::memory::{emulation, to_words};
use crate::shader::generate::FEEDBACK_IMAGE_WIDTH;
use crate::shader::generate::boundary::Hidden;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::ir::Scalar;

impl<'a> Lowering<'a> {
    pub(super) fn draw_feedback_word(&mut self) {
        let code = self.code;
        let word = self.captured_words().element(emulation!(self, feedback_word, Shape::UINT));
        self.send(Hidden::FeedbackWord, word);
        let vertex = self.vertex_id() - emulation!(self, first_vertex, Shape::INT);
        let count = emulation!(self, feedback_vertices, Shape::INT);
        let record = (self.instance_id() * count + vertex).cast(Scalar::Uint);
        let texel = record * emulation!(self, feedback_stride, Shape::UINT)
            + emulation!(self, feedback_offset, Shape::UINT);
        let place =
            code.vector(&[texel & (FEEDBACK_IMAGE_WIDTH - 1), texel / FEEDBACK_IMAGE_WIDTH]);
        let centre = place.convert(Scalar::Float) + 0.5;
        let position = centre * emulation!(self, pixel_size, Shape::VEC2) - 1.0;
        self.write(BuiltIn::Position, code.vector(&[position, code.float(0.5), code.float(1.0)]));
        self.spirv_builtin(BuiltIn::PointSize, StorageClass::Output, Shape::FLOAT)
            .store(code.float(1.0));
    }

    /// An array of what one vertex puts in each buffer, one buffer after another.
    fn captured_words(&mut self) -> Value<'a> {
        let (code, feedback) = (self.code, self.job.linked.feedback.clone().unwrap_or_default());
        let start = |buffer: usize| feedback.strides[..buffer].iter().sum::<u32>() as usize / 4;
        let mut all = vec![code.uint(0); start(feedback.strides.len()).max(1)];
        for capture in &feedback.captures {
            let mut words = Values::new();
            flatten(code.pointer(self.global(capture.variable)).load(), &mut words);
            let captured =
                words.into_iter().skip(capture.first_word as usize).take(capture.words as usize);
            let places =
                all.iter_mut().skip(start(capture.buffer as usize) + capture.offset as usize / 4);
            places.zip(captured).for_each(|(place, word)| *place = word);
        }
        code.compose(code.array(Shape::UINT, all.len() as u32), &all)
    }
}

/// Lists the words of a value.
fn flatten<'a>(value: Value<'a>, words: &mut Values<'a>) {
    if value.shape.numeric().1 == 1 {
        to_words(value, &mut |_, part| words.extend(part.cast(Scalar::Uint).members()));
    } else {
        value.members().into_iter().for_each(|member| flatten(member, words));
    }
}
