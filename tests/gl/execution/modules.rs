//! The generated SPIR-V itself, with no device.

use std::sync::Arc;

use tachylite::shader::generate::{
    self, AdvancedBlend, AlphaTest, Generated, Relevance, Source, Target, VariantKey,
};
use tachylite::shader::link::{LinkOptions, Program, link};
use tachylite::shader::{Options, Stage, compile};

use super::spirv_tool;

const FLOOR: Target = Target {
    depth_clip_control: false,
    clip_distance: false,
    demote: false,
    draw_parameters: false,
    geometry_point_size: false,
    read_without_format: false,
    subgroup_vote: false,
    transform_feedback: false,
    max_uniform_buffers: 12,
    max_uniform_range: 16384,
    runs_on_cpu: false,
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

fn generate_valid(program: &Program, key: VariantKey, target: Target) -> Generated {
    let generated =
        generate::generate(Stage::ALL.map(|stage| program.stage(stage)), &key, &target).unwrap();
    for words in generated.spirv.iter().flatten() {
        spirv_tool(&["spirv-val", "--target-env", "vulkan1.1"], bytemuck::cast_slice(words));
    }
    generated
}

fn every_emulation() -> VariantKey {
    let mut key = VariantKey {
        alpha_test: AlphaTest::Less,
        flat_shading: true,
        two_sided: true,
        clamp_vertex_color: true,
        clamp_fragment_color: true,
        clip_planes: 0b1010_0111,
        points: true,
        program_point_size: true,
        coord_replace: 1,
        smooth_points: true,
        polygon_stipple: true,
        multisample: true,
        extra_draw_buffers: 2,
        advanced_blend: Some(AdvancedBlend::HslHue),
        logic_op: Some(6),
        expands_points: true,
        ..VariantKey::default()
    };
    key.samplers.clamp = [1; 3];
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
fn emulated_lines_and_feedback_are_valid() {
    let program = program(VERTEX, FRAGMENT);
    let lines = VariantKey { wide_lines: true, line_stipple: true, ..VariantKey::default() };
    assert!(generate_valid(&program, lines, FLOOR).reads_draw_numbers);
    let feedback = VariantKey { draws_feedback: true, ..VariantKey::default() };
    assert_eq!(generate_valid(&program, feedback, FLOOR).color_outputs, 1);
}

#[test]
fn plain_state_binds_no_emulation_and_only_the_bytes_that_are_read() {
    let generated = generate_valid(&program(VERTEX, FRAGMENT), VariantKey::default(), FLOOR);
    let bindings: Vec<_> =
        generated.bindings.iter().map(|binding| (binding.source, binding.read_bytes)).collect();
    assert_eq!(bindings, [(Source::Sampler(0), [0, u32::MAX]), (Source::DefaultBlock, [0, 64])]);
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

#[test]
fn only_a_processor_gets_branches_that_hide_their_uniforms() {
    let reads_position = |start: &str, runs_on_cpu| {
        let fragment = format!("uniform int mode; void main() {{ {start} discard; }}");
        let target = Target { runs_on_cpu, ..FLOOR };
        let generated = generate_valid(&program(VERTEX, &fragment), VariantKey::default(), target);
        let words = generated.spirv[Stage::Fragment as usize].as_ref().unwrap();
        String::from_utf8_lossy(&spirv_tool(&["spirv-dis"], bytemuck::cast_slice(words)))
            .contains("FragCoord")
    };
    assert!(reads_position("if (mode == 1)", true) && !reads_position("if (mode == 1)", false));
    assert!(!reads_position("for (int i = 0; i < 4; i++)", true));
}
