//! Running the vertex stages for the CPU. A program's results come back through transform feedback.

use std::sync::Arc;

use glam::Vec4;

use super::{Capture, Drawing};
use crate::gl::operation::software::{Processed, ProcessedVertex, VertexStage};
use crate::gl::state::legacy::{Batch, MAX_CLIP_PLANES, MAX_TEXTURE_UNITS};
use crate::gl::state::legacy::{Run, slot};
use crate::gl::state::program::Executable;
use crate::gl::state::vertex::Mode;
use crate::gl::{Dirty, GlResult};
use crate::gpu::{self, MemoryUse};
use crate::shader::Stage;
use crate::shader::ir::{BuiltinVariable, Primitive, Storage, Type, VariableId};
use crate::shader::link::{self, Feedback, LinkedStage};

/// How many vertices are kept of what a geometry or tessellation stage makes of one batch.
const MAX_GENERATED: usize = 1 << 16;

/// The outputs that are read back, each with the most words that it can have.
const OUTPUTS: [(BuiltinVariable, usize); 9] = [
    (BuiltinVariable::Position, 4),
    (BuiltinVariable::ClipVertex, 4),
    (BuiltinVariable::ClipDistance, MAX_CLIP_PLANES),
    (BuiltinVariable::FrontColor, 4),
    (BuiltinVariable::FrontSecondaryColor, 4),
    (BuiltinVariable::BackColor, 4),
    (BuiltinVariable::BackSecondaryColor, 4),
    (BuiltinVariable::TexCoord, 4 * MAX_TEXTURE_UNITS),
    (BuiltinVariable::FogFragCoord, 1),
];

/// The layout that records those of [`OUTPUTS`] that a stage writes.
fn feedback_of(stage: &LinkedStage) -> Feedback {
    let mut feedback = Feedback::default();
    for (index, variable) in stage.shader.variables.iter().enumerate() {
        let written = variable.storage == Storage::Output && variable.usage.written;
        let output = OUTPUTS.iter().find(|output| written && Some(output.0) == variable.builtin);
        let Some(&(_, most)) = output else { continue };
        let words = match variable.ty {
            // Both arrays have at most eight elements.
            Type::Array(_, Some(length)) => length * (most / MAX_TEXTURE_UNITS) as u32,
            _ => most as u32,
        };
        let (variable, offset) = (VariableId(index as u32), feedback.strides[0]);
        feedback.captures.push(link::Capture {
            variable,
            first_word: 0,
            words,
            buffer: 0,
            offset,
            stream: 0,
        });
        feedback.strides[0] += 4 * words;
    }
    feedback
}

/// The primitives that a geometry or tessellation evaluation stage makes.
fn generated_mode(stage: &LinkedStage) -> Mode {
    let layout = &stage.shader.layout;
    match layout.output_primitive.or(layout.input_primitive) {
        _ if layout.point_mode => Mode::Points,
        Some(Primitive::Points) => Mode::Points,
        Some(Primitive::LineStrip | Primitive::Isolines) => Mode::Lines,
        _ => Mode::Triangles,
    }
}

impl Drawing<'_> {
    /// The last stage before the rasteriser, unless that is fixed function.
    fn last_vertex_program(&mut self) -> GlResult<Option<(Stage, Arc<Executable>)>> {
        let stages = Stage::ALL.into_iter().zip(self.programs.stage_executables(self.setup)?);
        let mut shaders =
            stages.take(Stage::Fragment as usize).filter_map(|(stage, code)| Some((stage, code?)));
        if let Some(last) = shaders.next_back() {
            return Ok(Some(last));
        }
        let assembly = self.assembly.executable(Stage::Vertex, self.legacy)?;
        if assembly.is_some() {
            self.assembly.refresh_parameters(Stage::Vertex, self.color, self.framebuffers);
        }
        Ok(assembly.map(|executable| (Stage::Vertex, executable)))
    }

    /// A copy of `original` that records the outputs of `stage`, with the same uniform values.
    fn recording_copy(
        &mut self,
        stage: Stage,
        original: &Executable,
        linked: &LinkedStage,
    ) -> Arc<Executable> {
        let kept = &mut self.draw.recording_copy;
        kept.take_if(|(id, copy)| {
            *id != original.id || copy.stage(stage).is_none_or(|own| own.feedback.is_none())
        });
        let (_, copy) = kept.get_or_insert_with(|| {
            (original.id, original.with_feedback(stage, feedback_of(linked)))
        });
        *copy.values.lock() = original.values.lock().clone();
        copy.clone()
    }

    fn process_with_program(
        &mut self,
        batch: &Batch,
        stage: Stage,
        original: &Executable,
    ) -> GlResult<Processed> {
        let Some(linked) = original.stage(stage) else { return Ok(Processed::default()) };
        let executable = self.recording_copy(stage, original, linked);
        let feedback = feedback_of(linked);
        let stride = feedback.strides[0] as usize;
        if stride == 0 || batch.is_empty() {
            return Ok(Processed::default());
        }
        self.debug.slow_path("a vertex program's results are read back from the device");
        // A vertex shader alone sees each vertex once if they are drawn as points.
        let points = [Run { mode: Mode::Points, first: 0, count: batch.vertices().end }];
        let generates = stage != Stage::Vertex;
        let (runs, room) = if generates {
            (batch.runs(), MAX_GENERATED)
        } else {
            (&points[..], batch.vertices().len())
        };
        let results = gpu::Buffer::new(self.setup.device, room * stride, MemoryUse::Readback)?;
        let counters = gpu::Buffer::new(
            self.setup.device,
            4 * gpu::MAX_FEEDBACK_BUFFERS,
            MemoryUse::Readback,
        )?;
        let mut targets =
            gpu::FeedbackTargets { buffers: Default::default(), counters: counters.clone() };
        targets.buffers[0] = Some((results.clone(), 0..results.size()));
        self.draw_captured(batch, runs, Capture { replaced: original.id, executable, targets })?;

        let written = match generates {
            true => {
                bytemuck::pod_read_unaligned::<u32>(self.recorder.read_buffer(&counters, 0..4)?)
                    as usize
            }
            false => results.size(),
        };
        let numbers: Vec<f32> =
            bytemuck::pod_collect_to_vec(self.recorder.read_buffer(&results, 0..written)?);
        let records = numbers.chunks_exact(stride / size_of::<f32>());
        let mut vertices: Vec<_> =
            records.map(|record| self.recorded_vertex(linked, &feedback, record)).collect();
        if generates {
            let run = Run { mode: generated_mode(linked), first: 0, count: vertices.len() as u32 };
            return Ok(Processed { vertices, runs: vec![run] });
        }
        for (vertex, index) in vertices.iter_mut().zip(0..) {
            let flag = batch.vertex(index).find(|(slot, _)| *slot == slot::EDGE_FLAG);
            vertex.edge_flag =
                flag.map_or(self.vertex.current[slot::EDGE_FLAG], |flag| flag.1)[0] != 0;
        }
        Ok(Processed { vertices, runs: batch.runs().to_vec() })
    }

    fn draw_captured(&mut self, batch: &Batch, runs: &[Run], capture: Capture) -> GlResult {
        self.draw.capture = Some(capture);
        *self.dirty = Dirty::all();
        let drawn = runs.iter().try_for_each(|run| self.draw_run_of(batch, *run));
        self.recorder.set_feedback(None);
        self.draw.capture = None;
        *self.dirty = Dirty::all();
        drawn
    }

    fn recorded_vertex(
        &self,
        stage: &LinkedStage,
        feedback: &Feedback,
        record: &[f32],
    ) -> ProcessedVertex {
        let numbers = |builtin| {
            let is_wanted = |capture: &&link::Capture| {
                stage.shader.variables[capture.variable.0 as usize].builtin == Some(builtin)
            };
            let capture = feedback.captures.iter().find(is_wanted);
            capture.map_or(&[][..], |capture| {
                &record[capture.offset as usize / 4..][..capture.words as usize]
            })
        };
        let element = |builtin, index: usize| {
            numbers(builtin).chunks_exact(4).nth(index).map(Vec4::from_slice)
        };
        let vector = |builtin| element(builtin, 0).unwrap_or(Vec4::W);
        let position = vector(BuiltinVariable::Position);
        let (planes, point) = match element(BuiltinVariable::ClipVertex, 0) {
            Some(eye) => (self.legacy.eye_clip_planes(), eye),
            None => (self.clip_space_planes(), position),
        };
        let distance = |plane: usize| numbers(BuiltinVariable::ClipDistance).get(plane).copied();
        let front = [BuiltinVariable::FrontColor, BuiltinVariable::FrontSecondaryColor].map(vector);
        let back = [BuiltinVariable::BackColor, BuiltinVariable::BackSecondaryColor].map(vector);
        ProcessedVertex {
            position,
            clip_distances: std::array::from_fn(|plane| {
                distance(plane).unwrap_or(point.dot(planes[plane].into()))
            }),
            colors: [front, if self.primitives.program_two_side { back } else { front }],
            coordinates: std::array::from_fn(|unit| {
                element(BuiltinVariable::TexCoord, unit).unwrap_or(Vec4::W)
            }),
            distance: numbers(BuiltinVariable::FogFragCoord).first().copied().unwrap_or(0.0),
            edge_flag: true,
        }
    }

    /// A colour as it leaves the vertex stage.
    pub fn vertex_color(&self, color: Vec4) -> Vec4 {
        let clamps = self.color.clamp_vertex.applies(self.framebuffers.draws_fixed_point());
        if clamps { color.clamp(Vec4::ZERO, Vec4::ONE) } else { color }
    }

    /// Runs the vertex stages on a batch.
    pub fn process_vertices(&mut self, batch: &Batch) -> GlResult<Processed> {
        let mut processed = match self.last_vertex_program()? {
            Some((stage, executable)) => self.process_with_program(batch, stage, &executable)?,
            None => self.process_with_fixed_function(batch),
        };
        for color in
            processed.vertices.iter_mut().flat_map(|vertex| vertex.colors.as_flattened_mut())
        {
            *color = self.vertex_color(*color);
        }
        Ok(processed)
    }

    fn process_with_fixed_function(&self, batch: &Batch) -> Processed {
        let (stage, mut vertices) = (VertexStage::new(self.legacy), Vec::new());
        stage.for_each_input(batch, &self.vertex.current, |input| {
            vertices.push(stage.process(input))
        });
        Processed { vertices, runs: batch.runs().to_vec() }
    }
}
