//! The GL state machine, in three rows: `command` uses `operation`, which uses `state`. The files
//! beside them are what all three speak in: arguments, errors, features and dirty bits. Nothing here
//! names a Vulkan type or is `unsafe`.
//!
//! # Writing a command
//!
//! A command is a public method of [`Context`], under `command/`, marked with the names that it serves. The build
//! script finds the mark and generates the C entry points, their aliases (`…ARB`, `…EXT`, `…OES`) and
//! display-list capture. An entry point already refuses a context whose API lacks the command, and a
//! call between `glBegin` and `glEnd`. The errors come first, then the effect:
//!
//! ```text
//! #[doc(alias = "glLineWidth{,x}")]
//! pub fn line_width(&mut self, width: f32) -> GlResult {
//!     ensure!(width > 0.0, InvalidValue, "the width {width} is not positive");
//!     self.dirty.store(&mut self.line.width, width, Dirty::RASTER);
//!     Ok(())
//! }
//! ```
//!
//! - In a mark, `{a,b}` is a choice and `*` any type suffix; names that the registry lacks are skipped.
//!   A method may have several marks.
//! - `#` is a component count or a matrix shape, and gathers the components into one argument:
//!   `glColor#*{,v}` gives `[T; N]` or `In<[T; N]>`, and `glUniformMatrix#fv` gives `In<[[f32; R]; C]>`.
//! - The type of each parameter chooses how its C argument is converted and checked: see [`argument`].
//! - The first parameter is the *subject*, and takes however many leading C arguments are left over,
//!   as a tuple. So one method serves a command and its direct state access forms. For
//!   `gl{Tex,Texture,MultiTex}Parameteri{,EXT}`, a subject type implements `Argument` for `Enum`
//!   (the target), `u32` (the name), `(ExtName, Enum)` and `(Enum, Enum)`. With none left over it
//!   gets `()`, as for `gl{,Program}Uniform#f`.
//! - An array takes that many arguments, and so do the groups in `build/methods.rs`: a `Size` is however
//!   many of width, height and depth the command has.
//! - An `Option` is `None` for the commands that lack it. Unless it is the subject or a group, it has
//!   the registry's name for the argument: `buf_size: Option<i32>` serves `glRead{,n}Pixels`.
//! - A method returns a value or a [`GlResult`]. A failed call changes nothing.
//!
//! A command that needs more than its own state calls an operation, which borrows the fields of the
//! context that it declares: `Blitter!(self).blit(…)`. See `borrowing!` in `macros.rs`.
//!
//! A change of state sets [`Dirty`] bits, and the next draw sends what they cover to the recorder.
//! An object that changes sets the bits of the context that changed it. Other contexts see the change
//! when they next bind the object or synchronise, which is all that GL promises.
//!
//! Each chapter adds its rows to the tables behind `glGet` and `glEnable`: see `queries!` and
//! `switches!` in `macros.rs`.

#![forbid(unsafe_code)]

#[macro_use]
mod macros;

pub mod argument;
mod command;
mod dirty;
mod error;
pub mod features;
mod gate;
mod limits;
mod names;
mod operation;
mod setup;
mod state;
mod value;

pub use argument::{Argument, Enum, ExtName, GlEnum, Params, ParamsOut};
pub use command::context::{Context, CreationError, RecordedCall, Shared};
pub use command::external::{EglImage, ExportError, SharedImage};
pub use command::legacy::Shortcut;
pub use command::pixel::{Captured, Extent, is_proxy};
pub use dirty::Dirty;
pub use error::{ErrorCode, GlError, GlResult, at};
pub use features::{Api, Feature, Features, Version, Versions, versions};
pub use gate::Gate;
pub use limits::shader_limits;
pub use names::Names;
pub use operation::recolor::{Component, Recoloring};
pub use setup::{ContextDescription, Setup, video_memory};
pub use state::framebuffer::{Drawable, DrawableConfig, Swap, Window};
pub use state::legacy::slot;
pub use state::surface::{Origin, Surface};
pub use state::texture::Target;
pub use value::Value;
