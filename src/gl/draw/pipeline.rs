//! Which shaders a draw runs: one executable for each stage, and the variant that the state needs.

use parking_lot::Mutex;
use std::sync::Arc;

use super::detour::Detours;
use super::input::Input;
use super::mode::Class;
use super::{Feed, Mode, Pass};
use crate::format::Numeric;
use crate::gl::program::{self, Executable};
use crate::gl::state::{ClipDepth, Origin, PolygonMode, ProvokingVertex, ShadeModel};
use crate::gl::{Context, Dirty, Feature, GlResult};
use crate::gpu;
use crate::shader::Stage;
use crate::shader::generate::{Binding, Relevance, SamplerKey, Source, Target, VariantKey};
use crate::shader::ir::{Primitive, StageLayout, Storage};
use crate::shader::link::LinkedStage;

pub type Stages = [Option<Arc<Executable>>; 6];

/// How many partners one executable remembers, so that partners that were deleted cannot pile up.
const MAX_PIPELINES: usize = 512;

/// The pipelines whose last stage is one executable's. They die with it.
#[derive(Default)]
pub struct Pipelines(Mutex<Vec<Arc<Pipeline>>>);

impl std::fmt::Debug for Pipelines {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Pipelines")
    }
}

/// One choice of stages.
pub struct Pipeline {
    /// Each stage's executable, or `None`.
    ids: [Option<u64>; 6],
    relevance: Relevance,
    /// What tessellation makes.
    pub tessellated: Option<Class>,
    /// What the geometry shader takes and makes.
    pub geometry: Option<(Primitive, Class)>,
    pub picks_viewport: bool,
    /// A bit for each advanced blend equation that the fragment shader allows.
    pub blend_support: u16,
    variants: Mutex<Vec<Arc<Variant>>>,
}

pub struct Variant {
    key: VariantKey,
    pub program: Arc<gpu::Program>,
    /// Each with what makes it stale.
    pub bindings: Vec<(Binding, Dirty)>,
    pub inputs: Vec<Input>,
    pub color_outputs: u8,
    pub reads_draw_numbers: bool,
    pub queries_lod: bool,
    pub flat_inputs: bool,
}

/// What serves the vertex or the fragment stage.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Provider {
    #[default]
    Glsl,
    Assembly,
    Fixed,
}

/// The shaders that draws use now.
#[derive(Default)]
pub struct Active {
    pub stages: Stages,
    /// For the vertex and the fragment stage.
    pub providers: [Provider; 2],
    /// `None` if there is no vertex stage.
    pub pipeline: Option<Arc<Pipeline>>,
    /// The one that the recorder has.
    pub variant: Option<Arc<Variant>>,
    /// The state for which that was chosen from the current pipeline.
    pub key: Option<VariantKey>,
}

pub const LEGACY_STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

impl Active {
    /// Whether no stage asks for one kind of primitive.
    pub fn takes_any_mode(&self) -> bool {
        self.pipeline.as_ref().is_some_and(|p| p.tessellated.is_none() && p.geometry.is_none())
    }
}

fn linked(stages: &Stages) -> [Option<&LinkedStage>; 6] {
    Stage::ALL.map(|stage| stages[stage as usize].as_ref()?.program.stage(stage))
}

fn target(device: &gpu::Device) -> Target {
    let capabilities = device.capabilities();
    Target {
        depth_clip_control: capabilities.depth_clip_control,
        clip_distance: capabilities.clip_distance,
        demote: capabilities.demote_to_helper,
        draw_parameters: capabilities.draw_parameters,
        geometry_point_size: capabilities.geometry_point_size,
        read_without_format: capabilities.storage_read_without_format,
        transform_feedback: capabilities.transform_feedback,
        subgroup_vote: capabilities.subgroup_vote,
        max_uniform_buffers: capabilities.limits.stage_uniform_buffers,
        max_uniform_range: capabilities.limits.uniform_buffer_range,
        runs_on_cpu: capabilities.runs_on_cpu,
    }
}

#[inline]
fn ids(stages: &Stages) -> [Option<u64>; 6] {
    stages.each_ref().map(|stage| stage.as_ref().map(|executable| executable.id))
}

impl Pipeline {
    /// The pipeline of these stages, or `None` if there are none.
    pub fn find(stages: &Stages, device: &gpu::Device) -> Option<Arc<Self>> {
        let ids = ids(stages);
        let mut known = stages.iter().flatten().next_back()?.pipelines.0.lock();
        if let Some(pipeline) = known.iter().rfind(|pipeline| pipeline.ids == ids) {
            return Some(pipeline.clone());
        }
        if known.len() == MAX_PIPELINES {
            known.remove(0);
        }
        known.push(Arc::new(Self::new(stages, device)));
        known.last().cloned()
    }

    fn new(stages: &Stages, device: &gpu::Device) -> Self {
        let linked = linked(stages);
        let layout = |stage: Stage| linked[stage as usize].map(|stage| &stage.shader.layout);
        let class = |primitive: Option<Primitive>| primitive.map(Class::from).unwrap_or_default();
        let tessellated = |layout: &StageLayout| {
            if layout.point_mode { Class::Points } else { class(layout.input_primitive) }
        };
        let mut variables = linked.iter().flatten().flat_map(|stage| &stage.shader.variables);
        Self {
            ids: ids(stages),
            relevance: Relevance::new(linked, &target(device)),
            tessellated: layout(Stage::TessEvaluation).map(tessellated),
            geometry: layout(Stage::Geometry)
                .and_then(|l| Some((l.input_primitive?, class(l.output_primitive)))),
            picks_viewport: variables
                .any(|v| v.storage == Storage::Output && &*v.name == "gl_ViewportIndex"),
            blend_support: layout(Stage::Fragment).map_or(0, |layout| layout.blend_support),
            variants: Mutex::default(),
        }
    }

    /// Holds the lock while generating, so that a draw waits for a worker instead of repeating its work.
    pub fn variant(
        &self,
        stages: &Stages,
        key: VariantKey,
        device: &'static gpu::Device,
    ) -> GlResult<Arc<Variant>> {
        let key = self.relevance.filter(key);
        let mut variants = self.variants.lock();
        if let Some(variant) = variants.iter().find(|variant| variant.key == key) {
            return Ok(variant.clone());
        }
        let generated = program::generate_cached(
            stages.each_ref().map(Option::as_deref),
            &key,
            &target(device),
        )?;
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
            bindings: generated.bindings.iter().map(|b| (*b, stale_after(b, stages))).collect(),
            inputs: generated
                .vertex_inputs
                .iter()
                .map(|input| Input::new(*input, vertex))
                .collect(),
            color_outputs: generated.color_outputs,
            reads_draw_numbers: generated.reads_draw_numbers,
            queries_lod: generated.queries_lod,
            flat_inputs: key.flat_shading
                || linked[Stage::Fragment as usize].is_some_and(has_flat_inputs),
        });
        variants.push(variant.clone());
        Ok(variant)
    }
}

fn has_flat_inputs(stage: &LinkedStage) -> bool {
    let flat = Some(crate::shader::ir::Interpolation::Flat);
    let mut inputs = stage.shader.variables.iter().filter(|v| v.storage == Storage::Input);
    inputs.any(|input| input.block || input.qualifiers.interpolation == flat)
}

fn stale_after(binding: &Binding, stages: &Stages) -> Dirty {
    let executable = stages[binding.stage as usize].as_ref();
    match binding.source {
        Source::DefaultBlock
            if executable.is_some_and(|e| e.program.layout.state_uniforms.is_empty()) =>
        {
            Dirty::UNIFORMS
        }
        Source::DefaultBlock => Dirty::UNIFORMS | Dirty::STATE_UNIFORMS,
        Source::Emulation => Dirty::EMULATION,
        Source::UniformBlock(_) | Source::StorageBlock(_) | Source::AtomicBuffer(_) => {
            Dirty::BLOCKS
        }
        Source::Sampler(_) | Source::WhiteBorder(_) | Source::Image(_) | Source::Framebuffer => {
            Dirty::TEXTURES
        }
    }
}

/// Builds, on any thread, the variant that a new program will most likely be drawn with.
#[derive(Clone, Copy)]
pub struct Preparer {
    device: &'static gpu::Device,
    key: VariantKey,
}

impl Preparer {
    pub fn prepare(self, executable: &Arc<Executable>) {
        let has = |stage: Stage| executable.program.stage(stage).is_some();
        let compute = executable.program.stage(Stage::Compute);
        if compute.is_some_and(|stage| !stage.shader.layout.local_size_variable)
            || LEGACY_STAGES.into_iter().all(has)
        {
            let stages = Stage::ALL.map(|stage| has(stage).then(|| executable.clone()));
            // A failure happens again at the first draw, which reports it.
            if let Some(pipeline) = Pipeline::find(&stages, self.device)
                && let Ok(variant) = pipeline.variant(&stages, self.key, self.device)
            {
                variant.program.prepare();
            }
        }
    }
}

/// What a new variant needs again.
pub const ALL_BINDINGS: Dirty =
    Dirty::UNIFORMS.union(Dirty::EMULATION).union(Dirty::BLOCKS).union(Dirty::TEXTURES);

impl Context {
    pub(in crate::gl) fn shader_target(&self) -> Target {
        target(self.device)
    }

    pub(in crate::gl) fn program_preparer(&self) -> Preparer {
        let key = self.variant_key([Provider::Glsl; 2], Class::Triangles, false);
        Preparer { device: self.device, key }
    }

    /// Finds the executable of each stage. Returns what that makes dirty.
    pub(super) fn choose_stages(&mut self, active: &mut Active, dirty: Dirty) -> GlResult<Dirty> {
        if dirty.contains(Dirty::PROGRAM) {
            active.stages = self.stage_executables()?;
            active.stages[Stage::Compute as usize] = None;
            if self.draw.shape.feed == Feed::Pixels {
                let (vertex, fragment) =
                    (self.draw.pixel_stage.clone(), active.stages[Stage::Fragment as usize].take());
                active.stages = [vertex, None, None, None, fragment, None];
            }
            let fixed = |stage: Stage| {
                active.stages[stage as usize].is_none() && self.has(Feature::FixedFunction)
            };
            active.providers = LEGACY_STAGES
                .map(|stage| if fixed(stage) { Provider::Fixed } else { Provider::Glsl });
        } else if active.providers == [Provider::Glsl; 2]
            || !dirty.intersects(Dirty::FIXED_FUNCTION)
        {
            return Ok(Dirty::empty());
        }
        // The fixed vertex stage writes only what the next stage reads, so that one comes first.
        for (stage, provider) in LEGACY_STAGES.into_iter().zip(&mut active.providers).rev() {
            if *provider != Provider::Glsl {
                let assembly = self.assembly_executable(stage)?;
                *provider = if assembly.is_some() { Provider::Assembly } else { Provider::Fixed };
                active.stages[stage as usize] = Some(match assembly {
                    Some(executable) => executable,
                    None if stage == Stage::Vertex => {
                        let next = active.stages[1..].iter().flatten().next();
                        self.fixed_vertex_stage(next.map(|next| &**next))?
                    }
                    None => self.fixed_fragment_stage()?,
                });
            }
        }
        if let Some(capture) = &self.draw.capture {
            let replaced = active.stages.iter_mut().flatten().filter(|e| e.id == capture.replaced);
            replaced.for_each(|executable| *executable = capture.executable.clone());
        }
        if active.pipeline.as_ref().is_some_and(|pipeline| pipeline.ids == ids(&active.stages)) {
            return Ok(if dirty.contains(Dirty::PROGRAM) {
                Dirty::VALIDATION | ALL_BINDINGS
            } else {
                Dirty::empty()
            });
        }
        let viewports = |active: &Active| active.pipeline.as_ref().map(|p| p.picks_viewport);
        let before = viewports(active);
        active.key = None;
        let drawable = active.stages[Stage::Vertex as usize].is_some();
        active.pipeline = drawable.then(|| Pipeline::find(&active.stages, self.device)).flatten();
        let viewport = if viewports(active) == before { Dirty::empty() } else { Dirty::VIEWPORT };
        Ok(Dirty::VALIDATION | Dirty::VARIANT | viewport)
    }

    /// Gives the recorder the variant for the current state. Returns what that makes dirty.
    pub(super) fn choose_variant(&mut self, active: &mut Active, dirty: Dirty) -> GlResult<Dirty> {
        let emulated = self.samplers_need_emulation();
        let concerns = Dirty::VARIANT | Dirty::RASTER | Dirty::BLEND;
        let resampled = dirty.contains(Dirty::TEXTURES) && emulated;
        let Some(pipeline) =
            active.pipeline.as_ref().filter(|_| dirty.intersects(concerns) || resampled)
        else {
            return Ok(Dirty::empty());
        };
        let mut key = self.variant_key(
            active.providers,
            self.draw.class,
            self.draw.shape.feed == Feed::Pixels,
        );
        key.expands_points = key.points
            && !self.capabilities().large_points
            && self.draw.shape.mode == Mode::Points
            && active.takes_any_mode();
        if self.draw.shape.pass == Pass::Feedback {
            key = VariantKey { draws_feedback: true, ..VariantKey::default() };
        }
        let mut colors = Dirty::empty();
        if let Some(last) = active.stages.iter().flatten().next_back().filter(|_| emulated) {
            key.samplers = self.sampler_key(last)?;
            colors.set(Dirty::EMULATION, key.samplers.border != 0);
        }
        if active.key.replace(key) == Some(key) && active.variant.is_some() {
            return Ok(colors);
        }
        let variant = pipeline.variant(&active.stages, key, self.device)?;
        let mut changed = ALL_BINDINGS;
        match &active.variant {
            Some(last) if Arc::ptr_eq(last, &variant) => return Ok(colors),
            Some(last) => {
                changed.set(Dirty::VERTEX_ARRAYS, last.inputs != variant.inputs);
                changed.set(
                    Dirty::BLEND | Dirty::MULTISAMPLE,
                    last.color_outputs != variant.color_outputs,
                );
            }
            None => changed |= Dirty::VERTEX_ARRAYS | Dirty::BLEND | Dirty::MULTISAMPLE,
        }
        changed.store(
            &mut self.draw.detours,
            Detours::new(&key, variant.flat_inputs),
            Dirty::VERTEX_ARRAYS | Dirty::RASTER,
        );
        self.recorder.set_program(&variant.program);
        active.variant = Some(variant);
        Ok(changed)
    }

    /// What shaders must do for the samplers of `executable`. Leaves their border colours in `draw`.
    pub(super) fn sampler_key(&mut self, executable: &Executable) -> GlResult<SamplerKey> {
        let (mut key, slots) = (SamplerKey::default(), &executable.program.layout.samplers);
        let values = executable.values.lock();
        // An emulated border takes a second descriptor.
        let spare = self.capabilities().limits.stage_samplers.saturating_sub(slots.len() as u32);
        self.draw.border_colors.clear();
        for ((slot, &unit), index) in slots.iter().zip(&values.sampler_units).zip(0..u32::BITS) {
            self.emulate_sampler(unit as _, slot.ty, index, &mut key);
            if key.border.count_ones() < spare
                && let Some(color) = self.emulated_border(unit as _, slot.ty)?
            {
                key.border |= 1 << index;
                self.draw.border_colors.push((index as usize, color));
            }
        }
        Ok(key)
    }

    fn variant_key(&self, [vertex, _]: [Provider; 2], class: Class, pixels: bool) -> VariantKey {
        let targets = &self.framebuffers.targets;
        let integer = targets.colors[0].as_ref().is_some_and(|target| target.numeric.is_integer());
        let multisample = self.multisample.enabled && targets.samples > 0;
        let mut key = VariantKey {
            multisample,
            extra_draw_buffers: targets.color_count.saturating_sub(1) as u8,
            advanced_blend: self.advanced_equation(),
            logic_op: self.emulated_logic_op(),
            destination: self.blend_destination(),
            zero_to_one_depth: true,
            ..VariantKey::default()
        };
        if self.color.alpha_test && !integer {
            key.alpha_test = self.color.alpha_function.into();
        }
        // Vulkan clamps what goes to unsigned normalised targets, so only a shader that reads its own
        // result must do so itself.
        let mut colors = targets.colors[..targets.color_count].iter().flatten();
        let reads_result = self.color.alpha_test
            || self.point.smooth
            || key.advanced_blend.is_some()
            || key.logic_op.is_some();
        key.clamp_fragment_color = self.color.clamp_fragment.applies(targets.fixed_point)
            && (reads_result || colors.any(|target| target.numeric != Numeric::Unorm));
        if pixels {
            return key;
        }
        let polygon_mode = (class == Class::Triangles).then(|| self.native_polygon_mode());
        key.zero_to_one_depth = self.clip.depth == ClipDepth::ZeroToOne;
        key.flat_shading = self.primitives.shade_model == ShadeModel::Flat;
        key.two_sided = if vertex == Provider::Fixed {
            self.two_sided_lighting()
        } else {
            self.primitives.program_two_side
        };
        key.clamp_vertex_color = self.color.clamp_vertex.applies(targets.fixed_point);
        key.clip_planes = self.clip.distances as u8;
        key.polygon_stipple = self.polygon.stipple && polygon_mode == Some(PolygonMode::Fill);
        key.patch_vertices = self.primitives.patch_vertices as u8;
        if class == Class::Lines || polygon_mode == Some(PolygonMode::Line) {
            key.wide_lines = self.line.width >= 1.5 && !self.capabilities().wide_lines;
            key.line_stipple = self.line.stipple && !self.capabilities().line_stipple;
        }
        if class == Class::Points || polygon_mode == Some(PolygonMode::Point) {
            key.points = true;
            key.program_point_size = match vertex {
                Provider::Fixed => self.fixed_stage_sizes_points(),
                _ => self.point.program_size || self.features.is_es(),
            };
            key.coord_replace = if self.point.sprite { self.coord_replace_mask() } else { 0 };
            key.point_origin_lower_left = self.point.sprite_origin == Origin::LowerLeft;
            key.smooth_points = self.point.smooth && !self.point.sprite && !multisample;
        }
        key
    }

    /// Whether flat outputs would come from the wrong end of each primitive.
    pub(super) fn must_move_provoking_vertex(&self, variant: &Variant) -> bool {
        let last = self.primitives.provoking_vertex == ProvokingVertex::Last;
        variant.flat_inputs && last && !self.capabilities().provoking_vertex_last
    }
}
