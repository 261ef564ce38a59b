//! The `gpu` layer.
