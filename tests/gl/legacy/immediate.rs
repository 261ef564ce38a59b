//! `glBegin` and `glEnd`.

use super::*;

#[test]
fn neighbouring_blocks_of_different_modes_and_colours_are_one_draw() {
    let _gl = Gl::compatibility();
    let draws = draws_of(|| unsafe {
        glColor3f(1.0, 0.0, 0.0);
        block(QUADS, &SQUARE);
        glColor3f(0.0, 1.0, 0.0);
        block(TRIANGLE_STRIP, &[[0.0, -1.0], [1.0, -1.0], [0.0, 1.0], [1.0, 1.0]]);
    });
    assert_eq!(draws, 1);
    expect_halves(RED_PIXEL, GREEN_PIXEL);
}

#[test]
fn spare_vertices_do_not_leak_into_the_next_block() {
    let _gl = Gl::compatibility();
    block(TRIANGLES, &SQUARE[..2]);
    block(TRIANGLES, &SQUARE[2..3]);
    expect_all(BLACK);
}

#[test]
fn merged_blocks_keep_their_provoking_vertices() {
    let _gl = Gl::compatibility();
    unsafe {
        glShadeModel(FLAT);
        for (mode, shift, provoking) in [(QUADS, -1.0, 3), (POLYGON, 1.0, 0)] {
            glBegin(mode);
            for (index, [x, y]) in SQUARE.into_iter().enumerate() {
                glColor3f(f32::from(index != provoking), f32::from(index == provoking), 0.0);
                glVertex2f(x + shift, y);
            }
            glEnd();
        }
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_material_may_change_between_vertices() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(LIGHTING);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        glBegin(QUADS);
        for (shift, color) in [(-1.0, [1.0, 0.0, 0.0, 1.0]), (1.0, [0.0, 1.0, 0.0, 1.0])] {
            glMaterialfv(FRONT, EMISSION, color.as_ptr());
            SQUARE.iter().for_each(|[x, y]| glVertex2f(x + shift, *y));
        }
        glEnd();
    }
    expect_halves(RED_PIXEL, GREEN_PIXEL);
    fill();
    expect_all(GREEN_PIXEL);
}

#[test]
fn array_elements_and_packed_attributes_make_vertices() {
    let _gl = Gl::compatibility();
    unsafe {
        glVertexPointer(2, FLOAT, 0, SQUARE.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glBegin(TRIANGLE_FAN);
        glColorP3ui(UNSIGNED_INT_2_10_10_10_REV, 1023 << 10);
        (0..4).for_each(|index| glArrayElement(index));
        glEnd();
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn half_floats_make_vertices() {
    const ONE: u16 = 0x3C00;
    const MINUS_ONE: u16 = 0xBC00;
    let _gl = Gl::compatibility();
    unsafe {
        glBegin(QUADS);
        glColor3hNV(0, ONE, 0);
        for corner in
            SQUARE.map(|corner| corner.map(|side| if side < 0.0 { MINUS_ONE } else { ONE }))
        {
            glVertexAttribs2hvNV(0, 1, corner.as_ptr());
        }
        glEnd();
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn misplaced_commands_are_refused() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnd();
        expect_error(INVALID_OPERATION);
        glBegin(TEXTURE_2D);
        expect_error(INVALID_ENUM);
        glBegin(POINTS);
        glEnable(FOG);
        glEnd();
        expect_error(INVALID_OPERATION);
        assert_eq!(glIsEnabled(FOG), 0);
    }
}

#[test]
fn a_wide_line_is_as_tall_as_its_width_whatever_its_slope() {
    let _gl = Gl::compatibility();
    unsafe {
        glLineWidth(6.0);
        glBegin(LINES);
        glVertex2f(-1.0, -0.9);
        glVertex2f(1.0, 0.9);
        glEnd();
    }
    // A rectangle would be 8 pixels tall, and an emulation's thin lines may add one.
    let height = (0..SIZE).filter(|&y| pixel(SIZE / 2, y)[0] != 0).count();
    assert!((6..=7).contains(&height), "{height}");
}
