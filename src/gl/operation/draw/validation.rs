//! The errors that a draw raises because of state, whatever its arguments.

use super::pipeline::{Active, Provider};
use super::{Drawing, Feed, Pass};
use crate::enums::NONE;
use crate::gl::state::vertex::{Class, Mode};
use crate::gl::{Feature, GlResult};
use crate::shader::Stage;
use crate::shader::ir::Primitive;

impl Drawing<'_> {
    pub(super) fn validate(&self, active: &Active) -> GlResult {
        let shape = self.draw.shape;
        if shape.feed != Feed::Pixels && shape.pass != Pass::Outline {
            self.validate_primitives(active, shape.mode)?;
            self.validate_views(active)?;
        }
        let targets = &self.framebuffers.targets;
        let colors = &targets.colors[..targets.color_count];
        if active.providers[1] == Provider::Fixed && !self.discards() {
            let integer = colors.iter().flatten().any(|target| target.numeric.is_integer());
            ensure!(!integer, InvalidOperation, "integer colour buffers need a fragment shader");
        }
        for target in colors.iter().flatten() {
            if self.color.blend_enabled >> target.draw_buffer & 1 == 0 {
                continue;
            }
            let can_blend = self.blends_floats() || !target.surface.internal.is_float32();
            ensure!(can_blend, InvalidOperation, "32-bit floats cannot be blended");
            let blend = &self.color.blends[usize::from(target.draw_buffer)];
            let alone = colors.iter().flatten().all(|target| target.draw_buffer == 0);
            let dual = blend.reads_second_source();
            let is_allowed = alone || !dual;
            ensure!(is_allowed, InvalidOperation, "dual-source blending allows one draw buffer");
            if let Some(equation) = blend.equations[0].advanced() {
                let alone =
                    self.framebuffers.draw_buffers()[1..].iter().all(|&buffer| buffer == NONE);
                ensure!(alone, InvalidOperation, "advanced blending allows one draw buffer");
                let supported = active
                    .pipeline
                    .as_ref()
                    .is_none_or(|p| p.blend_support >> equation as u16 & 1 != 0);
                ensure!(
                    supported,
                    InvalidOperation,
                    "the fragment shader lacks the equation's blend_support"
                );
            }
        }
        Ok(())
    }

    /// Fixed function and assembly programs cannot declare views, and draw the same in each.
    fn validate_views(&self, active: &Active) -> GlResult {
        let (targets, Some(pipeline)) = (&self.framebuffers.targets, &active.pipeline) else {
            return Ok(());
        };
        ensure!(
            pipeline.views == targets.views() || active.providers[0] != Provider::Glsl,
            InvalidOperation,
            "the program is for {} views, and the framebuffer has {}",
            pipeline.views,
            targets.views()
        );
        let captures = self.feedback.is_capturing() || self.draw.capture.is_some();
        ensure!(
            !targets.multiview || (active.takes_any_mode() && !captures),
            InvalidOperation,
            "views allow no tessellation, geometry shader, feedback or selection"
        );
        Ok(())
    }

    fn validate_primitives(&self, active: &Active, mode: Mode) -> GlResult {
        let has = |stage: Stage| active.stages[stage as usize].is_some();
        let tessellates = has(Stage::TessControl) || has(Stage::TessEvaluation);
        ensure!(
            tessellates == (mode == Mode::Patches),
            InvalidOperation,
            "patches go with tessellation shaders, and only with them"
        );
        let Some(pipeline) = &active.pipeline else { return Ok(()) };
        if let Some((wanted, _)) = pipeline.geometry {
            let given = match pipeline.tessellated {
                None => mode.primitive(),
                Some(Class::Points) => Primitive::Points,
                Some(Class::Lines) => Primitive::Lines,
                Some(Class::Triangles) => Primitive::Triangles,
            };
            ensure!(
                given == wanted,
                InvalidOperation,
                "the geometry shader takes {wanted:?}, not {given:?}"
            );
        }
        if let Some(captured) = self.feedback.capturing() {
            let class = self.rasterized_class(active);
            let strict =
                self.setup.features.is_es() && !self.setup.has(Feature::OES_geometry_shader);
            let fits = if strict { mode == captured } else { class == captured.primitive().into() };
            ensure!(fits, InvalidOperation, "transform feedback is recording {captured:?}");
        }
        Ok(())
    }

    /// Whether clears and pixel rectangles reach the framebuffer at all.
    pub fn writes_pixels(&mut self) -> GlResult<bool> {
        Ok(!self.primitives.discard
            && !self.legacy.diverts_draws()
            && self.queries.condition_passes(self.recorder)?)
    }
}
