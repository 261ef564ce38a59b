//! The choices of stages that have been drawn with, each with its variants for different state.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::bindings::Bindings;
use super::cache::{recall, remember};
use super::compiler::{digest_of, generate_cached};
use super::current::Executables;
use super::executable::Executable;
use super::input::Input;
use crate::gl::GlResult;
use crate::gl::state::vertex::Class;
use crate::gpu;
use crate::shader::Stage;
use crate::shader::generate::{Relevance, Target, VariantKey, reads_primitive_number};
use crate::shader::ir::{BuiltinVariable, Primitive, StageLayout, Storage};
use crate::shader::link::LinkedStage;

/// How many partners one executable remembers, so that partners that were deleted cannot pile up.
const MAX_PIPELINES: usize = 512;

const LISTS: &str = "variant keys";
const MOST_LISTED: usize = 8;

/// The pipelines whose last stage is one executable's. They die with it.
#[derive(Default)]
pub struct Pipelines {
    all: Mutex<Vec<Arc<Pipeline>>>,
    /// What was last drawn with, where the executable served every stage.
    pub last: Mutex<Option<Choice>>,
}

/// The number of a key, and what was chosen for it.
type Choice = (u64, Arc<Pipeline>, Arc<Variant>);

impl std::fmt::Debug for Pipelines {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Pipelines")
    }
}

/// One choice of stages.
pub struct Pipeline {
    /// Each stage's executable, or `None`.
    pub ids: [Option<u64>; 6],
    relevance: Relevance,
    /// What tessellation makes.
    pub tessellated: Option<Class>,
    /// What the geometry shader takes and makes.
    pub geometry: Option<(Primitive, Class)>,
    pub picks_viewport: bool,
    /// It needs geometry shaders, if only to number primitives, and the device has none.
    pub is_replayed: bool,
    pub picks_layer: bool,
    /// How many views the vertex shader is for, which is one unless it says.
    pub views: u32,
    /// A bit for each advanced blend equation that the fragment shader allows.
    pub blend_support: u16,
    variants: Mutex<Vec<Arc<Variant>>>,
    /// The key under which the disk cache lists the variants that draws have needed.
    listed_as: OnceLock<u128>,
}

pub struct Variant {
    key: VariantKey,
    pub program: Arc<gpu::Program>,
    pub bindings: Bindings,
    pub inputs: Vec<Input>,
    pub color_outputs: u8,
    pub reads_draw_numbers: bool,
    pub queries_lod: bool,
    pub flat_inputs: bool,
    pub record_words: u32,
}

impl Variant {
    fn prepare(&self, stages_digest: u128) {
        self.program.prepare(digest_of((stages_digest, self.key)));
    }
}

fn linked(stages: &Executables) -> [Option<&LinkedStage>; 6] {
    Stage::ALL.map(|stage| stages[stage as usize].as_ref()?.program.stage(stage))
}

pub fn shader_target(device: &gpu::Device) -> Target {
    let capabilities = device.capabilities();
    Target {
        depth_clip_control: capabilities.depth_clip_control,
        clip_distance: capabilities.clip_distance,
        demote: capabilities.demote_to_helper,
        dual_source_blend: capabilities.dual_source_blend,
        draw_parameters: capabilities.draw_parameters,
        geometry_shader: capabilities.geometry_shader,
        vertex_layer: capabilities.viewport_index_layer,
        geometry_point_size: capabilities.geometry_point_size,
        read_without_format: capabilities.storage_read_without_format,
        transform_feedback: capabilities.transform_feedback,
        vote_stages: if capabilities.subgroup_vote {
            capabilities.limits.subgroup_stages as u8
        } else {
            0
        },
        subgroup_stages: capabilities.limits.subgroup_stages as u8,
        max_uniform_buffers: capabilities.limits.stage_uniform_buffers,
        max_uniform_range: capabilities.limits.uniform_buffer_range,
        max_pushed_bytes: capabilities.limits.push_constant_bytes,
        recompiles_on_uniforms: capabilities.quirks.recompiles_on_uniforms,
        atomic_float: capabilities.atomic_float,
        truncates_double_halves: capabilities.quirks.truncates_double_halves,
        validate: crate::config::settings().validate,
    }
}

#[inline]
pub fn ids(stages: &Executables) -> [Option<u64>; 6] {
    stages.each_ref().map(|stage| stage.as_ref().map(|executable| executable.id))
}

impl Pipeline {
    /// The pipeline of these stages, or `None` if there are none.
    pub fn find(stages: &Executables, device: &gpu::Device) -> Option<Arc<Self>> {
        let ids = ids(stages);
        let mut known = stages.iter().flatten().next_back()?.pipelines.all.lock();
        if let Some(pipeline) = known.iter().rfind(|pipeline| pipeline.ids == ids) {
            return Some(pipeline.clone());
        }
        if known.len() == MAX_PIPELINES {
            known.remove(0);
        }
        known.push(Arc::new(Self::new(stages, device)));
        known.last().cloned()
    }

    fn new(stages: &Executables, device: &gpu::Device) -> Self {
        let linked = linked(stages);
        let layout = |stage: Stage| linked[stage as usize].map(|stage| &stage.shader.layout);
        let class = |primitive: Option<Primitive>| primitive.map(Class::from).unwrap_or_default();
        let tessellated = |layout: &StageLayout| {
            if layout.point_mode { Class::Points } else { class(layout.input_primitive) }
        };
        let writes = |builtin| {
            let mut variables = linked.iter().flatten().flat_map(|stage| &stage.shader.variables);
            variables.any(|v| v.storage == Storage::Output && v.builtin == Some(builtin))
        };
        let views = layout(Stage::Vertex).and_then(|layout| layout.views).unwrap_or(1);
        // Compute shaders have no views.
        let needs_geometry =
            layout(Stage::Geometry).is_some() || (reads_primitive_number(linked) && views == 1);
        Self {
            ids: ids(stages),
            relevance: Relevance::new(linked, &shader_target(device)),
            tessellated: layout(Stage::TessEvaluation).map(tessellated),
            geometry: layout(Stage::Geometry)
                .and_then(|l| Some((l.input_primitive?, class(l.output_primitive)))),
            picks_viewport: writes(BuiltinVariable::ViewportIndex),
            picks_layer: writes(BuiltinVariable::Layer),
            views,
            is_replayed: needs_geometry && !device.capabilities().geometry_shader,
            blend_support: layout(Stage::Fragment).map_or(0, |layout| layout.blend_support),
            variants: Mutex::default(),
            listed_as: OnceLock::new(),
        }
    }

    /// Makes ready the variants of one program that earlier runs drew with, or else that for `likely`.
    /// A failure happens again at the first draw, which reports it.
    pub fn prepare(
        &self,
        stages: &Executables,
        program: &Executable,
        likely: VariantKey,
        device: &'static gpu::Device,
    ) {
        let digest =
            digest_of((program.digest, shader_target(device), device.capabilities().features()));
        let listed: Option<Vec<VariantKey>> =
            recall(LISTS, digest).and_then(|bytes| postcard::from_bytes(&bytes).ok());
        let likely = Vec::from_iter((!self.is_replayed).then_some(likely));
        for key in listed.unwrap_or(likely) {
            _ = self.variant(stages, key, device).map(|variant| variant.prepare(digest));
        }
        _ = self.listed_as.set(digest);
    }

    /// Holds the lock while generating, so that a draw waits for a worker instead of repeating its work.
    pub fn variant(
        &self,
        stages: &Executables,
        key: VariantKey,
        device: &'static gpu::Device,
    ) -> GlResult<Arc<Variant>> {
        let key = self.relevance.filter(key);
        let mut variants = self.variants.lock();
        if let Some(variant) = variants.iter().find(|variant| variant.key == key) {
            return Ok(variant.clone());
        }
        let generated =
            generate_cached(stages.each_ref().map(Option::as_deref), &key, &shader_target(device))?;
        let most = device.capabilities().limits.vertex_attributes;
        ensure!(
            generated.vertex_inputs.iter().all(|input| u32::from(input.device_location) < most),
            InvalidOperation,
            "the device has {most} vertex inputs, and a `dvec3` or `dvec4` takes two"
        );
        let linked = linked(stages);
        let vertex = linked[Stage::Vertex as usize];
        let variant = Arc::new(Variant {
            key,
            program: gpu::Program::new(device, &generated)?,
            bindings: Bindings::new(&generated, stages),
            inputs: generated
                .vertex_inputs
                .iter()
                .map(|input| Input::new(*input, vertex))
                .collect(),
            color_outputs: generated.color_outputs,
            reads_draw_numbers: generated.reads_draw_numbers,
            queries_lod: generated.queries_lod,
            record_words: generated.record_words,
            flat_inputs: key.flat_shading
                || linked[Stage::Fragment as usize].is_some_and(has_flat_inputs),
        });
        variants.push(variant.clone());
        let (Some(&digest), ..=MOST_LISTED) = (self.listed_as.get(), variants.len()) else {
            return Ok(variant);
        };
        let keys: Vec<_> = variants.iter().map(|variant| variant.key).collect();
        drop(variants);
        remember(LISTS, digest, move || postcard::to_stdvec(&keys).ok());
        variant.prepare(digest);
        Ok(variant)
    }
}

fn has_flat_inputs(stage: &LinkedStage) -> bool {
    let flat = Some(crate::shader::ir::Interpolation::Flat);
    let mut inputs = stage.shader.variables.iter().filter(|v| v.storage == Storage::Input);
    inputs.any(|input| input.block || input.qualifiers.interpolation == flat)
}
