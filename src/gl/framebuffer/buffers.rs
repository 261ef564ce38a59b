//! Which colour buffers are drawn to and read from.

use super::{FramebufferRef, MAX_COLOR_ATTACHMENTS, Role};
use crate::client::In;
use crate::enums::{self, BACK, COLOR_ATTACHMENT0, COLOR_ATTACHMENT31, NONE};
use crate::gl::{Context, Feature, GlError, GlResult};

/// Sets of colour buffers have bit `n` for attachment `n` of an object, or these for a drawable.
pub(super) const FRONT_LEFT: u32 = 1;
const BACK_LEFT: u32 = 2;
const FRONT_RIGHT: u32 = 4;
const BACK_RIGHT: u32 = 8;
const AUXILIARY: u32 = 16;

pub(super) fn color_attachment_index(buffer: u32) -> Option<u32> {
    (COLOR_ATTACHMENT0..=COLOR_ATTACHMENT31).contains(&buffer).then(|| buffer - COLOR_ATTACHMENT0)
}

fn drawable_buffers(buffer: u32) -> Option<u32> {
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

impl Context {
    /// The set of buffers that `buffer` selects among those that framebuffer `name` can have.
    pub(super) fn selected_buffers(&self, name: u32, role: Role, buffer: u32) -> u32 {
        if name != 0 {
            let index = color_attachment_index(buffer)
                .filter(|&index| index < self.limits.max_draw_buffers);
            return index.map_or(0, |index| 1 << index);
        }
        let drawable = self.framebuffers.drawable(role);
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

    fn check_color_buffer(&self, name: u32, role: Role, buffer: u32) -> GlResult {
        let of_drawable = match buffer {
            _ if self.features.is_es() => buffer == BACK,
            enums::AUX0..=enums::AUX3 => self.has(Feature::Compatibility),
            _ => drawable_buffers(buffer).is_some(),
        };
        if buffer != NONE && !of_drawable && color_attachment_index(buffer).is_none() {
            return Err(GlError::bad_enum(buffer, "colour buffer"));
        }
        let exists = buffer == NONE || self.selected_buffers(name, role, buffer) != 0;
        ensure!(exists, InvalidOperation, "framebuffer {name} has no {}", enums::name(buffer));
        Ok(())
    }

    #[doc(alias = "gl{,NamedFramebuffer}DrawBuffer")]
    #[doc(alias = "glFramebufferDrawBufferEXT")]
    pub fn draw_buffer(&mut self, framebuffer: FramebufferRef, buffer: u32) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        self.check_color_buffer(name, Role::Draw, buffer)?;
        self.store_draw_buffers(name, &[buffer]);
        Ok(())
    }

    #[doc(alias = "gl{,NamedFramebuffer}DrawBuffers")]
    #[doc(alias = "glFramebufferDrawBuffersEXT")]
    pub fn draw_buffers(
        &mut self,
        framebuffer: FramebufferRef,
        count: usize,
        buffers: In<u32>,
    ) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        let limit = self.limits.max_draw_buffers as usize;
        ensure!(count <= limit, InvalidValue, "{count} draw buffers are more than {limit}");
        let buffers = buffers.slice(count)?;
        let es = self.features.is_es();
        ensure!(
            !es || name != 0 || count == 1,
            InvalidOperation,
            "the default framebuffer has one draw buffer"
        );
        let mut used = 0;
        for (index, &buffer) in buffers.iter().enumerate() {
            let several = drawable_buffers(buffer).is_some_and(|set| set.count_ones() > 1);
            let back_allowed = buffer == BACK && (es || self.has(Feature::Gl40));
            ensure!(
                !several || back_allowed,
                InvalidEnum,
                "{} names several buffers",
                enums::name(buffer)
            );
            ensure!(
                buffer != BACK || count == 1,
                InvalidOperation,
                "GL_BACK must be the only buffer"
            );
            self.check_color_buffer(name, Role::Draw, buffer)?;
            let in_order =
                !es || color_attachment_index(buffer).is_none_or(|at| at as usize == index);
            ensure!(in_order, InvalidOperation, "draw buffer {index} is not attachment {index}");
            let set = self.selected_buffers(name, Role::Draw, buffer);
            ensure!(used & set == 0, InvalidOperation, "{} appears twice", enums::name(buffer));
            used |= set;
        }
        self.store_draw_buffers(name, &buffers);
        Ok(())
    }

    fn store_draw_buffers(&mut self, name: u32, buffers: &[u32]) {
        let all = std::array::from_fn(|index| buffers.get(index).copied().unwrap_or(NONE));
        if self.framebuffers.get(name).draw_buffers != all {
            self.edit_framebuffer(name).draw_buffers = all;
        }
    }

    #[doc(alias = "gl{,NamedFramebuffer}ReadBuffer")]
    #[doc(alias = "glFramebufferReadBufferEXT")]
    pub fn read_buffer(&mut self, framebuffer: FramebufferRef, buffer: u32) -> GlResult {
        let bound = matches!(framebuffer, FramebufferRef::Bound(_));
        let name = self.framebuffer_name(if bound {
            FramebufferRef::Bound(Role::Read)
        } else {
            framebuffer
        })?;
        self.check_color_buffer(name, Role::Read, buffer)?;
        self.framebuffers.get_mut(name).read_buffer = buffer;
        Ok(())
    }

    /// The draw buffers of the draw framebuffer, for `glPushAttrib`.
    pub fn current_draw_buffers(&self) -> [u32; MAX_COLOR_ATTACHMENTS] {
        self.framebuffers.get(self.framebuffers.bound(Role::Draw)).draw_buffers
    }

    /// Restores draw buffers, unless they were saved from the other kind of framebuffer.
    pub fn restore_draw_buffers(&mut self, buffers: &[u32; MAX_COLOR_ATTACHMENTS]) {
        let name = self.framebuffers.bound(Role::Draw);
        if buffers.iter().all(|&buffer| self.check_color_buffer(name, Role::Draw, buffer).is_ok()) {
            self.store_draw_buffers(name, buffers);
        }
    }

    pub fn current_read_buffer(&self) -> u32 {
        self.framebuffers.get(self.framebuffers.bound(Role::Read)).read_buffer
    }

    /// Restores the read buffer, unless it was saved from the other kind of framebuffer.
    pub fn restore_read_buffer(&mut self, buffer: u32) {
        let name = self.framebuffers.bound(Role::Read);
        if self.check_color_buffer(name, Role::Read, buffer).is_ok() {
            self.framebuffers.get_mut(name).read_buffer = buffer;
        }
    }
}
