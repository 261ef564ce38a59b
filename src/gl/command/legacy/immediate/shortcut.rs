//! The usual cases of `glBegin`, `glEnd` and what goes between them, which need neither a call nor a
//! stack frame and cannot panic.

use super::{BATCH_SIZE, store_whole};
use crate::gl::state::legacy::{self, Words, slot};
use crate::gl::{Context, Dirty, Gate, GlEnum};

#[derive(Clone, Copy)]
pub enum Shortcut {
    Begin(u32),
    Attribute(usize, [f32; 4]),
    End,
}

impl Shortcut {
    /// Does what the command would. Returns false, with nothing changed, in any unusual case.
    #[inline(always)]
    pub fn take(self, context: &mut Context) -> bool {
        match self {
            Self::Begin(mode) => begin(context, mode),
            Self::Attribute(slot, value) => attribute(context, slot, bytemuck::cast(value)),
            Self::End => end(context),
        }
    }
}

/// Waiting blocks show that nothing has changed since their mode was allowed.
#[inline(always)]
fn begin(context: &mut Context, mode: u32) -> bool {
    const WAITING: Gate = Gate::COMPATIBILITY.union(Gate::PENDING_VERTICES);
    let immediate = &mut context.legacy.immediate;
    let is_usual = context.gate == WAITING && immediate.mode.to_gl() == mode;
    if is_usual {
        context.gate = WAITING | Gate::INSIDE_BEGIN;
        immediate.allow_shortcuts(context.gate);
    }
    is_usual
}

#[inline(always)]
fn attribute(context: &mut Context, slot: usize, value: Words) -> bool {
    let (immediate, current) = (&mut context.legacy.immediate, &mut context.vertex.current);
    if slot == slot::POSITION {
        return immediate.storable != 0 && immediate.batch.try_push(value, current);
    }
    let Some(place) = current.get_mut(slot) else { return false };
    if immediate.storable >> slot & 1 != 0 {
        store_whole(place, value);
        return true;
    }
    immediate.storable != 0 && immediate.batch.layout() >> slot & 1 == 0 && is_same(*place, value)
}

/// Compares word by word, since a call has its arguments in separate registers.
#[inline(always)]
fn is_same(old: Words, new: Words) -> bool {
    (0..4).fold(0, |bits, at| bits | old[at] ^ new[at]) == 0
}

#[inline(always)]
fn end(context: &mut Context) -> bool {
    let immediate = &mut context.legacy.immediate;
    let is_usual = immediate.storable != 0
        && immediate.merges
        && immediate.deferred_materials.is_empty()
        && immediate.batch.size() < BATCH_SIZE
        && immediate.batch.try_finish_run(immediate.mode);
    if is_usual {
        context.gate = (context.gate - Gate::INSIDE_BEGIN) | Gate::PENDING_VERTICES;
        context.dirty |= end_shortcuts(&mut context.legacy);
    }
    is_usual
}

/// Comes at the end of every block, and gives what the shortcuts in it may have made dirty.
#[inline(always)]
pub(super) fn end_shortcuts(legacy: &mut legacy::State) -> Dirty {
    legacy.immediate.storable = 0;
    let stored = legacy.immediate.touched & legacy.immediate.batch.layout();
    let mut dirty = Dirty::empty();
    dirty.set(Dirty::CURRENT_ATTRIBUTES, stored != 0);
    dirty.set(
        Dirty::STATE_UNIFORMS,
        legacy.lighting.color_material && stored >> slot::COLOR & 1 != 0,
    );
    dirty
}
