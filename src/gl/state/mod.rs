//! The bottom row: state and objects, as plain data with its own invariants. One module holds one
//! chapter of the specification. Nothing here knows a context or an operation.

pub mod assembly;
pub mod buffer;
pub mod debug;
pub mod external;
pub mod feedback;
pub mod framebuffer;
pub mod legacy;
pub mod pixel;
pub mod program;
pub mod query;
pub mod render;
pub mod surface;
pub mod texture;
pub mod vertex;
