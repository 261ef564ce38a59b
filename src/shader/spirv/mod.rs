//! Reads the SPIR-V of `ARB_gl_spirv` into the IR that GLSL becomes.
//!
//! GL's SPIR-V is not Vulkan's: it has default-block uniforms, atomic counters and GL's built-ins.
//! Read into the IR, it is linked, reflected and emulated like any other shader. Every result
//! becomes a local variable, and every pointer the expression that names its target. Names are made
//! up from locations and bindings, so that the linker matches stages as SPIR-V does.

mod builtin;
mod declaration;
mod flow;
mod image;
mod instruction;
mod operation;
mod variable;
mod verify;

use std::sync::Arc;

use rspirv::binary::Assemble;
use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{ExecutionModel, MAGIC_NUMBER, StorageClass, Word};
use rustc_hash::FxHashMap;

use super::ir::{Expression, FunctionId, Profile, Shader, Stage, Type, VariableId, Version};
use super::{ExtensionSet, Options};

const HEADER_WORDS: usize = 5;

/// The values of `GL_SPIR_V_EXTENSIONS` in a context that has these GLSL extensions.
pub fn extensions(of_glsl: ExtensionSet) -> impl Iterator<Item = &'static str> {
    use super::Extension::*;
    let rows = [
        ("SPV_KHR_no_integer_wrap_decoration", None),
        ("SPV_KHR_shader_atomic_counter_ops", Some(ARB_shader_atomic_counter_ops)),
        ("SPV_KHR_shader_draw_parameters", Some(ARB_shader_draw_parameters)),
        ("SPV_KHR_storage_buffer_storage_class", Some(ARB_shader_storage_buffer_object)),
        ("SPV_KHR_subgroup_vote", Some(ARB_shader_group_vote)),
    ];
    let backed = move |needed: Option<_>| needed.is_none_or(|needed| of_glsl.contains(needed));
    rows.into_iter().filter(move |row| backed(row.1)).map(|row| row.0)
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("error: the module has no {1} entry point called `{0}`")]
    NoEntryPoint(String, Stage),
    #[error("error: the module has no specialisation constant {0}")]
    NoConstant(u32),
    #[error("error: invalid SPIR-V: {0}")]
    Invalid(String),
}

type Result<T = ()> = std::result::Result<T, Error>;

fn invalid<T>(what: impl ToString) -> Result<T> {
    Err(Error::Invalid(what.to_string()))
}

fn require(holds: bool, otherwise: &str) -> Result {
    if holds { Ok(()) } else { invalid(otherwise) }
}

/// A module that has been parsed but not checked.
#[derive(Clone, Debug)]
pub struct Module(Arc<dr::Module>);

impl Module {
    /// Parses a binary of either byte order.
    pub fn parse(bytes: &[u8]) -> Result<Module> {
        let (words, rest) = bytes.as_chunks::<4>();
        require(rest.is_empty(), "the length is not a multiple of four")?;
        let swapped = words.first() == Some(&MAGIC_NUMBER.to_be_bytes());
        let read = if swapped { u32::from_be_bytes } else { u32::from_le_bytes };
        let words: Vec<u32> = words.iter().copied().map(read).collect();
        let mut instructions = words.get(HEADER_WORDS..).unwrap_or_default();
        while let Some(first) = instructions.first() {
            let length = (first >> 16) as usize;
            require((1..=instructions.len()).contains(&length), "an instruction is cut short")?;
            instructions = &instructions[length..];
        }
        // The parser asserts on some malformed instructions.
        match std::panic::catch_unwind(|| dr::load_words(&words).map_err(|error| error.to_string()))
        {
            Ok(parsed) => parsed.map(|module| Module(Arc::new(module))).or_else(invalid),
            Err(_) => invalid("an instruction is malformed"),
        }
    }

    /// `glSpecializeShader`. Each of `constants` is an id and a value.
    pub fn specialize(
        &self,
        stage: Stage,
        entry: &str,
        constants: &[(u32, u32)],
        options: &Options,
    ) -> Result<Shader> {
        let name = Operand::LiteralString(entry.to_owned());
        let is_entry = |point: &&Instruction| match &point.operands[..] {
            [Operand::ExecutionModel(model), _, found, ..] => {
                stage_of(*model) == Some(stage) && *found == name
            }
            _ => false,
        };
        let Some(point) = self.0.entry_points.iter().find(is_entry) else {
            return Err(Error::NoEntryPoint(entry.to_owned(), stage));
        };
        let mut shader = Shader::new(stage, Version { number: 460, profile: Profile::Core });
        (shader.spirv, shader.depth) = (true, flow::MOST_NESTING as u32);
        let mut reader = Reader {
            module: &self.0,
            shader,
            decorations: declaration::Decorations::new(&self.0),
            types: FxHashMap::default(),
            pointers: FxHashMap::default(),
            values: FxHashMap::default(),
            builtin_blocks: FxHashMap::default(),
            builtin_members: FxHashMap::default(),
            functions: FxHashMap::default(),
            pending: Vec::new(),
        };
        let main = Operands(&point.operands).word(1)?;
        let interface: Vec<Word> =
            point.operands[3..].iter().filter_map(Operand::id_ref_any).collect();
        reader.read_modes(main)?;
        reader.read_declarations(constants, &interface)?;
        reader.read_functions(main)?;
        verify::verify(&reader.shader, options)?;
        Ok(reader.shader)
    }
}

fn stage_of(model: ExecutionModel) -> Option<Stage> {
    Stage::ALL.get(model as usize).copied()
}

/// The operands of an instruction, read without trusting their number.
#[derive(Clone, Copy)]
struct Operands<'m>(&'m [Operand]);

impl<'m> Operands<'m> {
    /// An id, a literal number or an enumerant.
    fn word(self, index: usize) -> Result<Word> {
        let word = self.0.get(index).and_then(|operand| operand.assemble().first().copied());
        word.map_or_else(|| invalid("an instruction lacks an operand"), Ok)
    }

    fn from(self, index: usize) -> Operands<'m> {
        Operands(self.0.get(index..).unwrap_or_default())
    }

    fn words(self) -> Vec<Word> {
        self.0.iter().flat_map(Assemble::assemble).collect()
    }
}

struct Reader<'m> {
    module: &'m dr::Module,
    shader: Shader,
    decorations: declaration::Decorations,
    types: FxHashMap<Word, declaration::Declared>,
    /// The storage class and the target type of each pointer type.
    pointers: FxHashMap<Word, (StorageClass, Word)>,
    values: FxHashMap<Word, Expression>,
    /// Pointers to `gl_PerVertex` blocks, whose members the IR keeps as separate variables.
    builtin_blocks: FxHashMap<Word, variable::BuiltinBlock>,
    builtin_members: FxHashMap<(StorageClass, Word, u32), VariableId>,
    functions: FxHashMap<Word, FunctionId>,
    /// Functions that are called but not read yet.
    pending: Vec<(FunctionId, &'m dr::Function)>,
}

impl Reader<'_> {
    fn ty(&self, id: Word) -> Result<Type> {
        self.types
            .get(&id)
            .map_or_else(|| invalid(format!("%{id} is not a type")), |found| Ok(found.ty.clone()))
    }

    fn value(&self, id: Word) -> Result<Expression> {
        self.values.get(&id).cloned().map_or_else(|| invalid(format!("%{id} has no value")), Ok)
    }

    fn operand(&self, operands: Operands, index: usize) -> Result<Expression> {
        self.value(operands.word(index)?)
    }

    fn operand_list(&self, operands: Operands) -> Result<Vec<Expression>> {
        operands.words().into_iter().map(|id| self.value(id)).collect()
    }
}
