//! Tests of `framebuffer`.
