//! Setting and reading uniforms.

use super::*;

fn with_fragment(source: &str) -> u32 {
    use_program(VERTEX, &format!("#version 120\n{source}"))
}

fn floats<const N: usize>(program: u32, name: &CStr) -> [f32; N] {
    let mut values = [-7.0; N];
    unsafe { glGetUniformfv(program, location(program, name), values.as_mut_ptr()) };
    values
}

#[test]
fn each_draw_sees_the_value_of_its_time() {
    let _gl = Gl::compatibility();
    let program =
        with_fragment("uniform vec3 color; void main() { gl_FragColor = vec4(color, 1); }");
    for (x, red) in [(0, 1.0), (8, 0.0)] {
        unsafe {
            glViewport(x, 0, 8, SIZE);
            glUniform3f(location(program, c"color"), red, 1.0, 0.0);
        }
        draw_quad();
    }
    expect_area(0..8, 0..SIZE, [255, 255, 0]);
    expect_area(8..16, 0..SIZE, GREEN_PIXEL);
}

#[test]
fn values_past_the_end_of_an_array_are_dropped() {
    let _gl = Gl::compatibility();
    let program = with_fragment(
        "uniform vec2 a[3]; uniform float b; void main() { gl_FragColor = vec4(a[0], a[2].y, b); }",
    );
    unsafe {
        glUniform2fv(
            location(program, c"a[1]"),
            4,
            [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0].as_ptr(),
        )
    };
    assert_eq!(
        [c"a", c"a[1]", c"a[2]"].map(|name| floats(program, name)),
        [[0.0; 2], [1.0, 2.0], [3.0, 4.0]]
    );
    assert_eq!(floats(program, c"b"), [0.0]);
    assert_eq!([c"a[3]", c"a[01]", c"a[+1]", c"b[0]"].map(|name| location(program, name)), [-1; 4]);
}

#[test]
fn a_matrix_may_be_given_by_rows() {
    let _gl = Gl::compatibility();
    let program = with_fragment("uniform mat2x3 m; void main() { gl_FragColor = vec4(m[1], 1); }");
    unsafe {
        glUniformMatrix2x3fv(location(program, c"m"), 1, 1, [5.0, 0.0, 6.0, 1.0, 7.0, 0.0].as_ptr())
    };
    assert_eq!(floats(program, c"m"), [5.0, 6.0, 7.0, 0.0, 1.0, 0.0]);
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn any_number_but_zero_is_true() {
    let _gl = Gl::compatibility();
    let program = with_fragment("uniform bvec3 b; void main() { gl_FragColor = vec4(b, 1); }");
    unsafe { glUniform3f(location(program, c"b"), -0.0, 0.25, 0.0) };
    assert_eq!(floats(program, c"b"), [0.0, 1.0, 0.0]);
}

#[test]
fn a_call_that_does_not_fit_changes_nothing() {
    let _gl = Gl::compatibility();
    let program = with_fragment(
        "uniform float f = 2.0; uniform sampler1D s; void main() { gl_FragColor = texture1D(s, f); }",
    );
    let (f, s) = (location(program, c"f"), location(program, c"s"));
    let calls: [(&dyn Fn(), u32); 8] = [
        (&|| unsafe { glUniform1f(-1, 1.0) }, NO_ERROR),
        (&|| unsafe { glUniform1f(-2, 1.0) }, INVALID_OPERATION),
        (&|| unsafe { glUniform1i(f, 1) }, INVALID_OPERATION),
        (&|| unsafe { glUniform2f(f, 1.0, 1.0) }, INVALID_OPERATION),
        (&|| unsafe { glUniform1fv(f, 2, [1.0; 2].as_ptr()) }, INVALID_OPERATION),
        (&|| unsafe { glUniform1fv(f, -1, [1.0].as_ptr()) }, INVALID_VALUE),
        (&|| unsafe { glUniform1f(s, 1.0) }, INVALID_OPERATION),
        (&|| unsafe { glUniform1i(s, integer(MAX_COMBINED_TEXTURE_IMAGE_UNITS)) }, INVALID_VALUE),
    ];
    for (call, error) in calls {
        call();
        expect_error(error);
    }
    assert_eq!((floats(program, c"f"), floats(program, c"s")), ([2.0], [0.0]));
}

#[test]
fn samplers_of_two_types_cannot_share_a_unit() {
    let _gl = Gl::compatibility();
    let program = with_fragment(
        "uniform sampler1D a; uniform sampler3D b;
        void main() { gl_FragColor = texture1D(a, 0.0) + texture3D(b, vec3(0)); }",
    );
    for (unit, valid) in [(0, false), (1, true), (0, false)] {
        unsafe {
            glUniform1i(location(program, c"b"), unit);
            glValidateProgram(program);
        }
        assert_eq!(parameter(glGetProgramiv, program, VALIDATE_STATUS), i32::from(valid));
        draw_quad();
        expect_error(if valid { NO_ERROR } else { INVALID_OPERATION });
    }
}

#[test]
fn a_subroutine_choice_lasts_until_the_program_is_used_again() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let program = use_program(
        "#version 430\nin vec4 position; void main() { gl_Position = position; }",
        "#version 430\nsubroutine vec4 Color(); subroutine uniform Color pick; out vec4 color;
        subroutine(Color) vec4 red() { return vec4(1, 0, 0, 1); }
        layout(index = 7) subroutine(Color) vec4 green() { return vec4(0, 1, 0, 1); }
        void main() { color = pick(); }",
    );
    let mut chosen = 9;
    unsafe {
        assert_eq!(glGetSubroutineIndex(program, FRAGMENT_SHADER, c"green".as_ptr()), 7);
        glUniformSubroutinesuiv(FRAGMENT_SHADER, 1, &7);
        draw_quad();
        expect_all(GREEN_PIXEL);
        glUseProgram(program);
        glGetUniformSubroutineuiv(FRAGMENT_SHADER, 0, &mut chosen);
    }
    assert_eq!(chosen, 0);
}
