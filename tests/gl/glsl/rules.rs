//! The compile-time rules of the specifications: each case is valid as it stands, and invalid after one change.

use super::*;

/// Each case is a version, a text with `@` in it, a right and a wrong thing to put there, and words of the error.
#[track_caller]
fn check(stage: Stage, cases: &[(&str, &str, &str, &str, &str)]) {
    for (version, text, right, wrong, words) in cases {
        accepts(stage, &format!("#version {version}\n{}", text.replace('@', right)));
        refuses(stage, &format!("#version {version}\n{}", text.replace('@', wrong)), words);
    }
}

#[test]
fn features_come_with_their_version_or_extension() {
    check(
        Stage::Fragment,
        &[
            (
                "150",
                "@\ndouble a;",
                "#extension GL_ARB_gpu_shader_fp64 : enable",
                "",
                "GLSL 4.00 or GL_ARB_gpu_shader_fp64",
            ),
            (
                "100",
                "@\nvoid main() { dFdx(1.0); }",
                "#extension GL_OES_standard_derivatives : enable",
                "",
                "`dFdx` needs",
            ),
            ("130", "void main() { @(ivec2(0)); }", "abs", "bitCount", "GLSL 4.00"),
            ("300 es", "@ lowp vec4 a;", "in", "varying", "in place of"),
        ],
    );
    accepts(Stage::Fragment, "#version 120\nfloat a = 1;");
    refuses(Stage::Fragment, "#version 110\nfloat a = 1;", "cannot convert `int` to `float`");
}

#[test]
fn names_follow_their_scopes() {
    check(
        Stage::Vertex,
        &[
            (
                "120",
                "struct S { int x; }; void main() { S @ = S(1); S(2); }",
                "s",
                "S",
                "is a variable here",
            ),
            ("120", "void main() { int a = 1; @ }", "{ int a = a; }", "int a;", "already declared"),
            ("130", "void main() { for (int i;;) { int @; } }", "j", "i", "already declared"),
            ("120", "vec4 a[]; @ vec4 a[2];", "", "const", "needs a value"),
            (
                "150",
                "struct S { int x; }; S; uniform B { int b; } B; int @;",
                "c",
                "B",
                "already declared",
            ),
            ("120", "int @;", "gl", "gl_mine", "reserved prefix"),
            ("300 es", "float @(int a) { return 1.0; }", "sine", "sin", "built-in `sin`"),
            (
                "120",
                "struct S { int x; }; void f(S, S[2]); S[2] a = S[](S(1), @);",
                "S(2)",
                "2",
                "cannot convert",
            ),
        ],
    );
}

#[test]
fn expressions_are_typed() {
    check(
        Stage::Vertex,
        &[
            ("120", "vec3 a = mat2x3(0) * @(0);", "vec2", "vec3", "`*` cannot be applied"),
            ("120", "void main() { vec4 v; v.@ = vec2(0); }", "zx", "xx", "repeats a component"),
            ("120", "vec2 v; float a = v.@;", "y", "z", "not a swizzle"),
            ("120", "float a[2]; float b = a[@];", "1", "2", "outside `float[2]`"),
            ("120", "vec3 a = vec3(@);", "vec2(0), vec2(0)", "vec3(0), 0", "too many arguments"),
            ("120", "@ float u; void main() { u = 1; }", "", "uniform", "read-only"),
            ("130", "uint a = 1u + @;", "1u", "1", "`+` cannot be applied"),
            ("130", "void main() { switch (1) { case 1: case @: break; } }", "2", "1", "repeats"),
            (
                "400",
                "void f(float a, int b); void f(int a, float b); void main() { f(1, @); }",
                "1.0",
                "1",
                "more than one",
            ),
            (
                "130",
                "uniform sampler2D s; ivec2 o; vec4 a = textureOffset(s, vec2(0), @);",
                "ivec2(1)",
                "o",
                "must be constant",
            ),
        ],
    );
}

#[test]
fn interfaces_and_layouts_are_checked() {
    check(
        Stage::Fragment,
        &[
            ("130", "@ in int a;", "flat", "", "must be `flat`"),
            ("100", "@ float a;", "mediump", "", "needs a precision"),
            (
                "120",
                "void main() { gl_FragData[0] = @ = vec4(0); }",
                "gl_FragData[1]",
                "gl_FragColor",
                "cannot write both",
            ),
            (
                "440",
                "layout(std140) uniform B { vec3 a; layout(offset = @) float b; };",
                "12",
                "8",
                "before the end",
            ),
            ("440", "layout(location = 0, component = @) in vec3 a;", "1", "2", "does not fit"),
            ("420", "layout(@) uniform iimage2D a;", "r32i", "r32f", "does not suit"),
            (
                "430",
                "@ buffer B { int a; }; void main() { a = 1; }",
                "writeonly",
                "readonly",
                "read-only",
            ),
            (
                "420",
                "layout(binding = 0, offset = @) uniform atomic_uint a;",
                "4",
                "2",
                "multiple of 4",
            ),
            (
                "150",
                "@ layout(origin_upper_left) in vec4 gl_FragCoord;",
                "",
                "vec4 a = gl_FragCoord;",
                "after it is used",
            ),
        ],
    );
}

#[test]
fn per_vertex_arrays_agree_with_the_stage() {
    check(
        Stage::Geometry,
        &[
            ("150", "in vec4 a[@]; layout(triangles) in;", "3", "2", "earlier array has 2"),
            (
                "150",
                "vec4 a = gl_in[@].gl_Position; layout(lines) in;",
                "1",
                "2",
                "already indexed",
            ),
            (
                "150",
                "out gl_PerVertex { vec4 gl_Position; }; void main() { @; }",
                "gl_Position",
                "gl_PointSize",
                "left out",
            ),
        ],
    );
    check(
        Stage::TessControl,
        &[
            (
                "400",
                "out float a[]; void main() { a[@] = 1; }",
                "gl_InvocationID",
                "0",
                "only be written at",
            ),
            ("400", "void main() { @ barrier(); }", "", "if (true)", "outside control flow"),
        ],
    );
    check(
        Stage::Compute,
        &[(
            "430",
            "@ uvec3 a = gl_WorkGroupSize;",
            "layout(local_size_x = 2) in;",
            "",
            "`local_size`",
        )],
    );
}

#[test]
fn subgroup_and_interlock_functions_keep_their_rules() {
    let text = |extension: &str, body: &str| {
        format!(
            "#version 450\n#extension GL_{extension} : require\nuniform uint n; void main() {{ {body} }}"
        )
    };
    let (ballot, clustered) = ("KHR_shader_subgroup_ballot", "KHR_shader_subgroup_clustered");
    accepts(Stage::Vertex, &text(ballot, "subgroupBroadcast(gl_SubgroupSize, 1);"));
    refuses(Stage::Vertex, &text(ballot, "subgroupBroadcast(1.0, n);"), "constant invocation");
    refuses(Stage::Vertex, &text(ballot, "subgroupAdd(1.0);"), "KHR_shader_subgroup_arithmetic");
    refuses(Stage::Vertex, &text(clustered, "subgroupClusteredAdd(n, 3);"), "power of two");
    let branching =
        text("ARB_fragment_shader_interlock", "if (n > 0) beginInvocationInterlockARB();");
    refuses(Stage::Fragment, &branching, "outside control flow");
    let mut options = Options::default();
    options.limits.subgroups.stages = 1 << Stage::Compute as u32;
    assert!(refusal(Stage::Vertex, &text(ballot, ""), &options).is_some());
}

#[test]
fn only_desktop_glsl_lets_an_instance_have_the_name_of_its_block() {
    let block = "uniform Data { mediump vec4 v; } Data;";
    accepts(Stage::Vertex, &format!("#version 330\n{block}"));
    refuses(Stage::Vertex, &format!("#version 300 es\n{block}"), "already declared");
}

#[test]
fn glsl_es_pastes_no_tokens() {
    accepts(Stage::Vertex, "#version 330\n#define A(x) a##x\nfloat A(1);");
    refuses(Stage::Vertex, "#version 300 es\n#define A(x) a##x\nfloat A(1);", "no `##`");
}

#[test]
fn only_desktop_glsl_reserves_shadow_images() {
    accepts(Stage::Vertex, "#version 300 es\nfloat image2DShadow;");
    refuses(Stage::Vertex, "#version 330\nfloat image2DShadow;", "reserved");
}

#[test]
fn a_structure_is_no_storage_block() {
    refuses(Stage::Vertex, "#version 430\nbuffer struct { vec4 v; };", "only a block");
}
