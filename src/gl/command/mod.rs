//! The top row: the methods of [`Context`]. Each converts, validates, and then calls down. One folder
//! holds one chapter of the specification, with its rows of the tables behind `glGet` and `glEnable`.

pub mod assembly;
pub mod buffer;
pub mod context;
pub mod debug;
pub mod draw;
pub mod external;
pub mod feedback;
pub mod framebuffer;
pub mod get;
pub mod legacy;
pub mod pixel;
pub mod program;
pub mod query;
pub mod render;
pub mod table;
pub mod texture;
pub mod vertex;
