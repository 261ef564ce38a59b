//! `glClear` and `glClearBuffer`.

use crate::client::In;
use crate::enums;
use crate::gl::operation::clear::{ClearColor, Clearing, Request};
use crate::gl::operation::draw::Drawing;
use crate::gl::operation::targets::Targeting;
use crate::gl::state::framebuffer::{FramebufferRef, Role};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, Setup};

impl Context {
    #[doc(alias = "glClear")]
    pub fn clear(&mut self, mask: u32) -> GlResult {
        let accumulation =
            if self.has(Feature::Compatibility) { enums::ACCUM_BUFFER_BIT } else { 0 };
        let known = enums::COLOR_BUFFER_BIT
            | enums::DEPTH_BUFFER_BIT
            | enums::STENCIL_BUFFER_BIT
            | accumulation;
        let is_valid = mask & !known == 0;
        ensure!(is_valid, InvalidValue, "the mask {mask:#x} has bits that name no buffer");
        let request = Request {
            color: (mask & enums::COLOR_BUFFER_BIT != 0)
                .then_some(ClearColor::Current(self.color.clear)),
            draw_buffer: None,
            depth: (mask & enums::DEPTH_BUFFER_BIT != 0).then_some(self.depth.clear as f32),
            stencil: (mask & enums::STENCIL_BUFFER_BIT != 0).then_some(self.stencil.clear as u8),
        };
        self.clear_framebuffer(FramebufferRef::Bound(Role::Draw), request)?;
        if mask & accumulation != 0 && Drawing!(self).writes_pixels()? {
            self.clear_accumulation_buffer()?;
        }
        Ok(())
    }

    #[doc(alias = "glClear{Buffer,NamedFramebuffer}fv")]
    pub fn clear_buffer_float(
        &mut self,
        framebuffer: FramebufferRef,
        buffer: u32,
        draw_buffer: i32,
        value: In<f32>,
    ) -> GlResult {
        let request = match buffer {
            enums::COLOR => {
                color_request(&self.setup, draw_buffer, ClearColor::Float(value.cast().read()?))?
            }
            enums::DEPTH => Request { depth: Some(value.read()?), ..only_buffer(draw_buffer)? },
            _ => return Err(GlError::bad_enum(buffer, "buffer of floats")),
        };
        self.clear_framebuffer(framebuffer, request)
    }

    #[doc(alias = "glClear{Buffer,NamedFramebuffer}iv")]
    pub fn clear_buffer_int(
        &mut self,
        framebuffer: FramebufferRef,
        buffer: u32,
        draw_buffer: i32,
        value: In<i32>,
    ) -> GlResult {
        let request = match buffer {
            enums::COLOR => {
                color_request(&self.setup, draw_buffer, ClearColor::Int(value.cast().read()?))?
            }
            enums::STENCIL => {
                Request { stencil: Some(value.read()? as u8), ..only_buffer(draw_buffer)? }
            }
            _ => return Err(GlError::bad_enum(buffer, "buffer of integers")),
        };
        self.clear_framebuffer(framebuffer, request)
    }

    #[doc(alias = "glClear{Buffer,NamedFramebuffer}uiv")]
    pub fn clear_buffer_uint(
        &mut self,
        framebuffer: FramebufferRef,
        buffer: u32,
        draw_buffer: i32,
        value: In<u32>,
    ) -> GlResult {
        ensure!(buffer == enums::COLOR, InvalidEnum, "only colour buffers hold unsigned integers");
        let request =
            color_request(&self.setup, draw_buffer, ClearColor::Uint(value.cast().read()?))?;
        self.clear_framebuffer(framebuffer, request)
    }

    #[doc(alias = "glClear{Buffer,NamedFramebuffer}fi")]
    pub fn clear_buffer_depth_stencil(
        &mut self,
        framebuffer: FramebufferRef,
        buffer: u32,
        draw_buffer: i32,
        depth: f32,
        stencil: i32,
    ) -> GlResult {
        ensure!(buffer == enums::DEPTH_STENCIL, InvalidEnum, "the buffer must be GL_DEPTH_STENCIL");
        let request = Request {
            depth: Some(depth),
            stencil: Some(stencil as u8),
            ..only_buffer(draw_buffer)?
        };
        self.clear_framebuffer(framebuffer, request)
    }

    fn clear_framebuffer(&mut self, framebuffer: FramebufferRef, request: Request) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        if name == 0 && request.color.is_some() && request.draw_buffer.unwrap_or(0) == 0 {
            self.begin_window_clear()?;
        }
        let targets = Targeting!(self).targets_of(name)?;
        let Some(area) = self.scissor.clip(targets.bounds()) else { return Ok(()) };
        if !Drawing!(self).writes_pixels()? {
            return Ok(());
        }
        if name != self.framebuffers.bound(Role::Draw) || self.shares_objects() {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        Clearing!(self).clear_targets(&targets, area, request)
    }
}

fn color_request(setup: &Setup, draw_buffer: i32, color: ClearColor) -> GlResult<Request> {
    let limit = setup.limits.max_draw_buffers;
    let exists = (draw_buffer as u32) < limit;
    ensure!(exists, InvalidValue, "draw buffer {draw_buffer} is not below {limit}");
    Ok(Request { color: Some(color), draw_buffer: Some(draw_buffer as u8), ..Request::default() })
}

/// An empty request for the depth or stencil buffer, of which there is one.
fn only_buffer(draw_buffer: i32) -> GlResult<Request> {
    ensure!(draw_buffer == 0, InvalidValue, "the draw buffer must be 0 for depth and stencil");
    Ok(Request::default())
}
