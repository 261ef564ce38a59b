//! Constant expressions.

use super::*;

/// Checks that each boolean expression is constant and true.
#[track_caller]
fn hold(conditions: &[&str]) {
    let header = "#version 460\n#extension GL_ARB_gpu_shader_int64 : require\nstruct S { int a; vec2 b[2]; };";
    for condition in conditions {
        accepts(Stage::Vertex, &format!("{header}\nint check[({condition}) ? 1 : -1];"));
        refuses(
            Stage::Vertex,
            &format!("{header}\nint check[({condition}) ? -1 : 1];"),
            "greater than zero",
        );
    }
}

#[test]
fn integers_wrap_and_keep_their_sign() {
    hold(&[
        "0xFFFFFFFF == -1 && 017 == 15",
        "2147483647 + 1 == -2147483648",
        "-7 / 2 == -3 && -8 >> 1 == -4 && 0x80000000u >> 31 == 1u",
        "0xFFFFFFFFFFFFFFFFul * 0xFFFFFFFFFFFFFFFFul == 1ul",
        "int(-1.9) == -1 && uint(true) == 1u && !bool(0.0)",
    ]);
}

#[test]
fn constructors_and_selections_fold() {
    hold(&[
        "vec4(vec2(1, 2), 3, true).wzy == vec3(1, 3, 2)",
        "mat3(mat2(1, 2, 3, 4)) == mat3(1, 2, 0, 3, 4, 0, 0, 0, 1)",
        "ivec3(mat2(1.5, 2.5, 3.5, 4.5)) == ivec3(1, 2, 3)",
        "S(1, vec2[](vec2(2), vec2(3, 4))).b[1].y == 4",
        "int[][](int[](1, 2), int[](3, 4))[1].length() == 2",
    ]);
}

#[test]
fn matrices_are_column_major() {
    hold(&[
        "mat2(1, 2, 3, 4) * vec2(1, 10) == vec2(31, 42)",
        "vec2(1, 10) * mat2(1, 2, 3, 4) == vec2(21, 43)",
        "transpose(mat2x3(1, 2, 3, 4, 5, 6)) == mat3x2(1, 4, 2, 5, 3, 6)",
        "outerProduct(vec3(1, 2, 3), vec2(1, 10))[1] == vec3(10, 20, 30)",
        "determinant(mat2(1, 2, 3, 4)) == -2 && inverse(mat2(1, 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5)",
    ]);
}

#[test]
fn built_in_functions_fold() {
    hold(&[
        "mod(-1.0, 4.0) == 3 && roundEven(2.5) == 2 && sign(-3) == -1",
        "clamp(ivec2(-5, 5), 0, 3) == ivec2(0, 3) && smoothstep(0, 2, 1.0) == 0.5",
        "cross(vec3(1, 0, 0), vec3(0, 1, 0)) == vec3(0, 0, 1) && length(vec2(3, 4)) == 5",
        "reflect(vec2(1, -1), vec2(0, 1)) == vec2(1, 1)",
        "packUnorm4x8(vec4(1, 0, 0, 1)) == 0xFF0000FFu && unpackHalf2x16(0xC0003C00u) == vec2(1, -2)",
        "floatBitsToUint(1.0) == 0x3F800000u && unpackDouble2x32(1.0lf) == uvec2(0, 0x3FF00000)",
        "bitfieldExtract(0xF0, 4, 4) == -1 && bitfieldExtract(0xF0u, 4, 4) == 15u",
        "bitfieldInsert(0xFF, 0, 2, 4) == 0xC3 && findMSB(-1) == -1 && findLSB(8) == 3",
        "any(lessThan(vec2(1, 3), vec2(2))) && !all(lessThan(vec2(1, 3), vec2(2)))",
    ]);
}

#[test]
fn built_in_constants_tell_the_limits() {
    let mut options = Options::default();
    options.limits.max_draw_buffers = 3;
    assert_eq!(
        refusal(Stage::Fragment, "int check[gl_MaxDrawBuffers == 3 ? 1 : -1];", &options),
        None
    );
    assert!(
        refusal(Stage::Fragment, "void main() { gl_FragData[3] = vec4(0); }", &options).is_some()
    );
}
