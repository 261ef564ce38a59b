//! Vertex and geometry shaders that run as compute shaders, and the vertex shader that draws what
//! they made. See [`Role`] and [`Work`](crate::shader::generate::Work).

use rspirv::spirv::BuiltIn;

use super::Lowering;
use super::expression::Values;
use super::memory::{emulation, from_words, to_words};
use super::place::{Step, part_count, part_type};
use crate::shader::Stage;
use crate::shader::generate::boundary::{Hidden, Slot, word_count};
use crate::shader::generate::build::{Global, Pointer, Shape, Value};
use crate::shader::generate::{Record, Role, find_builtin, reads_primitive_number};
use crate::shader::ir::{BuiltinVariable, Primitive, Scalar, Storage, Type};

/// What one invocation of a geometry shader has emitted so far.
#[derive(Clone, Copy)]
pub(super) struct Emitted {
    vertices: Global,
    /// The vertices of the open strip.
    strip: Global,
    primitives: Global,
}

/// The words that `number.comp` writes for each corner.
#[derive(Clone, Copy)]
enum Number {
    Vertex,
    Instance,
    Primitive,
}

impl<'a> Lowering<'a> {
    /// The corner or the invocation of the geometry shader that this thread works on.
    fn item(&mut self) -> Value<'a> {
        self.read(BuiltIn::GlobalInvocationId, Shape::vector(Scalar::Uint, 3)).member(0)
    }

    fn number(&mut self, corner: Value<'a>, number: Number) -> Value<'a> {
        let place = emulation!(self, work.numbers, Shape::UINT) + corner * 3 + number as u32;
        self.work(false).element(place).load().cast(Scalar::Int)
    }

    fn invocations(&self) -> u32 {
        self.shader.layout.invocations.unwrap_or(1).max(1)
    }

    /// The first corner of the primitive that a geometry shader takes.
    fn first_corner(&mut self) -> Value<'a> {
        let corners = self.shader.layout.input_primitive.map_or(1, Primitive::vertices);
        self.item() / self.invocations() * corners
    }

    /// The built-in inputs that a compute shader lacks.
    pub(super) fn computed_input(&mut self, builtin: BuiltinVariable) -> Option<Value<'a>> {
        let item = self.item();
        Some(match builtin {
            BuiltinVariable::VertexId => self.number(item, Number::Vertex),
            BuiltinVariable::InstanceId => self.number(item, Number::Instance),
            BuiltinVariable::PrimitiveId => {
                let corner = self.first_corner();
                self.number(corner, Number::Primitive)
            }
            BuiltinVariable::InvocationId => {
                (item - item / self.invocations() * self.invocations()).cast(Scalar::Int)
            }
            BuiltinVariable::BaseVertex => emulation!(self, work.base_vertex, Shape::INT),
            BuiltinVariable::BaseInstance => emulation!(self, base_instance, Shape::INT),
            BuiltinVariable::DrawId => emulation!(self, draw_id, Shape::INT),
            _ => return None,
        })
    }

    /// Runs `body` if this thread has an item, with that item's inputs in their ports.
    pub(super) fn compute_item(&mut self, body: naga::Block) {
        let (code, item) = (self.code, self.item());
        let has_item = item.less(emulation!(self, work.items, Shape::UINT));
        code.when(has_item, || {
            match self.key.role {
                Role::Geometry => self.load_corners(),
                _ => self.load_attributes(item),
            }
            code.append(body);
        });
    }

    /// The record has the attributes that are read, in order of location.
    fn load_attributes(&mut self, item: Value<'a>) {
        let ports = self.job.inputs.ports.iter().zip(&self.input_ports);
        let mut read: Vec<(u8, Global)> = ports
            .filter_map(|(port, global)| match port.slot {
                Slot::Attribute(input) => Some((input.location, (*global)?)),
                _ => None,
            })
            .collect();
        read.sort_unstable_by_key(|(location, _)| *location);
        let record = emulation!(self, work.inputs, Shape::UINT) + item * (4 * read.len() as u32);
        let work = self.work(false);
        for (index, (_, global)) in (0..).zip(read) {
            load_port(self.code.pointer(global), work, record + 4 * index);
        }
    }

    /// Each record has four words for each port.
    fn load_corners(&mut self) {
        let (code, words) = (self.code, 4 * self.input_ports.len() as u32);
        let first = emulation!(self, work.inputs, Shape::UINT) + self.first_corner() * words;
        let work = self.work(false);
        // A loop, since drivers take long to compile hundreds of loads.
        let (corners, next) = (
            self.shader.layout.input_primitive.map_or(1, Primitive::vertices),
            code.local(Shape::UINT),
        );
        let body = code.block(|| {
            let corner = next.load();
            for (index, global) in (0..).zip(&self.input_ports) {
                if let Some(global) = *global {
                    load_port(
                        code.pointer(global).element(corner),
                        work,
                        first + (corner * words + 4 * index),
                    );
                }
            }
        });
        let mut is_done = None;
        let continuing = code.block(|| {
            next.store(next.load() + 1);
            is_done = Some(!next.load().less(corners));
        });
        code.repeat(body, continuing, is_done);
    }

    /// Ends a vertex shader.
    pub(super) fn store_vertex(&mut self) {
        let (code, item) = (self.code, self.item());
        if self.job.pipeline.stages[Stage::Geometry as usize].is_none() {
            return self.store_record(item);
        }
        self.publish_vertex(0);
        self.generated.record_words = 4 * self.output_ports.len() as u32;
        let record =
            emulation!(self, work.outputs, Shape::UINT) + item * self.generated.record_words;
        let work = self.work(true);
        let ports = self.job.outputs.ports.iter().zip(&self.output_ports);
        for (index, (port, global)) in (0..).zip(ports) {
            let value = match *global {
                Some(global) => code.pointer(global).load(),
                None => code.zero(Shape::vector(Scalar::Uint, port.width)),
            };
            store_words(value, work, record, &mut (4 * index));
        }
    }

    fn store_record(&mut self, number: Value<'a>) {
        let record = Record::of(self.job.linked);
        self.generated.record_words = record.words;
        let start = emulation!(self, work.outputs, Shape::UINT) + number * record.words;
        for (id, mut word) in record.variables {
            let value = self.output_value(id, true);
            store_words(value, self.work(true), start, &mut word);
        }
    }

    fn emitted(&mut self) -> [Pointer<'a>; 3] {
        let code = self.code;
        let Emitted { vertices, strip, primitives } = *self.emitted.get_or_insert_with(|| {
            let [vertices, strip, primitives] = [Shape::UINT; 3].map(|shape| code.private(shape));
            Emitted { vertices, strip, primitives }
        });
        [vertices, strip, primitives].map(|global| code.pointer(global))
    }

    /// `EmitVertex`. Each invocation has room for as many records and slots as it may emit vertices.
    pub(super) fn store_emitted_vertex(&mut self) {
        let (code, layout) = (self.code, &self.shader.layout);
        let most = layout.max_vertices.unwrap_or(1);
        let corners = layout.output_primitive.map_or(1, Primitive::vertices);
        let ([vertices, strip, primitives], first) = (self.emitted(), self.item() * most);
        code.when(vertices.load().less(most), || {
            let (record, length) = (first + vertices.load(), strip.load() + 1);
            self.store_record(record);
            vertices.store(vertices.load() + 1);
            strip.store(length);
            code.when(!length.less(corners), || {
                let slot = emulation!(self, work.slots, Shape::UINT) + first + primitives.load();
                self.work(true).element(slot).store((record << 1) | ((length - corners) & 1));
                primitives.store(primitives.load() + 1);
            });
        });
    }

    /// `EndPrimitive`.
    pub(super) fn end_strip(&mut self) {
        self.emitted()[1].store(self.code.uint(0));
    }

    /// Ends a geometry shader.
    pub(super) fn store_primitive_count(&mut self) {
        self.generated.record_words = Record::of(self.job.linked).words;
        let place = emulation!(self, work.counts, Shape::UINT) + self.item();
        let count = self.emitted()[2].load();
        self.work(true).element(place).store(count);
    }

    /// The whole of a vertex shader that gives the rasteriser one corner of a listed primitive.
    pub(super) fn replay(&mut self) {
        let (code, record, work) = (self.code, Record::of(self.job.linked), self.work(false));
        let vertex = self.read(BuiltIn::VertexIndex, Shape::INT).cast(Scalar::Uint);
        let corners = emulation!(self, work.corners, Shape::UINT);
        let number = vertex / corners;
        let primitive = work.element(emulation!(self, work.list, Shape::UINT) + number).load();
        let (last, place) = (primitive >> 1, (primitive & 1) * 6 + vertex - number * corners);
        let back = (emulation!(self, work.corner_order, Shape::UINT) >> (place * 2)) & 3;
        let records = emulation!(self, work.outputs, Shape::UINT);
        let start = records + (last - back) * record.words;
        for &(id, mut word) in &record.variables {
            let value = load_words(&self.shader[id].ty, work, start, &mut word);
            code.pointer(self.global(id)).store(value);
        }
        self.publish_vertex(0);

        if reads_primitive_number(self.job.pipeline.stages) {
            let written = self.written(BuiltinVariable::PrimitiveId);
            let number = match self.shader.stage {
                Stage::Vertex => self.number(last, Number::Primitive),
                _ => written.unwrap_or_else(|| code.int(0)),
            };
            self.send(Hidden::PrimitiveId, number);
        }
        let layer = find_builtin(self.shader, Storage::Output, BuiltinVariable::Layer);
        if let Some(word) = layer.and_then(|id| record.first_word(id)) {
            self.send_to_layer(work.element(records + last * record.words + word).load());
        }
    }

    fn send_to_layer(&mut self, layer: Value<'a>) {
        let code = self.code;
        let layer = layer.min(emulation!(self, work.last_layer, Shape::UINT));
        if self.target.vertex_layer {
            return self.write(BuiltIn::Layer, layer.cast(Scalar::Int));
        }
        let is_elsewhere = layer.not_equal(emulation!(self, work.layer, Shape::UINT));
        let outside = code.vector(&[2.0, 2.0, 2.0, 1.0].map(|number| code.float(number)));
        code.when(is_elsewhere, || self.write(BuiltIn::Position, outside));
    }
}

fn load_port<'a>(port: Pointer<'a>, work: Pointer<'a>, start: Value<'a>) {
    let (scalar, _, rows) = port.shape().numeric();
    let words: Values = (0..rows.into()).map(|row: u32| work.element(start + row).load()).collect();
    port.store(start.code.vector(&words).cast(scalar));
}

/// Reads a value that lies `word` words after `start`, and moves `word` past it.
fn load_words<'a>(ty: &Type, work: Pointer<'a>, start: Value<'a>, word: &mut u32) -> Value<'a> {
    let code = start.code;
    let Some((scalar, 1, rows)) = ty.shape() else {
        let part = |index| load_words(&part_type(ty, Step::Constant(index)), work, start, word);
        return code.compose(code.shape_of(ty), &(0..part_count(ty)).map(part).collect::<Values>());
    };
    let own = std::mem::replace(word, *word + word_count(ty));
    from_words(scalar, rows, &mut |first, count| {
        let words = (own + first..).take(count.into()).map(|at| work.element(start + at).load());
        code.vector(&words.collect::<Values>())
    })
}

/// The reverse of [`load_words`].
fn store_words<'a>(value: Value<'a>, work: Pointer<'a>, start: Value<'a>, word: &mut u32) {
    if value.shape.numeric().1 != 1 {
        return value.members().into_iter().for_each(|part| store_words(part, work, start, word));
    }
    to_words(value, &mut |_, words| {
        for bits in words.cast(Scalar::Uint).members() {
            work.element(start + *word).store(bits);
            *word += 1;
        }
    });
}
