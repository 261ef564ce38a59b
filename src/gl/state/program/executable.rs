//! A linked program with the values of its uniforms: what a draw runs.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::compiler::{compile, digest_of, link};
use super::variant::Pipelines;
use super::workers::{Outcome, Task};
use crate::gl::GlResult;
use crate::gl::state::legacy::StateUniforms;
use crate::shader::ir::TextureType;
use crate::shader::link::TextureSlot;
use crate::shader::link::{BufferSlot, Feedback, Interface, LinkOptions, LinkedStage, Program};
use crate::shader::{Options, Stage};

pub struct Executable {
    pub program: Program,
    /// No other executable of this process has the same.
    pub id: u64,
    pub values: Mutex<Values>,
    pub pipelines: Pipelines,
    /// Equal for executables made from the same input, in any process.
    pub digest: u128,
    pub has_subroutines: bool,
    /// Whether samplers of different kinds have the same unit.
    pub samplers_clash: AtomicBool,
    pub(super) binary: OnceLock<Arc<[u8]>>,
}

/// What can change after linking. The lists are indexed like those of `program.layout`.
#[derive(Clone)]
pub struct Values {
    /// The default block.
    pub block: Vec<u8>,
    pub state_uniforms: StateUniforms,
    pub sampler_units: Vec<u32>,
    pub image_units: Vec<u32>,
    pub uniform_bindings: Vec<u32>,
    pub storage_bindings: Vec<u32>,
}

/// In place of the unit of a sampler or an image that has been given a handle.
pub const BY_HANDLE: u32 = u32::MAX;

impl Executable {
    pub fn new(program: Program, digest: u128) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let layout = &program.layout;
        let units = |slots: &[TextureSlot]| slots.iter().map(|slot| slot.unit).collect();
        let bindings = |slots: &[BufferSlot]| slots.iter().map(|slot| slot.binding).collect();
        let state = layout.state_uniforms.iter().map(|(name, offset)| (&**name, *offset as usize));
        let values = Values {
            state_uniforms: StateUniforms::new(state),
            block: layout.default_block.clone(),
            sampler_units: units(&layout.samplers),
            image_units: units(&layout.images),
            uniform_bindings: bindings(&layout.uniform_blocks),
            storage_bindings: bindings(&layout.storage_blocks),
        };
        let lacks = |stage| program.resources[Interface::SubroutineUniform(stage)].is_empty();
        Arc::new(Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            has_subroutines: !Stage::ALL.into_iter().all(lacks),
            samplers_clash: clashing_unit(used_samplers(&program, &values)).is_some().into(),
            values: Mutex::new(values),
            pipelines: Pipelines::default(),
            program,
            digest,
            binary: OnceLock::new(),
        })
    }

    /// Compiles and links our own GLSL, as a separable program.
    pub fn internal(sources: &[(Stage, &str)]) -> GlResult<Arc<Self>> {
        let sources: Vec<_> =
            sources.iter().map(|&(stage, text)| (stage, text.to_owned())).collect();
        let Outcome { value, log } = Task::run(move || {
            let mut shaders = Vec::new();
            for (stage, text) in &sources {
                let Outcome { value, log } = compile(text.as_bytes(), *stage, &Options::internal());
                let Some(compiled) = value else { return Outcome::failure(log) };
                shaders.push(compiled);
            }
            link(&shaders, &LinkOptions::internal())
        });
        value.ok_or_else(|| error!(InvalidOperation, "cannot build a shader: {}", log.trim_end()))
    }

    /// A copy, with initial values, in which only `stage` records, and records `feedback`.
    pub fn with_feedback(&self, stage: Stage, feedback: Feedback) -> Arc<Self> {
        let digest = digest_of((self.digest, stage, postcard::to_stdvec(&feedback).ok()));
        let mut program = self.program.clone();
        for linked in program.stages.iter_mut().flatten().map(Arc::make_mut) {
            linked.feedback = (linked.shader.stage == stage).then(|| feedback.clone());
        }
        Self::new(program, digest)
    }

    #[inline]
    pub fn stage(&self, stage: Stage) -> Option<&LinkedStage> {
        self.program.stage(stage)
    }
}

/// The unit and type of each sampler that some stage uses.
pub fn used_samplers<'a>(
    program: &'a Program,
    values: &'a Values,
) -> impl Iterator<Item = (u32, TextureType)> {
    let samplers = program.layout.samplers.iter().zip(&values.sampler_units);
    // A bindless sampler that the program has not set is on unit 0 without meaning to be.
    let is_on_unit =
        |slot: &TextureSlot, unit: u32| !slot.is_bindless || !matches!(unit, 0 | BY_HANDLE);
    samplers
        .filter(move |&(slot, &unit)| !slot.stages.is_empty() && is_on_unit(slot, unit))
        .map(|(slot, &unit)| (unit, slot.ty))
}

/// A unit through which samplers reach different texture targets.
pub fn clashing_unit(samplers: impl Iterator<Item = (u32, TextureType)>) -> Option<u32> {
    let mut seen = smallvec::SmallVec::<[_; 16]>::new();
    for (unit, ty) in samplers {
        let target = (ty.dimension, ty.array, ty.multisample);
        match seen.iter().find(|(known, _)| *known == unit) {
            Some((_, known)) if *known != target => return Some(unit),
            Some(_) => {}
            None => seen.push((unit, target)),
        }
    }
    None
}
