//! Tests of `texture`.
