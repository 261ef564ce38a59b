//! `OVR_multiview` and its successors.

use super::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// Covers the left half of view 0 and the right half of view 1.
const HALVES: &str = "#version 300 es
    #extension GL_OVR_multiview2 : require
    layout(num_views = 2) in;
    in vec2 position;
    void main() { gl_Position = vec4(position.x * 0.5 - 0.5 + float(gl_ViewID_OVR), position.y, 0, 1); }";
const RED_OR_GREEN: &str = "#version 300 es
    #extension GL_OVR_multiview2 : require
    out mediump vec4 color;
    void main() { color = gl_ViewID_OVR == 0u ? vec4(1, 0, 0, 1) : vec4(0, 1, 0, 1); }";

fn array_texture(format: u32) -> u32 {
    let texture = generate(glGenTextures);
    unsafe {
        glBindTexture(TEXTURE_2D_ARRAY, texture);
        glTexStorage3D(TEXTURE_2D_ARRAY, 1, format, SIZE, SIZE, 4);
    }
    texture
}

/// Binds a framebuffer whose two views are layers 1 and 2 of a new texture, which it returns.
fn two_views() -> u32 {
    let texture = array_texture(RGBA8);
    bind_new_framebuffer();
    unsafe { glFramebufferTextureMultiviewOVR(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, 1, 2) };
    texture
}

#[track_caller]
fn expect_halves(texture: u32, layer: i32, [left, right]: [[u8; 4]; 2]) {
    unsafe {
        glBindFramebuffer(READ_FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferTextureLayer(READ_FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, layer);
    }
    expect_area(0..SIZE / 2, 0..SIZE, left);
    expect_area(SIZE / 2..SIZE, 0..SIZE, right);
}

#[test]
fn one_draw_reaches_each_view_in_one_pass() {
    let Some(_gl) = es_with("GL_OVR_multiview2") else { return };
    let texture = two_views();
    use_program(HALVES, RED_OR_GREEN);
    let before = counters();
    clear_to([0.0, 0.0, 1.0, 1.0]);
    draw_quad();
    unsafe { glFinish() };
    assert_eq!((counters().passes - before.passes, counters().draws - before.draws), (1, 1));
    for (layer, halves) in (0..).zip([[[0; 4]; 2], [RED, BLUE], [BLUE, GREEN], [[0; 4]; 2]]) {
        expect_halves(texture, layer, halves);
    }
}

#[test]
fn state_outlasts_a_pass_with_views() {
    let Some(_gl) = es_with("GL_OVR_multiview2") else { return };
    use_program(HALVES, RED_OR_GREEN);
    let textures = [(); 2].map(|()| {
        let texture = two_views();
        draw_quad();
        texture
    });
    textures.iter().for_each(|&texture| expect_halves(texture, 2, [[0; 4], GREEN]));
}

#[test]
fn scissored_and_masked_clears_reach_each_view() {
    let Some(_gl) = es_with("GL_OVR_multiview") else { return };
    let texture = two_views();
    scissored([0, 0, SIZE / 2, SIZE], || clear_to([1.0, 0.0, 0.0, 0.0]));
    unsafe { glColorMask(0, 0, 0, 1) };
    clear_to([1.0; 4]);
    (1..3).for_each(|layer| expect_halves(texture, layer, [RED, [0, 0, 0, 255]]));
}

#[test]
fn a_query_counts_between_one_view_and_all() {
    let Some(_gl) = Gl::compatibility_from(3, 0).filter(|_| offers("GL_OVR_multiview2")) else {
        return;
    };
    two_views();
    let [vertex, fragment] = [HALVES, RED_OR_GREEN].map(|text| text.replace("300 es", "130"));
    use_program(&vertex, &fragment);
    let (queries, half) = ([(); 2].map(|()| generate(glGenQueries)), (SIZE * SIZE / 2) as u32);
    for query in queries {
        unsafe { glBeginQuery(SAMPLES_PASSED, query) };
        draw_quad();
        unsafe { glEndQuery(SAMPLES_PASSED) };
    }
    for query in queries {
        let mut count = 0;
        unsafe { glGetQueryObjectuiv(query, QUERY_RESULT, &mut count) };
        assert!((half..=2 * half).contains(&count), "{count} samples");
    }
}

#[test]
fn multisampled_views_keep_and_resolve_their_own_layers() {
    let Some(_gl) = es_with("GL_OVR_multiview_multisampled_render_to_texture") else { return };
    let (texture, depth) = (array_texture(RGBA8), array_texture(DEPTH_COMPONENT16));
    bind_new_framebuffer();
    for (layer, color) in [(0, [0.0, 0.0, 1.0, 1.0]), (1, [1.0, 0.0, 0.0, 1.0])] {
        unsafe { glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, layer) };
        clear_to(color);
    }
    for (point, texture) in [(COLOR_ATTACHMENT0, texture), (DEPTH_ATTACHMENT, depth)] {
        unsafe {
            glFramebufferTextureMultisampleMultiviewOVR(FRAMEBUFFER, point, texture, 0, 4, 0, 2)
        };
    }
    assert_eq!(integer(SAMPLES), 4);
    use_program(HALVES, RED_OR_GREEN);
    unsafe {
        glClear(DEPTH_BUFFER_BIT);
        glEnable(DEPTH_TEST);
    }
    draw_quad();
    expect_halves(texture, 0, [RED, BLUE]);
    expect_halves(texture, 1, [RED, GREEN]);
}

#[test]
fn the_numbers_of_views_must_agree() {
    let Some(_gl) = es_with("GL_OVR_multiview2") else { return };
    use_program(HALVES, RED_OR_GREEN);
    draw_quad();
    expect_error(INVALID_OPERATION);
    two_views();
    pixel(0, 0);
    expect_error(INVALID_FRAMEBUFFER_OPERATION);
    let depth = array_texture(DEPTH_COMPONENT16);
    let statuses = [
        (0, 3, FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR),
        (3, 2, FRAMEBUFFER_INCOMPLETE_ATTACHMENT),
        (2, 2, FRAMEBUFFER_COMPLETE),
    ];
    for (first, views, status) in statuses {
        unsafe {
            glFramebufferTextureMultiviewOVR(FRAMEBUFFER, DEPTH_ATTACHMENT, depth, 0, first, views);
            assert_eq!(glCheckFramebufferStatus(FRAMEBUFFER), status);
        }
    }
}

#[test]
fn a_shader_declares_one_possible_number_of_views() {
    let Some(_gl) = es_with("GL_OVR_multiview") else { return };
    let compiles = |stage, declarations: &str| unsafe {
        let start = "#version 300 es\n#extension GL_OVR_multiview : require";
        let text =
            std::ffi::CString::new(format!("{start}\n{declarations} void main() {{}}")).unwrap();
        let (shader, mut status) = (glCreateShader(stage), 0);
        glShaderSource(shader, 1, &text.as_ptr(), null());
        glCompileShader(shader);
        glGetShaderiv(shader, COMPILE_STATUS, &mut status);
        status != 0
    };
    let views = |count: i32| format!("layout(num_views = {count}) in;");
    let most = integer(MAX_VIEWS_OVR);
    assert!(compiles(VERTEX_SHADER, &views(most).repeat(2)));
    for wrong in [views(0), views(most + 1), views(1) + &views(2)] {
        assert!(!compiles(VERTEX_SHADER, &wrong), "{wrong}");
    }
    assert!(!compiles(FRAGMENT_SHADER, &views(2)));
}

#[test]
fn a_refused_range_of_views_leaves_the_attachment() {
    let Some(_gl) = es_with("GL_OVR_multiview") else { return };
    let texture = two_views();
    let (most, layers) = (integer(MAX_VIEWS_OVR), integer(MAX_ARRAY_TEXTURE_LAYERS));
    for (first, views) in [(0, 0), (0, most + 1), (-1, 2), (layers - 1, 2), (i32::MAX, 2)] {
        unsafe {
            glFramebufferTextureMultiviewOVR(
                FRAMEBUFFER,
                COLOR_ATTACHMENT0,
                texture,
                0,
                first,
                views,
            )
        };
        expect_error(INVALID_VALUE);
    }
    let parameter = |name| {
        let mut value = 0;
        unsafe {
            glGetFramebufferAttachmentParameteriv(FRAMEBUFFER, COLOR_ATTACHMENT0, name, &mut value)
        };
        value
    };
    assert_eq!(parameter(FRAMEBUFFER_ATTACHMENT_TEXTURE_BASE_VIEW_INDEX_OVR), 1);
    assert_eq!(parameter(FRAMEBUFFER_ATTACHMENT_TEXTURE_NUM_VIEWS_OVR), 2);
}

#[test]
fn each_view_fetches_from_its_own_layer() {
    const EXTENSIONS: [&str; 2] =
        ["GL_OVR_multiview2", "GL_EXT_shader_framebuffer_fetch_non_coherent"];
    let Some(_gl) = es_with(EXTENSIONS[0]).filter(|_| offers(EXTENSIONS[1])) else { return };
    let texture = two_views();
    use_program(HALVES, RED_OR_GREEN);
    draw_quad();
    let rotation = "#version 300 es
        #extension GL_EXT_shader_framebuffer_fetch_non_coherent : require
        layout(noncoherent) inout mediump vec4 color;
        void main() { color = color.brga; }";
    use_program(HALVES, rotation);
    for _ in 0..2 {
        draw_quad();
        unsafe { glFramebufferFetchBarrierEXT() };
    }
    expect_halves(texture, 1, [BLUE, [0; 4]]);
    expect_halves(texture, 2, [[0; 4], RED]);
}
