//! Uniforms that hold the handles of `ARB_bindless_texture`.

use super::uniform::slot_at;
use crate::client::In;
use crate::gl::state::program::BY_HANDLE;
use crate::gl::{Context, Dirty, GlResult};
use crate::shader::link::UniformKind;

impl Context {
    #[doc(alias = "gl{,Program}UniformHandleui64ARB")]
    pub fn uniform_handle(&mut self, program: Option<u32>, location: i32, value: u64) -> GlResult {
        set_handles(self, program, location, 1, &|_| Ok(value))
    }

    #[doc(alias = "gl{,Program}UniformHandleui64vARB")]
    pub fn uniform_handles(
        &mut self,
        program: Option<u32>,
        location: i32,
        count: usize,
        values: In<u64>,
    ) -> GlResult {
        set_handles(self, program, location, count, &|index| Ok(values.get(index)?))
    }
}

fn set_handles(
    context: &mut Context,
    program: Option<u32>,
    location: i32,
    count: usize,
    handle: &dyn Fn(usize) -> GlResult<u64>,
) -> GlResult {
    let named = program.map(|name| context.linked_executable(name)).transpose()?;
    let Some(executable) = named.as_ref().or(context.programs.active.as_ref()) else {
        bail!(InvalidOperation, "no program is in use");
    };
    if location == -1 {
        return Ok(());
    }
    let (slot, layout) = (slot_at(executable, location)?, &executable.program.layout);
    let values = &mut *executable.values.lock();
    let (slots, units) = match slot.kind {
        UniformKind::Sampler => (&layout.samplers, &mut values.sampler_units),
        UniformKind::Image => (&layout.images, &mut values.image_units),
        UniformKind::Free | UniformKind::Inactive => return Ok(()),
        UniformKind::Value { .. } => bail!(InvalidOperation, "the uniform is no sampler or image"),
    };
    let first = slot.start as usize;
    ensure!(slots[first].is_bindless, InvalidOperation, "the uniform is not declared bindless");
    ensure!(count <= 1 || slot.stride != 0, InvalidOperation, "the uniform is not an array");
    for index in 0..count.min(slot.remaining as usize) {
        let (bytes, at) = (handle(index)?.to_le_bytes(), slots[first + index].handle.unwrap_or(0));
        values.block[at as usize..][..bytes.len()].copy_from_slice(&bytes);
        units[first + index] = BY_HANDLE;
        context.draw.changed_uniforms.add(at, at + bytes.len() as u32);
        context.dirty |= Dirty::SOME_UNIFORMS;
    }
    Ok(())
}
