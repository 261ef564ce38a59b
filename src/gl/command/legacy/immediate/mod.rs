//! Immediate mode: `glBegin`, `glEnd` and what goes between them.
//!
//! Vertices gather in a [`Batch`], and finished blocks wait there until a command that could change
//! their look arrives, so that neighbouring blocks are drawn as one. An attribute enters the batch's
//! layout when it first changes between two vertices.
//!
//! The commands here add themselves to the list being compiled: a `submit…` method records and
//! runs, while the others only run.

mod arrays;
pub mod attributes;
mod packed;
pub mod shortcut;

use crate::gl::argument::Floats;
use crate::gl::operation::draw::Drawing;
use crate::gl::operation::software::Diversion;
use crate::gl::state::legacy::{Batch, MaterialMask, Step, Words, slot};
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, Dirty, Gate, GlEnum, GlResult};

/// A batch is drawn once it holds this many bytes, while they are still in the cache.
const BATCH_SIZE: usize = 64 * 1024;

/// Stores four words as one vector. The next vertex loads them so, and a load that spans several
/// recent stores stalls the processor.
#[inline(always)]
fn store_whole(place: &mut Words, value: Words) {
    glam::Vec4::from_array(bytemuck::cast(value)).write_to_slice(bytemuck::cast_slice_mut(place));
}

impl Context {
    #[inline(always)]
    fn submit_attribute(&mut self, slot: usize, value: Words) {
        if self.gate.contains(Gate::COMPILING) {
            let [x, y, z, w] = value;
            return self.compile_attribute(slot as u8, x, y, z, w);
        }
        self.set_attribute(slot, value);
    }

    /// It takes the words one by one, so that its callers can keep them in registers.
    #[inline(never)]
    fn compile_attribute(&mut self, slot: u8, x: u32, y: u32, z: u32, w: u32) {
        if self.listing.compile_step(Step::Attribute(slot, [x, y, z, w]), &self.gate) {
            self.set_attribute(slot.into(), [x, y, z, w]);
        }
    }

    #[inline]
    pub(super) fn submit(&mut self, step: Step) -> GlResult {
        if self.gate.contains(Gate::COMPILING) && !self.listing.compile_step(step, &self.gate) {
            return Ok(());
        }
        self.run_step(step)
    }

    #[inline]
    pub(super) fn run_step(&mut self, step: Step) -> GlResult {
        match step {
            Step::Begin(mode) => return self.open_block(mode),
            Step::End => return self.close_block(),
            Step::Restart => {
                let is_open = self.gate.contains(Gate::INSIDE_BEGIN);
                ensure!(is_open, InvalidOperation, "there is no block to restart");
                let immediate = &mut self.legacy.immediate;
                immediate.batch.finish_run(immediate.mode);
            }
            Step::Attribute(slot, value) => self.set_attribute(slot.into(), value),
            Step::Material(properties, value) => return self.set_material(properties, value),
            Step::ColorIndexes(sides, indexes) => self.legacy.store_color_indexes(sides, indexes),
        }
        Ok(())
    }

    /// Sets a current value. Inside a block, setting the position makes a vertex.
    #[inline(always)]
    pub(super) fn set_attribute(&mut self, slot: usize, value: Words) {
        if slot == slot::POSITION && self.gate.contains(Gate::INSIDE_BEGIN) {
            store_whole(&mut self.vertex.current[slot], value);
            return self.legacy.immediate.batch.push(&self.vertex.current);
        }
        self.legacy.immediate.touched |= 1 << slot;
        if self.legacy.immediate.batch.layout() & 1 << slot == 0 {
            if self.vertex.current[slot] == value {
                return;
            }
            if !self.legacy.immediate.batch.is_empty() {
                self.legacy.immediate.batch.widen(slot, self.vertex.current[slot]);
            }
        }
        if slot == slot::COLOR && self.legacy.lighting.color_material {
            self.color_changes_material();
        }
        store_whole(&mut self.vertex.current[slot], value);
        self.dirty |= Dirty::CURRENT_ATTRIBUTES;
        if self.gate.contains(Gate::INSIDE_BEGIN) {
            self.legacy.immediate.allow_shortcuts(self.gate);
        }
    }

    /// Fixed function takes a tracked colour from each vertex, but a program sees it as a uniform.
    #[inline(never)]
    fn color_changes_material(&mut self) {
        let waiting = self.gate & (Gate::PENDING_VERTICES | Gate::INSIDE_BEGIN);
        if waiting == Gate::PENDING_VERTICES && self.draw.has_vertex_program(&self.fixed) {
            self.flush_vertices().unwrap_or_else(|error| self.report("glEnd", &error));
        }
        self.dirty |= Dirty::STATE_UNIFORMS;
    }

    fn set_material(&mut self, properties: MaterialMask, value: [f32; 4]) -> GlResult {
        if self.gate.contains(Gate::INSIDE_BEGIN) && self.draw.has_vertex_program(&self.fixed) {
            self.legacy.immediate.deferred_materials.push((properties, value));
            return Ok(());
        }
        let lighting = &self.legacy.lighting;
        let old = lighting.materials(self.vertex.current_color()).0;
        let properties = properties.without(lighting.tracked());
        if properties.indices().all(|index| old[index] == value.into()) {
            return Ok(());
        }
        self.legacy.immediate.storable = 0;
        let batch = &mut self.legacy.immediate.batch;
        if !batch.open().is_empty() {
            for index in properties.indices() {
                if batch.layout() & 1 << (slot::MATERIAL + index) == 0 {
                    batch.widen(slot::MATERIAL + index, old[index].to_array().map(f32::to_bits));
                }
            }
        } else if !batch.is_empty() {
            self.flush_vertices()?;
        }
        for index in properties.indices() {
            self.vertex.current[slot::MATERIAL + index] = value.map(f32::to_bits);
        }
        self.legacy.store_material(properties, value.into(), &mut self.dirty);
        Ok(())
    }

    pub(super) fn open_block(&mut self, mode: Mode) -> GlResult {
        let is_outside = !self.gate.contains(Gate::INSIDE_BEGIN);
        ensure!(is_outside, InvalidOperation, "glBegin was already called");
        // Waiting blocks show that nothing has changed since this mode was last allowed.
        if !self.gate.contains(Gate::PENDING_VERTICES) || mode != self.legacy.immediate.mode {
            Drawing!(self).check_draw(mode)?;
        }
        self.legacy.immediate.mode = mode;
        self.gate |= Gate::INSIDE_BEGIN;
        self.legacy.immediate.allow_shortcuts(self.gate);
        Ok(())
    }

    pub(super) fn close_block(&mut self) -> GlResult {
        ensure!(self.gate.contains(Gate::INSIDE_BEGIN), InvalidOperation, "glBegin was not called");
        self.gate.remove(Gate::INSIDE_BEGIN);
        self.dirty |= shortcut::end_shortcuts(&mut self.legacy);
        let immediate = &mut self.legacy.immediate;
        immediate.batch.finish_run(immediate.mode);
        self.gate.set(Gate::PENDING_VERTICES, !immediate.batch.is_empty());
        if !immediate.deferred_materials.is_empty() {
            let mut deferred = std::mem::take(&mut immediate.deferred_materials).into_iter();
            return deferred
                .try_for_each(|(properties, value)| self.set_material(properties, value));
        }
        let waits = immediate.merges && immediate.batch.size() < BATCH_SIZE;
        if waits { Ok(()) } else { self.flush_vertices() }
    }

    /// Draws the waiting blocks.
    pub(in crate::gl) fn flush_vertices(&mut self) -> GlResult {
        self.gate.remove(Gate::PENDING_VERTICES);
        let mut batch = std::mem::take(&mut self.legacy.immediate.batch);
        let drawn = self.draw_batch(&batch);
        // The next blocks will most likely vary the same attributes, and keeping the layout saves
        // widening them. Edge flags and materials cost too much to keep on a guess.
        let touched = std::mem::take(&mut self.legacy.immediate.touched);
        self.legacy.immediate.storable = 0;
        batch.reset(batch.layout() & touched & !(1 << slot::EDGE_FLAG));
        self.legacy.immediate.batch = batch;
        drawn
    }

    #[doc(alias = "glBegin")]
    pub fn begin(&mut self, mode: u32) -> GlResult {
        match Mode::parse(mode, &self.setup.features) {
            Ok(mode) => self.submit(Step::Begin(mode)),
            Err(error) => self.refuse("glBegin", error),
        }
    }

    #[doc(alias = "glEnd")]
    pub fn end(&mut self) -> GlResult {
        self.submit(Step::End)
    }

    #[doc(alias = "glPrimitiveRestartNV")]
    pub fn primitive_restart(&mut self) -> GlResult {
        self.submit(Step::Restart)
    }

    #[doc(alias = "glRect{s,i,f,d}{,v}")]
    pub fn rect(&mut self, [x1, y1]: [f32; 2], [x2, y2]: [f32; 2]) -> GlResult {
        if self.gate.contains(Gate::INSIDE_BEGIN) {
            return self.refuse("glRect", error!(InvalidOperation, "glBegin was already called"));
        }
        // If drawing is refused, a list being compiled must still get the whole rectangle.
        let begun = self.submit(Step::Begin(Mode::Polygon));
        for [x, y] in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
            self.vertex(Floats { values: [x, y, 0.0, 1.0], count: 2 });
        }
        begun.and(self.submit(Step::End))
    }

    /// Draws a batch for whose modes `check_draw` has passed.
    pub(super) fn draw_batch(&mut self, batch: &Batch) -> GlResult {
        if !self.legacy.diverts_draws() {
            return Drawing!(self).render_batch(batch);
        }
        let processed = Drawing!(self).process_vertices(batch)?;
        Diversion!(self).divert_primitives(processed);
        Ok(())
    }
}
