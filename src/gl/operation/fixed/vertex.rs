//! The fixed-function vertex stage: its key, and the GLSL made from it.

use std::fmt::{self, Write};

use arrayvec::ArrayVec;

use crate::gl::state::legacy::{FogDistance, MATERIAL_LOCATION, MAX_LIGHTS, MAX_TEXTURE_UNITS};
use crate::gl::state::legacy::{MaterialMask, Property, Side, TexGenMode};

const LIGHTING: &str = include_str!("../../../../shaders/fixed/lighting.glsl");

/// All the state that changes the text of the vertex stage.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub lighting: Option<LightingKey>,
    pub normal_length: NormalLength,
    pub color: bool,
    pub secondary_color: bool,
    /// Whether attributes give the colours of back faces.
    pub back_colors: bool,
    pub fog: Option<FogDistance>,
    pub coordinates: ArrayVec<CoordinateKey, MAX_TEXTURE_UNITS>,
    pub clip_vertex: bool,
    pub point_size_array: bool,
    pub point_attenuation: bool,
}

/// What happens to the length of an eye-space normal.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum NormalLength {
    #[default]
    Kept,
    Rescaled,
    Normalized,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LightingKey {
    pub lights: ArrayVec<LightKey, MAX_LIGHTS>,
    pub local_viewer: bool,
    pub two_sided: bool,
    pub separate_specular: bool,
    /// The properties that follow the vertex colour.
    pub from_color: MaterialMask,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LightKey {
    pub index: u8,
    pub positional: bool,
    pub spot: bool,
}

/// One texture coordinate set that the next stage reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CoordinateKey {
    pub unit: u8,
    pub generated: [Option<TexGenMode>; 4],
    pub transformed: bool,
}

impl VertexKey {
    fn generates(&self, modes: &[TexGenMode]) -> bool {
        let mut generated = self.coordinates.iter().flat_map(|set| set.generated).flatten();
        generated.any(|mode| modes.contains(&mode))
    }

    fn needs_reflection(&self) -> bool {
        self.generates(&[TexGenMode::SphereMap, TexGenMode::ReflectionMap])
    }

    pub fn needs_normal(&self) -> bool {
        self.lighting.is_some()
            || self.needs_reflection()
            || self.generates(&[TexGenMode::NormalMap])
    }

    fn needs_eye_position(&self) -> bool {
        self.lighting.as_ref().is_some_and(LightingKey::needs_eye_position)
            || self.needs_reflection()
            || self.generates(&[TexGenMode::EyeLinear])
            || self.fog.is_some_and(|fog| fog != FogDistance::Coordinate)
            || self.clip_vertex
            || self.point_attenuation
    }

    fn write_eye_space(&self, out: &mut impl Write) -> fmt::Result {
        if self.needs_eye_position() {
            writeln!(out, "vec4 eye = gl_ModelViewMatrix * gl_Vertex;")?;
        }
        if self.needs_normal() {
            let function = match self.normal_length {
                NormalLength::Kept => "",
                NormalLength::Rescaled => "gl_NormalScale * ",
                NormalLength::Normalized => "unit",
            };
            writeln!(out, "vec3 normal = {function}(gl_NormalMatrix * gl_Normal);")?;
        }
        if self.needs_reflection() {
            writeln!(out, "vec3 reflection = reflect(unit(eye.xyz), normal);")?;
        }
        if self.generates(&[TexGenMode::SphereMap]) {
            writeln!(out, "vec3 sphere = 0.5 * unit(reflection + vec3(0.0, 0.0, 1.0)) + 0.5;")?;
        }
        Ok(())
    }

    fn write_given_colors(&self, out: &mut impl Write) -> fmt::Result {
        for (is_read, color) in [(self.color, "Color"), (self.secondary_color, "SecondaryColor")] {
            if is_read {
                writeln!(out, "gl_Front{color} = gl_{color};")?;
            }
            if is_read && self.back_colors {
                writeln!(out, "gl_Back{color} = Back{color};")?;
            }
        }
        Ok(())
    }

    fn write_point_size(&self, out: &mut impl Write) -> fmt::Result {
        let size = if self.point_size_array { "gl_TachylitePointSize" } else { "gl_Point.size" };
        if self.point_attenuation {
            writeln!(
                out,
                "float eye_range = length(eye.xyz);\n\
                 float falloff = gl_Point.distanceConstantAttenuation + eye_range * \
                 (gl_Point.distanceLinearAttenuation + \
                 eye_range * gl_Point.distanceQuadraticAttenuation);\n\
                 gl_PointSize = \
                 clamp({size} * inversesqrt(falloff), gl_Point.sizeMin, gl_Point.sizeMax);"
            )?;
        } else if self.point_size_array {
            writeln!(out, "gl_PointSize = clamp({size}, gl_Point.sizeMin, gl_Point.sizeMax);")?;
        }
        Ok(())
    }
}

/// The shader's source text.
impl fmt::Display for VertexKey {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "#version 330 compatibility")?;
        if self.needs_normal() {
            // Unlike `normalize`, this keeps a zero vector zero. Models have such normals.
            writeln!(
                out,
                "vec3 unit(vec3 v) {{ return v * inversesqrt(max(dot(v, v), 1e-37)); }}"
            )?;
        }
        if self.point_size_array {
            writeln!(out, "layout(location = 6) in float gl_TachylitePointSize;")?;
        }
        if self.back_colors {
            writeln!(out, "layout(location = {MATERIAL_LOCATION}) in vec4 BackColor;")?;
            writeln!(
                out,
                "layout(location = {}) in vec4 BackSecondaryColor;",
                MATERIAL_LOCATION + 1
            )?;
        }
        if let Some(lighting) = &self.lighting {
            lighting.write_declarations(out)?;
        }
        writeln!(out, "void main() {{\ngl_Position = ftransform();")?;
        self.write_eye_space(out)?;
        if let Some(lighting) = &self.lighting {
            lighting.write_body(out, self.secondary_color)?;
        } else {
            self.write_given_colors(out)?;
        }
        for coordinates in &self.coordinates {
            coordinates.write(out)?;
        }
        if let Some(fog) = self.fog {
            let distance = match fog {
                FogDistance::Coordinate => "gl_FogCoord",
                FogDistance::EyePlane => "eye.z",
                FogDistance::EyePlaneAbsolute => "abs(eye.z)",
                FogDistance::EyeRadial => "length(eye.xyz)",
            };
            writeln!(out, "gl_FogFragCoord = {distance};")?;
        }
        if self.clip_vertex {
            writeln!(out, "gl_ClipVertex = eye;")?;
        }
        self.write_point_size(out)?;
        writeln!(out, "}}")
    }
}

impl CoordinateKey {
    fn write(&self, out: &mut impl Write) -> fmt::Result {
        let unit = self.unit;
        let component = |index: usize| {
            let (field, plane) = (["x", "y", "z", "w"][index], ["S", "T", "R", "Q"][index]);
            match self.generated[index] {
                None => format!("gl_MultiTexCoord{unit}.{field}"),
                Some(TexGenMode::ObjectLinear) => {
                    format!("dot(gl_Vertex, gl_ObjectPlane{plane}[{unit}])")
                }
                Some(TexGenMode::EyeLinear) => format!("dot(eye, gl_EyePlane{plane}[{unit}])"),
                Some(TexGenMode::SphereMap) => format!("sphere.{field}"),
                Some(TexGenMode::ReflectionMap) => format!("reflection.{field}"),
                Some(TexGenMode::NormalMap) => format!("normal.{field}"),
            }
        };
        write!(out, "gl_TexCoord[{unit}] = ")?;
        if self.transformed {
            write!(out, "gl_TextureMatrix[{unit}] * ")?;
        }
        if self.generated == [None; 4] {
            writeln!(out, "gl_MultiTexCoord{unit};")
        } else {
            writeln!(out, "vec4({});", [0, 1, 2, 3].map(component).join(", "))
        }
    }
}

impl LightingKey {
    fn needs_eye_position(&self) -> bool {
        self.local_viewer || self.lights.iter().any(|light| light.positional)
    }

    fn sides(&self) -> &'static [Side] {
        if self.two_sided { &Side::BOTH } else { &[Side::Front] }
    }

    /// The expression for one material property.
    fn material(&self, side: Side, property: Property) -> String {
        if self.from_color.contains(side, property) {
            "gl_Color".to_owned()
        } else {
            format!("gl_{side:?}Material.{}", property.glsl_name())
        }
    }

    fn write_declarations(&self, out: &mut impl Write) -> fmt::Result {
        out.write_str(LIGHTING)?;
        writeln!(out, "uniform vec4 gl_TachyliteLightDirection[{MAX_LIGHTS}];")?;
        writeln!(out, "uniform vec4 gl_TachyliteSpot[{MAX_LIGHTS}];")
    }

    fn write_body(&self, out: &mut impl Write, secondary_color: bool) -> fmt::Result {
        if self.needs_eye_position() {
            writeln!(out, "vec3 point = eye.xyz / eye.w;")?;
        }
        let to_eye = if self.local_viewer { "unit(-point)" } else { "vec3(0.0, 0.0, 1.0)" };
        writeln!(out, "vec3 to_eye = {to_eye};")?;
        for side in self.sides() {
            writeln!(
                out,
                "Illumination {side:?} = \
                 Illumination(gl_LightModel.ambient.rgb, vec3(0.0), vec3(0.0));"
            )?;
        }
        for light in &self.lights {
            self.write_light(out, *light)?;
        }
        for &side in self.sides() {
            let [ambient, diffuse, specular, emission, _] =
                Property::ALL.map(|property| self.material(side, property));
            let specular = format!("{side:?}.specular * {specular}.rgb");
            let (primary, secondary) = if self.separate_specular {
                (String::new(), specular.as_str())
            } else {
                (format!(" + {specular}"), "vec3(0.0)")
            };
            writeln!(
                out,
                "gl_{side:?}Color = vec4({emission}.rgb + {side:?}.ambient * {ambient}.rgb + \
                 {side:?}.diffuse * {diffuse}.rgb{primary}, {diffuse}.a);"
            )?;
            if secondary_color {
                writeln!(out, "gl_{side:?}SecondaryColor = vec4({secondary}, 1.0);")?;
            }
        }
        Ok(())
    }

    fn write_light(&self, out: &mut impl Write, light: LightKey) -> fmt::Result {
        let index = light.index;
        let source = format!("gl_LightSource[{index}]");
        writeln!(out, "{{")?;
        if light.positional {
            writeln!(
                out,
                "vec3 offset = {source}.position.xyz / {source}.position.w - point;\n\
                 vec3 to_light = unit(offset);\n\
                 float strength = attenuation(dot(offset, to_light), {source}.constantAttenuation, \
                 {source}.linearAttenuation, {source}.quadraticAttenuation);"
            )?;
        } else {
            writeln!(out, "vec3 to_light = gl_TachyliteLightDirection[{index}].xyz;")?;
            writeln!(out, "float strength = 1.0;")?;
        }
        if light.spot {
            writeln!(
                out,
                "strength *= spotlight(to_light, gl_TachyliteSpot[{index}], {source}.spotExponent);"
            )?;
        }
        if light.positional || self.local_viewer {
            writeln!(out, "vec3 halfway = unit(to_light + to_eye);")?;
        } else {
            writeln!(out, "vec3 halfway = {source}.halfVector.xyz;")?;
        }
        writeln!(
            out,
            "Illumination light = \
             Illumination({source}.ambient.rgb, {source}.diffuse.rgb, {source}.specular.rgb);"
        )?;
        for &side in self.sides() {
            let normal = if side == Side::Front { "normal" } else { "-normal" };
            let shininess = self.material(side, Property::Shininess);
            writeln!(
                out,
                "illuminate({side:?}, light, strength, {normal}, to_light, halfway, {shininess});"
            )?;
        }
        writeln!(out, "}}")
    }
}
