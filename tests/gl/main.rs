//! Tests that call the C entry points, on a real Vulkan driver under the validation layer.

// Every call here is a GL call with the pointers that its reference page asks for.
#![allow(clippy::undocumented_unsafe_blocks)]

mod support;

mod assembly;
mod cli;
mod draw;
mod execution;
mod framebuffer;
mod frames;
mod glsl;
mod legacy;
mod pixel;
mod program;
mod project;
mod texture;
mod winsys;
