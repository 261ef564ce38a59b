//! `glGet…` and `glEnable`: two tables, to which every chapter adds its rows.

mod context;
mod strings;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::LazyLock;

use super::{Context, Dirty, Feature, GlError, GlResult, ParamsOut, Value};
use super::{assembly, buffer, debug, feedback, framebuffer, legacy, pixel, program, query};
use super::{state, texture, vertex};
use crate::client::Out;
use crate::enums;

/// A row of the `glGet` table. See `queries!`.
pub struct Query {
    pub name: u32,
    /// The context must have one of these, if there are any.
    pub needs: &'static [Feature],
    pub read: Read,
}

pub enum Read {
    Plain(fn(&Context) -> Value),
    /// For state that a context may be unable to show, or must first work out.
    Fallible(fn(&mut Context) -> GlResult<Value>),
    Indexed(fn(&Context, u32) -> GlResult<Value>),
}

/// A row of the `glEnable` table. `glGet` reads these too. See `switches!`.
pub struct Switch {
    pub name: u32,
    /// How many consecutive constants the row covers, such as 8 for `GL_LIGHT0`.
    pub count: u32,
    pub needs: &'static [Feature],
    /// What a change makes dirty.
    pub dirty: Dirty,
    /// How many indices `glEnablei` takes, or 0.
    pub indices: fn(&Context) -> u32,
    /// The index is that of `glIsEnabledi`, or the distance from `name` where `count` is above 1.
    pub get: fn(&Context, Option<u32>) -> GlResult<bool>,
    /// Returns whether anything changed.
    pub set: fn(&mut Context, Option<u32>, bool) -> GlResult<bool>,
}

/// The rows of one chapter, in as many slices as it likes.
pub struct Tables {
    pub queries: &'static [&'static [Query]],
    pub switches: &'static [&'static [Switch]],
}

static CHAPTERS: [&Tables; 13] = [
    &context::TABLES,
    &state::TABLES,
    &debug::TABLES,
    &buffer::TABLES,
    &vertex::TABLES,
    &query::TABLES,
    &feedback::TABLES,
    &program::TABLES,
    &texture::TABLES,
    &framebuffer::TABLES,
    &pixel::TABLES,
    &assembly::TABLES,
    &legacy::TABLES,
];

type Index<Row> = FxHashMap<u32, SmallVec<[&'static Row; 2]>>;

static QUERIES: LazyLock<Index<Query>> = LazyLock::new(|| {
    let mut index = Index::default();
    for row in CHAPTERS.iter().flat_map(|chapter| chapter.queries).copied().flatten() {
        index.entry(row.name).or_default().push(row);
    }
    index
});

static SWITCHES: LazyLock<Index<Switch>> = LazyLock::new(|| {
    let mut index = Index::default();
    for row in CHAPTERS.iter().flat_map(|chapter| chapter.switches).copied().flatten() {
        (row.name..row.name + row.count).for_each(|name| index.entry(name).or_default().push(row));
    }
    index
});

/// The item at an index that the program gave, or `GL_INVALID_VALUE`.
pub fn at<T>(items: &[T], index: u32) -> GlResult<&T> {
    let count = items.len();
    items
        .get(index as usize)
        .ok_or_else(|| error!(InvalidValue, "index {index} is not below {count}"))
}

impl Context {
    /// The row of a capability, and the index to give it.
    #[inline]
    fn switch(&self, name: u32, index: Option<u32>) -> GlResult<(&'static Switch, Option<u32>)> {
        let mut rows = SWITCHES.get(&name).into_iter().flatten();
        let row = rows.find(|row| self.features.has_any(row.needs));
        let row = row.ok_or_else(|| GlError::bad_enum(name, "capability"))?;
        if let Some(index) = index {
            let count = (row.indices)(self);
            ensure!(count > 0, InvalidEnum, "{} has no indices", enums::name(name));
            ensure!(index < count, InvalidValue, "index {index} is not below {count}");
        }
        Ok((row, if row.count > 1 { Some(name - row.name) } else { index }))
    }

    pub(super) fn set_enabled(&mut self, name: u32, index: Option<u32>, on: bool) -> GlResult {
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
    pub fn is_enabled(&self, capability: u32) -> GlResult<bool> {
        let (row, index) = self.switch(capability, None)?;
        (row.get)(self, index)
    }

    #[doc(alias = "glIsEnabledi")]
    pub fn is_enabled_indexed(&self, capability: u32, index: u32) -> GlResult<bool> {
        let (row, index) = self.switch(capability, Some(index))?;
        (row.get)(self, index)
    }

    fn query_rows(&self, name: u32) -> impl Iterator<Item = &'static Read> {
        let rows = QUERIES.get(&name).into_iter().flatten();
        rows.filter(|row| self.features.has_any(row.needs)).map(|row| &row.read)
    }

    pub(super) fn value(&mut self, name: u32) -> GlResult<Value> {
        let read = self.query_rows(name).min_by_key(|read| matches!(read, Read::Indexed(_)));
        match read {
            Some(Read::Plain(read)) => Ok(read(self)),
            Some(Read::Fallible(read)) => read(self),
            Some(Read::Indexed(read)) => read(self, 0),
            None if SWITCHES.contains_key(&name) => Ok(self.is_enabled(name)?.into()),
            None => Err(GlError::bad_enum(name, "state name")),
        }
    }

    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double,Fixed}v")]
    pub fn get(&mut self, name: u32, result: ParamsOut) -> GlResult {
        result.write(self.value(name)?)
    }

    #[doc(alias = "glGet{Boolean,Integer,Integer64,Float,Double}i_v")]
    pub fn get_indexed(&mut self, name: u32, index: u32, result: ParamsOut) -> GlResult {
        let read = self.query_rows(name).find(|read| matches!(read, Read::Indexed(_)));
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
        let address = (self.debug_pointer(name))
            .or_else(|| self.array_pointer(name, None))
            .or_else(|| self.legacy_pointer(name));
        result.write(address.ok_or_else(|| GlError::bad_enum(name, "pointer name"))?);
        Ok(())
    }
}
