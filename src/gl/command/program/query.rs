//! The parameters and logs of shader and program objects.

use super::types::ShaderType;
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::program::{Object, Program};
use crate::gl::{Context, Feature, GlEnum, GlError, GlResult, ParamsOut, Value};
use crate::shader::Stage;
use crate::shader::ir::{Primitive, Spacing, StageLayout};
use crate::shader::link::Interface;

/// The length of a log as GL counts it: with the terminating zero, unless it is empty.
pub(super) fn length_with_zero(log: &str) -> u32 {
    if log.is_empty() { 0 } else { log.len() as u32 + 1 }
}

fn gl_primitive(primitive: Primitive) -> u32 {
    match primitive {
        Primitive::Points => POINTS,
        Primitive::Lines => LINES,
        Primitive::LinesAdjacency => LINES_ADJACENCY,
        Primitive::Triangles => TRIANGLES,
        Primitive::TrianglesAdjacency => TRIANGLES_ADJACENCY,
        Primitive::LineStrip => LINE_STRIP,
        Primitive::TriangleStrip => TRIANGLE_STRIP,
        Primitive::Quads => QUADS,
        Primitive::Isolines => ISOLINES,
    }
}

/// The parameters that a stage's layout declarations give.
type LayoutQuery = (u32, Stage, fn(&StageLayout) -> Option<Value>);

static LAYOUT_QUERIES: &[LayoutQuery] = &[
    (GEOMETRY_VERTICES_OUT, Stage::Geometry, |of| Some(of.max_vertices?.into())),
    (GEOMETRY_INPUT_TYPE, Stage::Geometry, |of| Some(gl_primitive(of.input_primitive?).into())),
    (GEOMETRY_OUTPUT_TYPE, Stage::Geometry, |of| Some(gl_primitive(of.output_primitive?).into())),
    (GEOMETRY_SHADER_INVOCATIONS, Stage::Geometry, |of| Some(of.invocations?.into())),
    (TESS_CONTROL_OUTPUT_VERTICES, Stage::TessControl, |of| Some(of.patch_vertices?.into())),
    (TESS_GEN_MODE, Stage::TessEvaluation, |of| Some(gl_primitive(of.input_primitive?).into())),
    (TESS_GEN_SPACING, Stage::TessEvaluation, |of| {
        Some(Value::from(match of.spacing? {
            Spacing::Equal => EQUAL,
            Spacing::FractionalEven => FRACTIONAL_EVEN,
            Spacing::FractionalOdd => FRACTIONAL_ODD,
        }))
    }),
    (TESS_GEN_VERTEX_ORDER, Stage::TessEvaluation, |of| {
        Some(if of.clockwise? { CW } else { CCW }.into())
    }),
    (TESS_GEN_POINT_MODE, Stage::TessEvaluation, |of| Some(of.point_mode.into())),
    (COMPUTE_WORK_GROUP_SIZE, Stage::Compute, |of| Some(of.local_size?.into())),
];

/// The names of a list's count and of its longest name, the list, and what the context needs.
static LIST_QUERIES: [([u32; 2], Interface, Feature); 5] = [
    ([ACTIVE_UNIFORMS, ACTIVE_UNIFORM_MAX_LENGTH], Interface::Uniform, Feature::Shaders),
    ([ACTIVE_ATTRIBUTES, ACTIVE_ATTRIBUTE_MAX_LENGTH], Interface::Input, Feature::Shaders),
    (
        [ACTIVE_UNIFORM_BLOCKS, ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH],
        Interface::UniformBlock,
        Feature::ARB_uniform_buffer_object,
    ),
    (
        [TRANSFORM_FEEDBACK_VARYINGS, TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH],
        Interface::FeedbackVarying,
        Feature::EXT_transform_feedback,
    ),
    (
        [ACTIVE_ATOMIC_COUNTER_BUFFERS; 2],
        Interface::AtomicCounterBuffer,
        Feature::ARB_shader_atomic_counters,
    ),
];

impl Context {
    #[doc(alias = "glGetShaderiv")]
    pub fn get_shader(&self, shader: u32, name: u32, result: ParamsOut) -> GlResult {
        let shader = self.shared.programs.shader(shader)?;
        result.write(match name {
            SHADER_TYPE => ShaderType::of(shader.stage).to_gl(),
            SPIR_V_BINARY if self.has(Feature::ARB_gl_spirv) => {
                shader.state.lock().spirv.is_some().into()
            }
            DELETE_STATUS => Object::Shader(shader).is_doomed().into(),
            COMPILE_STATUS => shader.status().0.into(),
            INFO_LOG_LENGTH => length_with_zero(&shader.status().1),
            SHADER_SOURCE_LENGTH => {
                shader.state.lock().source.as_ref().map_or(0, |source| source.len() as u32 + 1)
            }
            COMPLETION_STATUS_KHR => {
                shader.state.lock().compile.as_ref().is_none_or(|task| task.is_finished()).into()
            }
            _ => return Err(GlError::bad_enum(name, "shader parameter")),
        })
    }

    #[doc(alias = "glGetProgramiv")]
    pub fn get_program(&mut self, program: u32, name: u32, result: ParamsOut) -> GlResult {
        let program = self.shared.programs.program(program)?;
        let state = program.state.lock();
        let value = match name {
            DELETE_STATUS => Object::Program(program.clone()).is_doomed().into(),
            ATTACHED_SHADERS => state.attached.len().into(),
            COMPLETION_STATUS_KHR => {
                state.pending.as_ref().is_none_or(|task| task.is_finished()).into()
            }
            PROGRAM_SEPARABLE if self.has(Feature::Es) => state.linked_separable.into(),
            // Desktop programs expect to see the flag go as soon as they clear it.
            PROGRAM_SEPARABLE => (state.linked_separable && state.requests.separable).into(),
            PROGRAM_BINARY_RETRIEVABLE_HINT => state.binary_retrievable.into(),
            TRANSFORM_FEEDBACK_BUFFER_MODE if self.has(Feature::EXT_transform_feedback) => {
                if state.requests.feedback_separate {
                    SEPARATE_ATTRIBS
                } else {
                    INTERLEAVED_ATTRIBS
                }
                .into()
            }
            _ => {
                drop(state);
                self.link_result(&program, name)?
            }
        };
        result.write(value)
    }

    /// The parameters that have to wait for a link.
    fn link_result(&mut self, program: &Program, name: u32) -> GlResult<Value> {
        let executable = self.finish_link(program);
        let mut lists = LIST_QUERIES.iter().filter(|row| self.has(row.2));
        if let Some(&([count, _], interface, _)) = lists.find(|row| row.0.contains(&name)) {
            let list = match interface {
                Interface::Input => self.attribute_list(program.name)?,
                _ => self.resource_list(program.name, interface)?,
            };
            return Ok(if name == count { list.count() } else { list.longest_name() }.into());
        }
        let mut layouts = LAYOUT_QUERIES
            .iter()
            .filter(|row| ShaderType::of(row.1).is_allowed(&self.setup.features));
        if let Some(&(_, stage, read)) = layouts.find(|row| row.0 == name) {
            let value = executable.and_then(|linked| read(&linked.stage(stage)?.shader.layout));
            return value.ok_or_else(|| {
                error!(InvalidOperation, "the program has no linked {stage} shader")
            });
        }
        Ok(match name {
            LINK_STATUS => executable.is_some().into(),
            VALIDATE_STATUS => program.state.lock().validated.into(),
            INFO_LOG_LENGTH => length_with_zero(&program.state.lock().log).into(),
            PROGRAM_BINARY_LENGTH => {
                executable.map_or(0, |linked| self.programs.binary_of(&linked).len()).into()
            }
            _ => return Err(GlError::bad_enum(name, "program parameter")),
        })
    }

    #[doc(alias = "glGetObjectParameter{f,i}vARB")]
    pub fn get_shader_or_program(&mut self, object: u32, name: u32, result: ParamsOut) -> GlResult {
        match (self.shared.programs.object(object)?, name) {
            (Object::Shader(_), OBJECT_TYPE_ARB) => result.write(SHADER_OBJECT_ARB),
            (Object::Program(_), OBJECT_TYPE_ARB) => result.write(PROGRAM_OBJECT_ARB),
            (Object::Shader(_), LINK_STATUS | VALIDATE_STATUS | ATTACHED_SHADERS)
            | (Object::Shader(_), ACTIVE_UNIFORMS | ACTIVE_UNIFORM_MAX_LENGTH)
            | (Object::Shader(_), ACTIVE_ATTRIBUTES | ACTIVE_ATTRIBUTE_MAX_LENGTH)
            | (Object::Program(_), SHADER_TYPE | COMPILE_STATUS | SHADER_SOURCE_LENGTH) => {
                bail!(InvalidOperation, "the other kind of object has {}", crate::enums::name(name))
            }
            (Object::Shader(_), _) => self.get_shader(object, name, result),
            (Object::Program(_), _) => self.get_program(object, name, result),
        }
    }

    #[doc(alias = "glGetShaderInfoLog")]
    pub fn shader_log(&mut self, shader: u32, text: Text) -> GlResult {
        self.shared.programs.shader(shader)?;
        self.info_log(shader, text)
    }

    #[doc(alias = "glGetProgramInfoLog")]
    pub fn program_log(&mut self, program: u32, text: Text) -> GlResult {
        self.shared.programs.program(program)?;
        self.info_log(program, text)
    }

    #[doc(alias = "glGetInfoLogARB")]
    pub fn info_log(&mut self, object: u32, text: Text) -> GlResult {
        let log = match self.shared.programs.object(object)? {
            Object::Shader(shader) => shader.status().1,
            Object::Program(program) => {
                self.finish_link(&program);
                program.state.lock().log.clone()
            }
        };
        text.write(log.as_bytes())
    }
}
