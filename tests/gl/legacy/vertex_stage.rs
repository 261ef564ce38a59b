//! The fixed-function vertex stage, and the state that shaders read.

use super::*;

fn light_from_the_viewer() {
    unsafe {
        glEnable(LIGHTING);
        glEnable(LIGHT0);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
    }
}

#[test]
fn diffuse_light_follows_the_normal_and_its_length() {
    let _gl = Gl::compatibility();
    light_from_the_viewer();
    unsafe {
        glNormal3f(0.6, 0.0, 0.8);
        glScalef(2.0, 2.0, 2.0);
        fill();
        expect_all([82; 3]);
        for capability in [RESCALE_NORMAL, NORMALIZE] {
            glEnable(capability);
            fill();
            expect_all([163; 3]);
        }
    }
}

#[test]
fn back_faces_take_the_back_material_only_with_two_sided_lighting() {
    let _gl = Gl::compatibility();
    light_from_the_viewer();
    unsafe {
        glMaterialfv(FRONT_AND_BACK, DIFFUSE, [0.0; 4].as_ptr());
        glMaterialfv(FRONT, EMISSION, [1.0, 0.0, 0.0, 1.0].as_ptr());
        glMaterialfv(BACK, EMISSION, [0.0, 1.0, 0.0, 1.0].as_ptr());
        glFrontFace(CW);
        fill();
        expect_all(RED_PIXEL);
        glLightModeli(LIGHT_MODEL_TWO_SIDE, 1);
    }
    fill();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_material_keeps_the_colour_that_it_last_followed() {
    let _gl = Gl::compatibility();
    light_from_the_viewer();
    unsafe {
        glEnable(COLOR_MATERIAL);
        glColor3f(0.0, 1.0, 0.0);
        glDisable(COLOR_MATERIAL);
        glColor3f(1.0, 0.0, 0.0);
    }
    fill();
    expect_all(GREEN_PIXEL);
}

#[test]
fn the_raster_position_is_lit_as_a_vertex_is() {
    let _gl = Gl::compatibility();
    light_from_the_viewer();
    unsafe {
        glLightfv(LIGHT0, POSITION, [0.5, 0.25, 2.0, 1.0].as_ptr());
        glLightf(LIGHT0, SPOT_CUTOFF, 45.0);
        glLightf(LIGHT0, SPOT_EXPONENT, 3.0);
        glLightf(LIGHT0, LINEAR_ATTENUATION, 0.5);
        glLightModeli(LIGHT_MODEL_LOCAL_VIEWER, 1);
        glMaterialfv(FRONT, SPECULAR, [0.5, 0.0, 0.25, 1.0].as_ptr());
        glMaterialf(FRONT, SHININESS, 2.0);
        glRasterPos3f(0.0625, 0.0625, -0.5);
        glBegin(POINTS);
        glVertex3f(0.0625, 0.0625, -0.5);
        glEnd();
    }
    let color = floats::<3>(CURRENT_RASTER_COLOR).map(|channel| (channel * 255.0) as u8);
    assert!(color[0] > color[1] && color[1] > 0, "{color:?} lacks diffuse or specular light");
    expect_pixel(HALF, HALF, color);
}

#[test]
fn generated_coordinates_pass_through_the_texture_matrix() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 0, 0, 255], [0, 255, 0, 255]]);
    unsafe {
        glTexGeni(S, TEXTURE_GEN_MODE, OBJECT_LINEAR as i32);
        glTexGenfv(S, OBJECT_PLANE, [0.5, 0.0, 0.0, 0.5].as_ptr());
        glEnable(TEXTURE_GEN_S);
        fill();
        expect_halves(RED_PIXEL, GREEN_PIXEL);
        glMatrixTranslatefEXT(TEXTURE0, 0.5, 0.0, 0.0);
    }
    fill();
    expect_halves(GREEN_PIXEL, RED_PIXEL);
}

#[test]
fn a_clip_plane_keeps_the_matrix_of_its_definition() {
    let _gl = Gl::compatibility();
    unsafe {
        glRotatef(180.0, 0.0, 0.0, 1.0);
        glClipPlane(CLIP_PLANE2, [1.0, 0.0, 0.0, 0.0].as_ptr());
        glLoadIdentity();
        glEnable(CLIP_PLANE2);
    }
    fill();
    expect_halves(WHITE, BLACK);
}

#[test]
fn attenuation_shrinks_points() {
    let _gl = Gl::compatibility();
    unsafe {
        glPointSize(8.0);
        glPointParameterfv(POINT_DISTANCE_ATTENUATION, [4.0, 0.0, 0.0].as_ptr());
    }
    block(POINTS, &[[0.0, 0.0]]);
    expect_area(6..10, 6..10, WHITE);
    expect_area(0..6, 0..SIZE, BLACK);
}

#[test]
fn a_shader_sees_each_change_of_state() {
    let _gl = Gl::compatibility();
    let fragment = "void main() { gl_FragColor = vec4(gl_LightSource[3].ambient.r,
        gl_ModelViewMatrixInverse[3].z, gl_Fog.end, 1.0); }";
    link_and_use(unlinked_program(&[(FRAGMENT_SHADER, fragment)]));
    fill();
    expect_all([0, 0, 255]);
    unsafe {
        glLightfv(LIGHT3, AMBIENT, [1.0; 4].as_ptr());
        glTranslatef(0.0, 0.0, -0.2);
        glFogf(FOG_END, 0.4);
    }
    fill();
    expect_all([255, 51, 102]);
}

#[test]
fn numbers_never_make_a_new_pipeline() {
    let _gl = Gl::compatibility();
    light_from_the_viewer();
    enable_texture(RGBA, &[[255; 4]]);
    environment(TEXTURE_ENV_MODE, BLEND);
    unsafe { glEnable(FOG) };
    let compiles_after = |number: f32| unsafe {
        let color = [number; 4];
        glLightfv(LIGHT0, SPECULAR, color.as_ptr());
        glMaterialfv(FRONT, SPECULAR, color.as_ptr());
        glMaterialf(FRONT, SHININESS, number);
        glTexEnvfv(TEXTURE_ENV, TEXTURE_ENV_COLOR, color.as_ptr());
        glFogf(FOG_DENSITY, number);
        glRotatef(number, 0.0, 0.0, 1.0);
        fill();
        glFinish();
        counters().pipeline_compiles
    };
    assert_eq!(compiles_after(0.0), compiles_after(0.5));
}
