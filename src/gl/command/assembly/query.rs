//! `glGetProgramivARB` and `glGetProgramStringARB`.

use super::program::Subject;
use crate::client::Out;
use crate::enums::*;
use crate::gl::state::assembly::Target;
use crate::gl::{Context, GlError, GlResult, ParamsOut};
use crate::shader::assembly::{Counts, MAX_PROGRAM_PARAMETERS};

/// The names of a resource's use and of its limit, each plain and native, and how to count it.
struct Resource([u32; 2], [u32; 2], fn(Counts) -> u32);

/// Vertex programs have only the first five.
#[rustfmt::skip]
static RESOURCES: [Resource; 8] = [
    Resource([PROGRAM_INSTRUCTIONS_ARB, PROGRAM_NATIVE_INSTRUCTIONS_ARB],
        [MAX_PROGRAM_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB], |c| c.instructions),
    Resource([PROGRAM_TEMPORARIES_ARB, PROGRAM_NATIVE_TEMPORARIES_ARB],
        [MAX_PROGRAM_TEMPORARIES_ARB, MAX_PROGRAM_NATIVE_TEMPORARIES_ARB], |c| c.temporaries),
    Resource([PROGRAM_PARAMETERS_ARB, PROGRAM_NATIVE_PARAMETERS_ARB],
        [MAX_PROGRAM_PARAMETERS_ARB, MAX_PROGRAM_NATIVE_PARAMETERS_ARB], |c| c.parameters),
    Resource([PROGRAM_ATTRIBS_ARB, PROGRAM_NATIVE_ATTRIBS_ARB],
        [MAX_PROGRAM_ATTRIBS_ARB, MAX_PROGRAM_NATIVE_ATTRIBS_ARB], |c| c.attributes),
    Resource([PROGRAM_ADDRESS_REGISTERS_ARB, PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
        [MAX_PROGRAM_ADDRESS_REGISTERS_ARB, MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
        |c| c.address_registers),
    Resource([PROGRAM_ALU_INSTRUCTIONS_ARB, PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
        [MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
        |c| c.alu_instructions),
    Resource([PROGRAM_TEX_INSTRUCTIONS_ARB, PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
        [MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
        |c| c.texture_instructions),
    Resource([PROGRAM_TEX_INDIRECTIONS_ARB, PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
        [MAX_PROGRAM_TEX_INDIRECTIONS_ARB, MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
        |c| c.texture_indirections),
];

fn resource_count(target: Target, counts: Counts, name: u32) -> Option<u32> {
    let resources = if target == Target::Vertex { &RESOURCES[..5] } else { &RESOURCES };
    resources.iter().find_map(|Resource(used, limit, count)| {
        let asked = if used.contains(&name) { counts } else { Counts::limits(target.kind()) };
        (used.contains(&name) || limit.contains(&name)).then(|| count(asked))
    })
}

impl Context {
    #[doc(alias = "glGetProgramivARB", alias = "glGetNamedProgramivEXT")]
    pub fn get_assembly_program(
        &mut self,
        program: Subject,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let program = self.select_assembly_program(program)?;
        let contents = program.contents.lock();
        out.write(match name {
            PROGRAM_LENGTH_ARB => contents.source.len() as u32,
            PROGRAM_FORMAT_ARB => PROGRAM_FORMAT_ASCII_ARB,
            PROGRAM_BINDING_ARB => self.assembly.binding(program.target).program().name,
            PROGRAM_UNDER_NATIVE_LIMITS_ARB => true.into(),
            MAX_PROGRAM_LOCAL_PARAMETERS_ARB | MAX_PROGRAM_ENV_PARAMETERS_ARB => {
                MAX_PROGRAM_PARAMETERS
            }
            _ => resource_count(program.target, contents.counts, name)
                .ok_or_else(|| GlError::bad_enum(name, "program parameter"))?,
        })
    }

    #[doc(alias = "glGetProgramStringARB", alias = "glGetNamedProgramStringEXT")]
    pub fn get_program_string(&mut self, program: Subject, name: u32, text: Out<u8>) -> GlResult {
        ensure!(name == PROGRAM_STRING_ARB, InvalidEnum, "only GL_PROGRAM_STRING_ARB can be read");
        text.write_slice(&self.select_assembly_program(program)?.contents.lock().source);
        Ok(())
    }
}
