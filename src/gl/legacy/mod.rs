//! The `legacy` chapter.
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
    /// Draws the waiting `glBegin` blocks and clears `Gate::PENDING_VERTICES`.
    pub(super) fn flush_vertices(&mut self) -> GlResult {
        Ok(())
    }

    /// Adds a call to the list being compiled. Returns whether it is to run now too.
    pub fn record_in_list(
        &mut self,
        call: Box<dyn super::capture::RecordedCall>,
    ) -> GlResult<bool> {
        Ok(true)
    }

    /// The feedback or selection buffer, for `glGetPointerv`.
    pub(super) fn legacy_pointer(&self, name: u32) -> Option<usize> {
        None
    }
}
