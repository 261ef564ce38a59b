//! The fixed-function fragment stage.

use super::*;

#[test]
fn each_classic_mode_follows_its_table() {
    let _gl = Gl::compatibility();
    unsafe {
        glColor4f(0.4, 0.4, 0.4, 0.8);
        glTexEnvfv(TEXTURE_ENV, TEXTURE_ENV_COLOR, [0.0, 1.0, 0.0, 0.0].as_ptr());
    }
    let table = [
        (REPLACE, RGB, [255, 51, 0, 204]),
        (REPLACE, ALPHA, [102, 102, 102, 128]),
        (MODULATE, RGBA, [102, 20, 0, 102]),
        (DECAL, RGBA, [179, 76, 51, 204]),
        (BLEND, RGB, [0, 133, 102, 204]),
        (BLEND, INTENSITY, [0, 255, 0, 0]),
        (ADD, LUMINANCE_ALPHA, [255, 255, 255, 102]),
    ];
    for (mode, format, expected) in table {
        enable_texture(format, &[[255, 51, 0, 128]]);
        environment(TEXTURE_ENV_MODE, mode);
        fill();
        expect_all(expected);
    }
}

#[test]
fn the_crossbar_reads_another_unit_and_the_scale_applies() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[40, 0, 0, 255]]);
    unsafe { glActiveTexture(TEXTURE3) };
    enable_texture(RGBA, &[[100, 20, 0, 255]]);
    environment(TEXTURE_ENV_MODE, COMBINE);
    environment(COMBINE_RGB, SUBTRACT);
    environment(SRC1_RGB, TEXTURE0);
    environment(RGB_SCALE, 2);
    fill();
    expect_all([120, 40, 0]);
}

#[test]
fn dot3_rgba_fills_alpha_too() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 128, 128, 0]]);
    environment(TEXTURE_ENV_MODE, COMBINE);
    environment(COMBINE_RGB, DOT3_RGBA);
    unsafe { glColor3f(0.75, 0.5, 0.5) };
    fill();
    expect_all([128; 4]);
}

#[test]
fn an_incomplete_texture_disables_its_unit() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 0, 0, 255]; 2]);
    fill();
    expect_all(RED_PIXEL);
    unsafe { glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST as i32) };
    fill();
    expect_all(WHITE);
}

#[test]
fn a_bad_environment_value_changes_nothing() {
    let _gl = Gl::compatibility();
    let bad = [
        (COMBINE_ALPHA, DOT3_RGB, INVALID_ENUM),
        (OPERAND0_ALPHA, SRC_COLOR, INVALID_ENUM),
        (RGB_SCALE, 3, INVALID_VALUE),
    ];
    for (name, value, error) in bad {
        environment(name, value);
        expect_error(error);
        let mut stored = 0;
        unsafe { glGetTexEnviv(TEXTURE_ENV, name, &mut stored) };
        assert_ne!(stored, value as i32);
    }
}

#[test]
fn each_fog_mode_follows_its_equation() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(FOG);
        glFogi(FOG_COORD_SRC, FOG_COORD as i32);
        glFogCoordf(0.25);
        glFogf(FOG_DENSITY, 2.0);
        for (mode, clearness) in [(LINEAR, 0.75), (EXP, (-0.5f32).exp()), (EXP2, (-0.25f32).exp())]
        {
            glFogi(FOG_MODE, mode as i32);
            fill();
            expect_all([(clearness * 255.0) as u8; 3]);
        }
    }
}

#[test]
fn the_secondary_colour_is_added_after_texturing() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 0, 0, 255]]);
    unsafe {
        glSecondaryColor3f(0.0, 0.0, 1.0);
        glEnable(COLOR_SUM);
    }
    fill();
    expect_all([255, 0, 255]);
}

#[test]
fn fixed_texturing_follows_a_vertex_shader() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    let vertex = "void main() { gl_Position = gl_Vertex; gl_FrontColor = vec4(1.0);
        gl_TexCoord[0] = vec4(gl_Vertex.xy * 0.5 + 0.5, 0.0, 1.0); }";
    link_and_use(unlinked_program(&[(VERTEX_SHADER, vertex)]));
    fill();
    expect_halves(RED_PIXEL, GREEN_PIXEL);
}
