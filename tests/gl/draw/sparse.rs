//! `ARB_sparse_buffer`.

use crate::support::*;

/// Binds a sparse buffer of a thousand pages and four bytes, and returns the size of a page.
fn sparse_buffer() -> isize {
    let page = integer(SPARSE_BUFFER_PAGE_SIZE_ARB) as isize;
    let flags = SPARSE_STORAGE_BIT_ARB | DYNAMIC_STORAGE_BIT;
    unsafe {
        glBindBuffer(ARRAY_BUFFER, generate(glGenBuffers));
        glBufferStorage(ARRAY_BUFFER, 1000 * page + 4, null(), flags);
    }
    page
}

#[test]
fn committed_pages_keep_their_contents_while_others_come_and_go() {
    let Some(_gl) = Gl::core(3, 3).filter(|_| offers("GL_ARB_sparse_buffer")) else { return };
    let page = sparse_buffer();
    let places = [2 * page, 1000 * page];
    unsafe {
        glBufferPageCommitmentARB(ARRAY_BUFFER, page, 2 * page, 1);
        glBufferPageCommitmentARB(ARRAY_BUFFER, 1000 * page, 4, 1);
        for place in [0, page].into_iter().chain(places) {
            glBufferSubData(ARRAY_BUFFER, place, 4, [place as u32].as_ptr().cast());
        }
        glBufferPageCommitmentARB(ARRAY_BUFFER, page, page, 0);
        glBufferPageCommitmentARB(ARRAY_BUFFER, 0, 4 * page, 1);
    }
    for place in places {
        let mut word = 0u32;
        unsafe { glGetBufferSubData(ARRAY_BUFFER, place, 4, (&raw mut word).cast()) };
        assert_eq!(word, place as u32);
    }
}

#[test]
fn only_whole_pages_of_sparse_buffers_are_committed() {
    let Some(_gl) = Gl::core(3, 3).filter(|_| offers("GL_ARB_sparse_buffer")) else { return };
    let page = sparse_buffer();
    for (offset, size) in [(4, page), (0, 4), (1000 * page, page), (-page, page)] {
        unsafe { glBufferPageCommitmentARB(ARRAY_BUFFER, offset, size, 1) };
        expect_error(INVALID_VALUE);
    }
    buffer(ARRAY_BUFFER, &[0u32]);
    unsafe { glBufferPageCommitmentARB(ARRAY_BUFFER, 0, 4, 1) };
    expect_error(INVALID_OPERATION);
    unsafe { glBufferStorage(ARRAY_BUFFER, page, null(), SPARSE_STORAGE_BIT_ARB | MAP_READ_BIT) };
    expect_error(INVALID_VALUE);
}
