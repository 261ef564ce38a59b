//! `glDrawBuffers` and `glReadBuffer`.

use crate::client::In;
use crate::enums::{self, BACK};
use crate::gl::state::framebuffer::{
    FramebufferRef, Role, color_attachment_index, drawable_buffers,
};
use crate::gl::{Context, Feature, GlResult};

impl Context {
    #[doc(alias = "gl{,NamedFramebuffer}DrawBuffer")]
    #[doc(alias = "glFramebufferDrawBufferEXT")]
    pub fn draw_buffer(&mut self, framebuffer: FramebufferRef, buffer: u32) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        self.framebuffers.check_color_buffer(name, Role::Draw, buffer, &self.setup)?;
        self.framebuffers.store_draw_buffers(name, &[buffer], &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "gl{,NamedFramebuffer}DrawBuffers")]
    #[doc(alias = "glFramebufferDrawBuffersEXT", alias = "glDrawBuffersNV")]
    pub fn draw_buffers(
        &mut self,
        framebuffer: FramebufferRef,
        count: usize,
        buffers: In<u32>,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        let limit = self.setup.limits.max_draw_buffers as usize;
        ensure!(count <= limit, InvalidValue, "{count} draw buffers are more than {limit}");
        let buffers = buffers.slice(count)?;
        let es = self.setup.features.is_es();
        let is_single = !es || name != 0 || count == 1;
        ensure!(is_single, InvalidOperation, "the default framebuffer has one draw buffer");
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
            let is_alone = buffer != BACK || count == 1;
            ensure!(is_alone, InvalidOperation, "GL_BACK must be the only buffer");
            self.framebuffers.check_color_buffer(name, Role::Draw, buffer, &self.setup)?;
            let in_order =
                !es || color_attachment_index(buffer).is_none_or(|at| at as usize == index);
            ensure!(in_order, InvalidOperation, "draw buffer {index} is not attachment {index}");
            let set = self.framebuffers.selected_buffers(name, Role::Draw, buffer);
            ensure!(used & set == 0, InvalidOperation, "{} appears twice", enums::name(buffer));
            used |= set;
        }
        self.framebuffers.store_draw_buffers(name, &buffers, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "gl{,NamedFramebuffer}ReadBuffer")]
    #[doc(alias = "glFramebufferReadBufferEXT", alias = "glReadBufferNV")]
    pub fn read_buffer(&mut self, framebuffer: FramebufferRef, buffer: u32) -> GlResult {
        let bound = matches!(framebuffer, FramebufferRef::Bound(_));
        let name = self.framebuffers.name_of(if bound {
            FramebufferRef::Bound(Role::Read)
        } else {
            framebuffer
        })?;
        self.framebuffers.check_color_buffer(name, Role::Read, buffer, &self.setup)?;
        self.framebuffers.edit_read_state(name).read_buffer = buffer;
        Ok(())
    }
}
