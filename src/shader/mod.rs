//! The `shader` layer.
