//! Things that commands use. Each is shared through an `Arc`, and a batch keeps those that it uses.

pub mod backing;
pub mod buffer;
pub mod dummy;
pub mod image;
pub mod query;
pub mod sampler;
pub mod sparse;
pub mod storage;
pub mod view;
