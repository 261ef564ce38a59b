//! Materials, and sets of their properties.

use glam::Vec4;

use crate::enums;

/// The vertex input location of `Attribute::material(0)`.
pub const MATERIAL_LOCATION: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Front,
    Back,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Front, Self::Back];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    /// The first component holds the exponent.
    Shininess,
}

impl Property {
    pub const ALL: [Self; 5] =
        [Self::Ambient, Self::Diffuse, Self::Specular, Self::Emission, Self::Shininess];

    pub fn glsl_name(self) -> &'static str {
        ["ambient", "diffuse", "specular", "emission", "shininess"][self as usize]
    }
}

/// A set of properties of the front and back materials.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct MaterialMask(pub u16);

impl MaterialMask {
    /// The number of properties of both materials together.
    pub const COUNT: usize = 2 * Property::ALL.len();

    pub fn index(side: Side, property: Property) -> usize {
        side as usize * Property::ALL.len() + property as usize
    }

    /// The properties that a face and a parameter name of `glMaterial` select.
    pub fn from_gl(face: u32, name: u32) -> Option<Self> {
        let front = match name {
            enums::AMBIENT => 1 << Property::Ambient as u16,
            enums::DIFFUSE => 1 << Property::Diffuse as u16,
            enums::SPECULAR => 1 << Property::Specular as u16,
            enums::EMISSION => 1 << Property::Emission as u16,
            enums::SHININESS => 1 << Property::Shininess as u16,
            enums::AMBIENT_AND_DIFFUSE => {
                1 << Property::Ambient as u16 | 1 << Property::Diffuse as u16
            }
            _ => return None,
        };
        let back = front << Property::ALL.len();
        match face {
            enums::FRONT => Some(Self(front)),
            enums::BACK => Some(Self(back)),
            enums::FRONT_AND_BACK => Some(Self(front | back)),
            _ => None,
        }
    }

    pub fn contains(self, side: Side, property: Property) -> bool {
        self.0 & 1 << Self::index(side, property) != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        (0..Self::COUNT).filter(move |index| self.0 & 1 << index != 0)
    }
}

/// The front and back materials, in the order of [`MaterialMask::index`].
#[derive(Clone, Copy, PartialEq)]
pub struct Materials(pub [Vec4; MaterialMask::COUNT]);

impl Default for Materials {
    fn default() -> Self {
        let grey = |level| Vec4::new(level, level, level, 1.0);
        let side = [grey(0.2), grey(0.8), Vec4::W, Vec4::W, Vec4::W];
        Self(std::array::from_fn(|index| side[index % side.len()]))
    }
}

impl Materials {
    pub fn get(&self, side: Side, property: Property) -> Vec4 {
        self.0[MaterialMask::index(side, property)]
    }

    pub fn set(&mut self, properties: MaterialMask, value: Vec4) {
        properties.indices().for_each(|index| self.0[index] = value);
    }
}
