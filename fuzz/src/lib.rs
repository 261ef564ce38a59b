//! What the fuzz targets share: taking shader text through to valid SPIR-V.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use tachylite::shader::generate::{Target, VariantKey, generate};
use tachylite::shader::link::{LinkOptions, Program, link};
use tachylite::shader::{Options, Stage, compile, ir};

/// Compiles a text in which each shader follows a line such as `@4`, whose digit is its stage.
pub fn compile_all(text: &[u8], options: &Options) -> Option<Vec<Arc<ir::Shader>>> {
    let shader = |part: &[u8]| {
        let (digit, source) = part.split_first()?;
        let stage = Stage::ALL[usize::from(digit % 6)];
        compile(source.trim_ascii_start(), stage, options).0.map(Arc::new)
    };
    text.split(|&byte| byte == b'@').skip(1).map(shader).collect()
}

pub fn link_all(shaders: &[Arc<ir::Shader>]) -> Option<Program> {
    let depth = shaders.iter().map(|shader| shader.depth).max()?;
    tachylite::shader::with_stack(depth, || link(shaders, &LinkOptions::internal()).ok())?
}

/// Whatever links must give SPIR-V, and that must pass `spirv-val`.
pub fn check_generated(program: &Program) {
    let target = Target {
        clip_distance: true,
        demote: true,
        draw_parameters: true,
        geometry_point_size: true,
        subgroup_vote: true,
        transform_feedback: true,
        max_uniform_buffers: 15,
        max_uniform_range: 65536,
        ..Target::default()
    };
    let stages = Stage::ALL.map(|stage| program.stage(stage));
    let generated =
        generate(stages, &VariantKey::default(), &target).expect("a linked program gives SPIR-V");
    generated.spirv.iter().flatten().for_each(|module| validate(module));
}

fn validate(module: &[u32]) {
    let mut command = Command::new("spirv-val");
    command
        .args(["--target-env", "vulkan1.1", "--uniform-buffer-standard-layout", "-"])
        .stdin(Stdio::piped());
    let mut child = command.spawn().expect("spirv-val is installed");
    let bytes: Vec<u8> = module.iter().flat_map(|word| word.to_le_bytes()).collect();
    child.stdin.take().expect("a pipe").write_all(&bytes).expect("spirv-val reads its input");
    assert!(child.wait().expect("spirv-val ends").success(), "spirv-val refused the module");
}
