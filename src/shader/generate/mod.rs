//! The `generate` step of the shader compiler.
