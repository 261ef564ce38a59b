//! `glGet…` and `glEnable`, which look a name up among the rows of every chapter.

mod context;
mod strings;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::client::Out;
use crate::enums;
use crate::gl::command::buffer::binding;
use crate::gl::command::framebuffer::queries;
use crate::gl::command::table::{Query, Read, Switch, Tables};
use crate::gl::command::vertex;
use crate::gl::command::{
    assembly, debug, feedback, legacy, pixel, program, query, render, texture,
};
use crate::gl::{Context, GlError, GlResult, ParamsOut, Setup, Value};

static CHAPTERS: [&Tables; 13] = [
    &context::TABLES,
    &render::TABLES,
    &debug::TABLES,
    &binding::TABLES,
    &vertex::TABLES,
    &query::TABLES,
    &feedback::TABLES,
    &program::TABLES,
    &texture::TABLES,
    &queries::TABLES,
    &pixel::TABLES,
    &assembly::TABLES,
    &legacy::TABLES,
];

type Index<Row> = FxHashMap<u32, SmallVec<[Row; 2]>>;

static QUERIES: LazyLock<Index<&Query>> = LazyLock::new(|| {
    let mut index = Index::default();
    for row in CHAPTERS.iter().flat_map(|chapter| chapter.queries).copied().flatten() {
        index.entry(row.name).or_default().push(row);
    }
    index
});

/// Every row, and the numbers of those that cover each name.
static SWITCHES: LazyLock<(Vec<&Switch>, Index<u16>)> = LazyLock::new(|| {
    let rows: Vec<_> =
        CHAPTERS.iter().flat_map(|chapter| chapter.switches).copied().flatten().collect();
    let mut index = Index::default();
    for (number, row) in (0..).zip(&rows) {
        (row.name..row.name + row.count)
            .for_each(|name| index.entry(name).or_default().push(number));
    }
    (rows, index)
});

#[inline(never)]
fn switch_number(setup: &Setup, name: u32) -> GlResult<u16> {
    let (rows, index) = &*SWITCHES;
    let mut numbers = index.get(&name).into_iter().flatten().copied();
    let found = numbers.find(|&number| setup.features.has_any(rows[usize::from(number)].needs));
    found.ok_or_else(|| GlError::bad_enum(name, "capability"))
}

impl Context {
    /// The row of a capability, and the index to give it.
    #[inline(always)]
    fn switch(
        &mut self,
        name: u32,
        index: Option<u32>,
    ) -> GlResult<(&'static Switch, Option<u32>)> {
        let recent = &mut self.recent_switches[(name.wrapping_mul(0x9E37_79B9) >> 27) as usize];
        let number = match *recent {
            Some((known, number)) if known == name => number,
            _ => recent.insert((name, switch_number(&self.setup, name)?)).1,
        };
        let row = SWITCHES.0[usize::from(number)];
        if let Some(index) = index {
            let count = (row.indices)(self);
            ensure!(count > 0, InvalidEnum, "{} has no indices", enums::name(name));
            ensure!(index < count, InvalidValue, "index {index} is not below {count}");
        }
        Ok((row, if row.count > 1 { Some(name - row.name) } else { index }))
    }

    #[inline]
    pub(in crate::gl) fn set_enabled(
        &mut self,
        name: u32,
        index: Option<u32>,
        on: bool,
    ) -> GlResult {
        let (row, index) = self.switch(name, index)?;
        if (row.set)(self, index, on)? {
            self.dirty |= row.dirty;
        }
        Ok(())
    }

    #[doc(alias = "glEnable")]
    pub fn enable(&mut self, capability: u32) -> GlResult {
        self.set_enabled(capability, None, true)
    }

    #[doc(alias = "glDisable")]
    pub fn disable(&mut self, capability: u32) -> GlResult {
        self.set_enabled(capability, None, false)
    }

    #[doc(alias = "glEnablei")]
    pub fn enable_indexed(&mut self, capability: u32, index: u32) -> GlResult {
        self.set_enabled(capability, Some(index), true)
    }

    #[doc(alias = "glDisablei")]
    pub fn disable_indexed(&mut self, capability: u32, index: u32) -> GlResult {
        self.set_enabled(capability, Some(index), false)
    }

    #[doc(alias = "glIsEnabled")]
    pub fn is_enabled(&mut self, capability: u32) -> GlResult<bool> {
        let (row, index) = self.switch(capability, None)?;
        (row.get)(self, index)
    }

    #[doc(alias = "glIsEnabledi")]
    pub fn is_enabled_indexed(&mut self, capability: u32, index: u32) -> GlResult<bool> {
        let (row, index) = self.switch(capability, Some(index))?;
        (row.get)(self, index)
    }

    fn value(&mut self, name: u32) -> GlResult<Value> {
        let read =
            query_rows(&self.setup, name).min_by_key(|read| matches!(read, Read::Indexed(_)));
        match read {
            Some(Read::Plain(read)) => Ok(read(self)),
            Some(Read::Fallible(read)) => read(self),
            Some(Read::Indexed(read)) => read(self, 0),
            None if SWITCHES.1.contains_key(&name) => Ok(self.is_enabled(name)?.into()),
            None => Err(GlError::bad_enum(name, "state name")),
        }
    }

    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double,Fixed}v")]
    pub fn get(&mut self, name: u32, result: ParamsOut) -> GlResult {
        result.write(self.value(name)?)
    }

    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double}i_v")]
    pub fn get_indexed(&mut self, name: u32, index: u32, result: ParamsOut) -> GlResult {
        let read = query_rows(&self.setup, name).find(|read| matches!(read, Read::Indexed(_)));
        if let Some(Read::Indexed(read)) = read {
            return result.write(read(self, index)?);
        }
        result.write(self.is_enabled_indexed(name, index)?)
    }

    /// The robust forms of queries of the optional imaging subset, which is not offered.
    #[doc(alias = "glGetn{ColorTable,ConvolutionFilter,SeparableFilter,Histogram,Minmax}{,ARB}")]
    pub fn get_imaging_state(&mut self) -> GlResult {
        bail!(InvalidOperation, "this context lacks GL_ARB_imaging")
    }

    #[doc(alias = "glGetPointerv")]
    pub fn get_pointer(&mut self, name: u32, result: Out<usize>) -> GlResult {
        let address = (self.debug.pointer(name))
            .or_else(|| self.vertex.array_pointer(name, None, &self.setup))
            .or_else(|| self.legacy.pointer(name, &self.setup));
        result.write(address.ok_or_else(|| GlError::bad_enum(name, "pointer name"))?);
        Ok(())
    }
}

fn query_rows(setup: &Setup, name: u32) -> impl Iterator<Item = &'static Read> {
    let rows = QUERIES.get(&name).into_iter().flatten();
    rows.filter(|row| setup.features.has_any(row.needs)).map(|row| &row.read)
}
