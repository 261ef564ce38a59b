//! The generated SPIR-V itself, with no device.

use std::sync::Arc;

use tachylite::shader::generate::{
    self, AdvancedBlend, AlphaTest, BlendFactor, BlendOp, Generated, Relevance, Role, Source,
    Target, VariantKey,
};
use tachylite::shader::link::{LinkOptions, Program, link};
use tachylite::shader::{Options, Stage, compile};

use super::corpus::listing;
use super::spirv_tool;

pub(super) const FLOOR: Target = Target {
    depth_clip_control: false,
    clip_distance: false,
    demote: false,
    dual_source_blend: false,
    draw_parameters: false,
    geometry_shader: true,
    vertex_layer: false,
    geometry_point_size: false,
    read_without_format: false,
    vote_stages: 0,
    subgroup_stages: 1 << Stage::Compute as u8,
    transform_feedback: false,
    max_uniform_buffers: 12,
    max_uniform_range: 16384,
    max_pushed_bytes: 128,
    recompiles_on_uniforms: false,
    truncates_double_halves: false,
    atomic_float: true,
    validate: true,
};

const VERTEX: &str = "uniform mat4 transform; uniform vec4 unused; varying vec2 spare;
    void main() {
        gl_Position = transform * gl_Vertex; gl_ClipVertex = gl_Vertex; gl_PointSize = 2.0; spare = gl_Normal.xy;
        gl_FrontColor = gl_Color; gl_BackColor = gl_SecondaryColor; gl_TexCoord[0] = gl_MultiTexCoord0;
    }";

const FRAGMENT: &str = "uniform sampler2DShadow image;
    void main() { gl_FragColor = gl_Color * shadow2DProj(image, gl_TexCoord[0]); }";

fn program(vertex: &str, fragment: &str) -> Program {
    let shaders = [(Stage::Vertex, vertex), (Stage::Fragment, fragment)].map(|(stage, source)| {
        Arc::new(compile(source.as_bytes(), stage, &Options::default()).0.unwrap())
    });
    let mut options = LinkOptions::default();
    options.requests.feedback_varyings.push("gl_Position".into());
    link(&shaders, &options).unwrap()
}

pub(super) fn generate_valid(program: &Program, key: VariantKey, target: Target) -> Generated {
    let generated =
        generate::generate(Stage::ALL.map(|stage| program.stage(stage)), &key, &target).unwrap();
    for words in generated.spirv.iter().flatten() {
        spirv_tool(&["spirv-val", "--target-env", "vulkan1.1"], bytemuck::cast_slice(words));
    }
    generated
}

pub(super) fn every_emulation() -> VariantKey {
    let mut key = VariantKey {
        alpha_test: AlphaTest::Less,
        flat_shading: true,
        two_sided: true,
        clamp_vertex_color: true,
        clamp_fragment_color: true,
        clip_planes: 0b1010_0111,
        depth_clamp: true,
        points: true,
        program_point_size: true,
        coord_replace: 1,
        smooth_points: true,
        fades_points: true,
        polygon_stipple: true,
        multisample: true,
        extra_draw_buffers: 2,
        advanced_blend: Some(AdvancedBlend::HslHue),
        blending: Some(
            [Some([(BlendFactor::SourceAlphaSaturate, BlendFactor::Source1Color, BlendOp::Add); 2]);
                8],
        ),
        logic_op: Some(6),
        expands_points: true,
        ..VariantKey::default()
    };
    (key.samplers.clamp, key.samplers.lod_bias) = ([1; 3], 1);
    key.samplers.doubled = [1, 0, 0];
    (key.samplers.border, key.samplers.clamp_reference) = (1, 1);
    key
}

#[test]
fn every_emulation_at_once_is_valid() {
    let program = program(VERTEX, FRAGMENT);
    let able = Target { clip_distance: true, demote: true, transform_feedback: true, ..FLOOR };
    for target in [FLOOR, able, Target { max_uniform_buffers: 0, ..FLOOR }] {
        assert_eq!(generate_valid(&program, every_emulation(), target).color_outputs, 0b111);
    }
}

#[test]
fn emulated_lines_and_computed_draws_are_valid() {
    let program = program(VERTEX, FRAGMENT);
    let lines = VariantKey { wide_lines: true, line_stipple: true, ..VariantKey::default() };
    assert!(generate_valid(&program, lines, FLOOR).reads_draw_numbers);
    let in_role =
        |role| generate_valid(&program, VariantKey { role, ..VariantKey::default() }, FLOOR);
    assert!(in_role(Role::Vertices).spirv[Stage::Compute as usize].is_some());
    assert!(in_role(Role::Replay).vertex_inputs.is_empty());
}

#[test]
fn plain_state_binds_no_emulation_and_only_the_bytes_that_are_read() {
    let reads = |max_pushed_bytes| {
        let target = Target { max_pushed_bytes, ..FLOOR };
        let generated = generate_valid(&program(VERTEX, FRAGMENT), VariantKey::default(), target);
        let bindings =
            generated.bindings.iter().map(|binding| (binding.source, binding.read_bytes));
        (bindings.collect::<Vec<_>>(), generated.pushed_bytes)
    };
    let sampler = (Source::Sampler(0), [0, u32::MAX]);
    assert_eq!(reads(0), (vec![sampler, (Source::DefaultBlock, [0, 64])], None));
    assert_eq!(reads(128), (vec![sampler], Some([0, 64])));
}

#[test]
fn state_that_the_stages_ignore_makes_no_variant() {
    let program = program(
        "void main() { gl_Position = vec4(0); }",
        "void main() { gl_FragData[0] = vec4(0); }",
    );
    let relevance = Relevance::new(Stage::ALL.map(|stage| program.stage(stage)), &FLOOR);
    let mut ignored = VariantKey {
        flat_shading: true,
        two_sided: true,
        clamp_vertex_color: true,
        coord_replace: 0xFF,
        multisample: true,
        extra_draw_buffers: 3,
        patch_vertices: 3,
        ..VariantKey::default()
    };
    ignored.samplers.clamp = [u32::MAX; 3];
    assert_eq!(relevance.filter(ignored), VariantKey::default());
}

#[test]
fn a_textured_fragment_takes_the_few_instructions_that_it_needs() {
    let fragment = "uniform sampler2D image;
        void main() { gl_FragColor = gl_Color * texture2D(image, gl_TexCoord[0].st); }";
    let generated = generate_valid(&program(VERTEX, fragment), VariantKey::default(), FLOOR);
    let words = generated.spirv[Stage::Fragment as usize].as_ref().unwrap();
    let text = String::from_utf8(spirv_tool(&["spirv-dis"], bytemuck::cast_slice(words))).unwrap();
    let body = text.split_whitespace().skip_while(|word| *word != "OpFunction");
    let instructions: Vec<_> = body.filter_map(|word| word.strip_prefix("Op")).collect();
    insta::assert_snapshot!(instructions.join(" "), @"Function Label Branch Label Load Load VectorShuffle Load ImageSampleImplicitLod FMul Store Load Store Return FunctionEnd");
}

#[test]
fn calls_that_expand_without_bound_are_refused_by_name() {
    for (count, body) in [(40, "f{}(); f{}();"), (20_000, "f{}();")] {
        let mut source = String::from("void f0() { gl_FragColor.x += 1.0; }");
        for level in 0..count {
            source +=
                &format!("void f{}() {{ {} }}", level + 1, body.replace("{}", &level.to_string()));
        }
        let program = program(VERTEX, &format!("{source} void main() {{ f{count}(); }}"));
        let stages = Stage::ALL.map(|stage| program.stage(stage));
        let error = generate::generate(stages, &VariantKey::default(), &FLOOR).unwrap_err();
        assert!(error.to_string().contains("limit"), "{error}");
    }
}

#[test]
fn wide_inputs_fit_a_device_with_sixteen_locations() {
    let vertex = "#version 410
        layout(location = 0) in dvec4 first; layout(location = 15) in dvec3 last;
        void main() { gl_Position = vec4(first + last.xyzz); }";
    let program = program(vertex, "#version 410\nvoid main() {}");
    let inputs = generate_valid(&program, VariantKey::default(), FLOOR).vertex_inputs;
    let places: Vec<_> = inputs.iter().map(|input| input.device_location).collect();
    assert_eq!(places, [0, 15, 1, 2]);
}

fn fragment_listing(program: &Program) -> String {
    let generated = generate_valid(program, VariantKey::default(), FLOOR);
    listing(generated.spirv[Stage::Fragment as usize].as_ref().unwrap())
}

#[test]
fn a_large_constant_array_is_read_from_a_buffer() {
    let values: Vec<_> = (0..256).map(|index| format!("vec4({index})")).collect();
    let table = format!("vec4 k[256] = vec4[]({});", values.join(", "));
    let read = "gl_FragColor = k[int(gl_FragCoord.x)] + k[int(gl_FragCoord.y)];";
    for fragment in [
        format!("#version 120\nconst {table} void main() {{ {read} }}"),
        format!("#version 120\n{table} void main() {{ {read} }}"),
        format!("#version 120\nvoid main() {{ {table} {read} }}"),
    ] {
        let program = program("void main() { gl_Position = vec4(0); }", &fragment);
        assert_eq!(program.layout.default_block.len(), 256 * 16);
        assert!(!fragment_listing(&program).contains("vec4(255"));
    }
}

#[test]
fn only_lenient_links_an_input_with_no_output_and_it_reads_zero() {
    let sources = [
        (Stage::Vertex, "void main() { gl_Position = vec4(0); }"),
        (Stage::Fragment, "varying vec4 light; void main() { gl_FragColor = light; }"),
    ];
    let shaders = sources.map(|(stage, source)| {
        Arc::new(compile(source.as_bytes(), stage, &Options::default()).0.unwrap())
    });
    let refusal = link(&shaders, &LinkOptions::default()).unwrap_err();
    assert!(refusal.to_string().contains("--lenient"), "{refusal}");
    let program = link(&shaders, &LinkOptions { lenient: true, ..Default::default() }).unwrap();
    let text = fragment_listing(&program);
    assert!(text.contains("vec4(0.0, 0.0, 0.0, 0.0)") && !text.contains("Input"), "{text}");
}

#[test]
fn an_operation_is_relaxed_only_if_all_its_operands_are() {
    for (expression, relaxed) in [
        ("medium * tint", true),
        ("medium * 0.5", true),
        ("medium * texture(image, high.xy)", true),
        ("medium * high", false),
        ("medium * texture(exact, medium.xy)", false),
        ("medium * (copy = medium)", false),
        ("medium * float(int(high.x))", false),
        ("medium * big", false),
    ] {
        let constant = if expression.contains("big") { "const highp float big = 1e6;" } else { "" };
        let fragment = format!(
            "#version 300 es
            precision mediump float; {constant}
            uniform lowp vec4 tint; uniform highp vec4 high; in vec4 medium; out vec4 color;
            uniform sampler2D image; uniform highp sampler2D exact;
            void main() {{ highp vec4 copy; color = {expression}; }}"
        );
        let vertex = "#version 300 es\nin vec4 v; out vec4 medium; void main() { medium = v; }";
        let text = fragment_listing(&program(vertex, &fragment));
        let product = text.lines().find(|line| line.contains("FMul")).unwrap();
        assert_eq!(product.contains("RelaxedPrecision"), relaxed, "{expression}\n{text}");
    }
}

#[test]
fn the_position_is_invariant_in_every_variant() {
    let program = program(VERTEX, FRAGMENT);
    for key in [VariantKey::default(), every_emulation()] {
        let generated = generate_valid(&program, key, FLOOR);
        let text = listing(generated.spirv[Stage::Vertex as usize].as_ref().unwrap());
        assert!(text.contains("[BuiltIn Position] [Invariant]"), "{text}");
    }
}

#[test]
fn branches_hide_their_uniforms_only_under_the_quirk() {
    let reads_position = |start: &str, recompiles_on_uniforms| {
        let fragment = format!("uniform int mode; void main() {{ {start} discard; }}");
        let target = Target { recompiles_on_uniforms, ..FLOOR };
        let generated = generate_valid(&program(VERTEX, &fragment), VariantKey::default(), target);
        listing(generated.spirv[Stage::Fragment as usize].as_ref().unwrap()).contains("FragCoord")
    };
    assert!(reads_position("if (mode == 1)", true) && !reads_position("if (mode == 1)", false));
    assert!(!reads_position("for (int i = 0; i < 4; i++)", true));
}
