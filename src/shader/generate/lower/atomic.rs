//! Atomic operations. Atomic counters are words in storage buffers.

use rspirv::spirv::{Capability, Op, Scope};

use super::expression::Values;
use super::{Lowering, Place};
use crate::shader::generate::build::{Pointer, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::ir::{AtomicOperation, BuiltinFunction, Expression, Scalar};

impl<'a> Lowering<'a> {
    /// The instruction for an operation, and its operands after the pointer.
    pub(super) fn atomic_instruction(
        &self,
        operation: AtomicOperation,
        scope: Scope,
        arguments: &[Value<'a>],
    ) -> (Op, Values<'a>) {
        let (code, data) = (self.code, arguments[0]);
        let op = match operation {
            AtomicOperation::Add => {
                data.by_kind([Op::AtomicFAddEXT, Op::AtomicIAdd, Op::AtomicIAdd])
            }
            AtomicOperation::Subtract => Op::AtomicISub,
            AtomicOperation::Min => {
                data.by_kind([Op::AtomicFMinEXT, Op::AtomicSMin, Op::AtomicUMin])
            }
            AtomicOperation::Max => {
                data.by_kind([Op::AtomicFMaxEXT, Op::AtomicSMax, Op::AtomicUMax])
            }
            AtomicOperation::And => Op::AtomicAnd,
            AtomicOperation::Or => Op::AtomicOr,
            AtomicOperation::Xor => Op::AtomicXor,
            AtomicOperation::Exchange => Op::AtomicExchange,
            AtomicOperation::CompareSwap => Op::AtomicCompareExchange,
        };
        match op {
            Op::AtomicFAddEXT => code.require(Capability::AtomicFloat32AddEXT),
            Op::AtomicFMinEXT | Op::AtomicFMaxEXT => {
                code.require(Capability::AtomicFloat32MinMaxEXT)
            }
            _ if data.scalar().size() == 8 => code.require(Capability::Int64Atomics),
            _ => {}
        }
        // One relaxed ordering for each outcome; then the data, which GLSL puts after the comparand.
        let orderings = arguments.iter().map(|_| code.uint(0));
        let operands = [code.uint(scope as u32)].into_iter().chain(orderings);
        (op, operands.chain(arguments.iter().rev().copied()).collect())
    }

    pub(super) fn atomic(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
    ) -> Option<Value<'a>> {
        let (code, place) = (self.code, self.place(&arguments[0]));
        let (operation, data) = match function {
            BuiltinFunction::Atomic(operation) | BuiltinFunction::AtomicCounter(operation) => {
                (Some(operation), self.values(&arguments[1..]))
            }
            BuiltinFunction::AtomicCounterLoad => (None, Values::new()),
            BuiltinFunction::AtomicCounterIncrement => {
                (Some(AtomicOperation::Add), [code.uint(1)][..].into())
            }
            _ => (Some(AtomicOperation::Subtract), [code.uint(1)][..].into()),
        };
        let scalar = data.first().map_or(Scalar::Uint, |data| data.scalar());
        let scope =
            if matches!(place, Place::Memory(_)) { Scope::Device } else { Scope::Workgroup };
        let (op, operands) = match operation {
            Some(operation) => self.atomic_instruction(operation, scope, &data),
            None => (Op::AtomicLoad, [code.uint(scope as u32), code.uint(0)][..].into()),
        };
        let apply = |pointer: Pointer<'a>| {
            let (element, first_data) = (pointer.shape().numeric().0, operands.len() - data.len());
            let mut operands = operands.clone();
            operands[first_data..].iter_mut().for_each(|data| *data = data.cast(element));
            operands.insert(0, pointer.load());
            code.intrinsic(Intrinsic::Atomic(op), &operands, pointer.shape()).cast(scalar)
        };
        let element = match scalar {
            Scalar::Float if !matches!(op, Op::AtomicExchange | Op::AtomicCompareExchange) => {
                Scalar::Float
            }
            Scalar::Int64 | Scalar::Uint64 => Scalar::Uint64,
            _ => Scalar::Uint,
        };
        let old = match &place {
            Place::Pointer(pointer) => apply(*pointer),
            Place::Memory(memory) => self.with_scalar_pointer(memory, element, &apply)?,
            _ => return None,
        };
        // Alone among them, the decrement gives the new value.
        Some(if function == BuiltinFunction::AtomicCounterDecrement { old - 1 } else { old })
    }
}
