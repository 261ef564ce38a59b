//! Evaluators.

use super::*;

/// A flat patch over the viewport that faces the viewer.
fn define_patch() {
    let points: [[f32; 3]; 4] =
        [[-1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0]];
    unsafe {
        glMap2f(MAP2_VERTEX_3, 0.0, 1.0, 6, 2, 0.0, 1.0, 3, 2, points.as_ptr().cast());
        glEnable(MAP2_VERTEX_3);
        glMapGrid2f(4, 0.0, 1.0, 4, 0.0, 1.0);
    }
}

#[test]
fn a_mesh_takes_mapped_colours_and_leaves_the_current_one() {
    let _gl = Gl::compatibility();
    define_patch();
    unsafe {
        glMap2d(MAP2_COLOR_4, 0.0, 1.0, 4, 1, 0.0, 1.0, 4, 1, [0.0, 1.0, 0.0, 1.0].as_ptr());
        glEnable(MAP2_COLOR_4);
        glEvalMesh2(FILL, 0, 2, 0, 4);
    }
    expect_halves(GREEN_PIXEL, BLACK);
    assert_eq!(floats(CURRENT_COLOR), [1.0; 4]);
}

#[test]
fn automatic_normals_are_perpendicular_to_the_patch() {
    let _gl = Gl::compatibility();
    define_patch();
    unsafe {
        [AUTO_NORMAL, LIGHTING, LIGHT0].into_iter().for_each(|capability| glEnable(capability));
        glNormal3f(1.0, 0.0, 0.0);
        glEvalMesh2(FILL, 0, 4, 0, 4);
    }
    // The initial material reflects 0.8 of the light and 0.2 of an ambient light of 0.2.
    expect_all([214; 3]);
}

#[test]
fn control_points_come_back_without_their_padding() {
    let _gl = Gl::compatibility();
    let mut points = [0.0; 2];
    unsafe {
        glMap1f(MAP1_TEXTURE_COORD_1, 0.0, 1.0, 2, 2, [3.0, 9.0, 4.0].as_ptr());
        glMap1f(MAP1_TEXTURE_COORD_1, 1.0, 1.0, 1, 2, points.as_ptr());
        expect_error(INVALID_VALUE);
        glGetMapfv(MAP1_TEXTURE_COORD_1, COEFF, points.as_mut_ptr());
    }
    assert_eq!(points, [3.0, 4.0]);
}
