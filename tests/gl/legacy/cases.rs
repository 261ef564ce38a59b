//! Faults that users of GL layers report.

use super::*;

#[test]
fn combine_mode_alone_modulates() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255, 255, 0, 255]]);
    environment(TEXTURE_ENV_MODE, COMBINE);
    unsafe { glColor3f(0.0, 1.0, 1.0) };
    fill();
    expect_all(GREEN_PIXEL);
}

#[test]
fn an_outlined_polygon_has_no_diagonal() {
    let _gl = Gl::compatibility();
    unsafe { glPolygonMode(FRONT_AND_BACK, LINE) };
    // Through the centres of pixels 2 and 13.
    block(POLYGON, &SQUARE.map(|corner| corner.map(|side| side * 11.0 / 16.0)));
    expect_area(3..13, 3..13, BLACK);
    for edge in [2, 13] {
        expect_area(3..13, edge..edge + 1, WHITE);
        expect_area(edge..edge + 1, 3..13, WHITE);
    }
}

#[test]
fn a_clip_plane_cuts_by_clip_vertex() {
    let _gl = Gl::compatibility();
    use_program(
        "void main() { gl_Position = gl_Vertex; gl_ClipVertex = gl_Vertex; }",
        "void main() { gl_FragColor = vec4(1.0); }",
    );
    unsafe {
        glClipPlane(CLIP_PLANE0, [1.0, 0.0, 0.0, 0.0].as_ptr());
        glEnable(CLIP_PLANE0);
    }
    fill();
    expect_halves(BLACK, WHITE);
}

#[test]
fn dxt1_is_transparent_only_with_alpha() {
    let _gl = Gl::compatibility();
    let block: [u8; 8] = [0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF];
    enable_texture(RGBA, &[[255; 4]]);
    for (format, alpha) in [(COMPRESSED_RGB_S3TC_DXT1_EXT, 255), (COMPRESSED_RGBA_S3TC_DXT1_EXT, 0)]
    {
        unsafe { glCompressedTexImage2D(TEXTURE_2D, 0, format, 4, 4, 0, 8, block.as_ptr().cast()) };
        fill();
        expect_all([0, 0, 0, alpha]);
    }
}

#[test]
fn a_packed_bgra_word_starts_at_its_high_byte() {
    let _gl = Gl::compatibility();
    enable_texture(RGBA, &[[255; 4]]);
    let word = [0x1122_3344u32];
    unsafe {
        glTexSubImage2D(TEXTURE_2D, 0, 0, 0, 1, 1, BGRA, UNSIGNED_INT_8_8_8_8, word.as_ptr().cast())
    };
    fill();
    expect_all([0x33, 0x22, 0x11]);
}

#[test]
fn white_with_xor_inverts() {
    let _gl = Gl::compatibility();
    unsafe {
        glClearColor(15.0 / 255.0, 0.0, 1.0, 1.0);
        glClear(COLOR_BUFFER_BIT);
        glEnable(COLOR_LOGIC_OP);
        glLogicOp(XOR);
    }
    fill();
    expect_all([240, 255, 0]);
}

#[test]
fn glsl_samples_an_incomplete_texture_as_opaque_black() {
    let _gl = Gl::compatibility();
    let fragment =
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }";
    link_and_use(unlinked_program(&[(FRAGMENT_SHADER, fragment)]));
    fill();
    expect_all([0, 0, 0, 255]);
}

#[test]
fn eight_threads_each_read_back_their_own_colour() {
    std::thread::scope(|scope| {
        for thread in 1..=8u8 {
            scope.spawn(move || {
                let _gl = Gl::compatibility();
                unsafe {
                    glClearColor(f32::from(thread * 30) / 255.0, 0.0, 0.0, 1.0);
                    glClear(COLOR_BUFFER_BIT);
                }
                expect_all([thread * 30, 0, 0]);
            });
        }
    });
}

#[test]
fn arrays_that_cannot_affect_the_picture_are_not_read() {
    let _gl = Gl::compatibility();
    let stale = std::ptr::without_provenance(16);
    let draw = || unsafe {
        glClear(COLOR_BUFFER_BIT);
        glDrawArrays(TRIANGLE_FAN, 0, 4);
        expect_all(GREEN_PIXEL);
    };
    enable_texture(RGBA, &[[0, 255, 0, 255]]);
    environment(TEXTURE_ENV_MODE, REPLACE);
    unsafe {
        glVertexPointer(2, FLOAT, 0, SQUARE.as_ptr().cast());
        glColorPointer(4, FLOAT, 0, stale);
        glSecondaryColorPointer(3, FLOAT, 0, stale);
        glNormalPointer(FLOAT, 0, stale);
        glFogCoordPointer(FLOAT, 0, stale);
        glIndexPointer(FLOAT, 0, stale);
        glEdgeFlagPointer(0, stale);
        let others = [NORMAL_ARRAY, FOG_COORD_ARRAY, INDEX_ARRAY, EDGE_FLAG_ARRAY];
        for array in [VERTEX_ARRAY, COLOR_ARRAY, SECONDARY_COLOR_ARRAY].iter().chain(&others) {
            glEnableClientState(*array);
        }
        draw();
        glEnable(LIGHTING);
        draw();

        // The second unit discards the first, and with it that unit's coordinates.
        environment(TEXTURE_ENV_MODE, MODULATE);
        glTexCoordPointer(2, FLOAT, 0, stale);
        glEnableClientState(TEXTURE_COORD_ARRAY);
        glActiveTexture(TEXTURE1);
        enable_texture(RGBA, &[[0, 255, 0, 255]]);
        environment(TEXTURE_ENV_MODE, REPLACE);
        draw();

        let green = "void main() { gl_FragColor = vec4(0.0, 1.0, 0.0, 1.0); }";
        link_and_use(unlinked_program(&[(FRAGMENT_SHADER, green)]));
        draw();
    }
}

#[test]
fn a_replaced_colour_keeps_the_alpha_of_the_vertex() {
    let _gl = Gl::compatibility();
    enable_texture(RGB, &[[0, 255, 0, 255]]);
    environment(TEXTURE_ENV_MODE, REPLACE);
    unsafe { glColor4f(1.0, 0.0, 0.0, 0.2) };
    fill();
    expect_all([0, 255, 0, 51]);
}

#[test]
fn every_material_may_vary_beside_every_other_input() {
    let _gl = Gl::compatibility();
    unsafe {
        for unit in 0..8 {
            glActiveTexture(TEXTURE0 + unit);
            enable_texture(RGBA, &[[255; 4]]);
        }
        glLightModeli(LIGHT_MODEL_TWO_SIDE, 1);
        glLightModelfv(LIGHT_MODEL_AMBIENT, [0.0; 4].as_ptr());
        glEnable(LIGHTING);
        glEnable(LIGHT0);
        glBegin(QUADS);
        // The left quad faces the eye and is lit; the right one is turned away and glows.
        for (left, turn, level) in [(-1.0, 1.0, 0.2), (0.0, -1.0, 0.4)] {
            for (corner, [x, y]) in (0..).zip(SQUARE) {
                let nudge = corner as f32 * 1e-4;
                for name in [AMBIENT, SPECULAR, SHININESS] {
                    glMaterialfv(FRONT_AND_BACK, name, [nudge; 4].as_ptr());
                }
                glMaterialfv(FRONT_AND_BACK, DIFFUSE, [0.0, level + nudge, 0.0, 1.0].as_ptr());
                glMaterialfv(FRONT, EMISSION, [nudge; 4].as_ptr());
                glMaterialfv(BACK, EMISSION, [level + nudge, 0.0, 0.0, 1.0].as_ptr());
                (0..8).for_each(|unit| glMultiTexCoord2f(TEXTURE0 + unit, x, y));
                glNormal3f(nudge, 0.0, 1.0);
                glVertex2f(left + 0.5 + 0.5 * x, y * turn);
            }
        }
        glEnd();
    }
    expect_halves([0, 51, 0], [102, 0, 0]);
}

#[test]
fn a_multisampled_point_fades_below_the_threshold() {
    let _gl = Gl::compatibility();
    crate::framebuffer::color_framebuffer(RGBA8, 4);
    unsafe {
        glClear(COLOR_BUFFER_BIT);
        glPointSize(4.0);
        glPointParameterf(POINT_FADE_THRESHOLD_SIZE, 8.0);
        block(POINTS, &[[0.0; 2]]);
        glBindFramebuffer(DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, COLOR_BUFFER_BIT, NEAREST);
        glBindFramebuffer(FRAMEBUFFER, 0);
    }
    expect_area(5..11, 7..9, [255, 255, 255, 64]);
    expect_area(0..3, 0..SIZE, BLACK);
}

#[test]
fn each_draw_of_a_list_may_have_its_own_mode() {
    let _gl = Gl::compatibility();
    let corners = [
        [-1f32, -1.0],
        [0.0, -1.0],
        [0.0, 1.0],
        [-1.0, 1.0],
        [0.0, -1.0],
        [1.0, -1.0],
        [0.0, 1.0],
        [1.0, 1.0],
    ];
    // The draw in the middle has no vertices, so its mode is never looked at.
    let (modes, counts) = ([QUADS, 0, 0xBAD, 0, TRIANGLE_STRIP], [4, 0, 4]);
    let indices: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
    let starts = [0, 0, 4].map(|first| indices[first..].as_ptr().cast());
    unsafe {
        glVertexPointer(2, FLOAT, 0, corners.as_ptr().cast());
        glEnableClientState(VERTEX_ARRAY);
        glMultiModeDrawArraysIBM(modes.as_ptr(), [0, 0, 4].as_ptr(), counts.as_ptr(), 3, 8);
        expect_all(WHITE);
        glColor3f(0.0, 1.0, 0.0);
        glMultiModeDrawElementsIBM(
            modes.as_ptr(),
            counts.as_ptr(),
            UNSIGNED_BYTE,
            starts.as_ptr(),
            3,
            8,
        );
    }
    expect_all(GREEN_PIXEL);
}

#[test]
fn the_raster_position_may_be_kept_outside_the_viewport() {
    let _gl = Gl::compatibility();
    unsafe {
        glEnable(RASTER_POSITION_UNCLIPPED_IBM);
        for (z, valid) in [(0.0, 1), (2.0, 0)] {
            glRasterPos3f(-2.0, 0.0, z);
            assert_eq!(integer(CURRENT_RASTER_POSITION_VALID), valid);
        }
        glWindowPos4fMESA(-3.0, 2.0, 0.5, 7.0);
    }
    assert_eq!(floats(CURRENT_RASTER_POSITION), [-3.0, 2.0, 0.5, 7.0]);
}

#[test]
fn the_first_names_of_s3tc_are_internal_formats() {
    let _gl = Gl::compatibility();
    enable_texture(RGB4_S3TC, &[[0, 255, 0, 0]]);
    fill();
    expect_all([0, 255, 0, 255]);
}
