//! Which colour buffers are drawn to and read from.

use super::{MAX_COLOR_ATTACHMENTS, Role, State};
use crate::enums::{self, BACK, COLOR_ATTACHMENT0, COLOR_ATTACHMENT31, NONE};
use crate::gl::{Dirty, Feature, GlError, GlResult, Setup};

/// Sets of colour buffers have bit `n` for attachment `n` of an object, or these for a drawable.
pub const FRONT_LEFT: u32 = 1;

pub const BACK_LEFT: u32 = 2;

const FRONT_RIGHT: u32 = 4;

const BACK_RIGHT: u32 = 8;

const AUXILIARY: u32 = 16;

pub fn color_attachment_index(buffer: u32) -> Option<u32> {
    (COLOR_ATTACHMENT0..=COLOR_ATTACHMENT31).contains(&buffer).then(|| buffer - COLOR_ATTACHMENT0)
}

pub fn drawable_buffers(buffer: u32) -> Option<u32> {
    Some(match buffer {
        enums::FRONT_LEFT => FRONT_LEFT,
        enums::BACK_LEFT => BACK_LEFT,
        enums::FRONT_RIGHT => FRONT_RIGHT,
        enums::BACK_RIGHT => BACK_RIGHT,
        enums::FRONT => FRONT_LEFT | FRONT_RIGHT,
        BACK => BACK_LEFT | BACK_RIGHT,
        enums::LEFT => FRONT_LEFT | BACK_LEFT,
        enums::RIGHT => FRONT_RIGHT | BACK_RIGHT,
        enums::FRONT_AND_BACK => FRONT_LEFT | BACK_LEFT | FRONT_RIGHT | BACK_RIGHT,
        enums::AUX0..=enums::AUX3 => AUXILIARY,
        _ => return None,
    })
}

impl State {
    /// The set of buffers that `buffer` selects among those that framebuffer `name` can have.
    pub fn selected_buffers(&self, name: u32, role: Role, buffer: u32) -> u32 {
        if name != 0 {
            let index =
                color_attachment_index(buffer).filter(|&index| index < self.color_attachments);
            return index.map_or(0, |index| 1 << index);
        }
        let drawable = self.drawable(role);
        match drawable_buffers(buffer) {
            None => 0,
            Some(set) if drawable.is_none_or(|drawable| drawable.config().double_buffered) => {
                set & (FRONT_LEFT | BACK_LEFT)
            }
            // ES, EGL and `glDrawBuffers` call the only buffer of a surface the back one.
            Some(_) if buffer == BACK => FRONT_LEFT,
            Some(set) => set & FRONT_LEFT,
        }
    }

    pub fn check_color_buffer(
        &self,
        name: u32,
        role: Role,
        buffer: u32,
        setup: &Setup,
    ) -> GlResult {
        let of_drawable = match buffer {
            _ if setup.features.is_es() => buffer == BACK,
            enums::AUX0..=enums::AUX3 => setup.has(Feature::Compatibility),
            _ => drawable_buffers(buffer).is_some(),
        };
        if buffer != NONE && !of_drawable && color_attachment_index(buffer).is_none() {
            return Err(GlError::bad_enum(buffer, "colour buffer"));
        }
        let exists = buffer == NONE || self.selected_buffers(name, role, buffer) != 0;
        ensure!(exists, InvalidOperation, "framebuffer {name} has no {}", enums::name(buffer));
        Ok(())
    }

    pub fn store_draw_buffers(&mut self, name: u32, buffers: &[u32], dirty: &mut Dirty) {
        let all = std::array::from_fn(|index| buffers.get(index).copied().unwrap_or(NONE));
        if self.get(name).draw_buffers != all {
            self.edit(name, dirty).draw_buffers = all;
        }
    }

    /// The draw buffers of the draw framebuffer, for `glPushAttrib`.
    pub fn draw_buffers(&self) -> [u32; MAX_COLOR_ATTACHMENTS] {
        self.get(self.bound(Role::Draw)).draw_buffers
    }

    /// Restores draw buffers, unless they were saved from the other kind of framebuffer.
    pub fn restore_draw_buffers(
        &mut self,
        buffers: &[u32; MAX_COLOR_ATTACHMENTS],
        setup: &Setup,
        dirty: &mut Dirty,
    ) {
        let name = self.bound(Role::Draw);
        if buffers
            .iter()
            .all(|&buffer| self.check_color_buffer(name, Role::Draw, buffer, setup).is_ok())
        {
            self.store_draw_buffers(name, buffers, dirty);
        }
    }

    pub fn read_buffer(&self) -> u32 {
        self.get(self.bound(Role::Read)).read_buffer
    }

    /// Restores the read buffer, unless it was saved from the other kind of framebuffer.
    pub fn restore_read_buffer(&mut self, buffer: u32, setup: &Setup) {
        let name = self.bound(Role::Read);
        if self.check_color_buffer(name, Role::Read, buffer, setup).is_ok() {
            self.edit_read_state(name).read_buffer = buffer;
        }
    }
}
