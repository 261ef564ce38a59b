//! `mediump` and `lowp` as `RelaxedPrecision`, which lets a phone's GPU work in half precision.
//!
//! naga cannot decorate a result. So lowering marks only where values come from, and this follows
//! them by the rule of GLSL ES: an operation has the highest precision of its operands, and a
//! literal has none. Integers stay whole, since lowering also computes addresses with them.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, GlslStd450Op, Op, Word};
use rustc_hash::FxHashSet;

use super::{Pass, id_of};

#[derive(Default)]
pub(super) struct Precisions {
    /// The values of half precision, and the pointers to such.
    relaxed: FxHashSet<Word>,
    /// The constants that have no precision.
    literals: FxHashSet<Word>,
    /// `float`, and its vectors and matrices.
    float_types: FxHashSet<Word>,
}

impl Precisions {
    pub fn note_relaxed(&mut self, id: Word) {
        self.relaxed.insert(id);
    }
}

/// The operands that decide the precision of the result; none if it always has full precision.
fn deciding_operands(instruction: &Instruction) -> &[Operand] {
    use Op::*;
    let operands = &instruction.operands[..];
    match instruction.class.opcode {
        Load | AccessChain | CompositeExtract | VectorExtractDynamic => &operands[..1],
        VectorShuffle => &operands[..2],
        Select => &operands[1..],
        ExtInst if operands[1] == Operand::LiteralExtInstInteger(GlslStd450Op::Ldexp as u32) => &[],
        ExtInst => &operands[2..],
        FNegate | FAdd | FSub | FMul | FDiv | FMod | Dot | OuterProduct | Transpose => operands,
        VectorTimesMatrix | MatrixTimesVector | MatrixTimesMatrix | CompositeConstruct => operands,
        DPdx | DPdy | Fwidth => operands,
        _ => &[],
    }
}

impl Pass {
    /// Reads the declarations, once the variables have their decorations.
    pub(super) fn find_precisions(&mut self, high_constants: bool) {
        let (module, known) = (self.builder.module_ref(), &mut self.precisions);
        for annotation in &module.annotations {
            if annotation.operands[1] == Decoration::RelaxedPrecision.into() {
                known.relaxed.insert(id_of(&annotation.operands[0]));
            }
        }
        for declaration in &module.types_global_values {
            let is_float = match (declaration.class.opcode, &declaration.operands[..]) {
                (Op::TypeFloat, [Operand::LiteralBit32(32), ..]) => true,
                (Op::TypeVector | Op::TypeMatrix, [part, _]) => {
                    known.float_types.contains(&id_of(part))
                }
                (Op::Constant | Op::ConstantComposite | Op::ConstantNull, _) if !high_constants => {
                    known.literals.extend(declaration.result_id);
                    false
                }
                _ => false,
            };
            if is_float {
                known.float_types.extend(declaration.result_id);
            }
        }
    }

    pub(super) fn relax(&mut self, id: Word) {
        self.precisions.note_relaxed(id);
        self.builder.decorate(id, Decoration::RelaxedPrecision, None);
    }

    /// Takes the instructions of a function in order.
    pub(super) fn infer_precision(&mut self, instruction: &Instruction) {
        let known = &self.precisions;
        let (Some(id), Some(ty)) = (instruction.result_id, instruction.result_type) else { return };
        let mut any_relaxed = false;
        for operand in deciding_operands(instruction).iter().map(id_of) {
            if known.relaxed.contains(&operand) {
                any_relaxed = true;
            } else if !known.literals.contains(&operand) {
                return;
            }
        }
        if any_relaxed && instruction.class.opcode == Op::AccessChain {
            self.precisions.note_relaxed(id);
        } else if any_relaxed && known.float_types.contains(&ty) {
            self.relax(id);
        }
    }
}
