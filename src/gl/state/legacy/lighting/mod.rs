//! Lights, the light model and materials.

mod material;

use glam::{Vec3, Vec4};

pub use material::{MATERIAL_LOCATION, MaterialMask, Materials, Property, Side};

use super::uniforms::Group;
use super::{MAX_LIGHTS, State};
use crate::enums;
use crate::gl::Dirty;

/// One light source. Its position and direction are in eye space.
#[derive(Clone, Copy, PartialEq)]
pub struct Light {
    pub ambient: Vec4,
    pub diffuse: Vec4,
    pub specular: Vec4,
    pub position: Vec4,
    pub spot_direction: Vec3,
    pub spot_exponent: f32,
    /// In degrees.
    pub spot_cutoff: f32,
    /// The constant, linear and quadratic factors.
    pub attenuation: Vec3,
}

impl Light {
    /// The cutoff of a light that shines all round.
    pub const NO_CUTOFF: f32 = 180.0;

    fn initial(index: usize) -> Self {
        let color = if index == 0 { Vec4::ONE } else { Vec4::W };
        Self {
            ambient: Vec4::W,
            diffuse: color,
            specular: color,
            position: Vec4::Z,
            spot_direction: Vec3::NEG_Z,
            spot_exponent: 0.0,
            spot_cutoff: Self::NO_CUTOFF,
            attenuation: Vec3::X,
        }
    }

    pub fn is_positional(&self) -> bool {
        self.position.w != 0.0
    }

    pub fn is_spot(&self) -> bool {
        self.spot_cutoff != Self::NO_CUTOFF
    }

    /// The unit vector towards the light, if it is infinitely far.
    pub fn direction(&self) -> Vec3 {
        self.position.truncate().normalize_or_zero()
    }

    pub fn cutoff_cosine(&self) -> f32 {
        self.spot_cutoff.to_radians().cos()
    }
}

/// The state of `GL_LIGHTING_BIT`.
#[derive(Clone)]
pub struct Lighting {
    pub enabled: bool,
    pub lights: [Light; MAX_LIGHTS],
    pub lights_enabled: [bool; MAX_LIGHTS],
    pub ambient: Vec4,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub separate_specular: bool,
    pub color_material: bool,
    pub color_material_face: u32,
    pub color_material_mode: u32,
    /// The properties that follow the current colour are stale here. See [`Self::materials`].
    pub stored_materials: Materials,
    /// `glMaterial`'s colour indexes for the front and the back, which only colour-index mode reads.
    pub color_indexes: [[f32; 3]; 2],
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            enabled: false,
            lights: std::array::from_fn(Light::initial),
            lights_enabled: [false; MAX_LIGHTS],
            ambient: Vec4::new(0.2, 0.2, 0.2, 1.0),
            local_viewer: false,
            two_sided: false,
            separate_specular: false,
            color_material: false,
            color_material_face: enums::FRONT_AND_BACK,
            color_material_mode: enums::AMBIENT_AND_DIFFUSE,
            stored_materials: Materials::default(),
            color_indexes: [[0.0, 1.0, 1.0]; 2],
        }
    }
}

impl Lighting {
    pub fn enabled_lights(&self) -> impl Iterator<Item = (usize, &Light)> {
        self.lights.iter().enumerate().filter(|(index, _)| self.lights_enabled[*index])
    }

    /// The material properties that follow the current colour.
    pub fn tracked(&self) -> MaterialMask {
        let selected = MaterialMask::from_gl(self.color_material_face, self.color_material_mode);
        selected.filter(|_| self.color_material).unwrap_or_default()
    }

    /// The materials while `color` is current. Working them out on demand keeps `glColor` cheap.
    pub fn materials(&self, color: Vec4) -> Materials {
        let mut materials = self.stored_materials;
        materials.set(self.tracked(), color);
        materials
    }

    /// One property of [`Self::materials`].
    pub fn material(&self, side: Side, property: Property, color: Vec4) -> Vec4 {
        let is_tracked = self.tracked().contains(side, property);
        if is_tracked { color } else { self.stored_materials.get(side, property) }
    }

    /// Whether back faces get their own colours.
    pub fn lights_both_sides(&self) -> bool {
        self.enabled && self.two_sided
    }
}

impl State {
    /// Stores material properties, but for those that follow the current colour.
    pub fn store_material(&mut self, properties: MaterialMask, value: Vec4, dirty: &mut Dirty) {
        let lighting = &mut self.lighting;
        lighting.stored_materials.set(properties.without(lighting.tracked()), value);
        self.touch(Group::Materials, dirty);
    }

    /// Stores the colour indexes of the sides whose ambient colour is among `properties`.
    pub fn store_color_indexes(&mut self, properties: MaterialMask, indexes: [f32; 3]) {
        for side in
            Side::BOTH.into_iter().filter(|&side| properties.contains(side, Property::Ambient))
        {
            self.lighting.color_indexes[side as usize] = indexes;
        }
    }
}
