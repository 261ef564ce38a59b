//! The commands of blending.

use super::set_bits;
use crate::enums;
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{Blend, BlendEquation, BlendFactor, bit};
use crate::gl::{Context, Dirty, Feature, GlResult};

impl Context {
    #[doc(alias = "glBlendFunc{,i}")]
    pub fn blend_function(&mut self, buffer: Option<u32>, factors: [BlendFactor; 2]) -> GlResult {
        self.blend_function_separate(buffer, factors, factors)
    }

    #[doc(alias = "glBlendFuncSeparate{,i}")]
    pub fn blend_function_separate(
        &mut self,
        buffer: Option<u32>,
        [source, destination]: [BlendFactor; 2],
        [source_alpha, destination_alpha]: [BlendFactor; 2],
    ) -> GlResult {
        let (sources, destinations) = ([source, source_alpha], [destination, destination_alpha]);
        let saturates = destinations.contains(&BlendFactor::SourceAlphaSaturate);
        let allowed =
            !saturates || self.has(Feature::ARB_blend_func_extended) || self.has(Feature::Es30);
        ensure!(allowed, InvalidEnum, "GL_SRC_ALPHA_SATURATE is only a source factor here");
        self.color.change_blend(
            buffer,
            |blend| *blend = Blend { sources, destinations, ..*blend },
            &self.setup,
            &mut self.dirty,
        )
    }

    #[doc(alias = "glBlendEquation{,i}")]
    pub fn blend_equation(&mut self, buffer: Option<u32>, equation: BlendEquation) -> GlResult {
        self.color.change_blend(
            buffer,
            |blend| blend.equations = [equation; 2],
            &self.setup,
            &mut self.dirty,
        )
    }

    #[doc(alias = "glBlendEquationSeparate{,i}")]
    pub fn blend_equation_separate(
        &mut self,
        buffer: Option<u32>,
        color: BlendEquation,
        alpha: BlendEquation,
    ) -> GlResult {
        let plain = color.advanced().or(alpha.advanced()).is_none();
        ensure!(plain, InvalidEnum, "an advanced equation blends colour and alpha together");
        self.color.change_blend(
            buffer,
            |blend| blend.equations = [color, alpha],
            &self.setup,
            &mut self.dirty,
        )
    }

    #[doc(alias = "glBlendColor")]
    pub fn blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) {
        self.dirty.store(&mut self.color.blend_color, [red, green, blue, alpha], Dirty::BLEND);
    }
}

pub static SWITCHES: &[Switch] = &[Switch {
    name: enums::BLEND,
    count: 1,
    needs: &[],
    dirty: Dirty::BLEND,
    indices: |c| c.setup.limits.max_draw_buffers,
    get: |c, index| Ok(bit(c.color.blend_enabled, index)),
    set: |c, index, on| Ok(set_bits(&mut c.color.blend_enabled, index, on)),
}];

pub static QUERIES: &[Query] = queries! {
    BLEND_SRC if Desktop | Es1 => |c, buffer| c.color.blend_of(buffer, &c.setup)?.sources[0],
    BLEND_DST if Desktop | Es1 => |c, buffer| c.color.blend_of(buffer, &c.setup)?.destinations[0],
    BLEND_SRC_RGB => |c, buffer| c.color.blend_of(buffer, &c.setup)?.sources[0],
    BLEND_SRC_ALPHA => |c, buffer| c.color.blend_of(buffer, &c.setup)?.sources[1],
    BLEND_DST_RGB => |c, buffer| c.color.blend_of(buffer, &c.setup)?.destinations[0],
    BLEND_DST_ALPHA => |c, buffer| c.color.blend_of(buffer, &c.setup)?.destinations[1],
    BLEND_EQUATION_RGB => |c, buffer| c.color.blend_of(buffer, &c.setup)?.equations[0],
    BLEND_EQUATION_ALPHA => |c, buffer| c.color.blend_of(buffer, &c.setup)?.equations[1],
    BLEND_COLOR if Shaders => |c| c.queried_color(c.color.blend_color),
};
