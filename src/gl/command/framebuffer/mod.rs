//! The commands of framebuffers and renderbuffers, and those that clear and blit them.

mod attachment;
mod blit;
mod buffers;
mod clear;
mod drawable;
mod invalidate;
mod object;
pub mod queries;
mod renderbuffer;
mod samples;
