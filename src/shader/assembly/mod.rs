//! The `assembly` step of the shader compiler.
