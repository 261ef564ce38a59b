//! The accumulation buffer: a floating-point image of the drawable, worked on by blending.

use crate::format::Aspect;
use crate::gl::command::table::Query;
use crate::gl::operation::blit::{Blitter, Cover, Paint, Sampling};
use crate::gl::operation::draw::Drawing;
use crate::gl::operation::targets::Targeting;
use crate::gl::state::framebuffer::Role;
use crate::gl::state::surface::{Mapping, Surface, intersect};
use crate::gl::{Context, GlResult, Value};
use crate::gpu::{self, BlendEquation, BlendFactor, BlendOp, ColorBits, Filter, Rect};

gl_enum! {
    pub enum AccumulationOperation {
        Accumulate = ACCUM,
        Load = LOAD,
        Return = RETURN,
        Multiply = MULT,
        Add = ADD,
    }
}

pub static QUERIES: &[Query] = queries! {
    ACCUM_CLEAR_VALUE if Compatibility => |c| Value::normalized(&c.pixel.accumulation_clear),
};

/// Draws every colour of `surface`, multiplied by `scale`.
fn scaled(surface: &Surface, scale: f32) -> Paint<'_> {
    let sampling = Sampling {
        surface,
        aspect: Aspect::Color,
        mapping: Mapping::IDENTITY,
        filter: Filter::Nearest,
    };
    Paint { sampling: Some(sampling), scale, outputs: 1, ..Paint::default() }
}

impl Context {
    #[doc(alias = "glClearAccum")]
    pub fn clear_accum(&mut self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.pixel.accumulation_clear =
            [red, green, blue, alpha].map(|value| value.clamp(-1.0, 1.0));
    }

    pub(in crate::gl) fn clear_accumulation_buffer(&mut self) -> GlResult {
        let Some(buffer) = self.framebuffers.accumulation_buffer()? else { return Ok(()) };
        let Some(area) = self.scissor.clip(buffer.bounds()) else { return Ok(()) };
        let value = gpu::ClearValue::Color(ColorBits::from_floats(self.pixel.accumulation_clear));
        Ok(self.recorder.clear_image(&buffer.image, &buffer.region(area, Aspect::Color), value)?)
    }

    #[doc(alias = "glAccum")]
    pub fn accum(&mut self, operation: AccumulationOperation, value: f32) -> GlResult {
        use AccumulationOperation::*;
        use BlendFactor::{One, SourceColor, Zero};
        let buffer = self.framebuffers.accumulation_buffer()?.ok_or_else(|| {
            error!(InvalidOperation, "the framebuffer has no accumulation buffer")
        })?;
        let is_one = self.framebuffers.bound(Role::Read) == 0;
        ensure!(is_one, InvalidOperation, "the read and draw framebuffers differ");
        let sources = Targeting!(self).read_sources()?;
        let area =
            self.scissor.clip(buffer.bounds()).and_then(|area| intersect(area, sources.bounds));
        let Some(area) = area else { return Ok(()) };
        if !Drawing!(self).writes_pixels()? {
            return Ok(());
        }
        let color = sources.get(Aspect::Color).map(|color| color.clone().with_srgb(false));
        let constant =
            Paint { constant: ColorBits::from_floats([value; 4]), outputs: 1, ..Paint::default() };
        let (paint, source, destination) = match (operation, &color) {
            (Return, _) => return self.return_accumulation(&buffer, value, area),
            (Accumulate, Some(color)) => (scaled(color, value), One, One),
            (Load, Some(color)) => (scaled(color, value), One, Zero),
            (Accumulate | Load, None) => bail!(InvalidOperation, "there is no read buffer"),
            (Multiply, _) => (constant, Zero, SourceColor),
            (Add, _) => (constant, One, One),
        };
        let mut cover = Cover::color(area, 0xF);
        let equation = BlendEquation { source, destination, op: BlendOp::Add };
        cover.blend.targets[0] =
            gpu::TargetBlend { enabled: true, color: equation, alpha: equation, write_mask: 0xF };
        Blitter!(self).paint(&buffer.as_targets()?, &cover, &paint)
    }

    fn return_accumulation(&mut self, buffer: &Surface, scale: f32, area: Rect) -> GlResult {
        for target in Targeting!(self).draw_targets()?.colors.iter().flatten() {
            let cover = Cover::color(area, self.color.write_masks[usize::from(target.draw_buffer)]);
            Blitter!(self).paint(&target.surface.as_targets()?, &cover, &scaled(buffer, scale))?;
        }
        Ok(())
    }
}
