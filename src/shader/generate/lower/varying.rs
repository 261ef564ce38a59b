//! Reads and writes the variables that cross a stage's boundaries, piece by piece.

use rspirv::spirv::{BuiltIn, Capability, Decoration, GlslStd450Op, StorageClass};

use super::Lowering;
use super::expression::Values;
use super::memory::{from_words, to_words};
use super::place::{Offset, Place, Step, part_count, part_type};
use crate::shader::Stage;
use crate::shader::generate::boundary::{Hidden, Piece, Port, Slot, word_count};
use crate::shader::generate::build::{Global, Pointer, Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::ir::{Interpolation, Scalar, Type, VariableId};

/// An input or an output, or a part of one.
#[derive(Clone)]
pub(super) struct Varying<'a> {
    class: StorageClass,
    pieces: &'a [Piece],
    pub ty: Type,
    /// The length of the array of vertices, in stages that have one.
    vertices: Option<u32>,
    vertex: Option<Step<'a>>,
    pub word: Offset<'a>,
    invariant: bool,
    /// Pieces that belong to other streams are not written.
    pub stream: u32,
}

/// An `InterpolateAt…` function and its second argument.
pub(super) type Interpolator<'a> = (GlslStd450Op, Option<Value<'a>>);

impl<'a> Varying<'a> {
    pub fn select(&mut self, step: Step<'a>) {
        let part = part_type(&self.ty, step);
        match (&self.ty, step) {
            _ if self.vertices.is_some() && self.vertex.is_none() => self.vertex = Some(step),
            (Type::Struct(structure), Step::Constant(index)) => {
                let earlier = &structure.fields[..index as usize];
                self.word.constant +=
                    earlier.iter().map(|field| word_count(&field.ty)).sum::<u32>();
            }
            _ => self.word.advance(step, word_count(&part)),
        }
        self.ty = part;
    }

    fn part(&self, index: u32) -> Varying<'a> {
        let mut part = self.clone();
        part.select(Step::Constant(index));
        part
    }

    fn at(&self, word: u32) -> Varying<'a> {
        Varying { word: Offset::new(word), ..self.clone() }
    }

    /// The pieces that hold some of `count` words from `first`, each cut down to those words.
    fn pieces_within(&self, first: u32, count: u8) -> impl Iterator<Item = Piece> + use<'a> {
        let end = first + u32::from(count);
        self.pieces.iter().filter_map(move |piece| {
            let word = piece.word.max(first);
            let count = (piece.word + u32::from(piece.count)).min(end).checked_sub(word)? as u8;
            let component = piece.component + (word - piece.word) as u8;
            (count != 0).then_some(Piece { word, count, component, ..*piece })
        })
    }

    pub fn is_connected(&self) -> bool {
        self.pieces_within(self.word.constant, 4).next().is_some()
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn send(&mut self, hidden: Hidden, value: Value<'a>) {
        let varying =
            self.varying(StorageClass::Output, hidden.id(), &hidden.ty(self.job.pipeline));
        self.store_varying(&varying, value);
    }

    pub(super) fn receive_hidden(&mut self, hidden: Hidden) -> Value<'a> {
        let varying = self.varying(StorageClass::Input, hidden.id(), &hidden.ty(self.job.pipeline));
        self.load_varying(&varying, None)
    }

    /// A variable of the shader, or a hidden one.
    pub(super) fn varying(&self, class: StorageClass, id: VariableId, ty: &Type) -> Varying<'a> {
        let pieces = match class {
            StorageClass::Input => self.job.inputs.inputs.get(&id),
            _ => self.job.outputs.outputs.get(&id),
        };
        let qualifiers =
            self.shader.variables.get(id.0 as usize).map(|variable| &variable.qualifiers);
        Varying {
            class,
            pieces: pieces.map_or(&[], Vec::as_slice),
            ty: ty.clone(),
            vertices: qualifiers.is_some_and(|q| q.per_vertex).then(|| part_count(ty)),
            vertex: None,
            word: Offset::default(),
            invariant: qualifiers.is_some_and(|q| q.invariant),
            stream: 0,
        }
    }

    fn port(&self, varying: &Varying, piece: Piece) -> &'a Port {
        match varying.class {
            StorageClass::Input => &self.job.inputs.ports[piece.port],
            _ => &self.job.outputs.ports[piece.port],
        }
    }

    fn port_pointer(&mut self, varying: &Varying<'a>, piece: Piece) -> Pointer<'a> {
        let input = varying.class == StorageClass::Input;
        let known =
            if input { self.input_ports[piece.port] } else { self.output_ports[piece.port] };
        let global = known.unwrap_or_else(|| self.declare_port(varying, self.port(varying, piece)));
        let ports = if input { &mut self.input_ports } else { &mut self.output_ports };
        ports[piece.port] = Some(global);
        let pointer = self.code.pointer(global);
        varying.vertex.map_or(pointer, |vertex| vertex.on_pointer(pointer))
    }

    fn declare_port(&self, varying: &Varying, port: &Port) -> Global {
        let (code, class) = (self.code, port.class);
        let shape = Shape::vector(class.scalar, port.width);
        let shape = varying.vertices.map_or(shape, |vertices| code.array(shape, vertices));
        if self.key.role.is_computed() {
            return code.private(shape);
        }
        let global = code.interface(varying.class, shape);
        let decorate = |decoration, operand| code.decorate(global, decoration, Some(operand));
        match port.slot {
            Slot::Varying { location, component } => {
                decorate(Decoration::Location, location);
                if component != 0 {
                    decorate(Decoration::Component, component.into());
                }
            }
            Slot::Attribute(input) => decorate(Decoration::Location, input.device_location.into()),
            Slot::Position | Slot::PointSprite => {
                decorate(Decoration::BuiltIn, BuiltIn::Position as u32)
            }
        }
        let output = varying.class == StorageClass::Output;
        let fragment = self.shader.stage == Stage::Fragment;
        let flags = [
            (class.patch, Decoration::Patch),
            (port.relaxed, Decoration::RelaxedPrecision),
            (output && (varying.invariant || port.slot == Slot::Position), Decoration::Invariant),
            (fragment && class.interpolation == Interpolation::Flat, Decoration::Flat),
            (
                fragment && class.interpolation == Interpolation::NoPerspective,
                Decoration::NoPerspective,
            ),
            (fragment && class.centroid, Decoration::Centroid),
            (fragment && class.sample, Decoration::Sample),
        ];
        for (_, decoration) in flags.into_iter().filter(|flag| flag.0) {
            code.decorate(global, decoration, None);
        }
        if fragment && class.sample {
            code.require(Capability::SampleRateShading);
        }
        if output && class.stream != 0 {
            code.require(Capability::GeometryStreams);
            decorate(Decoration::Stream, class.stream);
        }
        if let (true, Some((buffer, offset)), Some(feedback)) =
            (output, port.capture, &self.job.linked.feedback)
        {
            decorate(Decoration::XfbBuffer, buffer);
            decorate(Decoration::XfbStride, feedback.strides[buffer as usize]);
            decorate(Decoration::Offset, offset);
        }
        global
    }

    pub(super) fn load_varying(
        &mut self,
        varying: &Varying<'a>,
        at: Option<Interpolator<'a>>,
    ) -> Value<'a> {
        let code = self.code;
        let loaded =
            varying.word.dispatch(code, &mut |word| Some(self.load_parts(&varying.at(word), at)));
        loaded.unwrap_or_else(|| code.zero(code.shape_of(&varying.ty)))
    }

    fn load_parts(&mut self, varying: &Varying<'a>, at: Option<Interpolator<'a>>) -> Value<'a> {
        let code = self.code;
        let Some((scalar, 1, rows)) = varying.ty.shape() else {
            let parts =
                (0..part_count(&varying.ty)).map(|index| self.load_parts(&varying.part(index), at));
            return code.compose(code.shape_of(&varying.ty), &parts.collect::<Values>());
        };
        let word_type =
            if matches!(scalar, Scalar::Float | Scalar::Int) { scalar } else { Scalar::Uint };
        from_words(scalar, rows, &mut |first, count| {
            let (mut next, mut parts) = (varying.word.constant + first, Values::new());
            let end = next + u32::from(count);
            let zeros =
                |count: u32| (count != 0).then(|| code.zero(Shape::vector(word_type, count as u8)));
            for piece in varying.pieces_within(next, count) {
                parts.extend(zeros(piece.word - next));
                let whole = self.load_port(varying, piece, at);
                parts.push(whole.slice(piece.component, piece.count).cast(word_type));
                next = piece.word + u32::from(piece.count);
            }
            parts.extend(zeros(end - next));
            code.vector(&parts)
        })
    }

    fn load_port(
        &mut self,
        varying: &Varying<'a>,
        piece: Piece,
        at: Option<Interpolator<'a>>,
    ) -> Value<'a> {
        let (code, port) = (self.code, self.port(varying, piece));
        if port.slot == Slot::PointSprite {
            return code.vector(&[self.point_coordinate(), code.float(0.0), code.float(1.0)]);
        }
        let value = self.port_pointer(varying, piece).load();
        let Some((op, argument)) = at.filter(|_| port.class.interpolation != Interpolation::Flat)
        else {
            return value;
        };
        code.require(Capability::InterpolationFunction);
        let arguments: Values = [value].into_iter().chain(argument).collect();
        code.intrinsic(Intrinsic::Interpolate(op), &arguments, value.shape)
    }

    pub(super) fn interpolate(&mut self, place: &Place<'a>, at: Interpolator<'a>) -> Value<'a> {
        match place {
            Place::Varying(varying) => self.load_varying(varying, Some(at)),
            Place::Swizzle(base, components) => self.interpolate(base, at).swizzle(components),
            _ => self.load(place),
        }
    }

    pub(super) fn store_varying(&mut self, varying: &Varying<'a>, value: Value<'a>) {
        varying.word.dispatch(self.code, &mut |word| {
            self.store_parts(&varying.at(word), value);
            None
        });
    }

    fn store_parts(&mut self, varying: &Varying<'a>, value: Value<'a>) {
        if value.shape.numeric().1 != 1 {
            for (index, member) in (0..).zip(value.members()) {
                self.store_parts(&varying.part(index), member);
            }
            return;
        }
        to_words(value, &mut |first, words| {
            let first = varying.word.constant + first;
            for piece in varying.pieces_within(first, words.rows()) {
                let port = self.port(varying, piece);
                let needed =
                    port.read || port.capture.is_some() || self.shader.stage == Stage::TessControl;
                if !needed || port.class.stream != varying.stream {
                    continue;
                }
                let bits =
                    words.slice((piece.word - first) as u8, piece.count).cast(port.class.scalar);
                let pointer = self.port_pointer(varying, piece);
                if piece.count == port.width {
                    pointer.store(bits);
                } else {
                    let components = (piece.component.into()..).zip(bits.members());
                    components.for_each(|(component, word)| pointer.member(component).store(word));
                }
            }
        });
    }

    /// Vulkan wants an output for every input, even one that this stage never writes.
    pub(super) fn declare_unwritten_outputs(&mut self) {
        let outputs = self.job.outputs;
        for (id, variable) in (0..).map(VariableId).zip(&self.shader.variables) {
            for &piece in outputs.outputs.get(&id).into_iter().flatten() {
                if outputs.ports[piece.port].read && self.output_ports[piece.port].is_none() {
                    let varying = self.varying(StorageClass::Output, id, &variable.ty);
                    let global = self.declare_port(&varying, &outputs.ports[piece.port]);
                    self.output_ports[piece.port] = Some(global);
                }
            }
        }
    }
}
