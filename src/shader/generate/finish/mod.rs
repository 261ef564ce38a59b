//! Turns a naga module into a SPIR-V module of any stage.
//!
//! naga writes the functions. Then one pass adds what its IR lacks, by two mechanisms:
//!
//! - *Interface.* Stage inputs and outputs are private globals in naga. Here they get their storage
//!   class and decorations, and the module gets its entry point.
//! - *Intrinsics.* An operation that naga lacks is a call to an empty function. Here the call
//!   becomes the instruction.
//!
//! The pass finds what it changes by the debug names that `build` gives it, and then drops the names.
//! `docs/shaders.md` lists what is left to this pass, and why.

mod intrinsic;
mod precision;
mod texture;

use std::mem;

use naga::back::spv;
use naga::valid::{
    Capabilities, ExpressionError, FunctionError, ModuleInfo, ValidationError, ValidationFlags,
    Validator,
};
use rspirv::binary::Assemble;
use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{
    Capability, Decoration, ExecutionMode, ExecutionModel, Op, StorageClass, Word,
};
use rustc_hash::FxHashMap;

pub use intrinsic::Intrinsic;
pub use texture::{TextureKind, TextureVariable};

use super::Error;
use crate::shader::Stage;

/// The name of the function that is the entry point.
pub const ENTRY_POINT: &str = "main";
/// The name of every local variable and parameter that may have half precision.
pub const RELAXED: &str = "relaxed";

/// What the pass adds to a module. Globals and functions are known by their names, which are unique.
#[derive(Default)]
pub struct Additions {
    pub interface: Vec<(String, StorageClass)>,
    pub decorations: Vec<(String, Decoration, Option<u32>)>,
    pub textures: Vec<TextureVariable>,
    pub intrinsics: Vec<(String, Intrinsic)>,
    pub capabilities: Vec<Capability>,
    pub modes: Vec<(ExecutionMode, Vec<u32>)>,
    pub no_contraction: bool,
    /// Some constant may stand for a `highp` variable, so none can be taken as having no precision.
    pub high_constants: bool,
}

/// The capabilities that SPIR-V 1.3 lacks.
const EXTENSIONS: [(Capability, &str); 10] = [
    (Capability::ShaderNonUniform, "SPV_EXT_descriptor_indexing"),
    (Capability::DemoteToHelperInvocation, "SPV_EXT_demote_to_helper_invocation"),
    (Capability::ShaderViewportIndexLayerEXT, "SPV_EXT_shader_viewport_index_layer"),
    (Capability::StencilExportEXT, "SPV_EXT_shader_stencil_export"),
    (Capability::SampleMaskPostDepthCoverage, "SPV_KHR_post_depth_coverage"),
    (Capability::AtomicFloat32AddEXT, "SPV_EXT_shader_atomic_float_add"),
    (Capability::AtomicFloat32MinMaxEXT, "SPV_EXT_shader_atomic_float_min_max"),
    (Capability::ShaderClockKHR, "SPV_KHR_shader_clock"),
    (Capability::FragmentShaderPixelInterlockEXT, "SPV_EXT_fragment_shader_interlock"),
    (Capability::FragmentShaderSampleInterlockEXT, "SPV_EXT_fragment_shader_interlock"),
];

/// Arrays with more elements than this get no initializer.
pub const LONG_ARRAY: u32 = 64;

const MODELS: [ExecutionModel; 6] = [
    ExecutionModel::Vertex,
    ExecutionModel::TessellationControl,
    ExecutionModel::TessellationEvaluation,
    ExecutionModel::Geometry,
    ExecutionModel::Fragment,
    ExecutionModel::GLCompute,
];

/// Writes `module`. With `validate`, one that breaks naga's rules is an error.
pub fn write(
    module: &naga::Module,
    additions: &Additions,
    stage: Stage,
    validate: bool,
) -> Result<Vec<u32>, Error> {
    let words = write_with_naga(module, &analyse(module, validate)?)?;
    let mut module = dr::load_words(words).map_err(Error::internal)?;
    let mut functions = mem::take(&mut module.functions);
    let mut pass = Pass::new(module);
    pass.drop_layouts();
    pass.drop_long_initializers(&mut functions);
    let interface = pass.declare_interface(additions);
    pass.declare_textures(&additions.textures);
    pass.take_stubs(&mut functions, &additions.intrinsics);
    pass.find_precisions(additions.high_constants);
    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        pass.rewrite(block, additions.no_contraction);
    }
    pass.declare_entry_point(stage, &interface, additions);
    let mut module = pass.builder.module();
    module.functions = functions;
    Ok(module.assemble())
}

/// Finds the types that the writer needs.
fn analyse(module: &naga::Module, validate: bool) -> Result<ModuleInfo, Error> {
    let run = |flags| Validator::new(flags, Capabilities::all()).validate(module);
    if validate {
        // To naga our inputs are private variables, so it would take no control flow as uniform.
        match run(ValidationFlags::all() - ValidationFlags::CONTROL_FLOW_UNIFORMITY) {
            Ok(info) => return Ok(info),
            Err(error) if is_allowed_in_gl(error.as_inner()) => {}
            Err(error) => return Err(Error::internal(error.as_inner())),
        }
    }
    run(ValidationFlags::empty()).map_err(Error::internal)
}

/// WebGPU refuses some constants that GL compiles: infinity, NaN, a divisor of zero, too long a shift.
fn is_allowed_in_gl(error: &ValidationError) -> bool {
    use ExpressionError::{DivideByZero, Literal, ShiftAmountTooLarge};
    let ValidationError::Function { source, .. } = error else { return false };
    let FunctionError::Expression { source, .. } = source else { return false };
    matches!(source, Literal(_) | DivideByZero | ShiftAmountTooLarge { .. })
}

fn write_with_naga(module: &naga::Module, info: &ModuleInfo) -> Result<Vec<u32>, Error> {
    let unchecked = naga::proc::BoundsCheckPolicy::Unchecked;
    let options = spv::Options {
        lang_version: (1, 3),
        flags: spv::WriterFlags::DEBUG,
        bounds_check_policies: naga::proc::BoundsCheckPolicies {
            index: unchecked,
            buffer: unchecked,
            image_load: unchecked,
            binding_array: unchecked,
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: false,
        emit_int_div_checks: false,
        ..Default::default()
    };
    spv::write_vec(module, info, &options, None).map_err(Error::internal)
}

/// What the pass knows about an id.
#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    Other,
    PointerType {
        pointee: Word,
    },
    Interface(StorageClass),
    Stub(Intrinsic),
}

struct Pass {
    /// Holds the module without its functions.
    builder: dr::Builder,
    meanings: Vec<Meaning>,
    names: FxHashMap<String, Word>,
    precisions: precision::Precisions,
    textures: Vec<texture::Declared>,
    /// The id of `GLSL.std.450`.
    extended_set: Word,
}

fn id_of(operand: &Operand) -> Word {
    operand.id_ref_any().unwrap_or_default()
}

impl Pass {
    fn new(mut module: dr::Module) -> Pass {
        let bound = module.header.as_ref().map_or(0, |header| header.bound);
        let mut meanings = vec![Meaning::Other; bound as usize];
        for declaration in &module.types_global_values {
            if let (Op::TypePointer, Some(id)) = (declaration.class.opcode, declaration.result_id) {
                let pointee = id_of(&declaration.operands[1]);
                meanings[id as usize] = Meaning::PointerType { pointee };
            }
        }
        let (mut names, mut relaxed) = (FxHashMap::default(), Vec::new());
        for mut naming in mem::take(&mut module.debug_names) {
            match &mut naming.operands[..] {
                [Operand::IdRef(id), Operand::LiteralString(name)] if name == RELAXED => {
                    relaxed.push(*id);
                }
                [Operand::IdRef(id), Operand::LiteralString(name)] => {
                    names.insert(mem::take(name), *id);
                }
                _ => {}
            }
        }
        let standard = Operand::from("GLSL.std.450");
        let import = module.ext_inst_imports.iter().find(|import| import.operands[0] == standard);
        let extended_set = import.and_then(|import| import.result_id).unwrap_or_default();
        let mut builder = dr::Builder::new_from_module(module);
        for id in relaxed {
            builder.decorate(id, Decoration::RelaxedPrecision, None);
        }
        let (textures, precisions) = Default::default();
        Pass { builder, meanings, names, precisions, textures, extended_set }
    }

    fn meaning(&self, id: Word) -> Meaning {
        self.meanings.get(id as usize).copied().unwrap_or_default()
    }

    /// naga zeroes every variable, which drivers turn into a store for each element, and compile very
    /// slowly. Lowering zeroes long arrays with a loop instead.
    fn drop_long_initializers(&mut self, functions: &mut [dr::Function]) {
        let declarations = &mut self.builder.module_mut().types_global_values;
        let (mut long_lengths, mut long_types, mut long_zeros) =
            (Vec::new(), Vec::new(), Vec::new());
        for declaration in declarations.iter() {
            let id = declaration.result_id;
            match (declaration.class.opcode, &declaration.operands[..]) {
                (Op::Constant, [Operand::LiteralBit32(length)]) if *length > LONG_ARRAY => {
                    long_lengths.push(id)
                }
                (Op::TypeArray, [_, length]) if long_lengths.contains(&length.id_ref_any()) => {
                    long_types.push(id)
                }
                (Op::ConstantNull, _) if long_types.contains(&declaration.result_type) => {
                    long_zeros.push(id)
                }
                _ => {}
            }
        }
        let locals = functions.iter_mut().flat_map(|function| function.blocks.first_mut());
        for variable in
            declarations.iter_mut().chain(locals.flat_map(|block| &mut block.instructions))
        {
            if variable.class.opcode == Op::Variable {
                variable
                    .operands
                    .pop_if(|initializer| long_zeros.contains(&initializer.id_ref_any()));
            }
        }
    }

    /// naga lays out every type, but Vulkan allows a layout only in buffers.
    fn drop_layouts(&mut self) {
        let dr::Module { annotations, types_global_values, .. } = self.builder.module_mut();
        let mut blocks: Vec<Word> = annotations
            .iter()
            .filter(|annotation| annotation.operands[1] == Decoration::Block.into())
            .map(|annotation| id_of(&annotation.operands[0]))
            .collect();
        // The push constants are a structure inside their block.
        let is_block = |ty: &&Instruction| {
            ty.class.opcode == Op::TypeStruct && ty.result_id.is_some_and(|id| blocks.contains(&id))
        };
        let members: Vec<_> = types_global_values
            .iter()
            .filter(is_block)
            .flat_map(|block| &block.operands)
            .map(id_of)
            .collect();
        blocks.extend(members);
        annotations.retain(|annotation| {
            match (annotation.class.opcode, &annotation.operands[..]) {
                (Op::MemberDecorate, [target, ..]) => blocks.contains(&id_of(target)),
                (
                    _,
                    [_, Operand::Decoration(Decoration::ArrayStride), Operand::LiteralBit32(0)],
                ) => false,
                _ => true,
            }
        });
    }

    /// Gives `instruction`, which makes a pointer, another storage class.
    fn retype(&mut self, instruction: &mut Instruction, class: StorageClass) {
        if let Some(Meaning::PointerType { pointee }) =
            instruction.result_type.map(|id| self.meaning(id))
        {
            instruction.result_type = Some(self.builder.type_pointer(None, class, pointee));
        }
    }

    /// Returns the ids of the inputs and outputs.
    fn declare_interface(&mut self, additions: &Additions) -> Vec<Word> {
        for (name, class) in &additions.interface {
            self.meanings[self.names[name] as usize] = Meaning::Interface(*class);
        }
        // They move to the end, after their new types.
        let declarations = mem::take(&mut self.builder.module_mut().types_global_values);
        let class_of = |pass: &Pass, declaration: &Instruction| match pass
            .meaning(declaration.result_id.unwrap_or_default())
        {
            Meaning::Interface(class) => Some(class),
            _ => None,
        };
        let (variables, others): (Vec<_>, Vec<_>) =
            declarations.into_iter().partition(|declaration| class_of(self, declaration).is_some());
        self.builder.module_mut().types_global_values = others;
        let ids = variables.iter().filter_map(|variable| variable.result_id).collect();
        for mut variable in variables {
            let class = class_of(self, &variable).unwrap_or(StorageClass::Private);
            self.retype(&mut variable, class);
            variable.operands = vec![class.into()];
            self.builder.module_mut().types_global_values.push(variable);
        }
        for (name, decoration, operand) in &additions.decorations {
            let operand = operand.map(Operand::LiteralBit32);
            self.builder.decorate(self.names[name], *decoration, operand);
        }
        ids
    }

    fn take_stubs(&mut self, functions: &mut Vec<dr::Function>, stubs: &[(String, Intrinsic)]) {
        let id = |function: &dr::Function| function.def_id().unwrap_or_default();
        for (name, intrinsic) in stubs {
            self.meanings[self.names[name] as usize] = Meaning::Stub(*intrinsic);
        }
        functions.retain(|function| !matches!(self.meaning(id(function)), Meaning::Stub(_)));
    }

    fn rewrite(&mut self, block: &mut dr::Block, no_contraction: bool) {
        let capacity = block.instructions.len();
        for mut instruction in mem::replace(&mut block.instructions, Vec::with_capacity(capacity)) {
            let first = instruction.operands.first().map(|operand| self.meaning(id_of(operand)));
            match (instruction.class.opcode, first) {
                (Op::AccessChain, Some(Meaning::Interface(class))) => {
                    self.retype(&mut instruction, class);
                }
                (Op::FunctionCall, Some(Meaning::Stub(intrinsic))) => {
                    match self.expand(intrinsic, instruction, &mut block.instructions) {
                        Some(expanded) => instruction = expanded,
                        None => continue,
                    }
                }
                _ => {}
            }
            self.infer_precision(&instruction);
            if let Some(id) = instruction.result_id
                && no_contraction
                && may_contract(instruction.class.opcode)
            {
                self.builder.decorate(id, Decoration::NoContraction, None);
            }
            block.instructions.push(instruction);
        }
    }

    fn declare_entry_point(&mut self, stage: Stage, interface: &[Word], additions: &Additions) {
        let entry = self.names[ENTRY_POINT];
        let declared = &mut self.builder.module_mut().capabilities;
        declared.retain(|declaration| declaration.operands[0] != Capability::Linkage.into());
        for &capability in &additions.capabilities {
            self.require(capability);
        }
        self.builder.entry_point(MODELS[stage as usize], entry, ENTRY_POINT, interface);
        for (mode, operands) in &additions.modes {
            self.builder.execution_mode(entry, *mode, operands);
        }
    }

    fn require(&mut self, capability: Capability) {
        let declared = &self.builder.module_ref().capabilities;
        if declared.iter().any(|declaration| declaration.operands[0] == capability.into()) {
            return;
        }
        self.builder.capability(capability);
        if let Some((_, extension)) = EXTENSIONS.iter().find(|row| row.0 == capability) {
            self.builder.extension(*extension);
        }
    }
}

/// Whether a driver may rewrite the instruction in a way that changes its result.
fn may_contract(op: Op) -> bool {
    let arithmetic = (Op::FNegate as u32..=Op::Dot as u32).contains(&(op as u32));
    let comparison =
        (Op::FOrdEqual as u32..=Op::FUnordGreaterThanEqual as u32).contains(&(op as u32));
    arithmetic || comparison || op == Op::ExtInst
}
