//! The commands of vertex arrays.

mod client_state;
mod generic;
mod query;

use crate::client::{In, Out};
use crate::gl::command::table::Tables;
use crate::gl::state::vertex::VertexArray;
use crate::gl::{Context, Dirty, ExtName, Feature, GlResult};

const MAX_STRIDE: u32 = 2048;

const MAX_RELATIVE_OFFSET: u32 = 2047;

/// The vertex array object that a command is about.
#[derive(Clone, Copy, PartialEq)]
pub enum ArraySubject {
    Bound,
    Named(u32),
    NamedExt(u32),
}

conversions! {
    () => ArraySubject: |()| Ok(Self::Bound);
    u32 => ArraySubject: |name| Ok(Self::Named(name));
    ExtName => ArraySubject: |name| Ok(Self::NamedExt(name.0));
}

impl Context {
    /// A vertex array object, ready to be changed.
    #[inline]
    fn vertex_array(&mut self, subject: ArraySubject) -> GlResult<&mut VertexArray> {
        let name = match subject {
            ArraySubject::Bound => self.vertex.bound,
            ArraySubject::Named(name) | ArraySubject::NamedExt(name) => name,
        };
        let refused = self.has(Feature::Core) || subject == ArraySubject::NamedExt(0);
        let exists = name != 0 || !refused;
        ensure!(exists, InvalidOperation, "no vertex array object is bound or named");
        let state = &mut self.vertex;
        if name == state.bound {
            self.dirty |= Dirty::VERTEX_ARRAYS;
            return Ok(&mut state.array);
        }
        if matches!(subject, ArraySubject::NamedExt(_)) {
            state.objects.get_or_make(name, true, || Some(VertexArray::new()))?;
        }
        let array = state.objects.get_mut(name).and_then(|array| array.as_deref_mut());
        array.ok_or_else(|| error!(InvalidOperation, "{name} is not a vertex array object"))
    }

    #[doc(alias = "glGenVertexArrays")]
    pub fn generate_vertex_arrays(&mut self, count: usize, names: Out<u32>) {
        self.vertex.objects.generate(count, names);
    }

    #[doc(alias = "glCreateVertexArrays")]
    pub fn create_vertex_arrays(&mut self, count: usize, names: Out<u32>) {
        self.vertex.objects.create(count, names, |_| Some(VertexArray::new()));
    }

    #[doc(alias = "glIsVertexArray")]
    pub fn is_vertex_array(&self, name: u32) -> bool {
        name != 0 && self.vertex.objects.get(name).is_some()
    }

    #[doc(alias = "glBindVertexArray")]
    #[inline]
    pub fn bind_vertex_array(&mut self, name: u32) -> GlResult {
        let state = &mut self.vertex;
        let slot = state.objects.get_or_make(name, name != 0, || Some(VertexArray::new()));
        if name != state.bound
            && let Some(array) = slot?.take()
        {
            let previous = std::mem::replace(&mut state.array, array);
            let unbound = std::mem::replace(&mut state.bound, name);
            match state.objects.get_mut(unbound) {
                Some(place) => *place = Some(previous),
                None => state.objects.insert(unbound, Some(previous)),
            }
            self.dirty |= Dirty::VERTEX_ARRAYS;
        }
        Ok(())
    }

    #[doc(alias = "glDeleteVertexArrays")]
    pub fn delete_vertex_arrays(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|name| **name != 0) {
            if name == self.vertex.bound {
                self.bind_vertex_array(0)?;
            }
            self.vertex.objects.remove(name);
        }
        Ok(())
    }
}

pub static TABLES: Tables =
    Tables { queries: &[query::QUERIES], switches: &[client_state::SWITCHES] };
