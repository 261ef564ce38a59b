//! The three steps of `shader`, with what they leave on disk: the cache and the dumps.

use std::hash::Hash;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use super::cache::{recall, remember};
use super::executable::Executable;
use super::workers::{Outcome, Task};
use crate::gl::{Feature, GlResult, Setup};
use crate::shader::generate::{Generated, Target, VariantKey, generate};
use crate::shader::link::{self, LinkOptions};
use crate::shader::{self, Extension, ExtensionSet, Options, Stage, ir, stored};
use crate::{config, log};

const FILE_EXTENSIONS: [&str; 6] = ["vert", "tesc", "tese", "geom", "frag", "comp"];

/// A shorter source compiles in about the time that a file takes to read.
const LEAST_CACHED_SOURCE: usize = 1024;

/// A shader that compiled.
#[derive(Clone)]
pub struct Compiled {
    pub shader: Arc<ir::Shader>,
    /// Stands for everything that the shader was made from.
    pub digest: u128,
    /// It is large enough for the disk cache to save time, here and when it is linked.
    pub cached: bool,
}

pub fn digest_of(value: impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

pub fn options(setup: &Setup) -> Options {
    let features = &setup.features;
    let mut extensions = ExtensionSet::from_names(features.extensions().map(|row| row.name));
    // A desktop context that takes GLSL ES has these extensions of it too, though it cannot list them.
    for (desktop, es) in [
        (Extension::ARB_sample_shading, Extension::OES_sample_variables),
        (Extension::ARB_shader_image_load_store, Extension::OES_shader_image_atomic),
    ] {
        if extensions.contains(desktop) {
            extensions.insert(es);
        }
    }
    Options {
        desktop_version: features.desktop_glsl(),
        es_version: features.es_glsl(),
        compatibility: features.has(Feature::Compatibility),
        extensions,
        limits: setup.limits.clone(),
        lenient: config::settings().lenient,
        ..Options::default()
    }
}

pub fn compile(source: &[u8], stage: Stage, options: &Options) -> Outcome<Compiled> {
    // Programs often count the terminating zero in a length.
    let source = source.split(|&byte| byte == 0).next().unwrap_or_default();
    let digest = digest_of((source, stage, options));
    dump(digest, stage, "", source);
    let cached = source.len() >= LEAST_CACHED_SOURCE || !options.includes.strings.is_empty();
    if cached
        && let Some((shader, log)) =
            recall("shader", digest).and_then(|bytes| stored::decode_shader(&bytes))
    {
        return Outcome { value: Some(Compiled { shader: Arc::new(shader), digest, cached }), log };
    }
    let (shader, diagnostics) = shader::compile(source, stage, options);
    let log = diagnostics.to_string();
    let Some(shader) = shader.map(Arc::new) else {
        log::info!("a {stage} shader does not compile: {}", log.trim_end());
        return Outcome::failure(log);
    };
    if cached {
        let (shader, log) = (shader.clone(), log.clone());
        remember("shader", digest, move || {
            stored::encode_shader(Arc::unwrap_or_clone(shader), &log)
        });
    }
    Outcome { value: Some(Compiled { shader, digest, cached }), log }
}

pub fn link(shaders: &[Compiled], options: &LinkOptions) -> Outcome<Arc<Executable>> {
    let digests: Vec<u128> = shaders.iter().map(|compiled| compiled.digest).collect();
    let digest = digest_of((digests, options));
    let cached = shaders.iter().any(|compiled| compiled.cached);
    if cached
        && let Some((program, _)) =
            recall("program", digest).and_then(|bytes| stored::decode_program(&bytes, digest))
    {
        return Outcome { value: Some(Executable::new(program, digest)), log: String::new() };
    }
    let shaders: Vec<_> = shaders.iter().map(|compiled| compiled.shader.clone()).collect();
    let linked = link::link(&shaders, options);
    if let Err(error) = &linked {
        log::info!("a program does not link: {error}");
    }
    if cached && let Ok(program) = &linked {
        let program = program.clone();
        remember("program", digest, move || stored::encode_program(program, digest, digest));
    }
    linked.map(|program| Executable::new(program, digest)).into()
}

/// The SPIR-V for the given executable of each stage, from the disk cache if it is there.
pub fn generate_cached(
    executables: [Option<&Executable>; 6],
    key: &VariantKey,
    target: &Target,
) -> GlResult<Arc<Generated>> {
    // Stages of one program share their bindings, and stages of two equal programs do not.
    let first_stage_of = |own: &Executable| {
        executables.iter().position(|other| other.is_some_and(|other| other.id == own.id))
    };
    let identities = executables.map(|stage| stage.map(|own| (own.digest, first_stage_of(own))));
    let digest = digest_of((identities, key, target));
    if let Some(generated) =
        recall("spirv", digest).and_then(|bytes| postcard::from_bytes(&bytes).ok())
    {
        return Ok(Arc::new(generated));
    }

    let stages: [_; 6] =
        std::array::from_fn(|stage| executables[stage]?.program.stages[stage].clone());
    let (key, target) = (*key, *target);
    let outcome = Task::run(move || {
        generate(stages.each_ref().map(Option::as_deref), &key, &target).map(Arc::new).into()
    });
    let generated =
        outcome.value.ok_or_else(|| error!(InvalidOperation, "{}", outcome.log.trim_end()))?;
    for (stage, words) in Stage::ALL.into_iter().zip(&generated.spirv) {
        words.iter().for_each(|words| dump(digest, stage, ".spv", bytemuck::cast_slice(words)));
    }
    let kept = generated.clone();
    remember("spirv", digest, move || postcard::to_stdvec(&kept).ok());
    Ok(generated)
}

fn dump(digest: u128, stage: Stage, suffix: &str, contents: &[u8]) {
    let Some(folder) = &config::settings().dump_shaders else { return };
    let path =
        folder.join(format!("{:016x}.{}{suffix}", digest as u64, FILE_EXTENSIONS[stage as usize]));
    let written = std::fs::create_dir_all(folder)
        .and_then(|()| config::paths::write_atomically(&path, &[contents]));
    if let Err(error) = written {
        log::warning!("cannot save {}: {error}", path.display());
    }
}
