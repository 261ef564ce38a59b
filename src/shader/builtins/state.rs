//! The built-in uniforms that mirror GL state.

use std::sync::Arc;

use super::types;
use crate::shader::Limits;
use crate::shader::ir::{Field, Qualifiers, Struct, Type};
use crate::shader::language::*;

/// Each structure's fields, in groups of one type.
#[rustfmt::skip]
static STRUCTURES: &[(&str, &[(&str, &str)])] = &[
    ("gl_DepthRangeParameters", &[("float", "near far diff")]),
    ("gl_PointParameters", &[
        ("float", "size sizeMin sizeMax fadeThresholdSize"),
        ("float", "distanceConstantAttenuation distanceLinearAttenuation distanceQuadraticAttenuation"),
    ]),
    ("gl_MaterialParameters", &[("vec4", "emission ambient diffuse specular"), ("float", "shininess")]),
    ("gl_LightSourceParameters", &[
        ("vec4", "ambient diffuse specular position halfVector"),
        ("vec3", "spotDirection"),
        ("float", "spotExponent spotCutoff spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation"),
    ]),
    ("gl_LightModelParameters", &[("vec4", "ambient")]),
    ("gl_LightModelProducts", &[("vec4", "sceneColor")]),
    ("gl_LightProducts", &[("vec4", "ambient diffuse specular")]),
    ("gl_FogParameters", &[("vec4", "color"), ("float", "density start end scale")]),
];

/// The built-in structure type of this name.
pub fn structure(name: &str, language: &Language) -> Option<Type> {
    let (_, groups) = STRUCTURES.iter().find(|structure| structure.0 == name)?;
    let mut fields = Vec::new();
    for (ty, names) in *groups {
        let ty = types::named(ty)?;
        fields.extend(names.split(' ').map(|name| Field {
            name: name.into(),
            ty: ty.clone(),
            qualifiers: Qualifiers::default(),
        }));
    }
    (name == "gl_DepthRangeParameters" || language.has(&COMPATIBILITY))
        .then(|| Type::Struct(Arc::new(Struct { name: name.into(), fields })))
}

/// The type of the state uniform of this name.
pub fn uniform(name: &str, language: &Language, limits: &Limits) -> Option<Type> {
    let name = name.strip_prefix("gl_")?;
    let matrix = name.trim_end_matches("Transpose").trim_end_matches("Inverse");
    let (ty, length) = match name {
        "DepthRange" => return structure("gl_DepthRangeParameters", language),
        "NumSamples" => return language.has(&SAMPLE_VARIABLES).then_some(Type::INT),
        _ if !language.has(&COMPATIBILITY) => return None,
        _ if matches!(
            matrix,
            "ModelViewMatrix" | "ProjectionMatrix" | "ModelViewProjectionMatrix"
        ) =>
        {
            ("mat4", None)
        }
        _ if matrix == "TextureMatrix" => ("mat4", Some(limits.max_texture_coords)),
        "NormalMatrix" => ("mat3", None),
        "NormalScale" => ("float", None),
        "ClipPlane" => ("vec4", Some(limits.max_clip_planes)),
        "Point" => ("gl_PointParameters", None),
        "FrontMaterial" | "BackMaterial" => ("gl_MaterialParameters", None),
        "LightSource" => ("gl_LightSourceParameters", Some(limits.max_lights)),
        "LightModel" => ("gl_LightModelParameters", None),
        "FrontLightModelProduct" | "BackLightModelProduct" => ("gl_LightModelProducts", None),
        "FrontLightProduct" | "BackLightProduct" => ("gl_LightProducts", Some(limits.max_lights)),
        "TextureEnvColor" => ("vec4", Some(limits.max_texture_units)),
        "EyePlaneS" | "EyePlaneT" | "EyePlaneR" | "EyePlaneQ" => {
            ("vec4", Some(limits.max_texture_coords))
        }
        "ObjectPlaneS" | "ObjectPlaneT" | "ObjectPlaneR" | "ObjectPlaneQ" => {
            ("vec4", Some(limits.max_texture_coords))
        }
        "Fog" => ("gl_FogParameters", None),
        _ => return None,
    };
    let element = types::named(ty).or_else(|| structure(ty, language))?;
    Some(if length.is_some() { element.array(length) } else { element })
}
