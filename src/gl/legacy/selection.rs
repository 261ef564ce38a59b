//! Selection: the name stack, and the hit records written to the program's buffer.

use bytemuck::Pod;

use super::render_mode::RenderMode;
use crate::client::Out;
use crate::gl::get::Query;
use crate::gl::{Context, GlResult};

const MAX_NAME_STACK_DEPTH: usize = 64;

/// A buffer of the program's that fills up until the render mode changes.
pub struct ResultBuffer<T> {
    pub memory: Out<T>,
    pub capacity: usize,
    /// How many values were offered, which may be more than fit.
    length: usize,
}

impl<T: Pod> ResultBuffer<T> {
    pub fn new(memory: Out<T>, capacity: usize) -> Self {
        Self { memory, capacity, length: 0 }
    }

    pub fn extend(&mut self, values: &[T]) {
        for &value in values {
            if self.length < self.capacity {
                self.memory.set(self.length, value);
            }
            self.length = self.length.saturating_add(1);
        }
    }

    /// Empties the buffer. Returns how many values it held, or `None` if it overflowed.
    pub fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.length)).filter(|length| *length <= self.capacity)
    }
}

#[derive(Default)]
pub struct Selection {
    pub buffer: Option<ResultBuffer<u32>>,
    names: Vec<u32>,
    /// The least and greatest window depth of what was hit since the names last changed.
    hit: Option<[f32; 2]>,
    records: usize,
}

impl Selection {
    pub fn add_hit(&mut self, depth: f32) {
        let [least, greatest] = self.hit.unwrap_or([depth; 2]);
        self.hit = Some([least.min(depth), greatest.max(depth)]);
    }

    fn write_record(&mut self) {
        if let (Some(depths), Some(buffer)) = (self.hit.take(), &mut self.buffer) {
            buffer.extend(&[self.names.len() as u32]);
            buffer.extend(
                &depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32),
            );
            buffer.extend(&self.names);
            self.records += 1;
        }
    }

    /// Leaves selection mode. Returns the number of records, or `None` if they did not fit.
    pub fn finish(&mut self) -> Option<usize> {
        self.write_record();
        self.names.clear();
        let records = std::mem::take(&mut self.records);
        self.buffer.as_mut()?.rewind().map(|_| records)
    }
}

impl Context {
    #[doc(alias = "glSelectBuffer")]
    pub fn select_buffer(&mut self, size: usize, buffer: Out<u32>) -> GlResult {
        let selecting = self.legacy.render_mode == RenderMode::Select;
        ensure!(!selecting, InvalidOperation, "the render mode is GL_SELECT");
        self.legacy.selection.buffer = Some(ResultBuffer::new(buffer, size));
        Ok(())
    }

    /// Changes the name stack, in selection mode alone. `check` is given the stack's depth.
    fn change_names(
        &mut self,
        check: impl FnOnce(usize) -> GlResult,
        change: impl FnOnce(&mut Vec<u32>),
    ) -> GlResult {
        if self.legacy.render_mode == RenderMode::Select {
            let selection = &mut self.legacy.selection;
            check(selection.names.len())?;
            selection.write_record();
            change(&mut selection.names);
        }
        Ok(())
    }

    #[doc(alias = "glInitNames")]
    pub fn init_names(&mut self) -> GlResult {
        self.change_names(|_| Ok(()), Vec::clear)
    }

    #[doc(alias = "glPushName")]
    pub fn push_name(&mut self, name: u32) -> GlResult {
        let check = |depth| {
            ensure!(depth < MAX_NAME_STACK_DEPTH, StackOverflow, "the name stack is full");
            Ok(())
        };
        self.change_names(check, |names| names.push(name))
    }

    #[doc(alias = "glPopName")]
    pub fn pop_name(&mut self) -> GlResult {
        let check = |depth| {
            ensure!(depth > 0, StackUnderflow, "the name stack is empty");
            Ok(())
        };
        self.change_names(check, |names| _ = names.pop())
    }

    #[doc(alias = "glLoadName")]
    pub fn load_name(&mut self, name: u32) -> GlResult {
        let check = |depth| {
            ensure!(depth > 0, InvalidOperation, "the name stack is empty");
            Ok(())
        };
        self.change_names(check, |names| {
            names.pop();
            names.push(name);
        })
    }
}

pub const QUERIES: &[Query] = queries! {
    NAME_STACK_DEPTH if Compatibility => |gl| gl.legacy.selection.names.len(),
    MAX_NAME_STACK_DEPTH if Compatibility => |_| MAX_NAME_STACK_DEPTH,
    SELECTION_BUFFER_SIZE if Compatibility =>
        |gl| gl.legacy.selection.buffer.as_ref().map_or(0, |buffer| buffer.capacity),
};
