//! The `link` step of the shader compiler.
