//! The whole way from source to SPIR-V, with no context or device: for `tachylite compile` and
//! `tachylite_compile`.

use std::sync::Arc;

use super::generate::{Target, VariantKey, generate};
use super::link::{LinkOptions, Requests, link};
use super::{Diagnostics, Options, Profile, Stage, compile, with_stack};

/// A desktop device that needs nothing emulated.
pub const TARGET: Target = Target {
    depth_clip_control: true,
    clip_distance: true,
    demote: true,
    dual_source_blend: true,
    draw_parameters: true,
    geometry_shader: true,
    vertex_layer: true,
    geometry_point_size: true,
    read_without_format: true,
    vote_stages: 0x3F,
    subgroup_stages: 0x3F,
    transform_feedback: true,
    max_uniform_buffers: 15,
    max_uniform_range: 65536,
    max_pushed_bytes: 0,
    recompiles_on_uniforms: false,
    truncates_double_halves: false,
    atomic_float: true,
    validate: false,
};

pub struct Output {
    /// Indexed by [`Stage`].
    pub spirv: [Option<Vec<u32>>; 6],
    pub reflection: serde_json::Value,
}

pub struct Build {
    /// What the compiler said about each source.
    pub diagnostics: Vec<Diagnostics>,
    /// Why sources that compiled did not link.
    pub link_error: Option<String>,
    pub output: Option<Output>,
}

/// Compiles the sources and links them into one program. A single stage is linked as a separable one.
pub fn build(sources: &[(Stage, &[u8])], lenient: bool) -> Build {
    let options = Options { lenient, ..Options::default() };
    let (shaders, diagnostics): (Vec<_>, Vec<_>) =
        sources.iter().map(|(stage, source)| compile(source, *stage, &options)).unzip();
    let Some(shaders) =
        shaders.into_iter().map(|shader| shader.map(Arc::new)).collect::<Option<Vec<_>>>()
    else {
        return Build { diagnostics, link_error: None, output: None };
    };
    let finish = move || {
        let separable = shaders.windows(2).all(|pair| pair[0].stage == pair[1].stage);
        let es = shaders.iter().any(|shader| shader.version.profile == Profile::Es);
        let options = LinkOptions {
            es,
            lenient,
            requests: Requests { separable, ..Requests::default() },
            ..LinkOptions::default()
        };
        let program = link(&shaders, &options).map_err(|error| error.to_string())?;
        let generated =
            generate(Stage::ALL.map(|stage| program.stage(stage)), &VariantKey::default(), &TARGET);
        let generated = generated.map_err(|error| format!("error: {error}"))?;
        let mut reflection = program.resources.to_json();
        reflection["format_version"] = 1.into();
        reflection["descriptor_bindings"] = serde_json::json!(generated.bindings);
        Ok(Output { spirv: generated.spirv, reflection })
    };
    match with_stack(u32::MAX, finish)
        .unwrap_or_else(|| Err("error: cannot start a thread".to_owned()))
    {
        Ok(output) => Build { diagnostics, link_error: None, output: Some(output) },
        Err(error) => Build { diagnostics, link_error: Some(error), output: None },
    }
}
