//! The `assembly` chapter.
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
    pub(super) fn program_error_string(&self) -> &std::ffi::CStr {
        c""
    }
}
