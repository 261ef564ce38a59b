//! ARB program objects.

use std::sync::Arc;

use parking_lot::Mutex;

use super::{Bank, Loaded, Shared};
use crate::gl::GlResult;
use crate::gl::state::program::Executable;
use crate::shader::Stage;
use crate::shader::assembly::{Counts, Kind};

gl_enum! {
    pub enum Target {
        Vertex = VERTEX_PROGRAM_ARB if ARB_vertex_program,
        Fragment = FRAGMENT_PROGRAM_ARB if ARB_fragment_program,
    }
}

impl Target {
    pub fn kind(self) -> Kind {
        if self == Self::Vertex { Kind::Vertex } else { Kind::Fragment }
    }

    pub fn stage(self) -> Stage {
        if self == Self::Vertex { Stage::Vertex } else { Stage::Fragment }
    }
}

#[derive(Default)]
pub struct Contents {
    pub source: Vec<u8>,
    pub counts: Counts,
    pub locals: Bank,
    pub loaded: Option<Loaded>,
}

pub struct Program {
    pub name: u32,
    pub target: Target,
    pub contents: Mutex<Contents>,
}

impl Program {
    pub fn new(name: u32, target: Target) -> Arc<Self> {
        Arc::new(Self { name, target, contents: Mutex::default() })
    }

    pub(super) fn executable(&self) -> GlResult<Arc<Executable>> {
        let executable =
            self.contents.lock().loaded.as_ref().map(|loaded| loaded.executable.clone());
        executable.ok_or_else(|| {
            error!(InvalidOperation, "the enabled {:?} program is empty", self.target)
        })
    }

    pub(super) fn write_parameters(&self, environment: &Bank, clamps_color: bool) {
        let contents = self.contents.lock();
        if let Some(loaded) = &contents.loaded {
            loaded.write_parameters(environment, &contents.locals, clamps_color);
        }
    }
}

impl Shared {
    /// The program of a name other than 0, made if this is its first use.
    pub fn program(&self, name: u32, target: Target) -> GlResult<Arc<Program>> {
        let mut programs = self.programs.lock();
        let program = programs.get_or_make(name, false, || Program::new(name, target))?;
        let suits = program.target == target;
        ensure!(suits, InvalidOperation, "program {name} is not a {target:?} program");
        Ok(program.clone())
    }
}
