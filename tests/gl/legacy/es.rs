//! OpenGL ES 1.1.

use super::*;

const ONE: i32 = 1 << 16;

#[test]
fn fixed_point_numbers_are_scaled_and_constants_are_not() {
    let Some(_gl) = Gl::es(1, 1) else { return };
    let corners = SQUARE.map(|corner| corner.map(|side| side as i32 * ONE));
    unsafe {
        glFogx(FOG_MODE, LINEAR as i32);
        glColor4x(0, ONE, 0, ONE);
        glTranslatex(ONE, 0, 0);
        glVertexPointer(2, FIXED, 0, corners.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
    }
    assert_eq!(integer(FOG_MODE), LINEAR as i32);
    expect_halves(BLACK, GREEN_PIXEL);
}

#[test]
fn an_array_gives_each_point_its_size() {
    let Some(_gl) = Gl::es(1, 1) else { return };
    let (positions, sizes) = ([-0.5f32, 0.0, 0.5, 0.0], [2f32, 8.0]);
    unsafe {
        glVertexPointer(2, FLOAT, 0, positions.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glDrawArrays(POINTS, 0, 1);
        glPointSizePointerOES(FLOAT, 0, sizes.as_ptr().cast());
        glEnableClientState(POINT_SIZE_ARRAY_OES);
        glDrawArrays(POINTS, 0, 2);
    }
    expect_area(3..5, 7..9, WHITE);
    expect_area(5..8, 0..SIZE, BLACK);
    expect_area(8..16, 4..12, WHITE);
}

#[test]
fn draw_texture_shows_the_crop_rectangle_whatever_the_matrices() {
    let Some(_gl) = Gl::es(1, 1) else { return };
    enable_texture(RGBA, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    unsafe {
        glScalef(0.0, 0.0, 0.0);
        glTexParameteriv(TEXTURE_2D, TEXTURE_CROP_RECT_OES, [1, 0, 1, 1].as_ptr());
        glDrawTexiOES(HALF, 0, 0, HALF, SIZE);
    }
    expect_halves(BLACK, GREEN_PIXEL);
    assert_eq!(floats(VIEWPORT), [0.0, 0.0, 16.0, 16.0]);
}

#[test]
fn query_matrix_gives_mantissas_and_exponents() {
    let Some(_gl) = Gl::es(1, 1) else { return };
    let (mut mantissas, mut exponents) = ([0; 16], [0; 16]);
    unsafe {
        glTranslatef(-3e6, 0.0, 0.0);
        assert_eq!(glQueryMatrixxOES(mantissas.as_mut_ptr(), exponents.as_mut_ptr()), 0);
    }
    let value = f64::from(mantissas[12]) * 2f64.powi(exponents[12] - 16);
    assert!((value + 3e6).abs() < 100.0, "{value}");
}
