//! Choosing a draw's shaders: one executable for each stage, and the variant that the state needs.

use std::sync::Arc;

use super::detour::Detours;
use super::{Drawing, Feed};
use crate::format::Numeric;
use crate::gl::operation::fixed::FixedFunction;
use crate::gl::operation::units::UnitBinder;
use crate::gl::state::program::{Executable, Executables, Pipeline, Variant, ids};
use crate::gl::state::render::{ClipDepth, Origin, PolygonMode, ProvokingVertex, ShadeModel};
use crate::gl::state::vertex::{Attribute, Class, Mode};
use crate::gl::{Dirty, Feature, GlResult};
use crate::gpu;
use crate::shader::Stage;
use crate::shader::generate::{Role, SamplerKey, VariantKey};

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
    pub stages: Executables,
    /// For the vertex and the fragment stage.
    pub providers: [Provider; 2],
    /// `None` if there is no vertex stage.
    pub pipeline: Option<Arc<Pipeline>>,
    /// The one that the recorder has.
    pub variant: Option<Arc<Variant>>,
    /// The state for which that was chosen from the current pipeline.
    pub key: Option<VariantKey>,
    /// Its number among the `Keys`.
    pub key_number: u64,
    /// See `State::is_plain`.
    pub may_switch: bool,
}

pub const LEGACY_STAGES: [Stage; 2] = [Stage::Vertex, Stage::Fragment];

impl Active {
    /// Whether no stage asks for one kind of primitive.
    pub fn takes_any_mode(&self) -> bool {
        self.pipeline.as_ref().is_some_and(|p| p.tessellated.is_none() && p.geometry.is_none())
    }
}

/// Builds, on any thread, the variants that a new program will most likely be drawn with.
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
            if let Some(pipeline) = Pipeline::find(&stages, self.device) {
                pipeline.prepare(&stages, executable, self.key, self.device);
            }
        }
    }
}

/// What a new variant needs again.
pub const ALL_BINDINGS: Dirty =
    Dirty::UNIFORMS.union(Dirty::EMULATION).union(Dirty::BLOCKS).union(Dirty::TEXTURES);

impl Drawing<'_> {
    pub fn program_preparer(&self) -> Preparer {
        let key = self.variant_key([Provider::Glsl; 2], Class::Triangles, false);
        Preparer { device: self.setup.device, key }
    }

    /// Finds the executable of each stage. Returns what that makes dirty.
    pub(super) fn choose_stages(&mut self, active: &mut Active, dirty: Dirty) -> GlResult<Dirty> {
        if dirty.contains(Dirty::PROGRAM) {
            active.stages = self.programs.stage_executables(self.setup)?;
            active.stages[Stage::Compute as usize] = None;
            if self.draw.shape.feed == Feed::Pixels {
                let (vertex, fragment) =
                    (self.draw.pixel_stage.clone(), active.stages[Stage::Fragment as usize].take());
                active.stages = [vertex, None, None, None, fragment, None];
            }
            let fixed = |stage: Stage| {
                active.stages[stage as usize].is_none() && self.setup.has(Feature::FixedFunction)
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
                let assembly = self.assembly.executable(stage, self.legacy)?;
                *provider = if assembly.is_some() { Provider::Assembly } else { Provider::Fixed };
                active.stages[stage as usize] = Some(match assembly {
                    Some(executable) => executable,
                    None if stage == Stage::Vertex => {
                        let next = active.stages[1..].iter().flatten().next();
                        FixedFunction!(self).fixed_vertex_stage(next.map(|next| &**next))?
                    }
                    None => FixedFunction!(self).fixed_fragment_stage()?,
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
        active.pipeline =
            drawable.then(|| Pipeline::find(&active.stages, self.setup.device)).flatten();
        let viewport = if viewports(active) == before { Dirty::empty() } else { Dirty::VIEWPORT };
        Ok(Dirty::VALIDATION | Dirty::VARIANT | viewport)
    }

    /// Gives the recorder the variant for the current state. Returns what that makes dirty.
    pub(super) fn choose_variant(&mut self, active: &mut Active, dirty: Dirty) -> GlResult<Dirty> {
        let emulated = self.textures.samplers_need_emulation();
        let mut concerns = Dirty::VARIANT | Dirty::RASTER | Dirty::BLEND;
        // Points that the device captures must stay one vertex each.
        if !self.setup.capabilities().large_points {
            concerns |= Dirty::FEEDBACK;
        }
        concerns.set(Dirty::VIEWPORT, self.emulates_depth_clamp());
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
        if self.replays(active) {
            key.role = Role::Replay;
        }
        let are_points = match key.role {
            Role::Replay => self.draw.class == Class::Points,
            _ => self.draw.shape.mode == Mode::Points && active.takes_any_mode(),
        };
        key.expands_points = key.points
            && !self.setup.capabilities().large_points
            && are_points
            && !(self.setup.capabilities().transform_feedback && self.feedback.is_capturing());
        let mut colors = Dirty::empty();
        if let Some(last) = active.stages.iter().flatten().next_back().filter(|_| emulated) {
            key.samplers = self.sampler_key(last)?;
            let SamplerKey { border, lod_bias, slices, .. } = key.samplers;
            colors.set(Dirty::EMULATION, border | lod_bias != 0 || slices != 0);
        }
        if key.depth_clamp || key.blending.is_some() {
            colors |= Dirty::EMULATION;
        }
        if active.key.replace(key) == Some(key) && active.variant.is_some() {
            return Ok(colors);
        }
        let variant = pipeline.variant(&active.stages, key, self.setup.device)?;
        active.key_number = self.draw.keys.number(&key);
        active.remember(pipeline, &variant);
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
            Detours::new(&key, &variant, self.setup.capabilities()),
            Dirty::VERTEX_ARRAYS | Dirty::RASTER,
        );
        self.recorder.set_program(&variant.program);
        active.variant = Some(variant);
        Ok(changed)
    }

    /// What shaders must do for the samplers of `executable`. Leaves their numbers in `draw`.
    fn sampler_key(&mut self, executable: &Executable) -> GlResult<SamplerKey> {
        let (mut key, slots) = (SamplerKey::default(), &executable.program.layout.samplers);
        let values = executable.values.lock();
        // An emulated border takes a second descriptor.
        let spare =
            self.setup.capabilities().limits.stage_samplers.saturating_sub(slots.len() as u32);
        self.draw.border_colors.clear();
        let numbered = slots.iter().zip(&values.sampler_units).zip(0..u32::BITS);
        for ((slot, &unit), index) in numbered.filter(|((slot, _), _)| !slot.is_bindless) {
            UnitBinder!(self).emulate_sampler(unit as _, slot.ty, index, &mut key);
            let bias = UnitBinder!(self).emulated_lod_bias(unit as _, slot.ty);
            key.lod_bias |= u32::from(bias != 0.0) << index;
            self.draw.lod_biases[index as usize] = bias;
            if key.border.count_ones() < spare
                && let Some(color) = UnitBinder!(self).emulated_border(unit as _, slot.ty)?
            {
                key.border |= 1 << index;
                self.draw.border_colors.push((index as usize, color));
            }
        }
        for (&unit, index) in values.image_units.iter().zip(0..u16::BITS as usize) {
            if let Some(unit) = self.textures.image_units.get(unit as usize) {
                let slice = unit.emulated_slice(self.setup);
                key.slices |= u16::from(slice.is_some()) << index;
                self.draw.image_slices[index] = slice.unwrap_or(0);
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
            blending: self.emulated_blending(),
            kept_channels: self.kept_channels(),
            logic_op: self.emulated_logic_op(),
            destination: self.blend_destination(),
            color_buffers: targets.color_buffers,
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
            || key.blending.is_some()
            || key.logic_op.is_some();
        key.clamp_fragment_color = self.color.clamp_fragment.applies(targets.fixed_point)
            && (reads_result || colors.any(|target| target.numeric != Numeric::Unorm));
        if pixels {
            return key;
        }
        let polygon_mode = (class == Class::Triangles).then(|| self.native_polygon_mode());
        key.zero_to_one_depth = self.clip.depth == ClipDepth::ZeroToOne;
        key.depth_clamp = self.emulates_depth_clamp();
        let shaded = self.multisample.min_shading * targets.samples as f32;
        key.shades_samples = multisample && self.multisample.shading && shaded > 1.0;
        key.flat_shading = self.primitives.shade_model == ShadeModel::Flat;
        key.two_sided = if vertex == Provider::Fixed {
            self.legacy.two_sided_lighting()
        } else {
            self.primitives.program_two_side
        };
        key.clamp_vertex_color = self.color.clamp_vertex.applies(targets.fixed_point);
        key.clip_planes = self.clip.distances as u8;
        key.polygon_stipple = self.polygon.stipple && polygon_mode == Some(PolygonMode::Fill);
        key.patch_vertices = self.primitives.patch_vertices as u8;
        if class == Class::Lines || polygon_mode == Some(PolygonMode::Line) {
            let has = self.setup.capabilities();
            let is_misshapen = has.limits.strict_lines
                && !has.bresenham_lines
                && !multisample
                && !self.line.smooth;
            key.wide_lines = self.line.width >= 1.5 && (!has.wide_lines || is_misshapen);
            key.line_stipple = self.line.stipple && !self.setup.capabilities().line_stipple;
        }
        if class == Class::Points || polygon_mode == Some(PolygonMode::Point) {
            key.points = true;
            key.program_point_size = match vertex {
                Provider::Fixed => {
                    self.point.is_attenuated()
                        || self.vertex.array().source(Attribute::POINT_SIZE).is_some()
                }
                _ => self.point.program_size || self.setup.features.is_es(),
            };
            key.coord_replace =
                if self.point.sprite { self.legacy.coord_replace_mask() } else { 0 };
            key.point_origin_lower_left = self.point.sprite_origin == Origin::LowerLeft;
            key.fades_points = self.fades_points();
            key.smooth_points = self.point.smooth && !self.point.sprite && !multisample;
        }
        key
    }

    /// Whether a multisampled point may be below the size at which it fades instead of shrinking.
    fn fades_points(&self) -> bool {
        let point = self.point;
        self.multisample.enabled
            && self.framebuffers.targets.samples > 0
            && self.setup.has(Feature::FixedFunction)
            && (point.fade_threshold > 1.0 || point.is_attenuated())
    }

    /// Whether flat outputs would come from the wrong end of each primitive.
    pub(super) fn must_move_provoking_vertex(&self, variant: &Variant) -> bool {
        let last = self.primitives.provoking_vertex == ProvokingVertex::Last;
        variant.flat_inputs && last && !self.setup.capabilities().provoking_vertex_last
    }

    /// Gives the recorder the compute program and its resources. Returns whether to dispatch.
    pub fn prepare_dispatch(&mut self, group_size: Option<[u16; 3]>) -> GlResult<bool> {
        let executable = self.programs.compute_executable(self.setup)?;
        let stage = executable.program.stage(Stage::Compute);
        let variable = stage.is_some_and(|stage| stage.shader.layout.local_size_variable);
        let is_sized = variable == group_size.is_some();
        ensure!(is_sized, InvalidOperation, "either the shader or the call gives the group size");
        let mut key =
            VariantKey { local_size: group_size.unwrap_or_default(), ..VariantKey::default() };
        if self.textures.samplers_need_emulation() {
            key.samplers = self.sampler_key(&executable)?;
        }
        let mut active = Active::default();
        active.stages[Stage::Compute as usize] = Some(executable);
        let Some(pipeline) = Pipeline::find(&active.stages, self.setup.device) else {
            return Ok(false);
        };
        let variant = pipeline.variant(&active.stages, key, self.setup.device)?;
        self.recorder.set_program(&variant.program);
        active.variant = Some(variant);
        *self.dirty = Dirty::all();
        self.bind_resources(&active, ALL_BINDINGS)?;
        self.queries.draws_pass(self.recorder)
    }
}
