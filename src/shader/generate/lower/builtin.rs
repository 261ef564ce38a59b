//! Built-in functions other than those of textures, images and atomics.

use naga::{
    Barrier as Memory, BinaryOperator, DerivativeAxis, DerivativeControl, MathFunction as Math,
    RelationalFunction,
};
use rspirv::spirv::{Capability, GlslStd450Op as Std, MemorySemantics, Op, Scope};

use super::Lowering;
use super::expression::{Values, by_columns};
use crate::shader::Stage;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::generate::key::has_bit;
use crate::shader::ir::{BuiltinFunction, Expression, Literal, Scalar, SubgroupFunction, Type};

/// The functions that naga has, but for the cases in [`intrinsic`].
fn math_function(function: BuiltinFunction) -> Option<Math> {
    use BuiltinFunction::*;
    Some(match function {
        Radians => Math::Radians,
        Degrees => Math::Degrees,
        Sin => Math::Sin,
        Cos => Math::Cos,
        Tan => Math::Tan,
        Asin => Math::Asin,
        Acos => Math::Acos,
        Atan => Math::Atan,
        Atan2 => Math::Atan2,
        Sinh => Math::Sinh,
        Cosh => Math::Cosh,
        Tanh => Math::Tanh,
        Asinh => Math::Asinh,
        Acosh => Math::Acosh,
        Atanh => Math::Atanh,
        Pow => Math::Pow,
        Exp => Math::Exp,
        Log => Math::Log,
        Exp2 => Math::Exp2,
        Log2 => Math::Log2,
        Sqrt => Math::Sqrt,
        InverseSqrt => Math::InverseSqrt,
        Abs => Math::Abs,
        Sign => Math::Sign,
        Floor => Math::Floor,
        Trunc => Math::Trunc,
        Ceil => Math::Ceil,
        Fract => Math::Fract,
        Min => Math::Min,
        Max => Math::Max,
        Clamp => Math::Clamp,
        Mix => Math::Mix,
        Step => Math::Step,
        SmoothStep => Math::SmoothStep,
        Fma => Math::Fma,
        Ldexp => Math::Ldexp,
        Length => Math::Length,
        Distance => Math::Distance,
        Cross => Math::Cross,
        Normalize => Math::Normalize,
        FaceForward => Math::FaceForward,
        Reflect => Math::Reflect,
        Refract => Math::Refract,
        Transpose => Math::Transpose,
        Determinant => Math::Determinant,
        Inverse => Math::Inverse,
        Round | RoundEven => Math::Round,
        OuterProduct => Math::Outer,
        BitfieldReverse => Math::ReverseBits,
        BitCount => Math::CountOneBits,
        FindLsb => Math::FirstTrailingBit,
        FindMsb => Math::FirstLeadingBit,
        PackUnorm2x16 => Math::Pack2x16unorm,
        PackSnorm2x16 => Math::Pack2x16snorm,
        PackUnorm4x8 => Math::Pack4x8unorm,
        PackSnorm4x8 => Math::Pack4x8snorm,
        PackHalf2x16 => Math::Pack2x16float,
        UnpackUnorm2x16 => Math::Unpack2x16unorm,
        UnpackSnorm2x16 => Math::Unpack2x16snorm,
        UnpackUnorm4x8 => Math::Unpack4x8unorm,
        UnpackSnorm4x8 => Math::Unpack4x8snorm,
        UnpackHalf2x16 => Math::Unpack2x16float,
        _ => return None,
    })
}

/// The instruction for a function that naga lacks, or that would differ from GL's or cost more.
fn intrinsic(function: BuiltinFunction, arguments: &[Value]) -> Option<Intrinsic> {
    use BuiltinFunction::*;
    use Intrinsic::{Extended, Plain};
    let first = arguments.first()?;
    Some(match function {
        // naga's remainder has the sign of the dividend.
        Mod => Plain(Op::FMod),
        // naga clamps the offset and the count, in three more instructions.
        BitfieldExtract if first.scalar() == Scalar::Int => Plain(Op::BitFieldSExtract),
        BitfieldExtract => Plain(Op::BitFieldUExtract),
        BitfieldInsert => Plain(Op::BitFieldInsert),
        // naga gives the result the type of its transpose.
        OuterProduct if first.shape != arguments[1].shape => Plain(Op::OuterProduct),
        // naga has these only for vectors.
        Normalize if first.rows() == 1 => Extended(Std::Normalize),
        FaceForward if first.rows() == 1 => Extended(Std::FaceForward),
        Reflect if first.rows() == 1 => Extended(Std::Reflect),
        Refract if first.rows() == 1 => Extended(Std::Refract),
        _ => return None,
    })
}

/// For [`Target::truncates_double_halves`](crate::shader::generate::Target).
fn round_even(x: Value) -> Value {
    let floor = |x| Value::math(x, Math::Floor, &[]);
    let below = floor(x);
    let (fraction, is_odd) = (x - below, !(floor(below * 0.5) * 2.0).equal(below));
    let goes_up = (-fraction).less(-0.5) | (fraction.equal(0.5) & is_odd);
    goes_up.select(below + 1.0, below)
}

pub(super) fn derivative(function: BuiltinFunction) -> Option<(DerivativeAxis, DerivativeControl)> {
    use BuiltinFunction::*;
    let axis = match function {
        DFdx | DFdxFine | DFdxCoarse => DerivativeAxis::X,
        DFdy | DFdyFine | DFdyCoarse => DerivativeAxis::Y,
        Fwidth | FwidthFine | FwidthCoarse => DerivativeAxis::Width,
        _ => return None,
    };
    let control = match function {
        DFdxFine | DFdyFine | FwidthFine => DerivativeControl::Fine,
        DFdxCoarse | DFdyCoarse | FwidthCoarse => DerivativeControl::Coarse,
        _ => DerivativeControl::None,
    };
    Some((axis, control))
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
        if let Some(intrinsic) = intrinsic(function, arguments) {
            return Some(self.code.intrinsic(intrinsic, arguments, shape));
        }
        let (&first, others) = arguments.split_first()?;
        if let Some((axis, control)) = derivative(function) {
            return Some(first.derivative(axis, control));
        }
        let wrong_halves = self.target.truncates_double_halves;
        Some(match (function, arguments) {
            (Mid3, &[x, y, z]) => x.min(y).max(x.max(y).min(z)),
            (RoundEven, &[x]) if wrong_halves && x.scalar() == Scalar::Double => round_even(x),
            (IsNan, &[x]) => x.test(RelationalFunction::IsNan, shape),
            (IsInf, &[x]) => x.test(RelationalFunction::IsInf, shape),
            // These give naga's results the type of their argument.
            (BitCount | FindLsb | FindMsb, &[x]) => {
                x.math(math_function(function)?, &[]).cast(shape.numeric().0)
            }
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
            _ => first.apply(math_function(function)?, others, shape),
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
        Some(match function {
            Subgroup(function) => self.subgroup(function, arguments, shape),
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

    fn subgroup(
        &self,
        function: SubgroupFunction,
        arguments: &[Value<'a>],
        shape: Shape,
    ) -> Value<'a> {
        use SubgroupFunction::*;
        let code = self.code;
        let votes = has_bit(self.target.vote_stages.into(), self.shader.stage as u32);
        let mut arguments = Values::from_slice(arguments);
        match (function, &mut arguments[..]) {
            // GL lets a group have any size, and so a size of one.
            (Any | All, &mut [value]) if !votes => return value,
            (AllEqual, _) if !votes => return code.literal(Literal::Bool(true)),
            (Shuffle | BroadcastFirst, &mut [value, ..]) if self.is_alone() => return value,
            (Ballot, &mut [value])
                if self.is_alone() && shape == Shape::vector(Scalar::Uint, 4) =>
            {
                let rest = code.zero(Shape::vector(Scalar::Uint, 3));
                return code.vector(&[value.convert(Scalar::Uint), rest]);
            }
            (Ballot, _) if shape.numeric().0 == Scalar::Uint64 => {
                let words = self.subgroup(Ballot, &arguments, Shape::vector(Scalar::Uint, 4));
                return words.slice(0, 2).cast(Scalar::Uint64);
            }
            // SPIR-V from a program may give a signed index.
            (_, [_, index]) => *index = index.unsigned(),
            _ => {}
        }
        code.subgroup(function, &arguments, shape).unwrap_or_else(|| {
            let scalar = arguments.first().map_or(Scalar::Bool, |first| first.scalar());
            let (op, capability) = function.instruction(scalar);
            code.require(capability);
            arguments.insert(0, code.uint(Scope::Subgroup as u32));
            if let QuadSwap(direction) = function {
                arguments.push(code.uint(direction.into()));
            }
            code.intrinsic(Intrinsic::Subgroup(op, function.span()), &arguments, shape)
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
        let (device, group) = (Scope::Device as u32, Scope::Workgroup as u32);
        let images = MemorySemantics::ACQUIRE_RELEASE | MemorySemantics::IMAGE_MEMORY;
        let all = images | MemorySemantics::UNIFORM_MEMORY | MemorySemantics::WORKGROUP_MEMORY;
        match function {
            EmitVertex | EmitStreamVertex if self.shader.layout.max_vertices == Some(0) => {}
            EmitVertex | EmitStreamVertex => self.emit_vertex(stream),
            EndPrimitive | EndStreamPrimitive if self.key.role.is_computed() && stream != 0 => {}
            EndPrimitive | EndStreamPrimitive if self.key.role.is_computed() => self.end_strip(),
            EndPrimitive | EndStreamPrimitive => {
                self.stream_instruction(stream, [Op::EndPrimitive, Op::EndStreamPrimitive]);
            }
            Barrier if self.shader.stage == Stage::Compute => {
                code.control_barrier(Memory::WORK_GROUP);
            }
            MemoryBarrier => {
                code.memory_barrier(Memory::STORAGE | Memory::WORK_GROUP | Memory::TEXTURE);
            }
            MemoryBarrierAtomicCounter | MemoryBarrierBuffer => {
                code.memory_barrier(Memory::STORAGE)
            }
            MemoryBarrierShared => code.memory_barrier(Memory::WORK_GROUP),
            // naga takes a barrier's scope from its kinds of memory, and the rest differ.
            Barrier => barrier(Op::ControlBarrier, &[group, Scope::Invocation as u32, 0]),
            MemoryBarrierImage => barrier(Op::MemoryBarrier, &[device, images.bits()]),
            GroupMemoryBarrier => barrier(Op::MemoryBarrier, &[group, all.bits()]),
            SubgroupBarrier | SubgroupMemoryBarrier => {
                let subgroup = Scope::Subgroup as u32;
                code.require(Capability::GroupNonUniform);
                match function {
                    SubgroupBarrier => {
                        barrier(Op::ControlBarrier, &[subgroup, subgroup, all.bits()])
                    }
                    _ => barrier(Op::MemoryBarrier, &[subgroup, all.bits()]),
                }
            }
            BeginInterlock => barrier(Op::BeginInvocationInterlockEXT, &[]),
            EndInterlock => barrier(Op::EndInvocationInterlockEXT, &[]),
            Demote => self.demote(),
            _ => {}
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
        let first = values[0];
        let split = |math| first.apply(math, &[], code.split_result(math, first.shape));
        let instruction = |intrinsic| {
            let shape = code.structure(&[first.shape, code.shape_of(&outputs[0].ty)]);
            code.intrinsic(intrinsic, &values, shape)
        };
        let pair = match function {
            BuiltinFunction::Modf => split(Math::Modf),
            BuiltinFunction::Frexp if first.scalar() == Scalar::Float => split(Math::Frexp),
            // naga would give a double a 64-bit exponent.
            BuiltinFunction::Frexp => instruction(Intrinsic::Extended(Std::FrexpStruct)),
            BuiltinFunction::UaddCarry => instruction(Intrinsic::Plain(Op::IAddCarry)),
            BuiltinFunction::UsubBorrow => instruction(Intrinsic::Plain(Op::ISubBorrow)),
            _ if first.scalar() == Scalar::Int => instruction(Intrinsic::Plain(Op::SMulExtended)),
            _ => instruction(Intrinsic::Plain(Op::UMulExtended)),
        };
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
