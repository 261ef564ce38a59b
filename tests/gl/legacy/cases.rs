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
