//! Finds the state that some stages ignore, so that changing it makes no new variant.

use super::{SamplerKey, Stages, Target, VariantKey, find_builtin, is_fetched, last_vertex_stage};
use crate::shader::Stage;
use crate::shader::ir::{BuiltinFunction, BuiltinVariable, ExpressionKind, Shader, Storage};

/// Which parts of a [`VariantKey`] matter to some stages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Relevance {
    compute: bool,
    variable_local_size: bool,
    writes_vertex_colors: bool,
    writes_back_colors: bool,
    writes_point_size: bool,
    reads_colors: bool,
    reads_point_coordinate: bool,
    reads_texture_coordinates: bool,
    writes_colors: bool,
    broadcasts_color: bool,
    fetches: bool,
    per_sample: bool,
    lacks_control_shader: bool,
    remaps_depth: bool,
    /// The depth test comes before the fragment shader, which so cannot clamp depth.
    tests_early: bool,
    /// One bit for each sampler, and for each shadow sampler.
    samplers: u32,
    shadow_samplers: u32,
}

impl Relevance {
    pub fn new(stages: Stages, target: &Target) -> Relevance {
        use BuiltinVariable::*;
        let shader = |stage: Stage| stages[stage as usize].map(|linked| &linked.shader);
        let uses = |shader: Option<&Shader>, storage, builtins: &[BuiltinVariable]| {
            let found = |&builtin| find_builtin(shader?, storage, builtin);
            builtins.iter().find_map(found).is_some()
        };
        let (vertex, fragment) =
            (last_vertex_stage(stages).map(|s| &s.shader), shader(Stage::Fragment));
        let reads_colors = uses(fragment, Storage::Input, &[Color, SecondaryColor]);
        let writes_back_colors = uses(vertex, Storage::Output, &[BackColor, BackSecondaryColor]);
        let samplers = stages.iter().flatten().next_back().map_or(&[][..], |s| &s.program.samplers);
        let mask = |shadow_only: bool| {
            let chosen =
                samplers.iter().zip(0..32).filter(|(slot, _)| slot.ty.shadow || !shadow_only);
            chosen.fold(0, |mask, (_, index)| mask | 1 << index)
        };
        Relevance {
            compute: shader(Stage::Compute).is_some(),
            variable_local_size: shader(Stage::Compute)
                .is_some_and(|s| s.layout.local_size_variable),
            writes_vertex_colors: writes_back_colors
                || uses(vertex, Storage::Output, &[FrontColor, FrontSecondaryColor]),
            writes_back_colors,
            writes_point_size: uses(vertex, Storage::Output, &[PointSize]),
            reads_colors,
            reads_point_coordinate: uses(fragment, Storage::Input, &[PointCoord]),
            reads_texture_coordinates: uses(fragment, Storage::Input, &[TexCoord]),
            writes_colors: fragment.is_some(),
            broadcasts_color: uses(fragment, Storage::Output, &[FragColor]),
            fetches: fragment.is_some_and(|shader| shader.variables.iter().any(is_fetched)),
            per_sample: uses(fragment, Storage::Input, &[SampleId, SamplePosition])
                || uses(fragment, Storage::Output, &[SampleMask])
                || fragment.is_some_and(interpolates_at_samples),
            lacks_control_shader: shader(Stage::TessControl).is_none()
                && shader(Stage::TessEvaluation).is_some(),
            remaps_depth: !target.depth_clip_control,
            tests_early: fragment
                .is_some_and(|s| s.layout.early_fragment_tests || s.layout.post_depth_coverage),
            samplers: mask(false),
            shadow_samplers: mask(true),
        }
    }

    /// Resets what the stages ignore, so that equal code has an equal key.
    pub fn filter(&self, key: VariantKey) -> VariantKey {
        fn only_if<T: Default>(relevant: bool, value: T) -> T {
            if relevant { value } else { T::default() }
        }
        let samplers = SamplerKey {
            clamp: key.samplers.clamp.map(|mask| mask & self.samplers),
            doubled: key.samplers.doubled.map(|mask| mask & self.samplers),
            depth_mode: key.samplers.depth_mode.map(|mask| mask & self.shadow_samplers),
            clamp_reference: key.samplers.clamp_reference & self.shadow_samplers,
            border: key.samplers.border & self.samplers,
            lod_bias: key.samplers.lod_bias & self.samplers,
            filters: key.samplers.filters.map(|mask| mask & self.samplers),
            slices: key.samplers.slices,
        };
        if self.compute {
            let local_size = only_if(self.variable_local_size, key.local_size);
            return VariantKey { samplers, local_size, ..VariantKey::default() };
        }
        let coord_replace =
            only_if(key.points && self.reads_texture_coordinates, key.coord_replace);
        let sprite = coord_replace != 0 || (key.points && self.reads_point_coordinate);
        let reads_buffers = self.fetches || key.combines() || key.advanced_blend.is_some();
        VariantKey {
            alpha_test: only_if(self.writes_colors, key.alpha_test),
            flat_shading: key.flat_shading && self.reads_colors,
            two_sided: key.two_sided && self.reads_colors && self.writes_back_colors,
            clamp_vertex_color: key.clamp_vertex_color && self.writes_vertex_colors,
            clamp_fragment_color: key.clamp_fragment_color && self.writes_colors,
            zero_to_one_depth: key.zero_to_one_depth && (self.remaps_depth || key.depth_clamp),
            depth_clamp: key.depth_clamp && !self.tests_early,
            program_point_size: key.program_point_size && key.points && self.writes_point_size,
            coord_replace,
            point_origin_lower_left: key.point_origin_lower_left && sprite,
            smooth_points: key.smooth_points && key.points,
            fades_points: key.fades_points && key.points && self.writes_colors,
            multisample: key.multisample && self.per_sample,
            extra_draw_buffers: only_if(self.broadcasts_color, key.extra_draw_buffers),
            patch_vertices: only_if(self.lacks_control_shader, key.patch_vertices),
            destination: only_if(reads_buffers, key.destination),
            color_buffers: only_if(reads_buffers, key.color_buffers),
            local_size: [0; 3],
            samplers,
            ..key
        }
    }
}

fn interpolates_at_samples(shader: &Shader) -> bool {
    let mut found = shader.variables.iter().any(|variable| {
        let members = variable.ty.innermost().fields();
        variable.qualifiers.sample || members.iter().any(|member| member.qualifiers.sample)
    });
    for statement in shader.statements() {
        statement.walk(&mut |expression| {
            found |= matches!(
                expression.kind,
                ExpressionKind::Builtin(BuiltinFunction::InterpolateAtSample, _)
            );
        });
    }
    found
}
