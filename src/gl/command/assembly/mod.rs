//! The commands of `ARB_vertex_program`, `ARB_fragment_program` and `ATI_fragment_shader`.

mod ati;
mod parameter;
mod program;
mod query;

use crate::gl::command::table::{Query, Tables};
use crate::shader::assembly;

static QUERIES: &[Query] = queries! {
    PROGRAM_ERROR_POSITION_ARB if ARB_vertex_program => |c| c.assembly.error_position,
    MAX_PROGRAM_MATRICES_ARB if ARB_vertex_program => |_| assembly::MAX_PROGRAM_MATRICES,
};

pub static TABLES: Tables = Tables {
    queries: &[QUERIES, ati::QUERIES],
    switches: &[switches! {
        VERTEX_PROGRAM_ARB if ARB_vertex_program => assembly.vertex.enabled, PROGRAM;
        FRAGMENT_PROGRAM_ARB if ARB_fragment_program => assembly.fragment.enabled, PROGRAM;
        FRAGMENT_SHADER_ATI if ATI_fragment_shader => assembly.ati.enabled, PROGRAM;
    }],
};
