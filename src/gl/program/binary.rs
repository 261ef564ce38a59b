//! Program binaries: a linked program, serialised.
//!
//! A binary is a checksum and then the program. The checksum also covers the build, the context's
//! features and the device's limits, so one comparison refuses a stale binary and a damaged one.

use std::sync::Arc;

use super::Executable;
use super::cache::strip_types;
use super::compiler::digest_of;
use super::workers::{Outcome, Task};
use crate::client::{In, Out};
use crate::config;
use crate::gl::{Context, GlError, GlResult};
use crate::shader::ir::Shader;
use crate::shader::link::Program;

pub const BINARY_FORMAT: u32 = u32::from_be_bytes(*b"TACH");

fn checksum(origin: u128, contents: &[u8]) -> [u8; 16] {
    digest_of((origin, contents)).to_le_bytes()
}

fn shaders(program: &mut Program) -> impl Iterator<Item = &mut Shader> {
    program.stages.iter_mut().flatten().map(|stage| &mut Arc::make_mut(stage).shader)
}

fn decode(origin: u128, binary: &[u8]) -> Option<Arc<Executable>> {
    let (stored, contents) = binary.split_first_chunk()?;
    (*stored == checksum(origin, contents)).then_some(())?;
    let (digest, mut program): (u128, Program) = postcard::from_bytes(contents).ok()?;
    program.share_layout();
    shaders(&mut program).for_each(Shader::refresh_types);
    Some(Executable::new(program, digest))
}

impl Context {
    /// Stands for all that must be the same where a binary is loaded.
    fn binary_origin(&self) -> u128 {
        digest_of((config::cache::build_id(), &self.programs.options, self.programs.link_limits))
    }

    pub(super) fn binary_of(&self, executable: &Arc<Executable>) -> Arc<[u8]> {
        let encode = || {
            let (own, origin) = (executable.clone(), self.binary_origin());
            let outcome = Task::run(move || {
                let mut program = own.program.clone();
                shaders(&mut program).for_each(strip_types);
                let contents = postcard::to_stdvec(&(own.digest, program));
                contents
                    .map(|bytes| Arc::from([&checksum(origin, &bytes)[..], &bytes].concat()))
                    .into()
            });
            outcome.value.unwrap_or_default()
        };
        executable.binary.get_or_init(encode).clone()
    }

    #[doc(alias = "glGetProgramBinary")]
    pub fn get_program_binary(
        &mut self,
        program: u32,
        capacity: usize,
        length: Out<i32>,
        format: Out<u32>,
        binary: Out<u8>,
    ) -> GlResult {
        let executable = self.linked_executable(program)?;
        let bytes = self.binary_of(&executable);
        ensure!(bytes.len() <= capacity, InvalidOperation, "the binary has {} bytes", bytes.len());
        binary.write_slice(&bytes);
        length.write(bytes.len() as i32);
        format.write(BINARY_FORMAT);
        Ok(())
    }

    #[doc(alias = "glProgramBinary")]
    pub fn program_binary(
        &mut self,
        program: u32,
        format: u32,
        binary: In<u8>,
        length: usize,
    ) -> GlResult {
        let program = self.program_object(program)?;
        self.check_not_recording(&program)?;
        // A binary of another format is an error, and also leaves the program unlinked.
        let bytes =
            if format == BINARY_FORMAT { binary.bytes(length)?.to_vec() } else { Vec::new() };
        let origin = self.binary_origin();
        self.begin_link(&program, move || {
            let refusal = "error: the binary is damaged, or from another build or device";
            Outcome::from(decode(origin, &bytes).ok_or(refusal))
        });
        if let Some(executable) = self.finish_link(&program) {
            program.state.lock().requests.separable = executable.program.separable;
        }
        if format == BINARY_FORMAT {
            Ok(())
        } else {
            Err(GlError::bad_enum(format, "binary format"))
        }
    }
}
