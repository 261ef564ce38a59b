//! Display lists.

use super::*;

#[test]
fn compiling_neither_draws_nor_changes_state() {
    let _gl = Gl::compatibility();
    let name = list(|| unsafe {
        glEnable(DITHER);
        glColor3f(0.0, 1.0, 0.0);
        fill();
        glColor3f(0.0, 0.0, 1.0);
    });
    expect_all(BLACK);
    assert_eq!(floats(CURRENT_COLOR), [1.0; 4]);
    unsafe { glCallList(name) };
    expect_all(GREEN_PIXEL);
    assert_eq!(floats(CURRENT_COLOR), [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn blocks_and_array_draws_become_one_draw() {
    let _gl = Gl::compatibility();
    let mut corners = SQUARE.map(|[x, y]| [x + 1.0, y]);
    let name = list(|| unsafe {
        glColor3f(1.0, 0.0, 0.0);
        block(QUADS, &SQUARE);
        glColor3f(0.0, 1.0, 0.0);
        glVertexPointer(2, FLOAT, 0, corners.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
    });
    // The list has its own copy.
    corners.fill([0.0; 2]);
    assert_eq!(draws_of(|| unsafe { glCallList(name) }), 1);
    expect_halves(RED_PIXEL, GREEN_PIXEL);
}

#[test]
fn vertices_before_the_first_colour_take_the_callers() {
    let _gl = Gl::compatibility();
    let name = list(|| unsafe {
        glBegin(QUADS);
        SQUARE.iter().for_each(|[x, y]| glVertex2f(x - 1.0, *y));
        glColor3f(0.0, 1.0, 0.0);
        SQUARE.iter().for_each(|[x, y]| glVertex2f(x + 1.0, *y));
        glEnd();
    });
    unsafe {
        glColor3f(1.0, 0.0, 0.0);
        glCallList(name);
    }
    expect_halves(RED_PIXEL, GREEN_PIXEL);
}

#[test]
fn a_repeated_material_does_not_split_a_block() {
    let _gl = Gl::compatibility();
    let name = list(|| unsafe {
        glEnable(LIGHTING);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        glBegin(QUADS);
        for corner in SQUARE {
            glMaterialfv(FRONT, EMISSION, [0.0, 1.0, 0.0, 1.0].as_ptr());
            glVertex2fv(corner.as_ptr());
        }
        glEnd();
    });
    assert_eq!(draws_of(|| unsafe { glCallList(name) }), 1);
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_block_may_span_lists() {
    let _gl = Gl::compatibility();
    let begin = list(|| unsafe { glBegin(QUADS) });
    let vertices =
        list(|| SQUARE.iter().for_each(|corner| unsafe { glVertex2fv(corner.as_ptr()) }));
    let names = [begin, vertices].map(|name| (name - begin) as u8);
    unsafe {
        glListBase(begin);
        glCallLists(2, UNSIGNED_BYTE, names.as_ptr().cast());
        glEnd();
    }
    expect_all(WHITE);
}

#[test]
fn a_called_list_may_change_the_colour_of_later_vertices() {
    let _gl = Gl::compatibility();
    let inner = list(|| unsafe { glColor3f(0.0, 1.0, 0.0) });
    let outer = list(|| unsafe {
        glColor3f(1.0, 0.0, 0.0);
        glCallList(inner);
        fill();
    });
    unsafe { glCallList(outer) };
    expect_all(GREEN_PIXEL);
}

#[test]
fn pointers_are_read_while_compiling_and_errors_raised_while_running() {
    let _gl = Gl::compatibility();
    let mut color = [0.25; 4];
    let name = list(|| unsafe {
        glFogfv(FOG_COLOR, color.as_ptr());
        glBegin(TEXTURE_2D);
    });
    color.fill(0.0);
    expect_error(NO_ERROR);
    unsafe { glCallList(name) };
    expect_error(INVALID_ENUM);
    assert_eq!(floats(FOG_COLOR), [0.25; 4]);
}

#[test]
fn a_list_that_calls_itself_stops_at_the_nesting_limit() {
    let _gl = Gl::compatibility();
    unsafe {
        glNewList(7, COMPILE);
        glTranslatef(1.0, 0.0, 0.0);
        glCallList(7);
        glEndList();
        glCallList(7);
    }
    assert_eq!(floats::<16>(MODELVIEW_MATRIX)[12], integer(MAX_LIST_NESTING) as f32);
}

#[test]
fn a_list_that_calls_itself_twice_ends_and_leaves_lists_working() {
    let _gl = Gl::compatibility();
    unsafe {
        glNewList(7, COMPILE);
        glCallLists(2, UNSIGNED_BYTE, [7u8; 2].as_ptr().cast());
        glEndList();
        glCallList(7);
        glNewList(7, COMPILE);
        glTranslatef(1.0, 0.0, 0.0);
        glEndList();
        glNewList(8, COMPILE_AND_EXECUTE);
        glCallList(7);
        glEndList();
        glCallList(8);
    }
    assert_eq!(floats::<16>(MODELVIEW_MATRIX)[12], 2.0);
}

#[test]
fn a_new_range_of_names_avoids_those_in_use() {
    let _gl = Gl::compatibility();
    unsafe {
        glNewList(3, COMPILE);
        glEndList();
        let first = glGenLists(4);
        assert!(!(first..first + 4).contains(&3));
        assert_eq!(glIsList(first + 3), 1);
        glDeleteLists(1, i32::MAX);
        assert_eq!([glIsList(3), glIsList(first + 3)], [0, 0]);
    }
}
