//! Clears.

use crate::format::Numeric;
use crate::gl::operation::blit::{Blitter, Cover, Paint};
use crate::gl::state::framebuffer::{ColorTarget, Targets};
use crate::gl::state::render::{Color, Depth, Stencil};
use crate::gl::state::surface::Surface;
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, ColorBits};

/// A clear colour in the type that the program gave.
#[derive(Clone, Copy)]
pub enum ClearColor {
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
pub struct Request {
    pub color: Option<ClearColor>,
    /// The one draw buffer that gets the colour, or all of them.
    pub draw_buffer: Option<u8>,
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
}

borrowing! {
    /// Clears render targets through the write masks.
    pub struct Clearing {
        reads {
            setup: Setup,
            depth: Depth,
            stencil: Stencil,
            color: Color,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
        }
    }
}

impl Clearing<'_> {
    /// Buffers whose every bit is written are cleared by the device, usually as a pass begins.
    /// Masked ones are drawn. The recorder is left with these targets.
    pub fn clear_targets(
        &mut self,
        targets: &Targets,
        area: gpu::Rect,
        request: Request,
    ) -> GlResult {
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
                self.paint_layers(targets, &target.surface, &Cover::color(area, mask), &paint)?;
            }
        }
        let depth = request.depth.filter(|_| targets.depth.is_some() && self.depth.write);
        whole.depth = depth.map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        if let (Some(value), Some(surface)) = (request.stencil, &targets.stencil_surface) {
            match self.stencil.faces[0].write_mask as u8 {
                0 => {}
                u8::MAX => whole.stencil = Some(value),
                mask => self.paint_layers(
                    targets,
                    surface,
                    &Cover::stencil(area, value, mask),
                    &Paint::default(),
                )?,
            }
        }
        if whole != gpu::Clear::default() {
            self.recorder.set_render_targets(&targets.render_targets()?);
            self.recorder.clear(&whole, area)?;
            self.clear_further_layers(targets, &whole, area)?;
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
                *self.dirty |= Dirty::FRAMEBUFFER;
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
            return Blitter!(self).paint(&targets.render_targets()?, cover, paint);
        }
        (0..surface.layers).try_for_each(|layer| {
            Blitter!(self).paint(&surface.layer(layer).as_targets()?, cover, paint)
        })
    }
}
