//! Selection, feedback and the raster position.

use super::*;

fn feedback_of(kind: u32, commands: impl FnOnce()) -> Vec<f32> {
    let mut values = vec![0.0; 256];
    unsafe {
        glFeedbackBuffer(values.len() as i32, kind, values.as_mut_ptr());
        glRenderMode(FEEDBACK);
        commands();
        values.truncate(glRenderMode(RENDER) as usize);
    }
    values
}

#[test]
fn selection_records_what_survives_clipping_and_culling() {
    let _gl = Gl::compatibility();
    let (mut records, visible) = ([0; 8], list(fill));
    unsafe {
        glSelectBuffer(8, records.as_mut_ptr());
        glRenderMode(SELECT);
        glEnable(CULL_FACE);
        glPushName(1);
        glRectf(2.0, 0.0, 3.0, 1.0);
        glRectf(1.0, 0.0, 0.0, 1.0);
        glLoadName(2);
        glTranslatef(0.0, 0.0, 1.0);
        glCallList(visible);
        assert_eq!(glRenderMode(RENDER), 1);
    }
    assert_eq!(records[..4], [1, u32::MAX, u32::MAX, 2]);
    expect_all(BLACK);
}

#[test]
fn an_overflow_is_reported_and_stays_inside_the_buffer() {
    let _gl = Gl::compatibility();
    let mut records = [9; 3];
    unsafe {
        glSelectBuffer(2, records.as_mut_ptr());
        glRenderMode(SELECT);
        fill();
        assert_eq!(glRenderMode(RENDER), -1);
    }
    assert_eq!(records[2], 9);
}

#[test]
fn feedback_gives_clipped_lines_in_window_coordinates() {
    let _gl = Gl::compatibility();
    let values = feedback_of(_2D, || unsafe {
        glPassThrough(7.0);
        block(LINES, &[[0.0, 0.0], [2.0, 0.0]]);
    });
    assert_eq!(
        values,
        [PASS_THROUGH_TOKEN as f32, 7.0, LINE_RESET_TOKEN as f32, 8.0, 8.0, 16.0, 8.0]
    );
}

#[test]
fn a_clipped_raster_position_is_invalid_until_it_is_set_again() {
    let _gl = Gl::compatibility();
    unsafe { glRasterPos2f(2.0, 0.0) };
    assert_eq!(integer(CURRENT_RASTER_POSITION_VALID), 0);
    unsafe { glWindowPos3f(-5.0, 3.0, 0.25) };
    assert_eq!(integer(CURRENT_RASTER_POSITION_VALID), 1);
    assert_eq!(floats(CURRENT_RASTER_POSITION), [-5.0, 3.0, 0.25, 1.0]);
}

#[test]
fn a_vertex_shader_decides_the_raster_position_and_feedback() {
    let _gl = Gl::compatibility();
    let vertex = "uniform float shift; void main() {
        gl_Position = gl_Vertex + vec4(shift, 0.0, 0.0, 0.0); gl_FrontColor = gl_Color.gbra; }";
    let program = link_and_use(unlinked_program(&[(VERTEX_SHADER, vertex)]));
    unsafe {
        glUniform1f(glGetUniformLocation(program, c"shift".as_ptr()), 0.5);
        glColor3f(0.0, 0.0, 1.0);
        glRasterPos2f(0.0, 0.0);
    }
    assert_eq!(floats(CURRENT_RASTER_POSITION), [12.0, 8.0, 0.5, 1.0]);
    assert_eq!(floats(CURRENT_RASTER_COLOR), [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(feedback_of(_2D, || block(POINTS, &[[-1.0, 0.5]])), [POINT_TOKEN as f32, 4.0, 12.0]);
    expect_all(BLACK);
    fill();
    expect_pixel(HALF, HALF, GREEN_PIXEL);
}
