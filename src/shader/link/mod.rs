//! The linker: typed shaders in, one merged shader for each stage and all reflection out.
//!
//! [`link`] merges the shaders of each stage, makes the stages agree on their uniforms, sizes
//! arrays, drops the code that cannot matter, matches each stage with the next, and then gives every
//! active resource its place. It stops at the first error. Varyings get their locations later, in
//! `generate`, because the stages of one draw may come from different programs.

/// Returns a [`LinkError`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::shader::link::LinkError(format!($($message)*)));
        }
    }};
}

mod attribute;
mod block;
mod dead;
mod declaration;
mod feedback;
mod layout;
mod leaf;
mod limits;
mod location;
mod merge;
mod options;
mod program;
mod reach;
mod resource;
mod shared;
mod sizing;
mod stage;
mod subroutine;
mod tables;
mod uniform;
mod varying;

use crate::shader::ir::Storage;
use std::sync::Arc;

pub use attribute::legacy_location;
pub use layout::{Layout, Shape};
pub use options::{LinkLimits, LinkOptions, Requests};
pub use program::*;
pub use resource::{Interface, Resource, Resources};
pub use varying::check_exact_match;

use super::ir::{FunctionId, Shader, Stage, Variable, VariableId, Version};
use reach::Reach;

/// Why a program does not link. `Display` gives the info log's line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("error: {0}")]
pub struct LinkError(pub String);

type LinkResult<T = ()> = Result<T, LinkError>;

/// One stage while it is being linked. Its `Usage` is still static use.
struct Unit {
    shader: Shader,
    /// For each variable, the parts that reachable code names.
    reach: Vec<Reach>,
    places: Vec<Place>,
    subroutines: Vec<(FunctionId, u32)>,
    feedback: Option<Feedback>,
}

impl Unit {
    fn new(mut shader: Shader, unread: &[VariableId]) -> LinkResult<Unit> {
        let reach = reach::prune(&mut shader, unread)?;
        let places = vec![Place::None; shader.variables.len()];
        Ok(Unit { shader, reach, places, subroutines: Vec::new(), feedback: None })
    }

    fn variables(&self) -> impl Iterator<Item = (VariableId, &Variable)> + Clone {
        self.shader.variables.iter().enumerate().map(|(id, found)| (VariableId(id as u32), found))
    }

    fn reach(&self, id: VariableId) -> &Reach {
        &self.reach[id.0 as usize]
    }

    fn is_active(&self, id: VariableId) -> bool {
        self.reach(id).includes(&[])
    }

    fn add_variable(&mut self, variable: Variable, place: Place) {
        self.shader.add_variable(variable);
        self.reach.push(Reach::default());
        self.places.push(place);
    }

    fn finish(self, program: Arc<ProgramLayout>) -> LinkedStage {
        let Unit { mut shader, reach, places, subroutines, feedback } = self;
        for (variable, reach) in shader.variables.iter_mut().zip(&reach) {
            variable.usage.used = reach.includes(&[]);
            if matches!(variable.storage, Storage::Input | Storage::Output) {
                variable.ty = variable.ty.with_handles();
            }
        }
        LinkedStage { shader, places, subroutines, feedback, program }
    }
}

/// What the steps that place resources add to.
#[derive(Default)]
struct Tables {
    layout: ProgramLayout,
    resources: Resources,
}

/// Links compiled shaders, of any stages and in any order, into a program.
pub fn link(shaders: &[Arc<Shader>], options: &LinkOptions) -> Result<Program, LinkError> {
    attempt(shaders, options).map_err(|LinkError(message)| {
        let lenient = LinkOptions { lenient: true, ..options.clone() };
        let helps = !options.lenient && attempt(shaders, &lenient).is_ok();
        LinkError(if helps { message + " (--lenient accepts this)" } else { message })
    })
}

fn attempt(shaders: &[Arc<Shader>], options: &LinkOptions) -> LinkResult<Program> {
    let spirv = shaders.iter().any(|shader| shader.spirv);
    require!(
        shaders.iter().all(|shader| shader.spirv == spirv),
        "SPIR-V cannot be linked with GLSL"
    );
    let version = common_version(shaders, options)?;
    check_stages(shaders, options)?;
    for (kind, name) in ["sampler", "image"].into_iter().enumerate() {
        let is_declared =
            |way: usize| shaders.iter().any(|shader| shader.layout.handle_defaults[kind][way]);
        require!(
            !(is_declared(0) && is_declared(1)),
            "both bound_{name} and bindless_{name} are defaults"
        );
    }
    let mut merged = Vec::new();
    for stage in Stage::ALL {
        let of_stage: Vec<&Shader> =
            shaders.iter().map(|shader| &**shader).filter(|shader| shader.stage == stage).collect();
        if !of_stage.is_empty() {
            merged.push(merge::merge(&of_stage, options)?);
        }
    }
    let shared = shared::unify(&mut merged)?;
    for shader in &mut merged {
        stage::complete(shader, options)?;
        sizing::size_arrays(shader, options)?;
        stage::check_builtins(shader, options)?;
    }
    // Consumers come first, so that a producer knows which of its outputs are read.
    let mut units: Vec<Unit> = Vec::new();
    for shader in merged.into_iter().rev() {
        let unread = units.first().map(|next| varying::unread_outputs(&shader, next, options));
        units.insert(0, Unit::new(shader, &unread.unwrap_or_default())?);
    }
    for pair in units.windows(2) {
        varying::check_match(&pair[0], &pair[1], version, options)?;
    }

    let mut tables = Tables::default();
    for unit in &mut units {
        attribute::assign(unit, version, options)?;
        location::check_varyings(&unit.shader, options)?;
    }
    if let (Some(first), Some(last)) = (units.first(), units.last()) {
        location::list_inputs_and_outputs(first, last, options, &mut tables.resources)?;
    }
    feedback::assign(&mut units, options, &mut tables.resources)?;
    sizing::trim_uniform_arrays(&mut units, &shared);
    limits::check_declarations(&units, options)?;
    uniform::assign(&mut units, &shared, options, &mut tables)?;
    block::assign(&mut units, &shared, options, &mut tables)?;
    for unit in &mut units {
        subroutine::assign(unit, options, &mut tables)?;
    }
    limits::check_resources(&units, &tables, options)?;
    for unit in &mut units {
        tables::assign(unit, &mut tables.layout.default_block);
    }

    let Tables { mut layout, mut resources } = tables;
    if spirv {
        resources.forget_names();
    }
    layout.default_block.resize(layout.default_block.len().next_multiple_of(16), 0);
    let layout = Arc::new(layout);
    let mut stages: [_; 6] = Default::default();
    for unit in units {
        let index = unit.shader.stage as usize;
        stages[index] = Some(Arc::new(unit.finish(layout.clone())));
    }
    Ok(Program { stages, layout, resources, separable: options.requests.separable })
}

/// The highest version among the shaders, whose rules the program follows.
fn common_version(shaders: &[Arc<Shader>], options: &LinkOptions) -> LinkResult<Version> {
    let versions = || shaders.iter().map(|shader| shader.version);
    let Some(highest) = versions().max_by_key(|version| version.number) else {
        // A compatibility context links such a program, which then draws with fixed function.
        return Ok(Version { number: 110, profile: super::Profile::Compatibility });
    };
    for version in versions() {
        // ES 3.10 and 3.20 may be mixed; the older ES versions link only with themselves.
        let fits = version.is_es() == highest.is_es()
            && (version.number == highest.number || version.at_least(110, 310));
        require!(fits || options.lenient, "{version} and {highest} shaders cannot be linked");
    }
    Ok(highest)
}

/// Checks that the stages make up a pipeline.
fn check_stages(shaders: &[Arc<Shader>], options: &LinkOptions) -> LinkResult {
    let stages: StageSet = shaders.iter().map(|shader| shader.stage).collect();
    if stages.contains(Stage::Compute) {
        require!(stages.iter().count() == 1, "compute shaders cannot be linked with other stages");
        return Ok(());
    }
    if options.requests.separable {
        return Ok(());
    }
    let mut needs = vec![
        (Stage::Geometry, Stage::Vertex),
        (Stage::TessControl, Stage::Vertex),
        (Stage::TessEvaluation, Stage::Vertex),
        (Stage::TessControl, Stage::TessEvaluation),
    ];
    if options.es {
        needs.extend([
            (Stage::Vertex, Stage::Fragment),
            (Stage::Fragment, Stage::Vertex),
            (Stage::TessEvaluation, Stage::TessControl),
        ]);
    }
    for (stage, needed) in needs {
        require!(
            !stages.contains(stage) || stages.contains(needed),
            "a program with a {stage} shader also needs a {needed} shader"
        );
    }
    Ok(())
}
