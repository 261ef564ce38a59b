//! The commands that draw from arrays with their arguments at hand.
//!
//! With nothing dirty and the mode of the last draw, they go straight to the recorder: no lock,
//! allocation or hash. All else is `Drawing`'s.

mod compute;
mod indirect;
mod modes;

use crate::client::In;
use crate::gl::operation::draw::{Call, Drawing, IndexKind, Indices, VertexFetch};
use crate::gl::state::vertex::{Mode, RESTART};
use crate::gl::{Context, Gate, GlResult};
use crate::gpu::Draw;

/// Sends what is dirty, for a draw of the same shape as the last.
#[inline(always)]
pub(super) fn send_state(context: &mut Context) -> GlResult {
    #[inline(never)]
    fn uniforms(context: &mut Context) -> GlResult {
        Drawing!(context).send_uniforms()
    }
    #[inline(never)]
    fn anything(context: &mut Context) -> GlResult {
        Drawing!(context).send_dirty_state()
    }
    if context.draw.needs_only_uniforms(context.dirty) {
        uniforms(context)
    } else {
        anything(context)
    }
}

impl Context {
    /// Whether an array draw in this mode needs nothing but the recorder, once that has the state.
    #[inline(always)]
    fn prepare_direct(&mut self, mode: Mode) -> GlResult<bool> {
        if self.draw.direct != Some(mode) || self.gate.contains(Gate::COMPILING) {
            return Ok(false);
        }
        if self.dirty.is_empty() {
            return Ok(true);
        }
        send_state(self)?;
        Ok(self.draw.direct.is_some())
    }

    #[inline(never)]
    fn draw_by_any_route(&mut self, mode: Mode, indices: Option<Indices>, draw: Draw) -> GlResult {
        self.feedback.reserve(
            mode,
            indices.is_none().then_some(draw.count.into()),
            draw.instances,
        )?;
        self.draw_call(Call { mode, indices, draw, id: 0 })
    }

    #[doc(alias = "glDrawArrays{,Instanced,InstancedBaseInstance}")]
    #[inline(always)]
    pub fn draw_arrays(
        &mut self,
        mode: Mode,
        first: u32,
        count: u32,
        instance_count: Option<u32>,
        base_instance: Option<u32>,
    ) -> GlResult {
        let (instances, first_instance) = (instance_count.unwrap_or(1), base_instance.unwrap_or(0));
        let draw = Draw { first, count, base_vertex: 0, first_instance, instances };
        if self.prepare_direct(mode)? {
            let first = match self.draw.route.direct {
                true => Some(first),
                false => VertexFetch!(self).stream_client_vertices(first, count)?,
            };
            if let Some(first) = first {
                return Ok(self.recorder.draw(Draw { first, ..draw })?);
            }
        }
        self.draw_by_any_route(mode, None, draw)
    }

    /// The range is not trusted, since many programs get it wrong.
    #[doc(alias = "glDrawRangeElements{,BaseVertex}")]
    pub fn draw_range_elements(
        &mut self,
        mode: Mode,
        [start, end]: [u32; 2],
        count: u32,
        kind: IndexKind,
        indices: In<u8>,
        base_vertex: Option<i32>,
    ) -> GlResult {
        ensure!(start <= end, InvalidValue, "the range of indices ends before it starts");
        self.draw_elements(mode, count, kind, indices, None, base_vertex, None)
    }

    #[doc(alias = "glDrawElements{,Instanced}{,BaseVertex}{,BaseInstance}")]
    #[inline]
    pub fn draw_elements(
        &mut self,
        mode: Mode,
        count: u32,
        kind: IndexKind,
        pointer: In<u8>,
        instance_count: Option<u32>,
        base_vertex: Option<i32>,
        base_instance: Option<u32>,
    ) -> GlResult {
        let (instances, first_instance) = (instance_count.unwrap_or(1), base_instance.unwrap_or(0));
        let base_vertex = base_vertex.unwrap_or(0);
        let draw = Draw { first: 0, count, base_vertex, first_instance, instances };
        let indices = Indices { kind, pointer };
        if self.prepare_direct(mode)? {
            let ready = match self.draw.route.direct {
                true => VertexFetch!(self).bind_indices(indices, draw)?,
                false => VertexFetch!(self).stream_client_draw(indices, draw)?,
            };
            if let Some(draw) = ready {
                return Ok(self.recorder.draw_indexed(draw)?);
            }
        }
        self.draw_by_any_route(mode, Some(indices), draw)
    }

    /// Draws what `call` makes of each count. With no draws, the state is still checked.
    fn multi_draw(
        &mut self,
        mode: Mode,
        counts: &[i32],
        call: impl Fn(usize, Call) -> GlResult<Call>,
    ) -> GlResult {
        ensure!(counts.iter().all(|count| *count >= 0), InvalidValue, "a count is negative");
        let plain = |id: usize, count: i32| Call {
            mode,
            indices: None,
            draw: Draw::new(0, count as u32),
            id: id as u32,
        };
        self.draw_call(plain(0, 0))?;
        for (id, &count) in counts.iter().enumerate() {
            let call = call(id, plain(id, count))?;
            self.feedback.reserve(mode, call.indices.is_none().then_some(count as u64), 1)?;
            self.draw_call(call)?;
        }
        Ok(())
    }

    #[doc(alias = "glMultiDrawArrays")]
    pub fn multi_draw_arrays(
        &mut self,
        mode: Mode,
        firsts: In<i32>,
        counts: In<i32>,
        draws: usize,
    ) -> GlResult {
        let firsts = firsts.slice(draws)?;
        ensure!(firsts.iter().all(|first| *first >= 0), InvalidValue, "a first vertex is negative");
        self.multi_draw(mode, &counts.slice(draws)?, |id, call| {
            Ok(Call { draw: Draw { first: firsts[id] as u32, ..call.draw }, ..call })
        })
    }

    #[doc(alias = "glMultiDrawElements{,BaseVertex}")]
    pub fn multi_draw_elements(
        &mut self,
        mode: Mode,
        counts: In<i32>,
        kind: IndexKind,
        indices: In<In<u8>>,
        draws: usize,
        base_vertex: Option<In<i32>>,
    ) -> GlResult {
        let bases = base_vertex.unwrap_or(In::NULL);
        self.multi_draw(mode, &counts.slice(draws)?, |id, call| {
            let draw = Draw { base_vertex: bases.get(id).unwrap_or(0), ..call.draw };
            Ok(Call {
                indices: Some(Indices { kind, pointer: indices.pointer(id)? }),
                draw,
                ..call
            })
        })
    }

    /// Draws from the arrays, unless a display list, selection or feedback takes the vertices.
    #[inline]
    fn draw_call(&mut self, call: Call) -> GlResult {
        if self.gate.contains(Gate::COMPILING) {
            return self.divert_call(call);
        }
        if !self.legacy.diverts_draws() {
            return Drawing!(self).draw_from_arrays(call);
        }
        let is_empty = call.draw.count == 0 || call.draw.instances == 0;
        if Drawing!(self).prepare_arrays(call.mode)?.skip || is_empty {
            return Ok(());
        }
        self.divert_call(call)
    }

    /// Hands a draw to the display list being compiled, or to selection or feedback.
    #[cold]
    fn divert_call(&mut self, call: Call) -> GlResult {
        let Draw { base_vertex, instances, .. } = call.draw;
        let mut list = Vec::new();
        VertexFetch!(self).list_vertices(call, &mut list)?;
        for run in list.split_mut(|index| *index == RESTART) {
            run.iter_mut().for_each(|index| *index = index.wrapping_add_signed(base_vertex));
            self.legacy_draw(call.mode, run, instances)?;
        }
        Ok(())
    }
}
