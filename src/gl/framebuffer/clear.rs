//! `glClear` and `glClearBuffer`.

use super::{ColorTarget, Cover, FramebufferRef, Paint, Role, Surface, Targets};
use crate::client::In;
use crate::enums;
use crate::format::Numeric;
use crate::gl::{Context, Dirty, Feature, GlError, GlResult};
use crate::gpu::{self, ColorBits};

/// A clear colour in the type that the program gave.
#[derive(Clone, Copy)]
enum ClearColor {
    /// The context's clear colour, in which `glClearColorIiEXT` stores the bits of integers.
    Current([f32; 4]),
    Float([f32; 4]),
    Int([i32; 4]),
    Uint([u32; 4]),
}

impl ClearColor {
    /// The colour in the type and range of a target. Padding for alpha becomes one.
    fn bits_for(self, target: &ColorTarget) -> ColorBits {
        let mut values = match self {
            Self::Current(bits) if target.numeric == Numeric::Uint => {
                bits.map(|bits| bits.to_bits().into())
            }
            Self::Current(bits) if target.numeric == Numeric::Sint => {
                bits.map(|bits| (bits.to_bits() as i32).into())
            }
            Self::Current(values) | Self::Float(values) => values.map(f64::from),
            Self::Int(values) => values.map(f64::from),
            Self::Uint(values) => values.map(f64::from),
        };
        if !target.has_alpha {
            values[3] = 1.0;
        }
        let widths = target.surface.format.info().color_bits;
        ColorBits(std::array::from_fn(|channel| {
            let (value, count) = (values[channel], (1u64 << widths[channel].max(1)) as f64);
            match target.numeric {
                Numeric::Uint => value.min(count - 1.0) as u32,
                Numeric::Sint => value.clamp(-count / 2.0, count / 2.0 - 1.0) as i32 as u32,
                Numeric::Unorm => (value.clamp(0.0, 1.0) as f32).to_bits(),
                Numeric::Snorm => (value.clamp(-1.0, 1.0) as f32).to_bits(),
                Numeric::Float => (value as f32).to_bits(),
            }
        }))
    }
}

/// What one command clears.
#[derive(Clone, Copy, Default)]
struct Request {
    color: Option<ClearColor>,
    /// The one draw buffer that gets the colour, or all of them.
    draw_buffer: Option<u8>,
    depth: Option<f32>,
    stencil: Option<u8>,
}

impl Context {
    #[doc(alias = "glClear")]
    pub fn clear(&mut self, mask: u32) -> GlResult {
        let accumulation =
            if self.has(Feature::Compatibility) { enums::ACCUM_BUFFER_BIT } else { 0 };
        let known = enums::COLOR_BUFFER_BIT
            | enums::DEPTH_BUFFER_BIT
            | enums::STENCIL_BUFFER_BIT
            | accumulation;
        ensure!(
            mask & !known == 0,
            InvalidValue,
            "the mask {mask:#x} has bits that name no buffer"
        );
        let request = Request {
            color: (mask & enums::COLOR_BUFFER_BIT != 0)
                .then_some(ClearColor::Current(self.color.clear)),
            draw_buffer: None,
            depth: (mask & enums::DEPTH_BUFFER_BIT != 0).then_some(self.depth.clear as f32),
            stencil: (mask & enums::STENCIL_BUFFER_BIT != 0).then_some(self.stencil.clear as u8),
        };
        self.clear_framebuffer(FramebufferRef::Bound(Role::Draw), request)?;
        if mask & accumulation != 0 && self.writes_pixels()? {
            self.clear_accumulation_buffer()?;
        }
        Ok(())
    }

    fn color_request(&self, draw_buffer: i32, color: ClearColor) -> GlResult<Request> {
        let limit = self.limits.max_draw_buffers;
        ensure!(
            (draw_buffer as u32) < limit,
            InvalidValue,
            "draw buffer {draw_buffer} is not below {limit}"
        );
        Ok(Request {
            color: Some(color),
            draw_buffer: Some(draw_buffer as u8),
            ..Request::default()
        })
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
                self.color_request(draw_buffer, ClearColor::Float(value.cast().read()?))?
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
                self.color_request(draw_buffer, ClearColor::Int(value.cast().read()?))?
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
        let request = self.color_request(draw_buffer, ClearColor::Uint(value.cast().read()?))?;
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

    /// Whether clears and pixel rectangles reach the framebuffer at all.
    pub(in crate::gl) fn writes_pixels(&mut self) -> GlResult<bool> {
        Ok(!self.primitives.discard && !self.diverts_draws() && self.condition_passes()?)
    }

    /// Buffers whose every bit is written are cleared by the device, usually as a pass begins.
    /// Masked ones are drawn.
    fn clear_framebuffer(&mut self, framebuffer: FramebufferRef, request: Request) -> GlResult {
        let name = self.framebuffer_name(framebuffer)?;
        let targets = self.targets_of(name)?;
        let Some(area) = self.scissored(targets.bounds()) else { return Ok(()) };
        if !self.writes_pixels()? {
            return Ok(());
        }
        let mut whole = gpu::Clear::default();
        for (slot, target) in targets.colors.iter().enumerate() {
            let (Some(target), Some(color)) = (target, request.color) else { continue };
            let channels = target.surface.internal.base.channel_mask();
            let mask = self.color.write_masks[usize::from(target.draw_buffer)] & channels;
            if request.draw_buffer.is_some_and(|only| only != target.draw_buffer) || mask == 0 {
                continue;
            }
            let constant = color.bits_for(target);
            if mask == channels {
                whole.colors[slot] = Some(constant);
            } else {
                let paint =
                    Paint { outputs: 1, numeric: target.numeric, constant, ..Paint::default() };
                self.paint_layers(&targets, &target.surface, &Cover::color(area, mask), &paint)?;
            }
        }
        let depth = request.depth.filter(|_| targets.depth.is_some() && self.depth.write);
        whole.depth = depth.map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        if let (Some(value), Some(surface)) = (request.stencil, &targets.stencil_surface) {
            match self.stencil.faces[0].write_mask as u8 {
                0 => {}
                u8::MAX => whole.stencil = Some(value),
                mask => self.paint_layers(
                    &targets,
                    surface,
                    &Cover::stencil(area, value, mask),
                    &Paint::default(),
                )?,
            }
        }
        if whole != gpu::Clear::default() {
            if name != self.framebuffers.bound(Role::Draw) || self.shares_objects() {
                self.dirty |= Dirty::FRAMEBUFFER;
            }
            self.recorder.set_render_targets(&targets.render_targets()?);
            self.recorder.clear(&whole, area)?;
            self.clear_further_layers(&targets, &whole, area)?;
        }
        Ok(())
    }

    /// Draws reach only the layers that all attachments have, but a clear reaches every layer of each.
    fn clear_further_layers(
        &mut self,
        targets: &Targets,
        clear: &gpu::Clear,
        area: gpu::Rect,
    ) -> GlResult {
        let none = gpu::Clear::default();
        let colors = targets.colors.iter().zip(clear.colors).filter_map(|(target, color)| {
            let mut colors = none.colors;
            colors[0] = color;
            Some((&target.as_ref()?.surface, gpu::Clear { colors, ..none }))
        });
        let depth_stencil = targets.depth_surface.as_ref().or(targets.stencil_surface.as_ref());
        let depth_stencil =
            depth_stencil.map(|surface| (surface, gpu::Clear { colors: none.colors, ..*clear }));
        for (surface, part) in colors.chain(depth_stencil) {
            if surface.layers > targets.layers && part != none {
                self.dirty |= Dirty::FRAMEBUFFER;
                self.recorder.set_render_targets(&surface.as_targets()?);
                self.recorder.clear(&part, area)?;
            }
        }
        Ok(())
    }

    /// Draws to every layer of one of the targets.
    fn paint_layers(
        &mut self,
        targets: &Targets,
        surface: &Surface,
        cover: &Cover,
        paint: &Paint,
    ) -> GlResult {
        // Keeping all the targets keeps the render pass open, but several colours might share one mask.
        if surface.layers == 1 && targets.color_count <= 1 {
            return self.paint(&targets.render_targets()?, cover, paint);
        }
        (0..surface.layers)
            .try_for_each(|layer| self.paint(&surface.layer(layer).as_targets()?, cover, paint))
    }
}

/// An empty request for the depth or stencil buffer, of which there is one.
fn only_buffer(draw_buffer: i32) -> GlResult<Request> {
    ensure!(draw_buffer == 0, InvalidValue, "the draw buffer must be 0 for depth and stencil");
    Ok(Request::default())
}
