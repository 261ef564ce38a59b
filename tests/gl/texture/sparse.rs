//! `ARB_sparse_texture`.

use super::*;

fn context() -> Option<Gl> {
    Gl::compatibility_from(4, 2).filter(|_| offers("GL_ARB_sparse_texture"))
}

fn page_size(target: u32) -> [i32; 3] {
    [VIRTUAL_PAGE_SIZE_X_ARB, VIRTUAL_PAGE_SIZE_Y_ARB, VIRTUAL_PAGE_SIZE_Z_ARB].map(|name| {
        let mut side = 0;
        unsafe { glGetInternalformativ(target, RGBA8, name, 1, &mut side) };
        side
    })
}

fn sparse_texture(target: u32) -> u32 {
    let name = new_texture(target);
    unsafe { glTexParameteri(target, TEXTURE_SPARSE_ARB, 1) };
    name
}

fn commit(
    target: u32,
    level: i32,
    [x, y, z]: [i32; 3],
    [width, height, depth]: [i32; 3],
    commit: bool,
) {
    unsafe { glTexPageCommitmentARB(target, level, x, y, z, width, height, depth, commit.into()) };
}

fn write_texel(level: i32, x: i32, texel: [u8; 4]) {
    unsafe {
        glTexSubImage2D(TEXTURE_2D, level, x, 0, 1, 1, RGBA, UNSIGNED_BYTE, texel.as_ptr().cast())
    };
}

fn expect_texel(level: i32, x: i32, expected: [u8; 4]) {
    draw_lookup(130, "sampler2D", &format!("texelFetch(image, ivec2({x}, 0), {level})"));
    expect_all(expected);
}

#[test]
fn committed_pages_keep_their_texels_while_others_come_and_go() {
    let Some(_gl) = context() else { return };
    let page @ [width, height, _] = page_size(TEXTURE_2D);
    sparse_texture(TEXTURE_2D);
    unsafe { glTexStorage2D(TEXTURE_2D, 1, RGBA8, 64 * width, 64 * height) };
    commit(TEXTURE_2D, 0, [width, 0, 0], [2 * width, height, 1], true);
    write_texel(0, width, GREEN_TEXEL);
    write_texel(0, 2 * width, RED_TEXEL);
    commit(TEXTURE_2D, 0, [2 * width, 0, 0], page, false);
    commit(TEXTURE_2D, 0, [0; 3], [4 * width, height, 1], true);
    expect_texel(0, width, GREEN_TEXEL);
    expect_texel(0, 2 * width, [0; 4]);
}

#[test]
fn the_tail_of_small_levels_is_committed_whole() {
    let Some(_gl) = context() else { return };
    let [width, height, _] = page_size(TEXTURE_2D);
    let (last, mut paged) = ((2 * width.max(height)).ilog2() as i32, 0);
    sparse_texture(TEXTURE_2D);
    unsafe {
        glTexStorage2D(TEXTURE_2D, last + 1, RGBA8, 2 * width, 2 * height);
        glGetTexParameteriv(TEXTURE_2D, NUM_SPARSE_LEVELS_ARB, &mut paged);
    }
    assert!(paged >= 2);
    commit(TEXTURE_2D, last, [0; 3], [1; 3], true);
    for level in paged.min(last)..=last {
        write_texel(level, 0, BLUE_TEXEL);
        expect_texel(level, 0, BLUE_TEXEL);
    }
}

#[test]
fn layers_and_slices_of_sparse_textures_can_be_drawn_to() {
    let Some(_gl) = context() else { return };
    for target in [TEXTURE_2D_ARRAY, TEXTURE_3D] {
        let page @ [width, height, depth] = page_size(target);
        let texture = sparse_texture(target);
        unsafe {
            glTexStorage3D(target, 1, RGBA8, width, height, 2 * depth);
            commit(target, 0, [0, 0, depth], page, true);
            glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
            glFramebufferTextureLayer(FRAMEBUFFER, COLOR_ATTACHMENT0, texture, 0, depth);
            glColor3f(0.0, 1.0, 0.0);
        }
        draw_quad();
        assert_eq!(read_level(target, 0)[(width * height * depth) as usize], GREEN_TEXEL);
    }
}

#[test]
fn sparse_storage_and_its_commitment_are_in_whole_pages() {
    let Some(_gl) = context() else { return };
    let page @ [width, height, _] = page_size(TEXTURE_2D);
    sparse_texture(TEXTURE_1D);
    expect_error(INVALID_VALUE);
    sparse_texture(TEXTURE_2D);
    commit(TEXTURE_2D, 0, [0; 3], page, true);
    expect_error(INVALID_OPERATION);
    unsafe { glTexStorage2D(TEXTURE_2D, 1, RGBA8, width + 1, height) };
    expect_error(INVALID_VALUE);
    unsafe { glTexStorage2D(TEXTURE_2D, 1, RGBA8, 2 * width, height) };
    set(TEXTURE_SPARSE_ARB, 0);
    expect_error(INVALID_OPERATION);
    for (x, columns, error) in [
        (1, width, INVALID_VALUE),
        (0, 1, INVALID_OPERATION),
        (width, 2 * width, INVALID_OPERATION),
    ] {
        commit(TEXTURE_2D, 0, [x, 0, 0], [columns, height, 1], true);
        expect_error(error);
    }
}
