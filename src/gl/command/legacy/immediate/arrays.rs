//! Vertex arrays read on the CPU: `glArrayElement`, and array draws that are listed or not rendered.

use crate::gl::operation::draw::{Drawing, VertexFetch};
use crate::gl::state::legacy::{Batch, slots};
use crate::gl::state::vertex::{Attribute, Mode};
use crate::gl::{Context, Gate, GlResult};

impl Context {
    #[doc(alias = "glArrayElement")]
    pub fn array_element(&mut self, index: u32) -> GlResult {
        if self.primitives.restart && index == self.primitives.restart_index {
            return self.primitive_restart();
        }
        // The position makes the vertex, so it comes last.
        let enabled = u64::from(self.vertex.enabled_arrays());
        for slot in slots(enabled & !Batch::POSITION).chain(slots(enabled & Batch::POSITION)) {
            let value = VertexFetch!(self).fetch_attribute(Attribute(slot as u8), index)?;
            self.submit_attribute(slot, value);
        }
        Ok(())
    }

    /// Takes an array draw while a list is compiled or the render mode is not `GL_RENDER`.
    pub(in crate::gl) fn legacy_draw(
        &mut self,
        mode: Mode,
        vertices: &[u32],
        instances: u32,
    ) -> GlResult {
        let listed = self.gate.contains(Gate::COMPILING);
        let can_list = !listed || instances == 1;
        ensure!(can_list, InvalidOperation, "a list cannot hold an instanced draw");
        let batch = VertexFetch!(self).fetch_vertices(mode, vertices)?;
        if self.listing.compile_arrays(&batch, &self.gate) {
            Drawing!(self).check_draw(mode)?;
            (0..instances).try_for_each(|_| self.draw_batch(&batch))?;
        }
        Ok(())
    }
}
