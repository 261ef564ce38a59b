//! The variables that join two stages, or that feed the vertex stage.
//!
//! A GLSL variable is taken as a run of 32-bit words with no padding. The run is cut into pieces,
//! and each piece travels through a *port*: a SPIR-V variable of one to four components. So arrays,
//! structures and 64-bit types pack tightly, and any part of a variable can be captured.

mod entry;
mod hidden;
mod packing;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{InputKind, Pipeline, VertexInput, WIDE_HIGH_OFFSET};
use crate::shader::Stage;
use crate::shader::ir::Handles;
use crate::shader::ir::{
    BuiltinVariable, Interpolation, Scalar, Shader, Storage, Type, Variable, VariableId,
};
use crate::shader::link::{Capture, LinkedStage};
use entry::Entry;
pub use hidden::Hidden;

/// Where in a fragment shader's `gl_Color` or `gl_SecondaryColor` the back colour is put.
pub const BACK_COLOR_WORD: u32 = 4;

#[derive(Default)]
pub struct Boundary {
    pub ports: Vec<Port>,
    /// The pieces of the producer's and of the consumer's variables, in order of their words.
    /// Words that no piece holds are dropped, or read as zero.
    pub outputs: FxHashMap<VariableId, Vec<Piece>>,
    pub inputs: FxHashMap<VariableId, Vec<Piece>>,
}

#[derive(Clone, Copy)]
pub struct Piece {
    /// The first word, within the variable.
    pub word: u32,
    pub count: u8,
    pub port: usize,
    /// The first component, within the port.
    pub component: u8,
}

#[derive(Clone, Copy)]
pub struct Port {
    pub slot: Slot,
    pub class: Class,
    pub width: u8,
    /// The transform feedback buffer and byte offset.
    pub capture: Option<(u32, u32)>,
    pub read: bool,
    /// It may travel in half precision.
    pub relaxed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Varying {
        location: u32,
        component: u8,
    },
    Attribute(VertexInput),
    Position,
    /// A texture coordinate that the point sprite's coordinate replaces.
    PointSprite,
}

/// What the components of one location have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Class {
    pub scalar: Scalar,
    pub interpolation: Interpolation,
    pub centroid: bool,
    pub sample: bool,
    pub patch: bool,
    pub stream: u32,
}

impl Class {
    const PLAIN: Class = Class {
        scalar: Scalar::Float,
        interpolation: Interpolation::Smooth,
        centroid: false,
        sample: false,
        patch: false,
        stream: 0,
    };
}

/// The number of 32-bit words in a value.
pub fn word_count(ty: &Type) -> u32 {
    match (ty, ty.scalar()) {
        (_, Some(scalar)) => u32::from(ty.components()) * scalar.size() / 4,
        (Type::Array(element, length), _) => {
            length.unwrap_or(1).saturating_mul(word_count(element))
        }
        _ => ty.fields().iter().fold(0, |sum, field| word_count(&field.ty).saturating_add(sum)),
    }
}

/// The type that a variable has for one vertex.
pub fn vertex_type(variable: &Variable) -> &Type {
    match &variable.ty {
        Type::Array(element, _) if variable.qualifiers.per_vertex => element,
        ty => ty,
    }
}

/// Words that go the same way. Each end is a variable and a word within it.
#[derive(Clone, Copy)]
struct Run {
    output: (VariableId, u32),
    input: Option<(VariableId, u32)>,
    words: u32,
    class: Class,
    capture: Option<(u32, u32)>,
    /// The fragment shader takes them in half precision.
    relaxed: bool,
}

impl Run {
    /// Removes and returns the first `words` words.
    fn take(&mut self, words: u32) -> Run {
        let head = Run { words: words.min(self.words), ..*self };
        self.words -= head.words;
        self.output.1 += head.words;
        self.input = self.input.map(|(variable, word)| (variable, word + head.words));
        self.capture = self.capture.map(|(buffer, offset)| (buffer, offset + 4 * head.words));
        head
    }
}

impl Boundary {
    pub fn between(
        producer: Option<&LinkedStage>,
        consumer: Option<&LinkedStage>,
        pipeline: Pipeline,
    ) -> Boundary {
        let mut boundary = Boundary::default();
        let Some(producer) = producer.filter(|linked| linked.shader.stage < Stage::Fragment) else {
            return boundary;
        };
        let rasterised = consumer.is_none_or(|linked| linked.shader.stage == Stage::Fragment);
        let feedback = producer.feedback.as_ref();
        let feedback = feedback.filter(|_| rasterised && pipeline.target.transform_feedback);
        let captures = feedback.map_or(&[][..], |feedback| &feedback.captures);
        let mut inputs =
            consumer.map_or(Vec::new(), |linked| entry::list(&linked.shader, Storage::Input));
        let outputs = entry::list(&producer.shader, Storage::Output);
        if consumer.is_some_and(|consumer| !Arc::ptr_eq(&consumer.program, &producer.program)) {
            entry::pair_strangers(&outputs, &mut inputs, pipeline.key);
        }
        inputs
            .retain(|input| input.used && !boundary.replace_by_sprite(input, rasterised, pipeline));

        let mut runs = Vec::new();
        for output in outputs {
            let input =
                inputs.iter().find(|input| output.used && output.feeds(input, pipeline.key));
            // A control shader's invocations may talk to each other through any output.
            let kept =
                input.is_some() || (output.used && producer.shader.stage == Stage::TessControl);
            let mut run = output.run(input, rasterised, pipeline.key);
            if output.builtin == Some(BuiltinVariable::Position) && !rasterised && kept {
                boundary.add_port(Slot::Position, run);
            } else {
                let mut unread = Run { input: None, words: word_count(output.ty), ..run };
                unread.take(run.words);
                split_at_captures(&mut run, captures, kept, &mut runs);
                split_at_captures(&mut unread, captures, kept && !rasterised, &mut runs);
            }
        }
        if rasterised {
            runs.extend(Hidden::runs(pipeline));
        }
        for (slot, run) in packing::pack(&runs) {
            boundary.add_port(slot, run);
        }
        for pieces in boundary.outputs.values_mut().chain(boundary.inputs.values_mut()) {
            pieces.sort_unstable_by_key(|piece| piece.word);
        }
        boundary
    }

    /// The vertex stage's inputs. Variables that alias a location share its port.
    pub fn attributes(shader: &Shader) -> Boundary {
        let mut boundary = Boundary::default();
        for (id, variable) in (0..).map(VariableId).zip(&shader.variables) {
            let qualifiers = &variable.qualifiers;
            let location = qualifiers.location.filter(|_| variable.storage == Storage::Input);
            let (Some(location), Some((scalar, columns, rows))) =
                (location, variable.ty.innermost().shape())
            else {
                continue;
            };
            let words = u32::from(rows) * scalar.size() / 4;
            let (kind, scalar) = match scalar {
                _ if qualifiers.handles != Handles::Never => (InputKind::WideLow, Scalar::Uint),
                Scalar::Float => (InputKind::Float, scalar),
                Scalar::Int => (InputKind::Int, scalar),
                Scalar::Uint | Scalar::Bool => (InputKind::Uint, Scalar::Uint),
                _ => (InputKind::WideLow, Scalar::Uint),
            };
            let component = qualifiers.component.unwrap_or(0) as u8;
            for column in 0..variable.ty.element_count() * u32::from(columns) {
                let location = (location + column) as u8;
                let input =
                    |location, kind| VertexInput { location, device_location: location, kind };
                let low = (input(location, kind), 0, words.min(4));
                let high = input(location.wrapping_add(WIDE_HIGH_OFFSET), InputKind::WideHigh);
                let high = (high, 4, words - low.2);
                for (input, first, count) in [low, high].into_iter().filter(|half| half.2 != 0) {
                    let port = boundary.attribute_port(input, scalar);
                    let piece =
                        Piece { word: column * words + first, count: count as u8, port, component };
                    boundary.inputs.entry(id).or_default().push(piece);
                }
            }
        }
        boundary.lower_high_attributes();
        boundary
    }

    fn lower_high_attributes(&mut self) {
        let inputs = self.ports.iter_mut().filter_map(|port| match &mut port.slot {
            Slot::Attribute(input) => Some(input),
            _ => None,
        });
        let (low, high): (Vec<_>, Vec<_>) =
            inputs.partition(|input| input.location < WIDE_HIGH_OFFSET);
        let free = (0..).filter(|place| low.iter().all(|input| input.location != *place));
        for (input, place) in high.into_iter().zip(free) {
            input.device_location = place;
        }
    }

    fn attribute_port(&mut self, input: VertexInput, scalar: Scalar) -> usize {
        let aliased = |port: &Port| matches!(port.slot, Slot::Attribute(other) if other.location == input.location);
        self.ports.iter().position(aliased).unwrap_or_else(|| {
            let (slot, class) = (Slot::Attribute(input), Class { scalar, ..Class::PLAIN });
            self.ports.push(Port {
                slot,
                class,
                width: 4,
                capture: None,
                read: false,
                relaxed: false,
            });
            self.ports.len() - 1
        })
    }

    fn add_port(&mut self, slot: Slot, run: Run) {
        let Run { output, input, words, class, capture, relaxed } = run;
        let relaxed = relaxed && capture.is_none();
        let (port, count) = (self.ports.len(), words as u8);
        self.ports.push(Port { slot, class, width: count, capture, read: false, relaxed });
        let output = (slot != Slot::PointSprite).then_some(output);
        for (end, pieces) in [(output, &mut self.outputs), (input, &mut self.inputs)] {
            if let Some((variable, word)) = end {
                pieces.entry(variable).or_default().push(Piece { word, count, port, component: 0 });
            }
        }
    }

    /// Feeds `input` from the point sprite coordinate if the state says so.
    fn replace_by_sprite(&mut self, input: &Entry, rasterised: bool, pipeline: Pipeline) -> bool {
        let replaced = rasterised
            && pipeline.key.points
            && input.builtin == Some(BuiltinVariable::TexCoord)
            && super::key::has_bit(pipeline.key.coord_replace.into(), input.element);
        if replaced {
            self.add_port(Slot::PointSprite, input.run(Some(input), true, pipeline.key));
        }
        replaced
    }

    pub fn mark_read(&mut self, read: &[bool]) {
        self.ports.iter_mut().zip(read).for_each(|(port, &read)| port.read = read);
    }

    pub fn vertex_inputs(&self) -> Vec<VertexInput> {
        let read = |port: &Port| match port.slot {
            Slot::Attribute(input) if port.read => Some(input),
            _ => None,
        };
        let mut inputs: Vec<_> = self.ports.iter().filter_map(read).collect();
        inputs.sort_unstable_by_key(|input| input.location);
        inputs
    }
}

/// Adds the parts of `run` that are captured to `runs`, and the others too if they are `kept`.
fn split_at_captures(run: &mut Run, captures: &[Capture], kept: bool, runs: &mut Vec<Run>) {
    while run.words != 0 {
        let (variable, word) = run.output;
        let ahead =
            captures.iter().filter(|c| c.variable == variable && c.first_word + c.words > word);
        match ahead.min_by_key(|capture| capture.first_word) {
            Some(capture) if capture.first_word <= word => {
                let part = run.take(capture.first_word + capture.words - word);
                let offset = capture.offset + 4 * (word - capture.first_word);
                let class = Class { stream: capture.stream, ..part.class };
                runs.push(Run { capture: Some((capture.buffer, offset)), class, ..part });
            }
            next => {
                let part = run.take(next.map_or(u32::MAX, |capture| capture.first_word - word));
                runs.extend(kept.then_some(part));
            }
        }
    }
}
