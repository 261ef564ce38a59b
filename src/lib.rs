//! OpenGL and OpenGL ES on Vulkan.
//!
//! The modules form layers, and each uses only those below it: `abi`, `winsys`, `gl`, `gpu`,
//! `shader`, `format`, then `client`, `enums`, `config`, `log` and `os`. `docs/architecture.md` follows one shader
//! and one draw through them.

// The fuzz targets need only the parsers, and build in a third of the time without the rest.
#[cfg(not(fuzzing))]
pub mod abi;
pub mod client;
pub mod config;
pub mod enums;
pub mod format;
#[cfg(not(fuzzing))]
pub mod gl;
#[cfg(not(fuzzing))]
pub mod gpu;
pub mod log;
pub mod os;
pub mod shader;
#[cfg(not(fuzzing))]
pub mod winsys;
