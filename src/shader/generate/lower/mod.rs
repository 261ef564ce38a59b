//! Lowers one linked stage to naga IR.
//!
//! Only what `main` reaches is lowered: functions, variables and resources are made at first use.

mod atomic;
mod blend;
mod builtin;
mod call;
mod computed;
mod expression;
mod filter;
mod fragment;
mod handle;
mod image;
mod input;
mod memory;
mod modes;
mod place;
mod raster;
mod statement;
mod texture;
mod varying;
mod vertex;

use rspirv::spirv::{BuiltIn, StorageClass};
use rustc_hash::FxHashMap;

use super::boundary::Boundary;
use super::build::{Builder, Callee, Global};
use super::{Generated, MOST_NESTING, MOST_OPERATIONS, Pipeline, Role, Source, Target, VariantKey};
use crate::shader::Stage;
use crate::shader::ir::{Scalar, Shader, Statement, Storage, VariableId};
use crate::shader::link::LinkedStage;
use place::Place;

pub struct Job<'a> {
    pub pipeline: Pipeline<'a>,
    pub linked: &'a LinkedStage,
    /// The program has no such stage.
    pub stand_in: bool,
    pub inputs: &'a Boundary,
    pub outputs: &'a Boundary,
}

struct Lowering<'a> {
    code: &'a Builder,
    job: Job<'a>,
    shader: &'a Shader,
    key: &'a VariantKey,
    target: &'a Target,
    generated: &'a mut Generated,
    /// The parameters and locals of the function that is being lowered.
    locals: FxHashMap<VariableId, Place<'a>>,
    /// Globals, shared variables, and the private copies of outputs.
    globals: Vec<Option<Global>>,
    functions: FxHashMap<call::Instance, Callee>,
    /// Each buffer, for each type that its words are seen as.
    buffers: FxHashMap<(Source, Scalar), memory::Buffer>,
    push_constants: Option<Global>,
    builtins: Vec<(BuiltIn, StorageClass, Global)>,
    /// Indexed like the ports of the two boundaries.
    input_ports: Vec<Option<Global>>,
    output_ports: Vec<Option<Global>>,
    /// For each stream, the function that publishes the outputs and emits a vertex.
    emitters: [Option<Callee>; 4],
    fragment: fragment::State,
    emitted: Option<computed::Emitted>,
    /// The statements, expressions and calls that enclose what is being lowered.
    nesting: u32,
    /// A limit has been passed, so nothing more is lowered.
    too_large: bool,
}

/// Builds the stage into `code`, and records what it needs in `generated`. Returns its entry point
/// and which of the input ports it reads, or `None` if it is too large.
pub fn lower<'a>(
    code: &'a Builder,
    job: Job<'a>,
    generated: &'a mut Generated,
) -> Option<(Callee, Vec<bool>)> {
    let shader = &job.linked.shader;
    let mut lowering = Lowering {
        code,
        shader,
        key: job.pipeline.key,
        target: job.pipeline.target,
        generated,
        locals: FxHashMap::default(),
        globals: vec![None; shader.variables.len()],
        functions: FxHashMap::default(),
        buffers: FxHashMap::default(),
        push_constants: None,
        builtins: Vec::new(),
        input_ports: vec![None; job.inputs.ports.len()],
        output_ports: vec![None; job.outputs.ports.len()],
        emitters: [None; 4],
        emitted: None,
        nesting: 0,
        too_large: false,
        fragment: fragment::State::new(shader, job.pipeline.target),
        job,
    };
    let entry = code.function(&[], None, || lowering.entry_point());
    lowering.declare_modes();
    let fits = !lowering.too_large && entry.operations <= MOST_OPERATIONS;
    fits.then(|| (entry, lowering.input_ports.iter().map(Option::is_some).collect()))
}

impl Lowering<'_> {
    /// Lowers something `levels` deeper, that makes about `size` operations of its own, unless that
    /// passes a limit.
    fn nested<T>(
        &mut self,
        levels: u32,
        size: u32,
        lower: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.nesting += levels;
        self.too_large |= self.nesting > MOST_NESTING
            || self.code.expression_count() + u64::from(size) > MOST_OPERATIONS;
        let result = if self.too_large { None } else { lower(self) };
        self.nesting -= levels;
        result
    }

    /// The stage that Vulkan sees.
    fn runs_as(&self) -> Stage {
        self.key.role.runs(self.shader.stage)
    }

    fn entry_point(&mut self) {
        let (code, shader, role) = (self.code, self.shader, self.key.role);
        if role == Role::Replay && shader.stage != Stage::Fragment {
            return self.replay();
        }
        // The body comes first, since it decides which globals exist to be initialised.
        let body = code.block(|| {
            if shader.stage == Stage::Fragment {
                self.begin_fragment();
            }
            for (id, variable) in (0..).map(VariableId).zip(&shader.variables) {
                if variable.storage == Storage::Global
                    && variable.usage.used
                    && variable.initializer.is_none()
                {
                    self.zero_long_array(id);
                }
            }
            self.statements(&shader.initializers);
            self.main();
            match shader.stage {
                _ if role == Role::Vertices => self.store_vertex(),
                _ if role == Role::Geometry => self.store_primitive_count(),
                Stage::Vertex | Stage::TessEvaluation => self.publish_vertex(0),
                Stage::TessControl if self.job.stand_in => self.default_tessellation_levels(),
                Stage::Fragment => self.end_fragment(),
                _ => {}
            }
        });
        for (variable, global) in shader.variables.iter().zip(&self.globals) {
            if let (Some(constant), Some(global)) = (&variable.initializer, global) {
                code.pointer(*global).store(self.constant(constant, &variable.ty));
            }
        }
        if shader.stage == Stage::Fragment {
            self.fetch_colors();
        }
        if role.is_computed() { self.compute_item(body) } else { code.append(body) }
    }

    fn main(&mut self) {
        let Some(main) = self.shader.main() else { return };
        let body = self.shader[main].body.as_deref().unwrap_or_default();
        let mut returns = false;
        for statement in body {
            let mut visit = |inner: &Statement| returns |= matches!(inner, Statement::Return(_));
            statement.for_each_part(&mut visit, &mut |_| {});
        }
        if returns {
            self.call(main, &[]);
        } else {
            self.statements(body);
        }
    }
}
