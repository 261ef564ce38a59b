//! Linked stages to SPIR-V.
//!
//! The stages of one pipeline may come from different programs, so varyings get their locations
//! (`boundary`) and resources their bindings (`bindings`) here and not in the linker. `lower` turns
//! each stage into a naga module by way of `build`, adding the GL behaviour that Vulkan lacks as the
//! [`VariantKey`] asks. `finish` has naga write the module and completes it.

mod bindings;
mod boundary;
mod build;
mod finish;
pub mod handle;
mod key;
mod lower;
mod output;
mod record;
mod relevance;
mod stand_in;

pub use key::{
    AdvancedBlend, AlphaTest, BlendFactor, BlendOp, Blending, Blendings, BufferKind, BufferSwizzle,
    ColorBuffers, DepthMode, Destination, Emulation, Filters, Role, SamplerKey, Target,
    VERTICES_PER_POINT, VariantKey, WORK_GROUP_SIZE, Work,
};
pub use output::{
    Binding, Descriptor, Generated, InputKind, Source, VertexInput, WIDE_HIGH_OFFSET,
};
pub use record::Record;
pub use relevance::Relevance;

use super::Stage;
use super::ir::{
    BuiltinVariable, Precision, Primitive, Qualifiers, Scalar, Shader, Storage, Type, Variable,
    VariableId,
};
use super::link::LinkedStage;
use boundary::Boundary;

/// Drivers inline every call, so these bound their time and stack as well as ours.
const MOST_OPERATIONS: u64 = 1 << 21;
const MOST_NESTING: u32 = 6000;

/// The stages of one pipeline, indexed by [`Stage`]. They may come from different programs.
pub type Stages<'a> = [Option<&'a LinkedStage>; 6];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("internal error in code generation: {0}")]
    Internal(String),
    #[error(
        "the {0} shader is over the limit of {MOST_OPERATIONS} operations, or of {MOST_NESTING} levels of nesting, once its calls are expanded"
    )]
    TooLarge(Stage),
}

impl Error {
    fn internal(cause: impl std::fmt::Debug) -> Error {
        Error::Internal(format!("{cause:?}"))
    }
}

/// What all the stages of one pipeline are generated for.
#[derive(Clone, Copy)]
struct Pipeline<'a> {
    stages: Stages<'a>,
    key: &'a VariantKey,
    target: &'a Target,
}

impl Pipeline<'_> {
    /// Whether the stages draw to several views, in which Vulkan lets no shader name a layer.
    fn has_views(&self) -> bool {
        self.stages[Stage::Vertex as usize]
            .is_some_and(|vertex| vertex.shader.layout.views > Some(1))
    }

    /// The user clip planes that the fragment shader must apply, for want of clip distances.
    fn discarding_clip_planes(&self) -> u8 {
        if self.target.clip_distance { 0 } else { self.key.clip_planes }
    }
}

/// The stage that feeds the rasteriser.
fn last_vertex_stage<'a>(stages: Stages<'a>) -> Option<&'a LinkedStage> {
    stages[..Stage::Fragment as usize].iter().rev().find_map(|stage| *stage)
}

/// Whether the fragment shader reads `gl_PrimitiveID`.
pub fn reads_primitive_number(stages: Stages) -> bool {
    let input = |linked: &LinkedStage| {
        find_builtin(&linked.shader, Storage::Input, BuiltinVariable::PrimitiveId)
    };
    stages[Stage::Fragment as usize].and_then(input).is_some()
}

/// Whether a geometry or evaluation shader gives points, whatever is drawn.
fn makes_points(shader: &Shader) -> bool {
    shader.layout.point_mode || shader.layout.output_primitive == Some(Primitive::Points)
}

/// Whether floats of this type and with these qualifiers may have half precision.
fn is_relaxed(qualifiers: &Qualifiers, ty: &Type) -> bool {
    let relaxed = matches!(qualifiers.precision, Some(Precision::Low | Precision::Medium));
    relaxed && ty.innermost().scalar() == Some(Scalar::Float)
}

/// Whether a variable of a fragment shader starts with what the framebuffer holds.
fn is_fetched(variable: &Variable) -> bool {
    variable.qualifiers.fetch || variable.builtin == Some(BuiltinVariable::LastFragData)
}

/// A built-in input or output that the shader uses.
fn find_builtin(shader: &Shader, storage: Storage, builtin: BuiltinVariable) -> Option<VariableId> {
    let index = shader.variables.iter().position(|variable| {
        variable.builtin == Some(builtin) && variable.storage == storage && variable.usage.used
    })?;
    Some(VariableId(index as u32))
}

/// Writes the SPIR-V of every stage.
pub fn generate(stages: Stages, key: &VariantKey, target: &Target) -> Result<Generated, Error> {
    // A function is lowered within its first caller, so calls add to the depth of the text.
    let depth = |linked: &&LinkedStage| {
        let defined = linked.shader.functions.iter().filter(|function| function.body.is_some());
        linked.shader.depth.saturating_add(defined.count() as u32)
    };
    let depth = stages.iter().flatten().map(depth).max().unwrap_or(0);
    let generated = super::with_stack(depth, || generate_stages(stages, key, target));
    generated.unwrap_or_else(|| Err(Error::Internal("no thread could be started".into())))
}

fn generate_stages(stages: Stages, key: &VariantKey, target: &Target) -> Result<Generated, Error> {
    let mut pipeline = Pipeline { stages, key, target };
    let stand_ins = stand_in::missing_stages(pipeline);
    for stand_in in &stand_ins {
        pipeline.stages[stand_in.shader.stage as usize] = Some(stand_in);
    }
    let mut generated = Generated::default();
    let present: Vec<&LinkedStage> = pipeline.stages.into_iter().flatten().collect();
    let last = last_vertex_stage(stages).map(|linked| linked.shader.stage);
    let mut outputs = match (key.role, stages[Stage::Geometry as usize]) {
        (Role::Whole | Role::Replay, _) => {
            Boundary::between(present.last().copied(), None, pipeline)
        }
        (Role::Vertices, geometry @ Some(_)) => {
            let mut all = Boundary::between(stages[Stage::Vertex as usize], geometry, pipeline);
            all.mark_read(&vec![true; all.ports.len()]);
            all
        }
        _ => Boundary::default(),
    };
    // Consumers come first, so that a producer knows which of its outputs are read.
    for (position, &linked) in present.iter().enumerate().rev() {
        let stage = linked.shader.stage;
        let mut inputs = match (key.role, stage) {
            (Role::Whole | Role::Vertices, Stage::Vertex) => Boundary::attributes(&linked.shader),
            (Role::Whole, _)
            | (Role::Geometry, Stage::Geometry)
            | (Role::Replay, Stage::Fragment) => {
                Boundary::between(present[..position].last().copied(), Some(linked), pipeline)
            }
            (Role::Replay, _) if Some(stage) == last => Boundary::default(),
            _ => continue,
        };
        let code = build::Builder::default();
        let stand_in = stages[stage as usize].is_none();
        let job = lower::Job { pipeline, linked, stand_in, inputs: &inputs, outputs: &outputs };
        let (entry, read) =
            lower::lower(&code, job, &mut generated).ok_or(Error::TooLarge(stage))?;
        let (module, additions) = code.into_parts(entry);
        let runs_as = key.role.runs(stage);
        let words = finish::write(&module, &additions, runs_as, target.validate)?;
        generated.spirv[runs_as as usize] = Some(words);
        inputs.mark_read(&read);
        if stage == Stage::Vertex {
            generated.vertex_inputs = inputs.vertex_inputs();
        }
        outputs = inputs;
    }
    generated.writes_memory = generated.bindings.iter().any(|binding| binding.written);
    Ok(generated)
}
