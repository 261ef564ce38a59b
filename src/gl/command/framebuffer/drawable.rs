//! What the window system asks of the default framebuffer.

use std::sync::Arc;

use crate::gl::operation::draw::Drawing;
use crate::gl::state::framebuffer::{BACK_LEFT, Drawable, Role};
use crate::gl::{Context, Dirty, GlResult};
use crate::{enums, gpu};

impl Context {
    /// Gives the default framebuffer its images. Call it again after resizing either drawable.
    pub fn set_drawables(&mut self, draw: Option<Arc<Drawable>>, read: Option<Arc<Drawable>>) {
        self.recorder();
        if let Some(drawable) = &draw {
            let back = drawable.config().double_buffered || self.setup.features.is_es();
            let (before, now) =
                (self.framebuffers.usual_buffer, if back { enums::BACK } else { enums::FRONT });
            // A context that starts on a pbuffer must not go on to draw to a window's front buffer.
            let default = &mut self.framebuffers.default;
            for buffer in [&mut default.draw_buffers[0], &mut default.read_buffer] {
                if *buffer == before {
                    *buffer = now;
                }
            }
            self.framebuffers.usual_buffer = now;
            if before == enums::NONE {
                self.cover_window(drawable.size());
            }
        }
        self.framebuffers.drawables = [draw, read];
        self.dirty |= Dirty::FRAMEBUFFER;
    }

    /// Programs set the viewport when their window has changed size, so `glViewport` looks for that.
    pub(in crate::gl) fn follow_window_size(&mut self) {
        let Some(drawable) = self.framebuffers.drawable(Role::Draw) else { return };
        if let Some(window) = drawable.window().filter(|_| self.framebuffers.bound(Role::Draw) == 0)
        {
            window.follow_size();
            if drawable.size()
                != [self.framebuffers.targets.width, self.framebuffers.targets.height]
            {
                self.dirty |= Dirty::FRAMEBUFFER;
            }
        }
    }

    /// Comes before a clear of the default framebuffer's colour, which is how most frames begin. It
    /// gives the buffers the window's size, and spares the back one a copy that would be overwritten.
    pub(super) fn begin_window_clear(&mut self) -> GlResult {
        self.follow_window_size();
        let Some(drawable) = self.framebuffers.drawable(Role::Draw).cloned() else { return Ok(()) };
        let [width, height] = drawable.size();
        let whole = gpu::Rect { x: 0, y: 0, width, height };
        let buffer = self.framebuffers.default.draw_buffers[0];
        if self.framebuffers.selected_buffers(0, Role::Draw, buffer) & BACK_LEFT != 0
            && self.color.write_masks[0] == 0xF
            && self.scissor.clip(whole) == Some(whole)
            && self.queries.condition.is_none()
            && Drawing!(self).writes_pixels()?
        {
            drawable.discard_back();
        }
        Ok(())
    }

    /// Shows the front buffer if it has been drawn to since it was last shown, and waits if `finish`.
    pub fn present_front_buffer(&mut self, finish: bool) -> GlResult {
        let Some(drawable) = self.framebuffers.drawable(Role::Draw) else { return Ok(()) };
        let Some(window) = drawable.window() else { return Ok(()) };
        if self.framebuffers.front_drawn {
            let front = drawable.color_image(&mut self.recorder, true)?;
            window.present(&mut self.recorder, &front);
            drawable.end_frame();
            // The next draw notes the front buffer again.
            self.framebuffers.front_drawn = false;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        if finish {
            window.wait();
        }
        Ok(())
    }
}
