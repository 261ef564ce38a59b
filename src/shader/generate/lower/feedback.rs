//! Transform feedback through storage buffers, for devices that lack the extension.
//!
//! It serves what ES 3.0 allows: a vertex shader, and draws of separate primitives with no indices.

use rspirv::spirv::BuiltIn;

use super::Lowering;
use super::expression::Values;
use super::memory::{emulation, to_words};
use crate::shader::generate::Source;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::ir::Scalar;

impl Lowering<'_> {
    pub(super) fn store_feedback(&mut self) {
        let (code, linked) = (self.code, self.job.linked);
        let Some(feedback) = linked.feedback.as_ref().filter(|_| self.key.stores_feedback) else {
            return;
        };
        let first = emulation!(self, feedback_first_vertex, Shape::INT);
        let vertex = (self.read(BuiltIn::VertexIndex, Shape::INT) - first).cast(Scalar::Uint);
        let count = emulation!(self, feedback_vertex_count, Shape::UINT);
        let record = self.instance_id().cast(Scalar::Uint) * count + vertex;
        let capacity = emulation!(self, feedback_capacity, Shape::UINT);
        code.when(vertex.less(count) & record.less(capacity), || {
            for capture in &feedback.captures {
                let mut words = Values::new();
                flatten(code.pointer(self.global(capture.variable)).load(), &mut words);
                let start = emulation!(self, feedback_first_words + capture.buffer, Shape::UINT)
                    + record * (feedback.strides[capture.buffer as usize] / 4);
                let buffer = self.written_buffer(Source::Feedback(capture.buffer));
                let captured = words
                    .into_iter()
                    .skip(capture.first_word as usize)
                    .take(capture.words as usize);
                for (offset, word) in (capture.offset / 4..).zip(captured) {
                    buffer.element(start + offset).store(word);
                }
            }
        });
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
