//! ARB programs and `ATI_fragment_shader`.

use crate::support::*;

fn load(target: u32, text: &str) {
    unsafe {
        glProgramStringARB(
            target,
            PROGRAM_FORMAT_ASCII_ARB,
            text.len() as i32,
            text.as_ptr().cast(),
        )
    };
}

fn use_assembly(target: u32, body: &str) {
    let header = if target == VERTEX_PROGRAM_ARB { "!!ARBvp1.0" } else { "!!ARBfp1.0" };
    unsafe {
        glBindProgramARB(target, generate(glGenProgramsARB));
        glEnable(target);
    }
    load(target, &format!("{header}\n{body}\nEND"));
    expect_error(NO_ERROR);
}

fn draw() {
    unsafe { glRectf(-1.0, -1.0, 1.0, 1.0) };
}

#[test]
fn parameters_reach_the_next_draw() {
    let _gl = Gl::compatibility();
    use_assembly(
        FRAGMENT_PROGRAM_ARB,
        "ADD result.color, program.env[255], program.local[3].zyxw;",
    );
    unsafe { glProgramEnvParameter4fARB(FRAGMENT_PROGRAM_ARB, 255, 0.0, 1.0, 0.0, 0.0) };
    draw();
    expect_all(GREEN_PIXEL);
    unsafe { glProgramLocalParameter4dARB(FRAGMENT_PROGRAM_ARB, 3, 1.0, -1.0, 0.0, 0.0) };
    draw();
    expect_all([0, 0, 255]);
    unsafe { glProgramEnvParameter4fARB(FRAGMENT_PROGRAM_ARB, 1 << 20, 0.0, 0.0, 0.0, 0.0) };
    expect_error(INVALID_VALUE);
}

#[test]
fn a_vertex_program_reads_matrix_rows_and_addresses_an_array() {
    let _gl = Gl::compatibility();
    use_assembly(
        VERTEX_PROGRAM_ARB,
        "PARAM m[4] = { state.matrix.mvp }; PARAM colors[] = { program.env[0..2] }; ADDRESS a;
        DP4 result.position.x, m[0], vertex.position; DP4 result.position.y, m[1], vertex.position;
        ARL a.x, vertex.attrib[7].x; MOV result.color, colors[a.x - 1];",
    );
    unsafe {
        glProgramEnvParameters4fvEXT(VERTEX_PROGRAM_ARB, 2, 1, [0.0, 1.0, 0.0, 1.0].as_ptr());
        glVertexAttrib1fARB(7, 3.5);
        glTranslatef(1.0, 0.0, 0.0);
    }
    draw();
    expect_area(0..8, 0..16, BLACK);
    expect_area(8..16, 0..16, GREEN_PIXEL);
}

#[test]
fn the_fog_option_and_kill_apply() {
    let _gl = Gl::compatibility();
    use_assembly(
        VERTEX_PROGRAM_ARB,
        "OPTION ARB_position_invariant; MOV result.fogcoord, 0.25; MOV result.texcoord[1], vertex.position;",
    );
    use_assembly(
        FRAGMENT_PROGRAM_ARB,
        "OPTION ARB_fog_linear; KIL fragment.texcoord[1].y; MOV result.color, {0, 2, 0};",
    );
    draw();
    expect_area(0..16, 0..8, BLACK);
    expect_area(0..16, 8..16, [0, 191, 0]);
}

#[test]
fn a_bad_string_is_located_and_keeps_the_old_program() {
    let _gl = Gl::compatibility();
    use_assembly(FRAGMENT_PROGRAM_ARB, "MOV result.color, {0, 1, 0};");
    assert_eq!(integer(PROGRAM_ERROR_POSITION_ARB), -1);
    load(FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 NOP; END");
    expect_error(INVALID_OPERATION);
    assert_eq!(integer(PROGRAM_ERROR_POSITION_ARB), 11);
    draw();
    expect_all(GREEN_PIXEL);
}

#[test]
fn drawing_with_an_empty_program_is_an_error() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(VERTEX_PROGRAM_ARB);
        glDrawArrays(POINTS, 0, 1);
    }
    expect_error(INVALID_OPERATION);
}

#[test]
fn an_ati_shader_prefers_its_own_constants() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(FRAGMENT_SHADER_ATI);
        glBindFragmentShaderATI(glGenFragmentShadersATI(1));
        glBeginFragmentShaderATI();
        glSetFragmentShaderConstantATI(CON_0_ATI, [0.0, 0.25, 0.0, 0.0].as_ptr());
        glPassTexCoordATI(REG_0_ATI, REG_1_ATI, SWIZZLE_STR_ATI);
        expect_error(INVALID_OPERATION);
        glColorFragmentOp2ATI(
            ADD_ATI,
            REG_0_ATI,
            NONE,
            _2X_BIT_ATI,
            CON_0_ATI,
            NONE,
            NONE,
            CON_1_ATI,
            NONE,
            COMP_BIT_ATI,
        );
        glEndFragmentShaderATI();
        glSetFragmentShaderConstantATI(CON_0_ATI, [1.0; 4].as_ptr());
        glSetFragmentShaderConstantATI(CON_1_ATI, [1.0, 1.0, 0.5, 1.0].as_ptr());
    }
    draw();
    expect_all([0, 128, 255]);
}
