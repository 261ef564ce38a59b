//! The commands of shader, program and pipeline objects.

mod binary;
mod current;
mod handle;
mod include;
mod interface;
mod limits;
mod linking;
mod objects;
mod pipeline;
mod query;
mod shader;
mod spirv;
mod subroutine;
mod types;
mod uniform;
mod variables;

use crate::gl::command::table::Tables;
use limits::{OF_COMPILER, OF_LINKER, OF_STAGES, OTHERS};

pub static TABLES: Tables = Tables {
    queries: &[current::QUERIES, OF_COMPILER, OF_LINKER, OF_STAGES, OTHERS],
    switches: &[],
};
