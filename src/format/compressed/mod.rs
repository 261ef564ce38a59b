//! Block-compressed formats.
