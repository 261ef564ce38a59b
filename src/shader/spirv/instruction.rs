//! The instructions within a block that read or write memory, or that take several statements.

use rspirv::dr::Instruction;
use rspirv::spirv::{Decoration, GlslStd450Op, MemorySemantics, Op, Scope, Word};

use super::declaration::zero;
use super::operation::{call, convert, index, select_part};
use super::{Operands, Reader, Result, invalid, require};
use crate::shader::ir::{
    AtomicOperation, BuiltinFunction, Expression, ExpressionKind, Literal, Scalar, Stage,
    Statement, Storage, Type, Variable,
};

pub(super) fn assign(target: Expression, value: Expression) -> Statement {
    let ty = target.ty.clone();
    Statement::Expression(Expression::new(
        ty,
        ExpressionKind::Assign(None, target.into(), value.into()),
    ))
}

/// Assigns `value`, which may differ from `target` in the names and layout of its structures.
fn store(target: Expression, value: Expression, to: &mut Vec<Statement>) -> Result {
    fn alike(left: &Type, right: &Type) -> bool {
        match (left, right) {
            (Type::Array(left, n), Type::Array(right, m)) => n == m && alike(left, right),
            (Type::Struct(_), Type::Struct(_)) => {
                let (left, right) = (left.fields(), right.fields());
                left.len() == right.len()
                    && left.iter().zip(right).all(|(l, r)| alike(&l.ty, &r.ty))
            }
            _ => left == right,
        }
    }
    require(alike(&target.ty, &value.ty), "a value is stored in a variable of another type")?;
    require(target.root_variable().is_some(), "a store's target is not a pointer")?;
    to.push(assign(target, value));
    Ok(())
}

impl Reader<'_> {
    pub(super) fn local(&mut self, ty: Type) -> Expression {
        self.add_variable(Variable::new("", ty, Storage::Local))
    }

    /// Evaluates `value` now, as the result `id`. Opaque values cannot change, nor be copied.
    pub(super) fn define(&mut self, id: Word, value: Expression, to: &mut Vec<Statement>) {
        if value.ty == Type::Void {
            to.push(Statement::Expression(value));
        } else if value.ty.contains(&Type::is_opaque) {
            self.values.insert(id, value);
        } else {
            let mut variable = Variable::new("", value.ty.clone(), Storage::Local);
            variable.qualifiers.precise =
                self.decorations.has((id, None), Decoration::NoContraction);
            let local = self.add_variable(variable);
            to.push(assign(local.clone(), value));
            self.values.insert(id, local);
        }
    }

    pub(super) fn instruction(
        &mut self,
        instruction: &Instruction,
        to: &mut Vec<Statement>,
    ) -> Result {
        let (op, operands) = (instruction.class.opcode, Operands(&instruction.operands));
        let (Some(id), Some(declared)) = (instruction.result_id, instruction.result_type) else {
            return self.command(op, operands, to);
        };
        if matches!(op, Op::AccessChain | Op::InBoundsAccessChain) {
            return self.access_chain(id, operands);
        }
        let ty = self.value_type(declared)?;
        let value = match op {
            Op::Variable => {
                let local = self.local(ty);
                self.values.insert(id, local.clone());
                return self
                    .operand(operands, 1)
                    .map_or(Ok(()), |initial| store(local, initial, to));
            }
            Op::CopyObject if self.pointers.contains_key(&declared) => {
                return self.access_chain(id, operands);
            }
            Op::Load | Op::CopyObject | Op::Image => self.operand(operands, 0)?,
            Op::Undef => zero(ty),
            Op::FunctionCall => self.call_function(operands)?,
            Op::ArrayLength => {
                let array = select_part(self.operand(operands, 0)?, index(operands.word(1)?))?;
                let length = Expression::new(Type::INT, ExpressionKind::ArrayLength(array.into()));
                convert(length, ty.scalar().unwrap_or(Scalar::Uint))?
            }
            Op::CompositeInsert | Op::VectorInsertDynamic => self.insert(op, ty, operands, to)?,
            Op::IAddCarry => {
                self.pair(BuiltinFunction::UaddCarry, ty, self.operand_list(operands)?, to)?
            }
            Op::ISubBorrow => {
                self.pair(BuiltinFunction::UsubBorrow, ty, self.operand_list(operands)?, to)?
            }
            Op::UMulExtended | Op::SMulExtended => {
                self.pair(BuiltinFunction::MulExtended, ty, self.operand_list(operands)?, to)?
            }
            Op::ExtInst => match GlslStd450Op::from_u32(operands.word(1)?) {
                Some(GlslStd450Op::ModfStruct) => {
                    self.pair(BuiltinFunction::Modf, ty, self.operand_list(operands.from(2))?, to)?
                }
                Some(GlslStd450Op::FrexpStruct) => {
                    self.pair(BuiltinFunction::Frexp, ty, self.operand_list(operands.from(2))?, to)?
                }
                _ => self.operation(op, &ty, operands)?,
            },
            // The image, coordinate and sample wait in a list for the atomic that uses them.
            Op::ImageTexelPointer => {
                let texel = ExpressionKind::Sequence(self.operand_list(operands)?);
                self.values.insert(id, Expression::new(Type::Void, texel));
                return Ok(());
            }
            _ => {
                match (self.atomic(op, &ty, operands)?, self.image_operation(op, &ty, operands)?) {
                    (Some(value), _) | (_, Some(value)) => value,
                    _ => self.operation(op, &ty, operands)?,
                }
            }
        };
        self.define(id, value, to);
        Ok(())
    }

    /// Instructions with no result.
    fn command(&mut self, op: Op, operands: Operands, to: &mut Vec<Statement>) -> Result {
        use BuiltinFunction::*;
        let command =
            |function, arguments| Statement::Expression(call(function, arguments, &Type::Void));
        let orders_buffers = |index| -> Result<bool> {
            let semantics = self.operand(operands, index)?.as_integer().unwrap_or(0) as u32;
            let memory = MemorySemantics::UNIFORM_MEMORY | MemorySemantics::IMAGE_MEMORY;
            Ok(semantics & (memory | MemorySemantics::ATOMIC_COUNTER_MEMORY).bits() != 0)
        };
        match op {
            Op::Nop | Op::Line | Op::NoLine | Op::LoopMerge | Op::SelectionMerge => {}
            Op::Store | Op::CopyMemory => {
                store(self.operand(operands, 0)?, self.operand(operands, 1)?, to)?
            }
            Op::AtomicStore => {
                let ty = self.operand(operands, 3)?.ty;
                to.extend(
                    self.atomic(Op::AtomicExchange, &ty, operands)?.map(Statement::Expression),
                );
            }
            Op::ImageWrite => to.extend(
                self.image_operation(op, &Type::Void, operands)?.map(Statement::Expression),
            ),
            Op::EmitVertex => to.push(command(EmitVertex, Vec::new())),
            Op::EndPrimitive => to.push(command(EndPrimitive, Vec::new())),
            Op::EmitStreamVertex => {
                to.push(command(EmitStreamVertex, vec![self.operand(operands, 0)?]))
            }
            Op::EndStreamPrimitive => {
                to.push(command(EndStreamPrimitive, vec![self.operand(operands, 0)?]))
            }
            Op::MemoryBarrier if orders_buffers(1)? => to.push(command(MemoryBarrier, Vec::new())),
            Op::MemoryBarrier => to.extend(
                (self.shader.stage == Stage::Compute)
                    .then(|| command(MemoryBarrierShared, Vec::new())),
            ),
            Op::ControlBarrier
                if self.operand(operands, 0)?.as_integer() == Some(Scope::Subgroup as i64) =>
            {
                to.push(command(SubgroupBarrier, Vec::new()));
            }
            Op::ControlBarrier => {
                to.extend(orders_buffers(2)?.then(|| command(MemoryBarrier, Vec::new())));
                to.push(command(Barrier, Vec::new()));
            }
            _ => return invalid(format!("Op{op:?} is not supported")),
        }
        Ok(())
    }

    fn call_function(&mut self, operands: Operands) -> Result<Expression> {
        let (id, arguments) =
            (self.function(operands.word(0)?)?, self.operand_list(operands.from(1))?);
        let function = &self.shader[id];
        let wanted = function.parameters.iter().map(|&parameter| &self.shader[parameter].ty);
        require(
            wanted.eq(arguments.iter().map(|argument| &argument.ty)),
            "a call has the wrong arguments",
        )?;
        Ok(Expression::new(function.return_type.clone(), ExpressionKind::Call(id, arguments)))
    }

    fn insert(
        &mut self,
        op: Op,
        ty: Type,
        operands: Operands,
        to: &mut Vec<Statement>,
    ) -> Result<Expression> {
        let (whole, part, path) = match op {
            Op::CompositeInsert => {
                (1, 0, operands.from(2).words().into_iter().map(index).collect())
            }
            _ => (0, 1, vec![self.operand(operands, 2)?]),
        };
        let copy = self.local(ty);
        store(copy.clone(), self.operand(operands, whole)?, to)?;
        store(
            path.into_iter().try_fold(copy.clone(), select_part)?,
            self.operand(operands, part)?,
            to,
        )?;
        Ok(copy)
    }

    /// Instructions that give a structure of two, where GLSL's functions have `out` parameters.
    fn pair(
        &mut self,
        function: BuiltinFunction,
        ty: Type,
        mut arguments: Vec<Expression>,
        to: &mut Vec<Statement>,
    ) -> Result<Expression> {
        let pair = self.local(ty);
        let (first, second) =
            (select_part(pair.clone(), index(0))?, select_part(pair.clone(), index(1))?);
        let count = if function.writes_argument(1) { 1 } else { 2 };
        let fits =
            arguments.len() == count && arguments.iter().all(|argument| argument.ty == first.ty);
        require(
            fits && first.ty.components() == second.ty.components(),
            "operands have the wrong types",
        )?;
        arguments.push(second);
        to.push(if function == BuiltinFunction::MulExtended {
            arguments.push(first);
            Statement::Expression(call(function, arguments, &Type::Void))
        } else {
            assign(first.clone(), call(function, arguments, &first.ty))
        });
        Ok(pair)
    }

    /// `None` if `op` is not an atomic operation.
    fn atomic(&self, op: Op, ty: &Type, operands: Operands) -> Result<Option<Expression>> {
        let scalar = ty.scalar().unwrap_or(Scalar::Uint);
        let number = |value| Ok(vec![Expression::literal(Literal::from_integer(scalar, value))]);
        let given = || Ok(vec![self.operand(operands, 3)?]);
        let (operation, data): (_, Result<_>) = match op {
            Op::AtomicLoad => (AtomicOperation::Or, number(0)),
            Op::AtomicIIncrement => (AtomicOperation::Add, number(1)),
            Op::AtomicIDecrement => (AtomicOperation::Subtract, number(1)),
            Op::AtomicIAdd => (AtomicOperation::Add, given()),
            Op::AtomicISub => (AtomicOperation::Subtract, given()),
            Op::AtomicSMin | Op::AtomicUMin => (AtomicOperation::Min, given()),
            Op::AtomicSMax | Op::AtomicUMax => (AtomicOperation::Max, given()),
            Op::AtomicAnd => (AtomicOperation::And, given()),
            Op::AtomicOr => (AtomicOperation::Or, given()),
            Op::AtomicXor => (AtomicOperation::Xor, given()),
            Op::AtomicExchange => (AtomicOperation::Exchange, given()),
            Op::AtomicCompareExchange => (
                AtomicOperation::CompareSwap,
                Ok(vec![self.operand(operands, 5)?, self.operand(operands, 4)?]),
            ),
            _ => return Ok(None),
        };
        let (pointer, data) = (self.operand(operands, 0)?, data?);
        require(
            matches!(ty, Type::Scalar(_)) && data.iter().all(|d| d.ty == *ty),
            "atomic data is not a scalar",
        )?;
        let (function, mut arguments) = match pointer.kind {
            ExpressionKind::Sequence(mut texel) => {
                let multisample = matches!(texel.first().map(|image| &image.ty), Some(Type::Image(ty)) if ty.multisample);
                texel.truncate(2 + usize::from(multisample));
                (BuiltinFunction::ImageAtomic(operation), texel)
            }
            _ if pointer.ty == Type::AtomicCounter => {
                (BuiltinFunction::AtomicCounter(operation), vec![pointer])
            }
            _ if pointer.ty == *ty => (BuiltinFunction::Atomic(operation), vec![pointer]),
            _ => return invalid("an atomic's pointer has the wrong type"),
        };
        arguments.extend(data);
        Ok(Some(call(function, arguments, ty)))
    }
}
