//! Program binaries: a linked program, serialised.

use super::linking::check_not_recording;
use crate::client::{In, Out};
use crate::gl::state::program::{Executable, Outcome};
use crate::gl::{Context, GlError, GlResult};
use crate::shader::stored;

pub const BINARY_FORMAT: u32 = u32::from_be_bytes(*b"TACH");

impl Context {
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
        let bytes = self.programs.binary_of(&executable);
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
        let program = self.shared.programs.program(program)?;
        check_not_recording(&self.feedback, &program)?;
        // A binary of another format is an error, and also leaves the program unlinked.
        let bytes =
            if format == BINARY_FORMAT { binary.bytes(length)?.to_vec() } else { Vec::new() };
        let origin = self.programs.binary_origin();
        self.begin_link(&program, move || {
            let refusal = "error: the binary is damaged, or from another build or device";
            let loaded = stored::decode_program(&bytes, origin).ok_or(refusal);
            Outcome::from(loaded.map(|(program, digest)| Executable::new(program, digest)))
        });
        if let Some(executable) = self.finish_link(&program) {
            let mut state = program.state.lock();
            state.requests.separable = executable.program.separable;
            state.linked_separable = executable.program.separable;
        }
        if format == BINARY_FORMAT {
            Ok(())
        } else {
            Err(GlError::bad_enum(format, "binary format"))
        }
    }
}
