//! Shaders that are given as SPIR-V.

use tachylite::shader::generate::{self, Target, VariantKey};
use tachylite::shader::link::{LinkOptions, link};
use tachylite::shader::{Options, Stage, spirv::Module};

use super::*;

/// Adds the numbers from 0 to a specialisation constant, with phis and a continue construct.
const SUM: &str = r#"
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "sum"
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %limit SpecId 3
    OpDecorate %Block BufferBlock
    OpMemberDecorate %Block 0 Offset 4
    OpDecorate %block Binding 0
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %bool = OpTypeBool
    %uint = OpTypeInt 32 0
    %Block = OpTypeStruct %uint
    %to_block = OpTypePointer Uniform %Block
    %to_uint = OpTypePointer Uniform %uint
    %block = OpVariable %to_block Uniform
    %zero = OpConstant %uint 0
    %one = OpConstant %uint 1
    %limit = OpSpecConstant %uint 2
    %end = OpSpecConstantOp %uint IAdd %limit %one
    %main = OpFunction %void None %signature
    %entry = OpLabel
    OpBranch %header
    %header = OpLabel
    %index = OpPhi %uint %zero %entry %next %step
    %total = OpPhi %uint %zero %entry %added %step
    %more = OpULessThan %bool %index %end
    OpLoopMerge %done %step None
    OpBranchConditional %more %body %done
    %body = OpLabel
    %added = OpIAdd %uint %total %index
    OpBranch %step
    %step = OpLabel
    %next = OpIAdd %uint %index %one
    OpBranch %header
    %done = OpLabel
    %result = OpAccessChain %to_uint %block %zero
    OpStore %result %total
    OpReturn
    OpFunctionEnd
"#;

fn assemble(text: &str) -> Vec<u8> {
    spirv_tool(&["spirv-as", "--target-env", "opengl4.5", "-o", "-"], text.as_bytes())
}

/// A compute shader with the constant `id` set to 10, and whether it compiled.
fn specialize(binary: &[u8], entry: &CStr, id: u32) -> (u32, bool) {
    unsafe {
        let (shader, mut status) = (glCreateShader(COMPUTE_SHADER), 0);
        glShaderBinary(
            1,
            &shader,
            SHADER_BINARY_FORMAT_SPIR_V,
            binary.as_ptr().cast(),
            binary.len() as i32,
        );
        glSpecializeShader(shader, entry.as_ptr(), 1, &id, &10);
        glGetShaderiv(shader, COMPILE_STATUS, &mut status);
        (shader, status != 0)
    }
}

#[test]
fn a_specialised_loop_writes_at_its_members_offset() {
    let Some(_gl) = Gl::core(4, 6) else { return };
    unsafe {
        let program = glCreateProgram();
        glAttachShader(program, specialize(&assemble(SUM), c"sum", 3).0);
        link_and_use(program);
        glBindBufferBase(SHADER_STORAGE_BUFFER, 0, buffer(SHADER_STORAGE_BUFFER, &[9u32; 2]));
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(ALL_BARRIER_BITS);
    }
    assert_eq!(read_buffer::<u32, 2>(SHADER_STORAGE_BUFFER), [9, 55]);
}

#[test]
fn an_unknown_entry_point_or_constant_is_an_invalid_value() {
    let Some(_gl) = Gl::core(4, 6) else { return };
    for (entry, id) in [(c"main", 3), (c"sum", 4)] {
        assert!(!specialize(&assemble(SUM), entry, id).1);
        expect_error(INVALID_VALUE);
    }
}

#[test]
fn a_module_with_a_wrong_type_or_a_stray_cycle_does_not_compile() {
    let Some(_gl) = Gl::core(4, 6) else { return };
    for (good, bad) in
        [("OpStore %result %total", "OpStore %result %more"), ("OpBranch %step", "OpBranch %body")]
    {
        assert!(!specialize(&assemble(&SUM.replace(good, bad)), c"sum", 3).1, "{bad}");
    }
}

#[test]
fn no_damaged_word_makes_the_compiler_panic() {
    let binary = assemble(SUM);
    let mut refused = 0;
    for (at, value) in
        (0..binary.len()).step_by(2).flat_map(|at| [0, 1, 7, 255].map(|value| (at, value)))
    {
        let mut damaged = binary.clone();
        damaged[at] = value;
        let shader = Module::parse(&damaged)
            .and_then(|module| module.specialize(Stage::Compute, "sum", &[], &Options::default()));
        let program =
            shader.ok().and_then(|shader| link(&[shader.into()], &LinkOptions::default()).ok());
        let generated = program.and_then(|program| {
            let stages = Stage::ALL.map(|stage| program.stage(stage));
            generate::generate(stages, &VariantKey::default(), &Target::default()).ok()
        });
        refused += usize::from(generated.is_none());
    }
    assert!(refused > binary.len() / 4);
}

#[test]
fn the_extensions_that_modules_may_use_are_listed() {
    let Some(_gl) = Gl::core(4, 6) else { return };
    let name = |index| unsafe { CStr::from_ptr(glGetStringi(SPIR_V_EXTENSIONS, index).cast()) };
    let names: Vec<_> = (0..integer(NUM_SPIR_V_EXTENSIONS) as u32).map(name).collect();
    // OpenGL 4.6 requires these three.
    for required in [
        c"SPV_KHR_shader_draw_parameters",
        c"SPV_KHR_subgroup_vote",
        c"SPV_KHR_shader_atomic_counter_ops",
    ] {
        assert!(names.contains(&required), "{names:?}");
    }
}
