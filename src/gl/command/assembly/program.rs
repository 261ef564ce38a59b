//! Naming, binding and loading ARB programs.

use std::ffi::CString;
use std::sync::Arc;

use crate::client::{In, Out};
use crate::gl::state::assembly::{Loaded, Program, Target};
use crate::gl::{Context, Dirty, Enum, ExtName, GlEnum, GlResult};
use crate::shader::assembly;

gl_enum! {
    pub enum TextFormat {
        Ascii = PROGRAM_FORMAT_ASCII_ARB,
    }
}

/// The program that is bound to a target, or with `EXT_direct_state_access` one of that target.
#[derive(Clone, Copy)]
pub struct Subject {
    name: Option<u32>,
    target: Target,
}

conversions! {
    Enum => Subject: |Enum(target), features| {
        Ok(Self { name: None, target: Target::parse(target, features)? })
    };
    (ExtName, Enum) => Subject: |(ExtName(name), Enum(target)), features| {
        Ok(Self { name: Some(name), target: Target::parse(target, features)? })
    };
}

impl Context {
    #[inline]
    pub(super) fn select_assembly_program(
        &mut self,
        Subject { name, target }: Subject,
    ) -> GlResult<Arc<Program>> {
        match name {
            None => Ok(self.assembly.binding(target).program().clone()),
            Some(0) => Ok(self.assembly.binding(target).default.clone()),
            Some(name) => self.shared.assembly.program(name, target),
        }
    }

    #[doc(alias = "glGenProgramsARB")]
    pub fn gen_assembly_programs(&mut self, count: usize, names: Out<u32>) {
        self.shared.assembly.programs.lock().generate(count, names);
    }

    #[doc(alias = "glDeleteProgramsARB")]
    pub fn delete_assembly_programs(&mut self, count: usize, names: In<u32>) -> GlResult {
        for index in 0..count {
            if let Some(program) = self.shared.assembly.programs.lock().remove(names.get(index)?) {
                self.assembly
                    .binding(program.target)
                    .bound
                    .take_if(|bound| Arc::ptr_eq(bound, &program));
                self.dirty |= Dirty::PROGRAM;
            }
        }
        Ok(())
    }

    #[doc(alias = "glIsProgramARB")]
    pub fn is_assembly_program(&mut self, name: u32) -> bool {
        self.shared.assembly.programs.lock().get(name).is_some()
    }

    #[doc(alias = "glBindProgramARB")]
    pub fn bind_assembly_program(&mut self, target: Target, name: u32) -> GlResult {
        if self.assembly.binding(target).program().name != name || self.shares_objects() {
            let program =
                (name != 0).then(|| self.shared.assembly.program(name, target)).transpose()?;
            self.assembly.binding(target).bound = program;
            self.dirty |= Dirty::PROGRAM;
        }
        Ok(())
    }

    #[doc(alias = "glProgramStringARB", alias = "glNamedProgramStringEXT")]
    pub fn program_string(
        &mut self,
        program: Subject,
        _format: TextFormat,
        length: usize,
        text: In<u8>,
    ) -> GlResult {
        let (program, source) = (self.select_assembly_program(program)?, text.bytes(length)?);
        let translated = assembly::translate(source, program.target.kind());
        let failure = translated.as_ref().err();
        self.assembly.error_position = failure.map_or(-1, |error| error.position as i32);
        self.assembly.error_string =
            failure.and_then(|error| CString::new(error.to_string()).ok()).unwrap_or_default();
        let translated = translated.map_err(|error| error!(InvalidOperation, "{error}"))?;
        let loaded = Loaded::new(program.target.stage(), &translated.glsl, &translated.parameters)?;
        let mut contents = program.contents.lock();
        (contents.source, contents.counts, contents.loaded) =
            (source.to_vec(), translated.counts, Some(loaded));
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }
}
