//! The middle row: draws, blits, clears, pixel transfers and fixed function.
//!
//! Each is a type declared with `borrowing!`, whose fields are all that it reads and changes. An
//! operation uses state and the recorder, and never a context.

pub mod blit;
pub mod clear;
pub mod draw;
pub mod fixed;
pub mod recolor;
pub mod software;
pub mod targets;
pub mod texels;
pub mod texture_transfer;
pub mod transfer;
pub mod units;
