//! The device and the GL state that an input is generated for.

use tachylite::shader::Stage;
use tachylite::shader::generate::{
    AdvancedBlend, AlphaTest, BlendFactor, BlendOp, ColorBuffers, Destination, Relevance, Role,
    SamplerKey, Stages, Target, VariantKey,
};

/// A device and a state that a draw could ask for, both chosen by `seed`.
pub fn choose(stages: Stages, seed: u64) -> (VariantKey, Target) {
    let mut random = fastrand::Rng::with_seed(seed);
    let has = |stage: Stage| stages[stage as usize].is_some();
    let simple = !has(Stage::Geometry) && !has(Stage::TessEvaluation);
    let target = Target {
        depth_clip_control: random.bool(),
        clip_distance: random.bool(),
        demote: random.bool(),
        dual_source_blend: random.bool(),
        draw_parameters: true,
        geometry_shader: true,
        vertex_layer: random.bool(),
        geometry_point_size: random.bool(),
        read_without_format: random.bool(),
        vote_stages: random.u8(..),
        subgroup_stages: random.u8(..),
        transform_feedback: has(Stage::TessEvaluation) || random.bool(),
        max_uniform_buffers: random.u32(12..16),
        max_uniform_range: 16384 << random.u32(..3),
        max_pushed_bytes: 128 * (seed % 3) as u32,
        recompiles_on_uniforms: random.bool(),
        truncates_double_halves: random.bool(),
        atomic_float: seed & 1 == 0,
        validate: true,
    };
    let samplers = SamplerKey {
        clamp: [(); 3].map(|()| random.u32(..)),
        doubled: [0; 3],
        depth_mode: [(); 2].map(|()| random.u32(..)),
        border: random.u32(..),
        clamp_reference: random.u32(..),
        lod_bias: random.u32(..),
        filters: [0; 4],
        slices: (seed >> 1) as u16,
    };
    let [clip_planes, coord_replace, small] = [(); 3].map(|()| random.u8(..));
    let mut rarely = || random.u8(..4) == 0;
    let (points, lines, advanced) = (rarely(), rarely(), rarely());
    let mut key = VariantKey {
        alpha_test: if rarely() { AlphaTest::Less } else { AlphaTest::Always },
        flat_shading: rarely(),
        two_sided: rarely(),
        clamp_vertex_color: rarely(),
        clamp_fragment_color: rarely(),
        clip_planes: if rarely() { clip_planes } else { 0 },
        zero_to_one_depth: rarely(),
        depth_clamp: rarely(),
        points,
        program_point_size: !rarely(),
        coord_replace,
        point_origin_lower_left: rarely(),
        smooth_points: rarely(),
        fades_points: rarely(),
        polygon_stipple: !points && !lines && rarely(),
        multisample: rarely(),
        shades_samples: rarely(),
        extra_draw_buffers: if advanced { 0 } else { small % 8 },
        patch_vertices: 1 + small % 32,
        advanced_blend: advanced.then_some(AdvancedBlend::HslHue),
        blending: (!advanced && rarely())
            .then_some([Some([(BlendFactor::Source1Alpha, BlendFactor::One, BlendOp::Add); 2]); 8]),
        kept_channels: [if !advanced && rarely() { small % 16 } else { 0 }; 8],
        logic_op: (!advanced && rarely()).then_some(small % 16),
        destination: if rarely() { Destination::EachSample } else { Destination::SingleSampled },
        color_buffers: ColorBuffers { opaque: small, ..ColorBuffers::default() },
        expands_points: points && simple && rarely(),
        wide_lines: !points && lines && rarely(),
        line_stipple: !points && lines && rarely(),
        role: Role::Whole,
        local_size: [2, 3, 4],
        samplers,
    };
    if has(Stage::Vertex) && !has(Stage::TessControl) && !target.transform_feedback && rarely() {
        let computed =
            if has(Stage::Geometry) && rarely() { Role::Geometry } else { Role::Vertices };
        key.role = if rarely() { Role::Replay } else { computed };
    }
    (Relevance::new(stages, &target).filter(key), target)
}
