//! What a linked program says about its resources.

use super::*;

fn properties<const N: usize>(
    program: u32,
    interface: u32,
    name: &CStr,
    wanted: [u32; N],
) -> [i32; N] {
    let mut values = [-7; N];
    unsafe {
        let index = glGetProgramResourceIndex(program, interface, name.as_ptr());
        assert_ne!(index, INVALID_INDEX, "{name:?} is not active");
        let count = N as i32;
        glGetProgramResourceiv(
            program,
            interface,
            index,
            count,
            wanted.as_ptr(),
            count,
            null_mut(),
            values.as_mut_ptr(),
        );
    }
    values
}

fn vertex_program(source: &str) -> u32 {
    link_and_use(unlinked_program(&[(VERTEX_SHADER, source)]))
}

#[test]
fn only_what_main_can_reach_is_active() {
    let _gl = Gl::compatibility();
    let program = vertex_program(
        "uniform vec4 used[9], uncalled, untaken; attribute vec4 a, idle;
        vec4 f() { return uncalled; }
        void main() { gl_Position = used[3] + a; if (false) gl_Position = untaken; }",
    );
    assert_eq!(parameter(glGetProgramiv, program, ACTIVE_ATTRIBUTES), 1);
    assert_eq!(parameter(glGetProgramiv, program, ACTIVE_UNIFORMS), 1);
    let (mut size, mut ty, mut name) = (0, 0, [0u8; 8]);
    unsafe {
        glGetActiveUniform(program, 0, 8, null_mut(), &mut size, &mut ty, name.as_mut_ptr().cast())
    };
    assert_eq!((&name, size, ty), (b"used[0]\0", 4, FLOAT_VEC4));
}

#[test]
fn attributes_take_explicit_then_bound_then_free_locations() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    let source = "#version 330\nlayout(location = 2) in vec4 fixed_; in vec4 bound; in mat3 free;
        void main() { gl_Position = fixed_ + bound + free[2].xyzz; }";
    let program = unlinked_program(&[(VERTEX_SHADER, source)]);
    unsafe {
        glBindAttribLocation(program, 9, c"fixed_".as_ptr());
        glBindAttribLocation(program, 4, c"bound".as_ptr());
        link_and_use(program);
        let found =
            [c"fixed_", c"bound", c"free"].map(|name| glGetAttribLocation(program, name.as_ptr()));
        assert_eq!(found, [2, 4, 5]);
    }
}

/// The example of `ARB_uniform_buffer_object`.
#[test]
fn std140_offsets_are_those_of_the_specification() {
    let Some(_gl) = Gl::core(3, 3) else { return };
    let program = vertex_program(
        "#version 330
        struct F { int d; bvec2 e; };
        struct O { uvec3 j; vec2 k; float l[2]; vec2 m; mat3 n[2]; };
        layout(std140) uniform Example { float a; vec2 b; vec3 c; F f; float g; float h[2]; mat2x3 i; O o[2]; };
        void main() { gl_Position = vec4(a); }",
    );
    let names =
        [c"b", c"c", c"f.e", c"g", c"h", c"i", c"o[0].k", c"o[0].n", c"o[1].j", c"o[1].n[0]"];
    let offsets = names.map(|name| properties(program, UNIFORM, name, [OFFSET])[0]);
    assert_eq!(offsets, [8, 16, 40, 48, 64, 96, 144, 208, 304, 384]);
    assert_eq!(properties(program, UNIFORM, c"o[1].n", [ARRAY_STRIDE, MATRIX_STRIDE]), [48, 16]);
    assert_eq!(properties(program, UNIFORM_BLOCK, c"Example", [BUFFER_DATA_SIZE]), [480]);
}

#[test]
fn a_storage_block_lists_the_first_element_of_its_arrays() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let program = vertex_program(
        "#version 430
        struct S { float x[3]; vec2 y; };
        layout(std430, binding = 2) buffer B { float first; S rest[]; } b[2];
        void main() { gl_Position = b[1].rest[5].y.xyxy; }",
    );
    let wanted = [OFFSET, ARRAY_SIZE, ARRAY_STRIDE, TOP_LEVEL_ARRAY_SIZE, TOP_LEVEL_ARRAY_STRIDE];
    assert_eq!(properties(program, BUFFER_VARIABLE, c"B.rest[0].x", wanted), [8, 3, 4, 0, 24]);
    let used = |name| properties(program, BUFFER_VARIABLE, name, [REFERENCED_BY_VERTEX_SHADER]);
    assert_eq!([c"B.rest[0].x", c"B.rest[0].y"].map(used), [[0], [1]]);
    let wanted = [BUFFER_BINDING, NUM_ACTIVE_VARIABLES, REFERENCED_BY_VERTEX_SHADER];
    assert_eq!(properties(program, SHADER_STORAGE_BLOCK, c"B[0]", wanted), [2, 3, 0]);
    assert_eq!(properties(program, SHADER_STORAGE_BLOCK, c"B[1]", wanted), [3, 3, 1]);
}

#[test]
fn an_inactive_uniform_keeps_its_explicit_location() {
    let Some(_gl) = Gl::core(4, 3) else { return };
    let program = vertex_program(
        "#version 430
        layout(location = 0) uniform float idle[2]; layout(location = 3) uniform vec4 placed;
        uniform vec4 pair[2]; uniform vec4 single;
        void main() { gl_Position = placed + pair[1] + single; }",
    );
    assert_eq!(
        [c"idle", c"placed", c"pair", c"single"].map(|name| location(program, name)),
        [-1, 3, 4, 2]
    );
    unsafe { glUniform1f(1, 0.0) };
}

#[test]
fn feedback_qualifiers_give_offsets_and_strides() {
    let Some(_gl) = Gl::core(4, 4) else { return };
    let program = vertex_program(
        "#version 440
        layout(xfb_buffer = 2, xfb_offset = 4) out Block { float f; vec2 v[2]; } block;
        layout(xfb_buffer = 2, xfb_stride = 32) out;
        void main() { block.f = 1.0; }",
    );
    let wanted = [OFFSET, ARRAY_SIZE, TRANSFORM_FEEDBACK_BUFFER_INDEX];
    assert_eq!(properties(program, TRANSFORM_FEEDBACK_VARYING, c"Block.v", wanted), [8, 2, 0]);
    let (wanted, mut values) = ([BUFFER_BINDING, TRANSFORM_FEEDBACK_BUFFER_STRIDE], [0; 2]);
    unsafe {
        glGetProgramResourceiv(
            program,
            TRANSFORM_FEEDBACK_BUFFER,
            0,
            2,
            wanted.as_ptr(),
            2,
            null_mut(),
            values.as_mut_ptr(),
        );
    }
    assert_eq!(values, [2, 32]);
}
