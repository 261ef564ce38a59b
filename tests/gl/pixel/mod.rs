//! Tests of `pixel`.
