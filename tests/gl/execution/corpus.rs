//! The SPIR-V of the programs in `corpus/`, kept in `snapshots/`, so that a change to the generator
//! or to naga shows as a diff. `INSTA_UPDATE=always cargo test --test gl corpus` accepts one.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use rspirv::binary::Disassemble;
use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{GlslStd450Op, Op};
use tachylite::shader::generate::{Target, VariantKey};
use tachylite::shader::link::{LinkOptions, link};
use tachylite::shader::{Options, Stage, compile};

use super::modules::{FLOOR, every_emulation, generate_valid};

/// Spells out types and constants, and numbers results anew in each function, so that a small change
/// makes a small diff.
#[derive(Default)]
struct Lister {
    names: HashMap<u32, String>,
    decorations: HashMap<u32, String>,
}

impl Lister {
    fn operands(&self, operands: &[Operand]) -> Vec<String> {
        let text = |operand: &Operand| match operand.id_ref_any() {
            Some(id) => self.names[&id].clone(),
            None => match operand {
                Operand::LiteralExtInstInteger(op) => {
                    format!("{:?}", GlslStd450Op::from_u32(*op).unwrap())
                }
                _ => operand.disassemble(),
            },
        };
        operands.iter().map(text).filter(|text| !text.is_empty()).collect()
    }

    fn declaration(&self, instruction: &Instruction) -> String {
        let ty = instruction.result_type.map_or("", |ty| &self.names[&ty]);
        let parts = self.operands(&instruction.operands);
        match (instruction.class.opcode, &instruction.operands[..]) {
            (Op::TypeFloat, _) => if parts[0] == "32" { "float" } else { "double" }.into(),
            (Op::TypeInt, _) => {
                let sign = if parts[1] == "0" { "u" } else { "" };
                format!("{sign}int{}", if parts[0] == "32" { "" } else { "64" })
            }
            (Op::TypeVector, _) if parts[0] == "float" => format!("vec{}", parts[1]),
            (Op::TypeVector | Op::TypeMatrix, _) => format!("{}x{}", parts[0], parts[1]),
            (Op::TypeArray, _) => format!("{}[{}]", parts[0], parts[1]),
            (Op::TypePointer, _) => format!("&{}", parts[1]),
            (Op::Constant, &[Operand::LiteralBit32(bits)]) if ty == "float" => {
                format!("{:?}", f32::from_bits(bits))
            }
            (Op::Constant, _) => parts[0].clone(),
            (Op::ConstantComposite, _) => format!("{ty}({})", parts.join(", ")),
            _ => {
                let name = instruction.class.opname.trim_start_matches("Type");
                if parts.is_empty() { name.into() } else { format!("{name}({})", parts.join(", ")) }
            }
        }
    }

    fn line(&self, instruction: &Instruction) -> String {
        let id = instruction.result_id;
        let result = id.map_or(String::new(), |id| format!("{} = ", self.names[&id]));
        let mut words = vec![instruction.class.opname.to_owned()];
        words.extend(instruction.result_type.map(|ty| self.names[&ty].clone()));
        words.extend(self.operands(&instruction.operands));
        let decorations = id.and_then(|id| self.decorations.get(&id));
        format!("{result}{}{}\n", words.join(" "), decorations.map_or("", String::as_str))
    }
}

pub(super) fn listing(words: &[u32]) -> String {
    let (module, mut lister) = (rspirv::dr::load_words(words).unwrap(), Lister::default());
    for annotation in &module.annotations {
        let text = lister.operands(&annotation.operands[1..]).join(" ");
        let target = annotation.operands[0].unwrap_id_ref();
        _ = write!(lister.decorations.entry(target).or_default(), " [{text}]");
    }
    let id = |instruction: &Instruction| instruction.result_id.unwrap();
    lister.names.extend(module.ext_inst_imports.iter().map(|import| (id(import), String::new())));
    let mut variables = Vec::new();
    for declaration in &module.types_global_values {
        let name = if declaration.class.opcode == Op::Variable {
            variables.push(declaration);
            format!("g{}", variables.len())
        } else {
            let decorations = lister.decorations.get(&id(declaration));
            lister.declaration(declaration) + decorations.map_or("", String::as_str)
        };
        lister.names.insert(id(declaration), name);
    }
    for (index, function) in module.functions.iter().enumerate() {
        let results = function.all_inst_iter().filter_map(|instruction| instruction.result_id);
        lister.names.extend(results.enumerate().map(|(number, id)| (id, format!("%{number}"))));
        lister.names.insert(function.def_id().unwrap(), format!("f{index}"));
    }
    let header = [&module.capabilities, &module.extensions, &module.execution_modes];
    let code = module.functions.iter().flat_map(|function| function.all_inst_iter());
    let lines = header.into_iter().flatten().chain(variables).chain(code);
    lines.map(|instruction| lister.line(instruction)).collect()
}

/// Each shader follows a line that names its stage, as `[fragment]` does. A program whose name ends
/// in `emulated` is generated for the least device and with every emulation.
#[test]
fn the_corpus_gives_the_code_that_it_gave_before() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gl/execution/corpus");
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (path.file_stem().unwrap(), std::fs::read_to_string(&path).unwrap());
        let shader = |part: &str| {
            let (title, source) = part.split_once("]\n").unwrap();
            let stage = Stage::ALL.into_iter().find(|stage| stage.to_string() == title).unwrap();
            let (shader, log) = compile(source.as_bytes(), stage, &Options::default());
            Arc::new(shader.unwrap_or_else(|| panic!("{name:?}, {title}: {log}")))
        };
        let shaders: Vec<_> = format!("\n{text}").split("\n[").skip(1).map(shader).collect();
        let program = link(&shaders, &LinkOptions::default()).unwrap();
        let name = name.to_str().unwrap();
        let generated = if name.ends_with("emulated") {
            generate_valid(&program, every_emulation(), FLOOR)
        } else {
            let target = Target { validate: true, ..tachylite::shader::offline::TARGET };
            generate_valid(&program, VariantKey { multisample: true, ..Default::default() }, target)
        };
        let mut text = String::new();
        for (stage, words) in Stage::ALL.into_iter().zip(&generated.spirv) {
            words.iter().for_each(|words| _ = writeln!(text, "[{stage}]\n{}", listing(words)));
        }
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, text);
        });
    }
}
