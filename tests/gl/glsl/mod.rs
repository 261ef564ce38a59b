//! Tests of `glsl`.
