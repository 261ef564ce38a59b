//! Built-in functions other than those of textures, images and atomics.

use naga::BinaryOperator;
use rspirv::spirv::{Capability, GlslStd450Op as Std, MemorySemantics, Op, Scope};

use super::Lowering;
use super::expression::{Values, by_columns};
use crate::shader::Stage;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::ir::{BuiltinFunction, Expression, Literal, Scalar, Type};

/// The functions that are one instruction, for arguments like `first`.
fn instruction(function: BuiltinFunction, first: Value) -> Option<Intrinsic> {
    use BuiltinFunction::*;
    let plain = |op| Some(Intrinsic::Plain(op));
    Some(Intrinsic::Extended(match function {
        Radians => Std::Radians,
        Degrees => Std::Degrees,
        Sin => Std::Sin,
        Cos => Std::Cos,
        Tan => Std::Tan,
        Asin => Std::Asin,
        Acos => Std::Acos,
        Atan => Std::Atan,
        Atan2 => Std::Atan2,
        Sinh => Std::Sinh,
        Cosh => Std::Cosh,
        Tanh => Std::Tanh,
        Asinh => Std::Asinh,
        Acosh => Std::Acosh,
        Atanh => Std::Atanh,
        Pow => Std::Pow,
        Exp => Std::Exp,
        Log => Std::Log,
        Exp2 => Std::Exp2,
        Log2 => Std::Log2,
        Sqrt => Std::Sqrt,
        InverseSqrt => Std::InverseSqrt,
        Abs => first.by_kind([Std::FAbs, Std::SAbs, Std::SAbs]),
        Sign => first.by_kind([Std::FSign, Std::SSign, Std::SSign]),
        Floor => Std::Floor,
        Trunc => Std::Trunc,
        Round | RoundEven => Std::RoundEven,
        Ceil => Std::Ceil,
        Fract => Std::Fract,
        Mix => Std::FMix,
        Step => Std::Step,
        SmoothStep => Std::SmoothStep,
        Fma => Std::Fma,
        Ldexp => Std::Ldexp,
        PackUnorm2x16 => Std::PackUnorm2x16,
        PackSnorm2x16 => Std::PackSnorm2x16,
        PackUnorm4x8 => Std::PackUnorm4x8,
        PackSnorm4x8 => Std::PackSnorm4x8,
        PackHalf2x16 => Std::PackHalf2x16,
        UnpackUnorm2x16 => Std::UnpackUnorm2x16,
        UnpackSnorm2x16 => Std::UnpackSnorm2x16,
        UnpackUnorm4x8 => Std::UnpackUnorm4x8,
        UnpackSnorm4x8 => Std::UnpackSnorm4x8,
        UnpackHalf2x16 => Std::UnpackHalf2x16,
        Length => Std::Length,
        Distance => Std::Distance,
        Cross => Std::Cross,
        Normalize => Std::Normalize,
        FaceForward => Std::FaceForward,
        Reflect => Std::Reflect,
        Refract => Std::Refract,
        Determinant => Std::Determinant,
        Inverse => Std::MatrixInverse,
        FindLsb => Std::FindILsb,
        FindMsb => first.by_kind([Std::FindUMsb, Std::FindSMsb, Std::FindUMsb]),
        Mod => return plain(Op::FMod),
        IsNan => return plain(Op::IsNan),
        IsInf => return plain(Op::IsInf),
        OuterProduct => return plain(Op::OuterProduct),
        Transpose => return plain(Op::Transpose),
        BitfieldExtract if first.scalar() == Scalar::Int => return plain(Op::BitFieldSExtract),
        BitfieldExtract => return plain(Op::BitFieldUExtract),
        BitfieldInsert => return plain(Op::BitFieldInsert),
        BitfieldReverse => return plain(Op::BitReverse),
        BitCount => return plain(Op::BitCount),
        _ => return derivative(function).map(Intrinsic::Plain),
    }))
}

/// On some processors lavapipe rounds the halves of doubles towards zero.
fn round_even(x: Value) -> Value {
    let floor = |x| Value::math(x, Std::Floor, &[]);
    let below = floor(x);
    let (fraction, is_odd) = (x - below, !(floor(below * 0.5) * 2.0).equal(below));
    let goes_up = (-fraction).less(-0.5) | (fraction.equal(0.5) & is_odd);
    goes_up.select(below + 1.0, below)
}

pub(super) fn derivative(function: BuiltinFunction) -> Option<Op> {
    Some(match function {
        BuiltinFunction::DFdx => Op::DPdx,
        BuiltinFunction::DFdy => Op::DPdy,
        BuiltinFunction::Fwidth => Op::Fwidth,
        BuiltinFunction::DFdxFine => Op::DPdxFine,
        BuiltinFunction::DFdyFine => Op::DPdyFine,
        BuiltinFunction::FwidthFine => Op::FwidthFine,
        BuiltinFunction::DFdxCoarse => Op::DPdxCoarse,
        BuiltinFunction::DFdyCoarse => Op::DPdyCoarse,
        BuiltinFunction::FwidthCoarse => Op::FwidthCoarse,
        _ => return None,
    })
}

/// The scope and the kinds of memory that a barrier function orders.
fn memory_barrier(function: BuiltinFunction) -> Option<(Scope, MemorySemantics)> {
    use BuiltinFunction::*;
    let buffers = MemorySemantics::UNIFORM_MEMORY;
    let (shared, images) = (MemorySemantics::WORKGROUP_MEMORY, MemorySemantics::IMAGE_MEMORY);
    Some(match function {
        MemoryBarrier => (Scope::Device, buffers | shared | images),
        GroupMemoryBarrier => (Scope::Workgroup, buffers | shared | images),
        MemoryBarrierAtomicCounter | MemoryBarrierBuffer => (Scope::Device, buffers),
        MemoryBarrierShared => (Scope::Workgroup, shared),
        MemoryBarrierImage => (Scope::Device, images),
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn builtin(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
        ty: &Type,
    ) -> Option<Value<'a>> {
        use BuiltinFunction::*;
        match function {
            Modf | Frexp | UaddCarry | UsubBorrow | MulExtended => {
                self.two_results(function, arguments)
            }
            InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset => {
                Some(self.interpolate_at(function, arguments))
            }
            AtomicCounterLoad
            | AtomicCounterIncrement
            | AtomicCounterDecrement
            | AtomicCounter(_)
            | Atomic(_) => self.atomic(function, arguments),
            ImageLoad | ImageStore | ImageSize | ImageSamples | ImageAtomic(_) => {
                self.image(function, arguments, ty)
            }
            _ if *ty == Type::Void => {
                self.command(function, arguments);
                None
            }
            _ => {
                let arguments = self.values(arguments);
                let shape = self.code.shape_of(ty);
                self.of_invocations(function, &arguments, shape)
                    .or_else(|| self.pure(function, &arguments, shape))
            }
        }
    }

    fn pure(
        &self,
        function: BuiltinFunction,
        arguments: &[Value<'a>],
        shape: Shape,
    ) -> Option<Value<'a>> {
        use BuiltinFunction::*;
        Some(match (function, arguments) {
            (Min, &[x, y]) => x.min(y),
            (Max, &[x, y]) => x.max(y),
            (Mid3, &[x, y, z]) => x.min(y).max(x.max(y).min(z)),
            (Clamp, &[x, low, high]) => x.clamp(low, high),
            (RoundEven, &[x]) if x.scalar() == Scalar::Double => round_even(x),
            (MixSelect, &[x, y, chosen]) => chosen.select(y, x),
            (Bitcast, &[x]) => x.cast(shape.numeric().0),
            (Dot, &[x, y]) => x.dot(y),
            (MatrixCompMult, &[x, y]) => by_columns(x, y, &|x, y| x * y),
            (LessThan, &[x, y]) => x.less(y),
            (LessThanEqual, &[x, y]) => x.less_equal(y),
            (GreaterThan, &[x, y]) => x.binary(BinaryOperator::Greater, y),
            (GreaterThanEqual, &[x, y]) => x.binary(BinaryOperator::GreaterEqual, y),
            (Equal, &[x, y]) => x.equal(y),
            (NotEqual, &[x, y]) => x.not_equal(y),
            (Any, &[x]) => x.any(),
            (All, &[x]) => x.all(),
            (Not, &[x]) => !x,
            _ => {
                if derivative(function).is_some() && !matches!(function, DFdx | DFdy | Fwidth) {
                    self.code.require(Capability::DerivativeControl);
                }
                self.code.intrinsic(instruction(function, *arguments.first()?)?, arguments, shape)
            }
        })
    }

    /// Functions that look beyond the invocation.
    fn of_invocations(
        &self,
        function: BuiltinFunction,
        arguments: &[Value<'a>],
        shape: Shape,
    ) -> Option<Value<'a>> {
        use BuiltinFunction::*;
        let code = self.code;
        let apply = |capability, op, arguments: &[Value], shape| {
            code.require(capability);
            code.intrinsic(Intrinsic::Plain(op), arguments, shape)
        };
        let vote = |op| apply(Capability::SubgroupVoteKHR, op, arguments, shape);
        let ballot = |op, shape| apply(Capability::SubgroupBallotKHR, op, arguments, shape);
        Some(match function {
            // GL lets a group have any size, and so a size of one.
            AnyInvocation | AllInvocations if !self.target.subgroup_vote => arguments[0],
            AllInvocationsEqual if !self.target.subgroup_vote => code.literal(Literal::Bool(true)),
            AnyInvocation => vote(Op::SubgroupAnyKHR),
            AllInvocations => vote(Op::SubgroupAllKHR),
            AllInvocationsEqual => vote(Op::SubgroupAllEqualKHR),
            Ballot => {
                let words = ballot(Op::SubgroupBallotKHR, Shape::vector(Scalar::Uint, 4));
                words.slice(0, 2).cast(Scalar::Uint64)
            }
            ReadInvocation => ballot(Op::SubgroupReadInvocationKHR, shape),
            ReadFirstInvocation => ballot(Op::SubgroupFirstInvocationKHR, shape),
            Clock => {
                let scope = [code.uint(Scope::Subgroup as u32)];
                apply(Capability::ShaderClockKHR, Op::ReadClockKHR, &scope, shape)
            }
            IsHelperInvocation => {
                apply(Capability::DemoteToHelperInvocation, Op::IsHelperInvocationEXT, &[], shape)
            }
            _ => return None,
        })
    }

    /// Functions that return nothing.
    fn command(&mut self, function: BuiltinFunction, arguments: &[Expression]) {
        use BuiltinFunction::*;
        let code = self.code;
        let stream = arguments.first().and_then(Expression::as_integer).unwrap_or(0) as u32;
        let barrier = |op, operands: &[u32]| {
            let operands: Values = operands.iter().map(|&operand| code.uint(operand)).collect();
            code.effect(Intrinsic::Plain(op), &operands);
        };
        let ordered = |memory: MemorySemantics| (memory | MemorySemantics::ACQUIRE_RELEASE).bits();
        let group = Scope::Workgroup as u32;
        match function {
            EmitVertex | EmitStreamVertex if self.shader.layout.max_vertices == Some(0) => {}
            EmitVertex | EmitStreamVertex => self.emit_vertex(stream),
            EndPrimitive | EndStreamPrimitive => {
                self.stream_instruction(stream, [Op::EndPrimitive, Op::EndStreamPrimitive]);
            }
            Barrier if self.shader.stage == Stage::Compute => {
                barrier(
                    Op::ControlBarrier,
                    &[group, group, ordered(MemorySemantics::WORKGROUP_MEMORY)],
                );
            }
            Barrier => barrier(Op::ControlBarrier, &[group, Scope::Invocation as u32, 0]),
            Demote => self.demote(),
            _ => {
                if let Some((scope, memory)) = memory_barrier(function) {
                    barrier(Op::MemoryBarrier, &[scope as u32, ordered(memory)]);
                }
            }
        }
    }

    /// Functions with `out` parameters, whose instructions give a pair.
    fn two_results(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
    ) -> Option<Value<'a>> {
        let code = self.code;
        let inputs =
            (0..arguments.len()).take_while(|&index| !function.writes_argument(index)).count();
        let (values, outputs) = (self.values(&arguments[..inputs]), &arguments[inputs..]);
        let intrinsic = match function {
            BuiltinFunction::Modf => Intrinsic::Extended(Std::ModfStruct),
            BuiltinFunction::Frexp => Intrinsic::Extended(Std::FrexpStruct),
            BuiltinFunction::UaddCarry => Intrinsic::Plain(Op::IAddCarry),
            BuiltinFunction::UsubBorrow => Intrinsic::Plain(Op::ISubBorrow),
            _ if values[0].scalar() == Scalar::Int => Intrinsic::Plain(Op::SMulExtended),
            _ => Intrinsic::Plain(Op::UMulExtended),
        };
        let shape = code.structure(&[values[0].shape, code.shape_of(&outputs[0].ty)]);
        let pair = code.intrinsic(intrinsic, &values, shape);
        for (output, member) in outputs.iter().zip([1, 0]) {
            let place = self.place(output);
            self.store(&place, pair.member(member));
        }
        (outputs.len() == 1).then(|| pair.member(0))
    }

    fn interpolate_at(
        &mut self,
        function: BuiltinFunction,
        arguments: &'a [Expression],
    ) -> Value<'a> {
        let place = self.place(&arguments[0]);
        let argument = arguments.get(1).map(|argument| self.value(argument));
        let at = match function {
            BuiltinFunction::InterpolateAtCentroid => (Std::InterpolateAtCentroid, None),
            BuiltinFunction::InterpolateAtSample if self.key.multisample => {
                (Std::InterpolateAtSample, argument)
            }
            BuiltinFunction::InterpolateAtSample => {
                (Std::InterpolateAtOffset, Some(self.code.zero(Shape::VEC2)))
            }
            _ => (Std::InterpolateAtOffset, argument),
        };
        self.interpolate(&place, at)
    }
}
