//! Tests of `winsys`.
