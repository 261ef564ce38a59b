//! Small changes between draws, which skip most of the work of a draw, must still take effect.

use super::CORNERS;
use crate::support::*;

const PLAIN: &str = "attribute vec4 position; void main() { gl_Position = position; }";
const TINTED: &str = "attribute vec4 position, tint; varying vec4 color;
    void main() { gl_Position = position; color = tint; }";

/// Draws one column of pixels for each step, with nothing else in between, and then checks them all.
fn expect_columns(steps: &[(&dyn Fn(), [u8; 3])]) {
    // The second round finds every variant and pipeline ready.
    for (round, (x, (step, _))) in
        (0..2).flat_map(|round| (0..).zip(steps).map(move |step| (round, step)))
    {
        unsafe { glViewport(x, round, 1, 1) };
        step();
    }
    for (x, (_, expected)) in (0..).zip(steps) {
        expect_area(x..x + 1, 0..2, *expected);
    }
    expect_error(NO_ERROR);
}

fn corners_in_a_buffer() {
    buffer(ARRAY_BUFFER, &CORNERS);
    unsafe {
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
    }
}

fn draw() {
    unsafe { glDrawArrays(TRIANGLE_STRIP, 0, 4) };
}

fn tinted_program() -> u32 {
    let fragment = "varying vec4 color; void main() { gl_FragColor = color; }";
    let program = unlinked_program(&[(VERTEX_SHADER, TINTED), (FRAGMENT_SHADER, fragment)]);
    unsafe { glBindAttribLocation(program, 1, c"tint".as_ptr()) };
    link_and_use(program)
}

#[test]
fn programs_that_alternate_keep_their_own_uniforms_inputs_and_variants() {
    let _gl = Gl::compatibility();
    corners_in_a_buffer();
    let [red, faint] = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.25]].map(|color| unsafe {
        let program =
            use_program(PLAIN, "uniform vec4 color; void main() { gl_FragColor = color; }");
        glUniform4fv(0, 1, color.as_ptr());
        program
    });
    let tinted = tinted_program();
    let with = |program, alpha_test: bool| unsafe {
        (if alpha_test { glEnable } else { glDisable })(ALPHA_TEST);
        glUseProgram(program);
        draw();
    };
    unsafe {
        glVertexAttrib4f(1, 0.0, 0.0, 1.0, 1.0);
        glAlphaFunc(GREATER, 0.5);
    }
    expect_columns(&[
        (&|| with(red, false), [255, 0, 0]),
        (&|| with(faint, false), [0, 255, 0]),
        (&|| with(tinted, false), [0, 0, 255]),
        (&|| with(red, false), [255, 0, 0]),
        (&|| with(red, true), [255, 0, 0]),
        (&|| with(faint, true), [0, 0, 0]),
        (&|| with(tinted, true), [0, 0, 255]),
    ]);
}

#[test]
fn an_array_may_move_between_buffers_formats_and_client_memory() {
    let _gl = Gl::compatibility();
    corners_in_a_buffer();
    tinted_program();
    let bytes = [[[255u8, 0, 0, 255]; 4], [[0, 255, 0, 255]; 4]];
    let (in_bytes, in_floats) =
        (buffer(ARRAY_BUFFER, &bytes), buffer(ARRAY_BUFFER, &[[0f32, 0.0, 1.0, 1.0]; 4]));
    let from = |source, kind, at: usize| unsafe {
        glBindBuffer(ARRAY_BUFFER, source);
        glVertexAttribPointer(1, 4, kind, 1, 0, std::ptr::with_exposed_provenance(at));
        glEnableVertexAttribArray(1);
        draw();
    };
    let [client_red, client_green] = [0, 1].map(|at| bytes[at].as_ptr().expose_provenance());
    let constant = || unsafe {
        glDisableVertexAttribArray(1);
        glVertexAttrib4f(1, 1.0, 1.0, 0.0, 1.0);
        draw();
    };
    expect_columns(&[
        (&|| from(in_bytes, UNSIGNED_BYTE, 0), [255, 0, 0]),
        (&|| from(in_bytes, UNSIGNED_BYTE, 16), [0, 255, 0]),
        (&|| from(in_floats, FLOAT, 0), [0, 0, 255]),
        (&|| from(0, UNSIGNED_BYTE, client_red), [255, 0, 0]),
        (&|| from(0, UNSIGNED_BYTE, client_green), [0, 255, 0]),
        (&|| from(in_bytes, UNSIGNED_BYTE, 0), [255, 0, 0]),
        (&constant, [255, 255, 0]),
    ]);
}

#[test]
fn client_indices_of_every_size_reach_vertices_far_from_the_start() {
    let _gl = Gl::compatibility();
    let positions = CORNERS.repeat(60);
    let colors: Vec<_> = (0..240).map(|at| [at / 4 * 4, 0, 255, 255u8]).collect();
    unsafe {
        glVertexPointer(2, FLOAT, 0, positions.as_ptr().cast());
        glColorPointer(4, UNSIGNED_BYTE, 0, colors.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glEnableClientState(COLOR_ARRAY);
    }
    fn quad<T: From<u8>>(kind: u32, first: u8, base: i32) {
        let indices = [0, 1, 2, 2, 1, 3].map(|corner| T::from(first + corner));
        unsafe { glDrawElementsBaseVertex(TRIANGLES, 6, kind, indices.as_ptr().cast(), base) };
    }
    expect_columns(&[
        (&|| quad::<u8>(UNSIGNED_BYTE, 200, 0), [200, 0, 255]),
        (&|| quad::<u16>(UNSIGNED_SHORT, 40, 60), [100, 0, 255]),
        (&|| quad::<u32>(UNSIGNED_INT, 80, -60), [20, 0, 255]),
        (&|| unsafe { glDrawArrays(TRIANGLE_STRIP, 120, 4) }, [120, 0, 255]),
    ]);
}

#[test]
fn binding_one_unit_changes_every_sampler_of_that_unit_and_no_other() {
    let _gl = Gl::compatibility();
    corners_in_a_buffer();
    let program = use_program(
        PLAIN,
        "uniform sampler2D r, g, b; const vec2 at = vec2(0.5);
        void main() { gl_FragColor = vec4(texture2D(r, at).r, texture2D(g, at).r, texture2D(b, at).r, 1.0); }",
    );
    let [dark, bright] = [50u8, 200].map(|value| unsafe {
        let texture = generate(glGenTextures);
        glBindTexture(TEXTURE_2D, texture);
        let texel = [value; 4];
        glTexImage2D(
            TEXTURE_2D,
            0,
            RGBA as i32,
            1,
            1,
            0,
            RGBA,
            UNSIGNED_BYTE,
            texel.as_ptr().cast(),
        );
        texture
    });
    unsafe { glUniform1i(glGetUniformLocation(program, c"g".as_ptr()), 3) };
    let bind = |unit, texture| unsafe {
        glActiveTexture(TEXTURE0 + unit);
        glBindTexture(TEXTURE_2D, texture);
    };
    let with = |unit, texture| {
        bind(unit, texture);
        draw();
    };
    bind(3, dark);
    expect_columns(&[
        (&|| with(0, dark), [50, 50, 50]),
        (&|| with(3, bright), [50, 200, 50]),
        (&|| with(0, bright), [200, 200, 200]),
        (&|| with(3, dark), [200, 50, 200]),
    ]);
}

#[test]
fn a_vertex_shader_sees_each_change_of_early_late_and_indexed_uniforms() {
    let _gl = Gl::compatibility();
    corners_in_a_buffer();
    // The first uniforms are push constants, and the array reaches past any device's.
    let program = use_program(
        "attribute vec4 position; uniform mat4 m; uniform vec4 list[20]; uniform int at; varying vec4 color;
        void main() { gl_Position = position; color = m[3] + list[0] + list[19] + 0.5 * list[at]; }",
        "varying vec4 color; void main() { gl_FragColor = color; }",
    );
    let location = |name: &std::ffi::CStr| unsafe { glGetUniformLocation(program, name.as_ptr()) };
    let with = |name, [red, green, blue]: [f32; 3]| unsafe {
        glUniform4f(location(name), red, green, blue, 1.0);
        draw();
    };
    let with_matrix = |red: f32| unsafe {
        let mut matrix = [0.0; 16];
        matrix[12] = red;
        glUniformMatrix4fv(location(c"m"), 1, 0, matrix.as_ptr());
    };
    let start = || unsafe {
        glUniform4fv(location(c"list"), 20, [0.0; 80].as_ptr());
        with_matrix(0.0);
        with(c"list[0]", [0.0, 0.4, 0.0]);
    };
    let after_a_submit = || unsafe {
        glFinish();
        draw();
    };
    expect_columns(&[
        (&start, [0, 153, 0]),
        (&|| with(c"list[19]", [0.0, 0.0, 0.2]), [0, 153, 51]),
        (
            &|| {
                with_matrix(0.2);
                draw()
            },
            [51, 153, 51],
        ),
        (&after_a_submit, [51, 153, 51]),
        (&|| with(c"list[0]", [0.0; 3]), [51, 0, 51]),
    ]);
}
