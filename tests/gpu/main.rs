//! The Vulkan layer on its own, under the validation layer with synchronisation checks.
//!
//! `TACHYLITE_MASK_VULKAN` and the choice of driver apply, so the same tests cover the fallbacks.

mod buffers;
mod draws;
mod images;
mod queries;
mod scene;
