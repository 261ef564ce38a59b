//! The lighting equation, as `shaders/fixed/lighting.glsl` has it for the GPU.

use glam::{Vec3, Vec4};

use crate::gl::state::legacy::{Light, Lighting, Materials, Property, Side};

/// The direction to a light, and the part of it that arrives at `point`.
fn incidence(light: &Light, point: Vec3) -> (Vec3, f32) {
    let (to_light, attenuation) = if light.is_positional() {
        let offset = light.position.truncate() / light.position.w - point;
        let range = offset.length();
        (offset.normalize_or_zero(), light.attenuation.dot(Vec3::new(1.0, range, range * range)))
    } else {
        (light.direction(), 1.0)
    };
    let cosine = -to_light.dot(light.spot_direction.normalize_or_zero());
    let spot = match light.is_spot() {
        false => 1.0,
        true if cosine < light.cutoff_cosine() => 0.0,
        true => cosine.max(0.0).powf(light.spot_exponent),
    };
    (to_light, spot / attenuation)
}

/// The primary and secondary colours of one side of a vertex.
pub fn shade(
    lighting: &Lighting,
    materials: &Materials,
    side: Side,
    eye: Vec4,
    normal: Vec3,
) -> [Vec4; 2] {
    let material = |property| materials.get(side, property);
    let normal = if side == Side::Front { normal } else { -normal };
    let point = eye.truncate() / eye.w;
    let to_eye = if lighting.local_viewer { -point.normalize_or_zero() } else { Vec3::Z };

    let (mut ambient, mut diffuse, mut specular) = (lighting.ambient, Vec4::ZERO, Vec4::ZERO);
    for (_, light) in lighting.enabled_lights() {
        let (to_light, strength) = incidence(light, point);
        let facing = normal.dot(to_light);
        ambient += strength * light.ambient;
        if facing > 0.0 {
            let alignment = normal.dot((to_light + to_eye).normalize_or_zero()).max(0.0);
            diffuse += strength * facing * light.diffuse;
            specular += strength * alignment.powf(material(Property::Shininess).x) * light.specular;
        }
    }
    let matte = material(Property::Emission)
        + ambient * material(Property::Ambient)
        + diffuse * material(Property::Diffuse);
    let gloss = specular * material(Property::Specular);
    let (primary, secondary) =
        if lighting.separate_specular { (matte, gloss) } else { (matte + gloss, Vec4::ZERO) };
    [primary.with_w(material(Property::Diffuse).w), secondary.with_w(1.0)]
}
