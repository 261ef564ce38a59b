//! Program binaries: a linked program, serialised.

use std::sync::Arc;

use super::Executable;
use super::compiler::digest_of;
use super::workers::{Outcome, Task};
use crate::client::{In, Out};
use crate::config;
use crate::gl::{Context, GlError, GlResult};
use crate::shader::stored;

pub const BINARY_FORMAT: u32 = u32::from_be_bytes(*b"TACH");

impl Context {
    /// Stands for all that must be the same where a binary is loaded: the build, the context's
    /// features and the device's limits.
    fn binary_origin(&self) -> u128 {
        digest_of((config::cache::build_id(), &self.programs.options, self.programs.link_limits))
    }

    pub(super) fn binary_of(&self, executable: &Arc<Executable>) -> Arc<[u8]> {
        let encode = || {
            let (own, origin) = (executable.clone(), self.binary_origin());
            let outcome = Task::run(move || {
                let binary = stored::encode_program(own.program.clone(), own.digest, origin);
                binary.map(Arc::from).ok_or("the program cannot be stored").into()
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
            let loaded = stored::decode_program(&bytes, origin).ok_or(refusal);
            Outcome::from(loaded.map(|(program, digest)| Executable::new(program, digest)))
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
