//! OpenGL and OpenGL ES on Vulkan.
//!
//! The modules form layers, and each uses only those below it: `abi`, `winsys`, `gl`, `gpu`,
//! `shader`, `format`, then `client`, `enums`, `log` and `config`. `docs/architecture.md` follows one shader
//! and one draw through them.

pub mod abi;
pub mod client;
pub mod config;
pub mod enums;
pub mod format;
pub mod gl;
pub mod gpu;
pub mod log;
pub mod shader;
pub mod winsys;
