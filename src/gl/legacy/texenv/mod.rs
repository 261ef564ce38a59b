//! Fixed-function texturing: the enabled targets, and the environment of each unit.

mod combiner;
mod commands;

use glam::Vec4;

pub use combiner::{Combiner, EnvironmentMode, Function, Operand, Source, Supply};
pub use commands::SWITCHES;

use super::MAX_TEXTURE_UNITS;
use super::texgen::{Generator, TexGenMode};
use crate::gl::{Feature, Setup};

/// A texture target that can be enabled, from the lowest precedence to the highest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum EnabledTarget {
    D1,
    D2,
    Rectangle,
    D3,
    Cube,
}

impl EnabledTarget {
    const ALL: [Self; 5] = [Self::D1, Self::D2, Self::Rectangle, Self::D3, Self::Cube];
}

#[derive(Clone, Copy, PartialEq)]
pub struct Environment {
    mode: EnvironmentMode,
    /// For colour and for alpha.
    combiners: [Combiner; 2],
    pub color: Vec4,
    lod_bias: f32,
}

impl Environment {
    const INITIAL: Self = Self {
        mode: EnvironmentMode::Modulate,
        combiners: [Combiner::INITIAL_COLOR, Combiner::INITIAL_ALPHA],
        color: Vec4::ZERO,
        lod_bias: 0.0,
    };

    /// What the unit does with a texture that supplies these components.
    pub fn effective_combiners(&self, supply: Supply) -> [Combiner; 2] {
        match self.mode {
            EnvironmentMode::Combine => self.combiners,
            EnvironmentMode::Combine4 => {
                self.combiners.map(|combiner| Combiner { sums_products: true, ..combiner })
            }
            mode => combiner::classic(mode, supply),
        }
    }
}

/// The fixed-function part of `GL_TEXTURE_BIT`.
#[derive(Clone)]
pub struct Texturing {
    /// For each unit, a bit for each [`EnabledTarget`].
    pub targets: [u8; MAX_TEXTURE_UNITS],
    pub generators: [[Generator; 4]; MAX_TEXTURE_UNITS],
    /// Every texture image unit has an environment. This grows to the highest that was set.
    pub environments: Vec<Environment>,
}

impl Texturing {
    pub fn new(setup: &Setup) -> Self {
        let es = setup.features.has(Feature::Es1);
        let mode = if es { TexGenMode::ReflectionMap } else { TexGenMode::EyeLinear };
        Self {
            targets: [0; MAX_TEXTURE_UNITS],
            generators: [Generator::initial_set(mode); MAX_TEXTURE_UNITS],
            environments: vec![Environment::INITIAL; MAX_TEXTURE_UNITS],
        }
    }

    fn environment(&self, unit: usize) -> &Environment {
        self.environments.get(unit).unwrap_or(&Environment::INITIAL)
    }

    /// The enabled target of the highest precedence.
    pub fn enabled_target(&self, unit: usize) -> Option<EnabledTarget> {
        self.targets.get(unit)?.checked_ilog2().map(|bit| EnabledTarget::ALL[bit as usize])
    }
}

impl super::State {
    /// The unit's `GL_TEXTURE_LOD_BIAS`, which adds to that of the texture or sampler.
    pub fn texture_lod_bias(&self, unit: usize) -> f32 {
        self.texturing.environment(unit).lod_bias
    }
}
