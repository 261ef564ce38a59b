//! The built-in functions that take no sampler.
//!
//! A signature is the result and then the parameters. Besides real type names it may use these, where `T` is each of
//! the row's component types in turn:
//!
//! | Word | Stands for |
//! |---|---|
//! | `one` | `T` itself |
//! | `gen`, `vec` | `T` in every size from 1 or from 2; with a letter before it, that component type instead |
//! | `three` | three of `T` |
//! | `mat`, `square`, `transposed`, `column`, `row` | every matrix of `T`, and its relatives |
//!
//! The letters are `b`, `i`, `u`, `f`, `d`, and `l` and `m` for the signed and unsigned 64-bit integers.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::textures::{self, Lookup};
use super::*;
use crate::shader::Extension::*;
use crate::shader::ir::BuiltinFunction::{self, *};
use crate::shader::ir::{AtomicOperation, Combiner, Scalar, Span, SubgroupFunction, Type};
use crate::shader::language::*;

/// How a call is written in the IR.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Call(BuiltinFunction),
    /// A call whose scalar arguments are first widened to the result's size.
    Widened(BuiltinFunction),
    /// `f(f(a, b), c)`.
    Twice(BuiltinFunction),
    Transform,
    /// GLSL 4.40 defines every noise function as zero.
    Noise,
    Texture(Lookup),
}

#[derive(Clone, Debug)]
pub struct Overload {
    pub result: Type,
    pub parameters: Vec<Type>,
    pub action: Action,
}

struct Row {
    functions: Functions,
    components: &'static str,
    signatures: &'static [&'static str],
    gate: Gate,
    stages: Stages,
}

const fn row(
    functions: Functions,
    components: &'static str,
    signatures: &'static [&'static str],
    gate: Gate,
) -> Row {
    Row { functions, components, signatures, gate, stages: EVERYWHERE }
}

impl Row {
    const fn only(self, stages: Stages) -> Row {
        Row { stages, ..self }
    }
}

/// GLSL 1.30 added these, but desktop drivers have them in every version, and shaders rely on it.
const INTEGER_BOUNDS: Gate = Gate::new(110, 300, &[]);
const BIT_ENCODING: Gate = Gate::new(330, 300, &[ARB_shader_bit_encoding, ARB_gpu_shader5]);
const BIT_FUNCTIONS: Gate = Gate::new(400, 310, &[ARB_gpu_shader5, MESA_shader_integer_functions]);
const INTEGER_MIX: Gate = Gate::new(450, 310, &[ARB_ES3_1_compatibility, EXT_shader_integer_mix]);
const PACK_4X8: Gate = Gate::new(400, 310, &[ARB_shading_language_packing, ARB_gpu_shader5]);
const PACK_UNORM: Gate = Gate::new(400, 300, &[ARB_shading_language_packing, ARB_gpu_shader5]);
const PACK_2X16: Gate = Gate::new(420, 300, &[ARB_shading_language_packing]);
const BUFFER_ATOMICS: Gate =
    Gate::new(430, 310, &[ARB_shader_storage_buffer_object, ARB_compute_shader]);
const WIDE_ATOMICS: Gate = Gate::only(&[NV_shader_atomic_int64]);
const MEMORY_BARRIER: Gate =
    Gate::new(420, 310, &[ARB_shader_image_load_store, ARB_compute_shader]);
const COUNTER_OPERATIONS: Gate = Gate::only(&[ARB_shader_atomic_counter_ops]);
const GLSL_460: Gate = Gate::new(460, 0, &[]);
const BALLOT: Gate = Gate::only(&[ARB_shader_ballot]);
const VOTE: Gate = Gate::only(&[KHR_shader_subgroup_vote]);
const ARITHMETIC: Gate = Gate::only(&[KHR_shader_subgroup_arithmetic]);
const CLUSTERED: Gate = Gate::only(&[KHR_shader_subgroup_clustered]);
const QUAD: Gate = Gate::only(&[KHR_shader_subgroup_quad]);

use Action::{Call, Twice, Widened};
use AtomicOperation as Op;
use SubgroupFunction as Group;

/// The functions named `subgroup`, an infix and a combiner.
macro_rules! combinations {
    ($infix:literal, $span:ident: $($name:ident)*) => {
        &[$((concat!("subgroup", $infix, stringify!($name)), Call(Subgroup(Group::Combine(Combiner::$name, Span::$span))))),*]
    };
}

#[rustfmt::skip]
static ROWS: &[Row] = &[
    // Angles, trigonometry and exponentials.
    row(&[("radians", Call(Radians)), ("degrees", Call(Degrees)), ("sin", Call(Sin)), ("cos", Call(Cos)),
          ("tan", Call(Tan)), ("asin", Call(Asin)), ("acos", Call(Acos)), ("atan", Call(Atan)), ("exp", Call(Exp)),
          ("log", Call(Log)), ("exp2", Call(Exp2)), ("log2", Call(Log2))], "f", &["gen gen"], ALWAYS),
    row(&[("atan", Call(Atan2)), ("pow", Call(Pow))], "f", &["gen gen gen"], ALWAYS),
    row(&[("sinh", Call(Sinh)), ("cosh", Call(Cosh)), ("tanh", Call(Tanh)), ("asinh", Call(Asinh)),
          ("acosh", Call(Acosh)), ("atanh", Call(Atanh))], "f", &["gen gen"], GLSL_130),
    row(&[("sqrt", Call(Sqrt)), ("inversesqrt", Call(InverseSqrt))], "fd", &["gen gen"], ALWAYS),

    // Common functions.
    row(&[("abs", Call(Abs)), ("sign", Call(Sign)), ("floor", Call(Floor)), ("ceil", Call(Ceil)),
          ("fract", Call(Fract))], "fd", &["gen gen"], ALWAYS),
    row(&[("abs", Call(Abs)), ("sign", Call(Sign))], "il", &["gen gen"], INTEGERS),
    row(&[("trunc", Call(Trunc)), ("roundEven", Call(RoundEven))], "fd", &["gen gen"], GLSL_130),
    row(&[("round", Call(Round))], "fd", &["gen gen"], INTEGERS),
    row(&[("truncate", Call(Trunc))], "f", &["gen gen"], Gate::only(&[EXT_gpu_shader4])),
    row(&[("mod", Widened(Mod)), ("min", Widened(Min)), ("max", Widened(Max))], "fd",
        &["gen gen gen", "vec vec one"], ALWAYS),
    row(&[("min", Widened(Min)), ("max", Widened(Max))], "iulm", &["gen gen gen", "vec vec one"], INTEGER_BOUNDS),
    row(&[("modf", Call(Modf))], "fd", &["gen gen gen"], GLSL_130),
    row(&[("clamp", Widened(Clamp))], "fd", &["gen gen gen gen", "vec vec one one"], ALWAYS),
    row(&[("clamp", Widened(Clamp))], "iulm", &["gen gen gen gen", "vec vec one one"], INTEGER_BOUNDS),
    row(&[("mix", Widened(Mix))], "fd", &["gen gen gen gen", "vec vec vec one"], ALWAYS),
    row(&[("mix", Call(MixSelect))], "fdlm", &["gen gen gen bgen"], GLSL_130),
    row(&[("mix", Call(MixSelect))], "iub", &["gen gen gen bgen"], INTEGER_MIX),
    row(&[("step", Widened(Step))], "fd", &["gen gen gen", "vec one vec"], ALWAYS),
    row(&[("smoothstep", Widened(SmoothStep))], "fd", &["gen gen gen gen", "vec one one vec"], ALWAYS),
    row(&[("isnan", Call(IsNan)), ("isinf", Call(IsInf))], "fd", &["bgen gen"], GLSL_130),
    row(&[("fma", Call(Fma))], "f", &["gen gen gen gen"], GPU_SHADER5),
    row(&[("fma", Call(Fma))], "d", &["gen gen gen gen"], ALWAYS),
    row(&[("frexp", Call(Frexp)), ("ldexp", Call(Ldexp))], "f", &["gen gen igen"], BIT_FUNCTIONS),
    row(&[("frexp", Call(Frexp)), ("ldexp", Call(Ldexp))], "d", &["gen gen igen"], ALWAYS),
    row(&[("min3", Twice(Min)), ("max3", Twice(Max)), ("mid3", Call(Mid3))], "fiu", &["gen gen gen gen"],
        Gate::only(&[AMD_shader_trinary_minmax])),

    // Bit patterns and packing.
    row(&[("floatBitsToInt", Call(Bitcast))], "f", &["igen gen"], BIT_ENCODING),
    row(&[("floatBitsToUint", Call(Bitcast))], "f", &["ugen gen"], BIT_ENCODING),
    row(&[("intBitsToFloat", Call(Bitcast))], "i", &["fgen gen"], BIT_ENCODING),
    row(&[("uintBitsToFloat", Call(Bitcast))], "u", &["fgen gen"], BIT_ENCODING),
    row(&[("doubleBitsToInt64", Call(Bitcast))], "d", &["lgen gen"], INT64),
    row(&[("doubleBitsToUint64", Call(Bitcast))], "d", &["mgen gen"], INT64),
    row(&[("int64BitsToDouble", Call(Bitcast))], "d", &["gen lgen"], INT64),
    row(&[("uint64BitsToDouble", Call(Bitcast))], "d", &["gen mgen"], INT64),
    row(&[("packDouble2x32", Call(Bitcast))], "d", &["one uvec2"], ALWAYS),
    row(&[("unpackDouble2x32", Call(Bitcast))], "d", &["uvec2 one"], ALWAYS),
    row(&[("packInt2x32", Call(Bitcast))], "l", &["one ivec2"], ALWAYS),
    row(&[("unpackInt2x32", Call(Bitcast))], "l", &["ivec2 one"], ALWAYS),
    row(&[("packUint2x32", Call(Bitcast))], "m", &["one uvec2"], ALWAYS),
    row(&[("unpackUint2x32", Call(Bitcast))], "m", &["uvec2 one"], ALWAYS),
    row(&[("packUnorm2x16", Call(PackUnorm2x16))], "u", &["one vec2"], PACK_UNORM),
    row(&[("unpackUnorm2x16", Call(UnpackUnorm2x16))], "u", &["vec2 one"], PACK_UNORM),
    row(&[("packSnorm2x16", Call(PackSnorm2x16)), ("packHalf2x16", Call(PackHalf2x16))], "u", &["one vec2"], PACK_2X16),
    row(&[("unpackSnorm2x16", Call(UnpackSnorm2x16)), ("unpackHalf2x16", Call(UnpackHalf2x16))], "u", &["vec2 one"],
        PACK_2X16),
    row(&[("packUnorm4x8", Call(PackUnorm4x8)), ("packSnorm4x8", Call(PackSnorm4x8))], "u", &["one vec4"], PACK_4X8),
    row(&[("unpackUnorm4x8", Call(UnpackUnorm4x8)), ("unpackSnorm4x8", Call(UnpackSnorm4x8))], "u", &["vec4 one"],
        PACK_4X8),

    // Geometry and matrices.
    row(&[("length", Call(Length))], "fd", &["one gen"], ALWAYS),
    row(&[("distance", Call(Distance)), ("dot", Call(Dot))], "fd", &["one gen gen"], ALWAYS),
    row(&[("cross", Call(Cross))], "fd", &["three three three"], ALWAYS),
    row(&[("normalize", Call(Normalize))], "fd", &["gen gen"], ALWAYS),
    row(&[("faceforward", Call(FaceForward))], "fd", &["gen gen gen gen"], ALWAYS),
    row(&[("reflect", Call(Reflect))], "fd", &["gen gen gen"], ALWAYS),
    row(&[("refract", Call(Refract))], "fd", &["gen gen gen one"], ALWAYS),
    row(&[("ftransform", Action::Transform)], "f", &["vec4"], COMPATIBILITY).only(VERTEX),
    row(&[("matrixCompMult", Call(MatrixCompMult))], "fd", &["mat mat mat"], ALWAYS),
    row(&[("outerProduct", Call(OuterProduct))], "fd", &["mat column row"], GLSL_120),
    row(&[("transpose", Call(Transpose))], "fd", &["transposed mat"], GLSL_120),
    row(&[("determinant", Call(Determinant))], "fd", &["one square"], Gate::new(150, 300, &[])),
    row(&[("inverse", Call(Inverse))], "fd", &["square square"], Gate::new(140, 300, &[])),

    // Vector relations.
    row(&[("lessThan", Call(LessThan)), ("lessThanEqual", Call(LessThanEqual)), ("greaterThan", Call(GreaterThan)),
          ("greaterThanEqual", Call(GreaterThanEqual))], "fdiulm", &["bvec vec vec"], ALWAYS),
    row(&[("equal", Call(Equal)), ("notEqual", Call(NotEqual))], "fdiulmb", &["bvec vec vec"], ALWAYS),
    row(&[("any", Call(Any)), ("all", Call(All))], "b", &["one vec"], ALWAYS),
    row(&[("not", Call(Not))], "b", &["vec vec"], ALWAYS),

    // Integers.
    row(&[("uaddCarry", Call(UaddCarry)), ("usubBorrow", Call(UsubBorrow))], "u", &["gen gen gen gen"], BIT_FUNCTIONS),
    row(&[("umulExtended", Call(MulExtended))], "u", &["void gen gen gen gen"], BIT_FUNCTIONS),
    row(&[("imulExtended", Call(MulExtended))], "i", &["void gen gen gen gen"], BIT_FUNCTIONS),
    row(&[("bitfieldExtract", Call(BitfieldExtract))], "iu", &["gen gen int int"], BIT_FUNCTIONS),
    row(&[("bitfieldInsert", Call(BitfieldInsert))], "iu", &["gen gen gen int int"], BIT_FUNCTIONS),
    row(&[("bitfieldReverse", Call(BitfieldReverse))], "iu", &["gen gen"], BIT_FUNCTIONS),
    row(&[("bitCount", Call(BitCount)), ("findLSB", Call(FindLsb)), ("findMSB", Call(FindMsb))], "iu", &["igen gen"],
        BIT_FUNCTIONS),

    // Fragments.
    row(&[("dFdx", Call(DFdx)), ("dFdy", Call(DFdy)), ("fwidth", Call(Fwidth))], "f", &["gen gen"],
        Gate::new(110, 300, &[OES_standard_derivatives])).only(FRAGMENT),
    row(&[("dFdxFine", Call(DFdxFine)), ("dFdyFine", Call(DFdyFine)), ("fwidthFine", Call(FwidthFine)),
          ("dFdxCoarse", Call(DFdxCoarse)), ("dFdyCoarse", Call(DFdyCoarse)), ("fwidthCoarse", Call(FwidthCoarse))],
        "f", &["gen gen"], Gate::new(450, 0, &[ARB_derivative_control])).only(FRAGMENT),
    row(&[("interpolateAtCentroid", Call(InterpolateAtCentroid))], "f", &["gen gen"], SAMPLE_INTERPOLATION)
        .only(FRAGMENT),
    row(&[("interpolateAtSample", Call(InterpolateAtSample))], "f", &["gen gen int"], SAMPLE_INTERPOLATION)
        .only(FRAGMENT),
    row(&[("interpolateAtOffset", Call(InterpolateAtOffset))], "f", &["gen gen vec2"], SAMPLE_INTERPOLATION)
        .only(FRAGMENT),
    row(&[("helperInvocationEXT", Call(IsHelperInvocation))], "b", &["one"],
        Gate::only(&[EXT_demote_to_helper_invocation])).only(FRAGMENT),

    // Noise.
    row(&[("noise1", Action::Noise)], "f", &["one gen"], DESKTOP),
    row(&[("noise2", Action::Noise)], "f", &["vec2 gen"], DESKTOP),
    row(&[("noise3", Action::Noise)], "f", &["vec3 gen"], DESKTOP),
    row(&[("noise4", Action::Noise)], "f", &["vec4 gen"], DESKTOP),

    // Primitives and barriers.
    row(&[("EmitVertex", Call(EmitVertex)), ("EndPrimitive", Call(EndPrimitive))], "f", &["void"], ALWAYS)
        .only(GEOMETRY_STAGE),
    row(&[("EmitStreamVertex", Call(EmitStreamVertex)), ("EndStreamPrimitive", Call(EndStreamPrimitive))], "i",
        &["void one"], STREAMS).only(GEOMETRY_STAGE),
    row(&[("barrier", Call(Barrier))], "f", &["void"], ALWAYS).only(CONTROL.and(COMPUTE_STAGE)),
    row(&[("memoryBarrier", Call(MemoryBarrier))], "f", &["void"], MEMORY_BARRIER),
    row(&[("memoryBarrierAtomicCounter", Call(MemoryBarrierAtomicCounter)),
          ("memoryBarrierBuffer", Call(MemoryBarrierBuffer)), ("memoryBarrierImage", Call(MemoryBarrierImage))],
        "f", &["void"], COMPUTE),
    row(&[("memoryBarrierShared", Call(MemoryBarrierShared)), ("groupMemoryBarrier", Call(GroupMemoryBarrier))], "f",
        &["void"], ALWAYS).only(COMPUTE_STAGE),

    // Atomics.
    row(&[("atomicCounter", Call(AtomicCounterLoad)), ("atomicCounterIncrement", Call(AtomicCounterIncrement)),
          ("atomicCounterDecrement", Call(AtomicCounterDecrement))], "u", &["one atomic_uint"], ATOMIC_COUNTERS),
    row(COUNTER_FUNCTIONS, "u", &["one atomic_uint one"], GLSL_460),
    row(COUNTER_FUNCTIONS_ARB, "u", &["one atomic_uint one"], COUNTER_OPERATIONS),
    row(&[("atomicCounterCompSwap", Call(AtomicCounter(Op::CompareSwap)))], "u", &["one atomic_uint one one"], GLSL_460),
    row(&[("atomicCounterCompSwapARB", Call(AtomicCounter(Op::CompareSwap)))], "u", &["one atomic_uint one one"],
        COUNTER_OPERATIONS),
    row(ATOMIC_FUNCTIONS, "iu", &["one one one"], BUFFER_ATOMICS),
    row(ATOMIC_FUNCTIONS, "lm", &["one one one"], WIDE_ATOMICS),
    row(&[("atomicAdd", Call(Atomic(Op::Add))), ("atomicExchange", Call(Atomic(Op::Exchange)))], "f", &["one one one"],
        Gate::only(&[NV_shader_atomic_float])),
    row(&[("atomicCompSwap", Call(Atomic(Op::CompareSwap)))], "lm", &["one one one one"], WIDE_ATOMICS),
    row(&[("atomicCompSwap", Call(Atomic(Op::CompareSwap)))], "iu", &["one one one one"], BUFFER_ATOMICS),

    // Groups of invocations, and clocks.
    row(&[("anyInvocation", Call(Subgroup(Group::Any))), ("allInvocations", Call(Subgroup(Group::All))),
          ("allInvocationsEqual", Call(Subgroup(Group::AllEqual)))], "b", &["one one"], GLSL_460),
    row(&[("anyInvocationARB", Call(Subgroup(Group::Any))), ("allInvocationsARB", Call(Subgroup(Group::All))),
          ("allInvocationsEqualARB", Call(Subgroup(Group::AllEqual)))], "b", &["one one"],
        Gate::only(&[ARB_shader_group_vote])),
    row(&[("anyInvocationEXT", Call(Subgroup(Group::Any))), ("allInvocationsEXT", Call(Subgroup(Group::All))),
          ("allInvocationsEqualEXT", Call(Subgroup(Group::AllEqual)))], "b", &["one one"],
        Gate::only(&[EXT_shader_group_vote])),
    row(&[("ballotARB", Call(Subgroup(Group::Ballot)))], "b", &["uint64_t one"], BALLOT),
    row(&[("readInvocationARB", Call(Subgroup(Group::Shuffle)))], "fiu", &["gen gen uint"], BALLOT),
    row(&[("readFirstInvocationARB", Call(Subgroup(Group::BroadcastFirst)))], "fiu", &["gen gen"], BALLOT),
    row(&[("clock2x32ARB", Call(Clock))], "u", &["uvec2"], Gate::only(&[ARB_shader_clock])),
    row(&[("clockARB", Call(Clock))], "m", &["one"], Gate::only(&[ARB_shader_clock])),
    row(&[("clock2x32EXT", Call(Clock))], "u", &["uvec2"], Gate::only(&[EXT_shader_clock])),
    row(&[("beginInvocationInterlockARB", Call(BeginInterlock)), ("endInvocationInterlockARB", Call(EndInterlock))],
        "f", &["void"], Gate::only(&[ARB_fragment_shader_interlock])).only(FRAGMENT),
    row(&[("beginInvocationInterlockNV", Call(BeginInterlock)), ("endInvocationInterlockNV", Call(EndInterlock))],
        "f", &["void"], Gate::only(&[NV_fragment_shader_interlock])).only(FRAGMENT),

    // Subgroups.
    row(&[("subgroupBarrier", Call(SubgroupBarrier)), ("subgroupMemoryBarrier", Call(SubgroupMemoryBarrier)),
          ("subgroupMemoryBarrierBuffer", Call(SubgroupMemoryBarrier)),
          ("subgroupMemoryBarrierImage", Call(SubgroupMemoryBarrier))], "f", &["void"], SUBGROUPS),
    row(&[("subgroupMemoryBarrierShared", Call(SubgroupMemoryBarrier))], "f", &["void"], SUBGROUPS).only(COMPUTE_STAGE),
    row(&[("subgroupElect", Call(Subgroup(Group::Elect)))], "b", &["one"], SUBGROUPS),
    row(&[("subgroupAll", Call(Subgroup(Group::All))), ("subgroupAny", Call(Subgroup(Group::Any)))], "b", &["one one"], VOTE),
    row(&[("subgroupAllEqual", Call(Subgroup(Group::AllEqual)))], "fdiub", &["bool gen"], VOTE),
    row(&[("subgroupBroadcast", Call(Subgroup(Group::Broadcast)))], "fdiub", &["gen gen uint"], SUBGROUP_BALLOT),
    row(&[("subgroupBroadcastFirst", Call(Subgroup(Group::BroadcastFirst)))], "fdiub", &["gen gen"], SUBGROUP_BALLOT),
    row(&[("subgroupBallot", Call(Subgroup(Group::Ballot)))], "b", &["uvec4 one"], SUBGROUP_BALLOT),
    row(&[("subgroupInverseBallot", Call(Subgroup(Group::InverseBallot)))], "b", &["one uvec4"], SUBGROUP_BALLOT),
    row(&[("subgroupBallotBitExtract", Call(Subgroup(Group::BallotBitExtract)))], "b", &["one uvec4 uint"], SUBGROUP_BALLOT),
    row(&[("subgroupBallotBitCount", Call(Subgroup(Group::BallotBitCount(Span::Whole)))),
          ("subgroupBallotInclusiveBitCount", Call(Subgroup(Group::BallotBitCount(Span::Inclusive)))),
          ("subgroupBallotExclusiveBitCount", Call(Subgroup(Group::BallotBitCount(Span::Exclusive)))),
          ("subgroupBallotFindLSB", Call(Subgroup(Group::BallotFindLsb))), ("subgroupBallotFindMSB", Call(Subgroup(Group::BallotFindMsb)))],
        "u", &["one uvec4"], SUBGROUP_BALLOT),
    row(&[("subgroupShuffle", Call(Subgroup(Group::Shuffle))), ("subgroupShuffleXor", Call(Subgroup(Group::ShuffleXor)))], "fdiub",
        &["gen gen uint"], Gate::only(&[KHR_shader_subgroup_shuffle])),
    row(&[("subgroupShuffleUp", Call(Subgroup(Group::ShuffleUp))), ("subgroupShuffleDown", Call(Subgroup(Group::ShuffleDown)))], "fdiub",
        &["gen gen uint"], Gate::only(&[KHR_shader_subgroup_shuffle_relative])),
    row(&[("subgroupQuadBroadcast", Call(Subgroup(Group::QuadBroadcast)))], "fdiub", &["gen gen uint"], QUAD),
    row(&[("subgroupQuadSwapHorizontal", Call(Subgroup(Group::QuadSwap(0)))), ("subgroupQuadSwapVertical", Call(Subgroup(Group::QuadSwap(1)))),
          ("subgroupQuadSwapDiagonal", Call(Subgroup(Group::QuadSwap(2))))], "fdiub", &["gen gen"], QUAD),
    row(combinations!("", Whole: Add Mul Min Max), "fdiu", &["gen gen"], ARITHMETIC),
    row(combinations!("", Whole: And Or Xor), "iub", &["gen gen"], ARITHMETIC),
    row(combinations!("Inclusive", Inclusive: Add Mul Min Max), "fdiu", &["gen gen"], ARITHMETIC),
    row(combinations!("Inclusive", Inclusive: And Or Xor), "iub", &["gen gen"], ARITHMETIC),
    row(combinations!("Exclusive", Exclusive: Add Mul Min Max), "fdiu", &["gen gen"], ARITHMETIC),
    row(combinations!("Exclusive", Exclusive: And Or Xor), "iub", &["gen gen"], ARITHMETIC),
    row(combinations!("Clustered", Clustered: Add Mul Min Max), "fdiu", &["gen gen uint"], CLUSTERED),
    row(combinations!("Clustered", Clustered: And Or Xor), "iub", &["gen gen uint"], CLUSTERED),
];

/// The functions named with a prefix, an atomic operation and a suffix.
macro_rules! atomics {
    ($function:ident, $prefix:literal, $suffix:literal: $($name:ident)*) => {
        &[$((concat!($prefix, stringify!($name), $suffix), Call($function(Op::$name)))),*]
    };
}

type Functions = &'static [(&'static str, Action)];

const ATOMIC_FUNCTIONS: Functions = atomics!(Atomic, "atomic", "": Add Min Max And Or Xor Exchange);
const COUNTER_FUNCTIONS: Functions =
    atomics!(AtomicCounter, "atomicCounter", "": Add Subtract Min Max And Or Xor Exchange);
const COUNTER_FUNCTIONS_ARB: Functions =
    atomics!(AtomicCounter, "atomicCounter", "ARB": Add Subtract Min Max And Or Xor Exchange);

/// One name's use of one row for one component type.
struct Family {
    row: &'static Row,
    action: &'static Action,
    component: Scalar,
    overloads: OnceLock<Vec<Overload>>,
}

static FAMILIES: LazyLock<FxHashMap<&str, Vec<Family>>> = LazyLock::new(|| {
    let mut families: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for row in ROWS {
        for (name, action) in row.functions {
            let family = |component| Family { row, action, component, overloads: OnceLock::new() };
            families
                .entry(*name)
                .or_default()
                .extend(row.components.chars().filter_map(component).map(family));
        }
    }
    families
});

fn component(letter: char) -> Option<Scalar> {
    use Scalar::*;
    Some([Bool, Int, Uint, Float, Double, Int64, Uint64]["biufdlm".find(letter)?])
}

/// The type that one word of a signature stands for, if it has one in this size.
fn instantiate(word: &str, scalar: Scalar, rows: u8, columns: u8) -> Option<Type> {
    let matrix =
        |columns, rows| (columns > 1 && rows > 1).then_some(Type::Matrix { scalar, columns, rows });
    match word {
        "void" => Some(Type::Void),
        "one" => Some(Type::Scalar(scalar)),
        "three" => Some(Type::Vector(scalar, 3)),
        "gen" | "column" => Some(Type::vector(scalar, rows)),
        "row" => Some(Type::vector(scalar, columns)),
        "vec" => (rows > 1).then_some(Type::Vector(scalar, rows)),
        "mat" => matrix(columns, rows),
        "square" => matrix(rows, rows),
        "transposed" => matrix(rows, columns),
        _ => types::named(word)
            .or_else(|| instantiate(&word[1..], component(word.chars().next()?)?, rows, columns)),
    }
}

impl Family {
    fn is_available(&self, language: &Language) -> bool {
        let component = match self.component {
            Scalar::Double => &DOUBLES,
            Scalar::Int64 | Scalar::Uint64 => &INT64,
            Scalar::Uint => &INTEGERS,
            _ => &ALWAYS,
        };
        self.row.stages.contains(language.stage)
            && language.has(&self.row.gate)
            && language.has(component)
    }

    fn build(&self) -> Vec<Overload> {
        let mut overloads: Vec<Overload> = Vec::new();
        for signature in self.row.signatures {
            let widths = if signature.contains("mat") { 2..=4 } else { 1..=1 };
            for (rows, columns) in
                widths.flat_map(|columns| (1..=4).map(move |rows| (rows, columns)))
            {
                let types = signature
                    .split(' ')
                    .map(|word| instantiate(word, self.component, rows, columns));
                let Some(mut parameters) = types.collect::<Option<Vec<_>>>() else { continue };
                let result = parameters.remove(0);
                if overloads.iter().all(|other| other.parameters != parameters) {
                    overloads.push(Overload { result, parameters, action: self.action.clone() });
                }
            }
        }
        overloads
    }
}

/// The overloads of `name` in this language, but for those on samplers and images.
pub fn overloads<'a>(
    name: &str,
    language: &'a Language,
) -> impl Iterator<Item = &'static Overload> + use<'a> {
    let families =
        FAMILIES.get(name).into_iter().flatten().filter(|family| family.is_available(language));
    families.flat_map(|family| family.overloads.get_or_init(|| family.build()))
}

/// The overloads that become `function`, whatever their names.
pub fn overloads_of(
    function: BuiltinFunction,
    language: &Language,
) -> impl Iterator<Item = &'static Overload> {
    let is_wanted = move |family: &&Family| {
        matches!(family.action, Call(own) | Widened(own) if *own == function)
            && family.is_available(language)
    };
    let families = FAMILIES.values().flatten().filter(is_wanted);
    families.flat_map(|family| family.overloads.get_or_init(|| family.build()))
}

/// Whether this language has any built-in function of this name.
pub fn exists(name: &str, language: &Language) -> bool {
    overloads(name, language).next().is_some() || textures::exists(name, language)
}

/// Why a built-in function of some other version or stage is missing here.
pub fn explain_absence(name: &str, language: &Language) -> Option<String> {
    let row = FAMILIES.get(name)?.first()?.row;
    Some(match row.stages.contains(language.stage) {
        true => language.explain(&format!("`{name}`"), &row.gate),
        false => format!("`{name}` is not available in a {} shader", language.stage),
    })
}
