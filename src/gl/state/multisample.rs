//! Multisample coverage and sample shading.

use crate::gl::get::{Query, Switch, at};
use crate::gl::{Context, Dirty, GlResult};

#[derive(Clone, Debug, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    pub coverage_value: f32,
    pub coverage_invert: bool,
    pub mask: bool,
    pub mask_value: u32,
    pub shading: bool,
    pub min_shading: f32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage: false,
            coverage_value: 1.0,
            coverage_invert: false,
            mask: false,
            mask_value: !0,
            shading: false,
            min_shading: 0.0,
        }
    }
}

impl Context {
    #[doc(alias = "glSampleCoverage{,x}")]
    pub fn sample_coverage(&mut self, value: f32, invert: bool) {
        let state = &mut self.multisample;
        self.dirty.store(&mut state.coverage_value, value.clamp(0.0, 1.0), Dirty::MULTISAMPLE);
        self.dirty.store(&mut state.coverage_invert, invert, Dirty::MULTISAMPLE);
    }

    #[doc(alias = "glSampleMaski")]
    pub fn sample_mask(&mut self, word: u32, mask: u32) -> GlResult {
        ensure!(word == 0, InvalidValue, "the sample mask has one word");
        self.dirty.store(&mut self.multisample.mask_value, mask, Dirty::MULTISAMPLE);
        Ok(())
    }

    #[doc(alias = "glMinSampleShading")]
    pub fn min_sample_shading(&mut self, share: f32) {
        let state = &mut self.multisample;
        self.dirty.store(&mut state.min_shading, share.clamp(0.0, 1.0), Dirty::MULTISAMPLE);
    }
}

pub static SWITCHES: &[Switch] = switches! {
    MULTISAMPLE if Desktop | Es1 => multisample.enabled, MULTISAMPLE | RASTER | VARIANT;
    SAMPLE_ALPHA_TO_COVERAGE => multisample.alpha_to_coverage, MULTISAMPLE;
    SAMPLE_ALPHA_TO_ONE if Desktop | Es1 => multisample.alpha_to_one, MULTISAMPLE;
    SAMPLE_COVERAGE => multisample.coverage, MULTISAMPLE;
    SAMPLE_MASK if ARB_texture_multisample => multisample.mask, MULTISAMPLE;
    SAMPLE_SHADING if ARB_sample_shading => multisample.shading, MULTISAMPLE;
};

pub static QUERIES: &[Query] = queries! {
    SAMPLE_COVERAGE_VALUE => |c| c.multisample.coverage_value,
    SAMPLE_COVERAGE_INVERT => |c| c.multisample.coverage_invert,
    SAMPLE_MASK_VALUE if ARB_texture_multisample => |c, word| *at(&[c.multisample.mask_value], word)?,
    MAX_SAMPLE_MASK_WORDS if ARB_texture_multisample => |_| 1,
    MIN_SAMPLE_SHADING_VALUE if ARB_sample_shading => |c| c.multisample.min_shading,
};
