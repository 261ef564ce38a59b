//! The functions of `include/tachylite.h`, which documents them.

use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::ptr::null;
use std::sync::Arc;

use super::boundary::{Place, contain};
use super::current;
use crate::client::{In, Out};
use crate::gpu::Counters;
use crate::log;
use crate::shader::Stage;
use crate::shader::offline::{self, Output};

const COMPILE_LENIENT: u32 = 1;

type LogCallback = extern "C" fn(c_uint, *const c_char, usize);

#[repr(C)]
pub struct Source {
    stage: c_uint,
    text: In<u8>,
    length: isize,
}

pub struct Program {
    log: CString,
    reflection: Option<CString>,
    spirv: [Option<Vec<u32>>; 6],
}

fn c_string(text: &str) -> CString {
    CString::new(log::printable(text)).unwrap_or_default()
}

impl Source {
    fn read(&self) -> Option<(Stage, &[u8])> {
        let text = usize::try_from(self.length)
            .map_or_else(|_| self.text.string(), |length| self.text.bytes(length));
        Some((*Stage::ALL.get(self.stage as usize)?, text.ok()?))
    }
}

impl Program {
    fn new(log: &str, output: Option<Output>) -> Self {
        let reflection = output.as_ref().map(|output| c_string(&output.reflection.to_string()));
        Self {
            log: c_string(log),
            reflection,
            spirv: output.map(|output| output.spirv).unwrap_or_default(),
        }
    }

    fn compile(sources: &[Source], flags: u32) -> Self {
        let sources: Option<Vec<_>> = sources.iter().map(Source::read).collect();
        let Some(sources) =
            sources.filter(|sources| !sources.is_empty() && flags & !COMPILE_LENIENT == 0)
        else {
            return Self::new("error: a source, a stage or a flag is missing or unknown\n", None);
        };
        let mut build = offline::build(&sources, flags & COMPILE_LENIENT != 0);
        let mut log = String::new();
        for (diagnostics, index) in build.diagnostics.iter_mut().zip(0..) {
            diagnostics.list.iter_mut().for_each(|diagnostic| diagnostic.position.string = index);
            log += &diagnostics.to_string();
        }
        log.extend(build.link_error.map(|error| error + "\n"));
        Self::new(&log, build.output)
    }
}

fn settle<T: Default>(function: &str, body: &mut dyn FnMut() -> T) -> T {
    contain(function, body).unwrap_or_default()
}

entry_points! {
    through settle;

    fn tachylite_version() -> *const c_char {
        concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
    }

    fn tachylite_set_log_callback(callback: Option<LogCallback>, user: *mut c_void) {
        let user = user as usize;
        let sink = |callback: LogCallback| -> log::Sink {
            Arc::new(move |level, text: &str| callback(level as c_uint, c_string(text).as_ptr(), user))
        };
        log::set_sink(callback.map(sink));
    }

    fn tachylite_get_counters(counters: Out<u8>, size: usize) -> c_int {

        // SAFETY: a current context belongs to this thread.
        let Some(context) = (unsafe { current::get().as_mut() }) else { return 0 };
        let Counters { draws, passes, barriers, submits, waits, uploads, pipeline_compiles, .. } = context.recorder().counters();
        let values = [draws, passes, barriers, submits, waits, uploads, pipeline_compiles];
        let bytes = bytemuck::bytes_of(&values).iter().chain(std::iter::repeat(&0));
        let filled = counters.fill(size, |room| room.iter_mut().zip(bytes).for_each(|(byte, value)| *byte = *value));
        filled.is_ok().into()
    }

    fn tachylite_compile(sources: *const Source, count: usize, flags: u32) -> *mut Program {
        // SAFETY: the caller vouches for the array.
        let sources = if sources.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(sources, count) } };
        let program = contain("tachylite_compile", || Program::compile(sources, flags));
        Box::into_raw(Box::new(program.unwrap_or_else(|| Program::new("error: internal error\n", None))))
    }

    fn tachylite_program_linked(program: Option<&Program>) -> c_int {
        program.is_some_and(|program| program.reflection.is_some()).into()
    }

    fn tachylite_program_log(program: Option<&Program>) -> *const c_char {
        program.map_or(c"".as_ptr(), |program| program.log.as_ptr())
    }

    fn tachylite_program_reflection(program: Option<&Program>) -> *const c_char {
        program.and_then(|program| program.reflection.as_ref()).map_or(null(), |text| text.as_ptr())
    }

    fn tachylite_program_spirv(program: Option<&Program>, stage: c_uint, word_count: Place<usize>) -> *const u32 {
        let words = program.and_then(|program| program.spirv.get(stage as usize)?.as_ref());
        word_count.store(words.map_or(0, Vec::len));
        words.map_or(null(), Vec::as_ptr)
    }

    fn tachylite_program_free(program: *mut Program) {
        if !program.is_null() {
            // SAFETY: `tachylite_compile` made this box, and the caller is done with it.
            drop(unsafe { Box::from_raw(program) });
        }
    }
}
