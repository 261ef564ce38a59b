//! The `framebuffer` chapter.
#![allow(unused)]

use super::get::Tables;
use super::{Context, GlResult, Setup};

#[derive(Default)]
pub struct State {}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {}
    }
}

#[derive(Default)]
pub struct Shared {}

pub static TABLES: Tables = Tables { queries: &[], switches: &[] };

impl Context {
    /// Called by `glViewport`.
    pub(super) fn follow_window_size(&mut self) {}

    /// Whether no draw buffer is floating-point, for `GL_FIXED_ONLY`.
    pub(super) fn draw_buffers_are_fixed_point(&self) -> bool {
        true
    }
}
