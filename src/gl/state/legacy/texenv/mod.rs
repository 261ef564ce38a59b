//! Fixed-function texturing: the enabled targets, and each unit's environment and coordinates.

mod combiner;

use glam::Vec4;

pub use combiner::{Combiner, EnvironmentMode, Function, Operand, Source, Supply};

use super::{MAX_TEXTURE_UNITS, State};
use crate::gl::state::texture::Target;
use crate::gl::{Dirty, Feature, GlResult, Setup};
use combiner::classic;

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
    pub mode: EnvironmentMode,
    /// For colour and for alpha.
    pub combiners: [Combiner; 2],
    pub color: Vec4,
    pub lod_bias: f32,
}

impl Environment {
    pub const INITIAL: Self = Self {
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
            mode => classic(mode, supply),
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

    pub fn environment(&self, unit: usize) -> &Environment {
        self.environments.get(unit).unwrap_or(&Environment::INITIAL)
    }

    /// The enabled target of the highest precedence.
    pub fn enabled_target(&self, unit: usize) -> Option<EnabledTarget> {
        self.targets.get(unit)?.checked_ilog2().map(|bit| EnabledTarget::ALL[bit as usize])
    }
}

impl State {
    /// The unit's `GL_TEXTURE_LOD_BIAS`, which adds to that of the texture or sampler.
    pub fn texture_lod_bias(&self, unit: usize) -> f32 {
        self.texturing.environment(unit).lod_bias
    }

    /// The target of the highest precedence that `glEnable` turned on in a unit.
    pub fn enabled_texture_target(&self, unit: usize) -> Option<Target> {
        self.texturing.enabled_target(unit).map(Target::from)
    }

    pub fn replace_coordinates(&mut self, unit: usize, on: i32, dirty: &mut Dirty) -> GlResult {
        ensure!(matches!(on, 0 | 1), InvalidValue, "{on} is not a boolean");
        let units = &mut self.replaced_coordinates;
        let new = *units & !(1 << unit) | (on as u8) << unit;
        dirty.store(units, new, Dirty::VARIANT);
        Ok(())
    }
}

gl_enum! {
    pub enum TexGenMode {
        ObjectLinear = OBJECT_LINEAR if Compatibility,
        EyeLinear = EYE_LINEAR if Compatibility,
        SphereMap = SPHERE_MAP if Compatibility,
        ReflectionMap = REFLECTION_MAP,
        NormalMap = NORMAL_MAP,
    }
}

/// How one of s, t, r and q is generated.
#[derive(Clone, Copy)]
pub struct Generator {
    pub enabled: bool,
    pub mode: TexGenMode,
    pub object_plane: Vec4,
    pub eye_plane: Vec4,
}

impl Generator {
    pub fn initial_set(mode: TexGenMode) -> [Self; 4] {
        let planes = [Vec4::X, Vec4::Y, Vec4::ZERO, Vec4::ZERO];
        planes.map(|plane| Self { enabled: false, mode, object_plane: plane, eye_plane: plane })
    }

    pub fn active_mode(self) -> Option<TexGenMode> {
        self.enabled.then_some(self.mode)
    }
}

impl From<EnabledTarget> for Target {
    fn from(target: EnabledTarget) -> Self {
        match target {
            EnabledTarget::D1 => Self::D1,
            EnabledTarget::D2 => Self::D2,
            EnabledTarget::Rectangle => Self::Rectangle,
            EnabledTarget::D3 => Self::D3,
            EnabledTarget::Cube => Self::Cube,
        }
    }
}
