//! Programs, and the Vulkan pipelines made from them.
//!
//! State is dynamic wherever the device allows. What is left makes a [`key::PipelineKey`], and a
//! program keeps one pipeline for each key that it has met.

mod build;
pub mod cache;
pub mod convert;
pub mod key;
pub mod layout;
pub mod optimizer;
pub mod program;
pub mod reflect;
