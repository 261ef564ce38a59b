//! The built-in functions on constants. Floats are worked in double precision and rounded once.

use half::f16;

use super::{compare, components, floats, matrix, scalar_binary, values};
use crate::shader::ir::BuiltinFunction::{self, *};
use crate::shader::ir::{BinaryOperator, Constant, Expression, Literal, Scalar, Type};

pub fn call(function: BuiltinFunction, arguments: &[Expression], ty: &Type) -> Option<Constant> {
    let scalar = ty.scalar()?;
    let first = components(arguments.first()?);
    match function {
        Any | All => {
            let count = first.iter().filter(|&&value| value == Literal::Bool(true)).count();
            Some(
                [Literal::Bool(count >= if function == Any { 1 } else { first.len() })]
                    .into_iter()
                    .collect(),
            )
        }
        Bitcast => Some(bitcast(first, scalar)),
        _ => {
            let whole = geometric(function, arguments).map(|values| floats(scalar, values));
            whole.or_else(|| packing(function, first)).or_else(|| {
                let component = |index: usize| {
                    let operand = |n: usize| {
                        arguments.get(n).map_or(first[0], |argument| {
                            let all = components(argument);
                            all[index % all.len()]
                        })
                    };
                    componentwise(function, [0, 1, 2, 3].map(operand), scalar)
                };
                (0..ty.components().into()).map(component).collect()
            })
        }
    }
}

fn componentwise(
    function: BuiltinFunction,
    operands: [Literal; 4],
    result: Scalar,
) -> Option<Literal> {
    let [a, b, c, _] = operands;
    let least = |a, b| if compare(b, a).is_some_and(|order| order.is_lt()) { b } else { a };
    let greatest = |a, b| if compare(a, b).is_some_and(|order| order.is_lt()) { b } else { a };
    Some(match function {
        Min => least(a, b),
        Max => greatest(a, b),
        Clamp => least(greatest(a, b), c),
        Mid3 => greatest(least(a, b), least(greatest(a, b), c)),
        MixSelect => [a, b][c.integer() as usize],
        IsNan => Literal::Bool(a.float().is_nan()),
        IsInf => Literal::Bool(a.float().is_infinite()),
        Not => Literal::Bool(a.integer() == 0),
        LessThan => scalar_binary(BinaryOperator::Less, a, b),
        LessThanEqual => scalar_binary(BinaryOperator::LessEqual, a, b),
        GreaterThan => scalar_binary(BinaryOperator::Greater, a, b),
        GreaterThanEqual => scalar_binary(BinaryOperator::GreaterEqual, a, b),
        Equal => scalar_binary(BinaryOperator::Equal, a, b),
        NotEqual => scalar_binary(BinaryOperator::NotEqual, a, b),
        // GLSL lets results below the normal range become zero, and devices do that.
        Ldexp if result == Scalar::Float => {
            let value = float(function, a.float(), b.float(), 0.0)? as f32;
            Literal::Float(if value.is_subnormal() { value * 0.0 } else { value })
        }
        _ if result.is_float() => {
            Literal::from_float(result, float(function, a.float(), b.float(), c.float())?)
        }
        _ => Literal::from_integer(result, integer(function, operands)?),
    })
}

fn float(function: BuiltinFunction, x: f64, y: f64, z: f64) -> Option<f64> {
    Some(match function {
        Radians => x.to_radians(),
        Degrees => x.to_degrees(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Atan2 => x.atan2(y),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Tanh => x.tanh(),
        Asinh => x.asinh(),
        Acosh => x.acosh(),
        Atanh => x.atanh(),
        Pow => x.powf(y),
        Exp => x.exp(),
        Log => x.ln(),
        Exp2 => x.exp2(),
        Log2 => x.log2(),
        Sqrt => x.sqrt(),
        InverseSqrt => x.sqrt().recip(),
        Abs => x.abs(),
        Sign => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        Floor => x.floor(),
        Trunc => x.trunc(),
        Round | RoundEven => x.round_ties_even(),
        Ceil => x.ceil(),
        Fract => x - x.floor(),
        Mod => x - y * (x / y).floor(),
        Mix => x * (1.0 - z) + y * z,
        Step => f64::from(u8::from(y >= x)),
        SmoothStep => {
            let t = ((z - x) / (y - x)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        }
        Fma => x.mul_add(y, z),
        // In two halves, since the power of two alone may overflow when the product does not.
        Ldexp => x * (y / 2.0).floor().exp2() * (y / 2.0).ceil().exp2(),
        MatrixCompMult => x * y,
        DFdx | DFdy | Fwidth | DFdxFine | DFdyFine | FwidthFine | DFdxCoarse | DFdyCoarse
        | FwidthCoarse => 0.0,
        _ => return None,
    })
}

fn integer(function: BuiltinFunction, operands: [Literal; 4]) -> Option<i128> {
    let [x, y, z, w] = operands.map(Literal::integer);
    let word = x as u32;
    let mask = |bits: i128| (1i128 << bits.clamp(0, 32)) - 1;
    Some(match function {
        Abs => x.abs(),
        Sign => x.signum(),
        BitCount => word.count_ones().into(),
        BitfieldReverse => word.reverse_bits().into(),
        FindLsb if x == 0 => -1,
        FindLsb => word.trailing_zeros().into(),
        FindMsb => 31 - i128::from(if x < 0 { word.leading_ones() } else { word.leading_zeros() }),
        BitfieldExtract => {
            let field = (x >> y.clamp(0, 32)) & mask(z);
            let negative = operands[0].scalar() == Scalar::Int && field > mask(z) >> 1;
            if negative { field | !mask(z) } else { field }
        }
        BitfieldInsert => (x & !(mask(w) << z.clamp(0, 32))) | ((y & mask(w)) << z.clamp(0, 32)),
        _ => return None,
    })
}

fn geometric(function: BuiltinFunction, arguments: &[Expression]) -> Option<Vec<f64>> {
    let [a, b, c] = [0, 1, 2].map(|index| arguments.get(index).map(values).unwrap_or_default());
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let scaled = |factor: f64| a.iter().map(|x| x * factor).collect();
    let combined =
        |p: f64, q: f64| a.iter().zip(&b).map(|(x, y)| p * x + q * y).collect::<Vec<_>>();
    Some(match function {
        Length => vec![dot(&a, &a).sqrt()],
        Distance => vec![dot(&combined(1.0, -1.0), &combined(1.0, -1.0)).sqrt()],
        Dot => vec![dot(&a, &b)],
        Cross => [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).to_vec(),
        Normalize => a.iter().map(|x| x / dot(&a, &a).sqrt()).collect(),
        FaceForward => scaled(if dot(&c, &b) < 0.0 { 1.0 } else { -1.0 }),
        Reflect => combined(1.0, -2.0 * dot(&a, &b)),
        Refract => {
            let (eta, cosine) = (c[0], dot(&a, &b));
            let k = 1.0 - eta * eta * (1.0 - cosine * cosine);
            if k < 0.0 { vec![0.0; a.len()] } else { combined(eta, -(eta * cosine + k.sqrt())) }
        }
        OuterProduct => matrix::product(&a, &b, 1),
        Transpose => matrix::transpose(&a, arguments[0].ty.shape()?.2.into()),
        Determinant => vec![matrix::determinant(&a)],
        Inverse => matrix::inverse(&a),
        _ => return None,
    })
}

fn bitcast(from: &[Literal], to: Scalar) -> Constant {
    let bytes: Vec<u8> = from
        .iter()
        .flat_map(|value| {
            value.bits().to_le_bytes().into_iter().take(value.scalar().size() as usize)
        })
        .collect();
    let words = bytes
        .chunks(to.size() as usize)
        .map(|word| word.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)));
    words
        .map(|bits| match to {
            Scalar::Float => Literal::Float(f32::from_bits(bits as u32)),
            Scalar::Double => Literal::Double(f64::from_bits(bits)),
            _ => Literal::from_integer(to, bits.into()),
        })
        .collect()
}

fn packing(function: BuiltinFunction, given: &[Literal]) -> Option<Constant> {
    let pack = |bits: usize, encode: &dyn Fn(f32) -> i32| {
        let field = |value: &Literal| encode(value.float() as f32) as u32 & ((1 << bits) - 1);
        [Literal::Uint(given.iter().rfold(0, |word, value| word << bits | field(value)))]
            .into_iter()
            .collect()
    };
    let unpack = |bits: usize, decode: &dyn Fn(u32) -> f32| {
        (0..32)
            .step_by(bits)
            .map(|shift| Literal::Float(decode(given[0].bits() as u32 >> shift)))
            .collect()
    };
    let normalized = |low: f32, scale: f32| {
        move |value: f32| (value.clamp(low, 1.0) * scale).round_ties_even() as i32
    };
    Some(match function {
        PackUnorm2x16 => pack(16, &normalized(0.0, 65535.0)),
        PackSnorm2x16 => pack(16, &normalized(-1.0, 32767.0)),
        PackUnorm4x8 => pack(8, &normalized(0.0, 255.0)),
        PackSnorm4x8 => pack(8, &normalized(-1.0, 127.0)),
        PackHalf2x16 => pack(16, &|value| f16::from_f32(value).to_bits().into()),
        UnpackUnorm2x16 => unpack(16, &|field| f32::from(field as u16) / 65535.0),
        UnpackSnorm2x16 => unpack(16, &|field| (f32::from(field as i16) / 32767.0).max(-1.0)),
        UnpackUnorm4x8 => unpack(8, &|field| f32::from(field as u8) / 255.0),
        UnpackSnorm4x8 => unpack(8, &|field| (f32::from(field as i8) / 127.0).max(-1.0)),
        UnpackHalf2x16 => unpack(16, &|field| f16::from_bits(field as u16).to_f32()),
        _ => return None,
    })
}
