//! The instructions that calls to empty functions stand for.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{GlslStd450Op, ImageOperands, Op};

use super::{Pass, id_of};
use crate::shader::ir::Span;

/// Each takes the call's arguments as its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    Plain(Op),
    Extended(GlslStd450Op),
    /// An atomic operation. naga passes no pointers into variables, so the first argument is a
    /// load made for the call alone, and the instruction takes that load's pointer.
    Atomic(Op),
    /// `InterpolateAt…`, with its pointer passed as for `Atomic`.
    Interpolate(GlslStd450Op),
    /// An operation on a texture. `required` arguments come first, then those that `optional` names.
    Texture {
        op: Op,
        texture: usize,
        required: u8,
        optional: ImageOperands,
        relaxed: bool,
    },
    /// An atomic operation on a texel. The first two arguments are its coordinate and sample.
    TexelAtomic {
        op: Op,
        texture: usize,
    },
    /// An operation of a subgroup, whose span follows its first argument.
    Subgroup(Op, Option<Span>),
    /// No instruction: it says that its argument has no more than half precision.
    Relaxed,
}

impl Pass {
    /// The instruction that replaces `call`, if one does. Any that it depends on are added to `before`.
    pub(super) fn expand(
        &mut self,
        intrinsic: Intrinsic,
        call: Instruction,
        before: &mut Vec<Instruction>,
    ) -> Option<Instruction> {
        let mut operands = call.operands;
        operands.remove(0);
        if let Intrinsic::Atomic(_) | Intrinsic::Interpolate(_) = intrinsic
            && let Some(load) = before.iter().rposition(|i| i.result_id == operands[0].id_ref_any())
        {
            operands[0] = before.remove(load).operands.swap_remove(0);
        }
        let op = match intrinsic {
            Intrinsic::Relaxed => {
                self.precisions.note_relaxed(id_of(&operands[0]));
                return None;
            }
            Intrinsic::Plain(op) | Intrinsic::Atomic(op) => op,
            Intrinsic::Subgroup(op, span) => {
                operands.splice(1..1, span.map(|span| Operand::LiteralBit32(span as u32)));
                op
            }
            Intrinsic::Extended(op) | Intrinsic::Interpolate(op) => {
                let function = Operand::LiteralExtInstInteger(op as u32);
                operands.splice(0..0, [Operand::IdRef(self.extended_set), function]);
                Op::ExtInst
            }
            Intrinsic::Texture { op, texture, required, optional, relaxed } => {
                if relaxed {
                    self.relax(call.result_id?);
                }
                let loaded = self.load_texture(texture, op, &mut operands, before);
                if !optional.is_empty() {
                    operands.insert(required.into(), optional.into());
                }
                operands.insert(0, Operand::IdRef(loaded));
                op
            }
            Intrinsic::TexelAtomic { op, texture } => {
                let texel = self.texel_pointer(texture, &mut operands, before);
                operands.insert(0, Operand::IdRef(texel));
                op
            }
        };
        let mut instruction = Instruction::new(op, call.result_type, call.result_id, operands);
        let first = instruction.class.operands.first().map(|operand| operand.kind);
        if first != Some(rspirv::grammar::OperandKind::IdResultType) {
            (instruction.result_type, instruction.result_id) = (None, None);
        }
        Some(instruction)
    }
}
