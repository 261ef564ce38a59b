//! The `winsys` layer.
