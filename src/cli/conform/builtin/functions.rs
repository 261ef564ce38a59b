//! GLSL's built-in functions and operators, in both stages, against values computed on the CPU.

use super::scene::{FLOAT_BITS, SIDE, Scene, at, noise, pixels};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::POINTS;

/// Vulkan lets sines be off by 2⁻¹¹, and inverse functions by 4,096 units in the last place.
const LOOSE: f32 = 1e-3;
const TIGHT: f32 = 1e-5;

/// A name, an expression of `a`, `b` and `c`, the range of those, the tolerance, and the true value.
struct Function(&'static str, &'static str, [f32; 2], f32, fn(f64, f64, f64) -> f64);

const SIGNED: [f32; 2] = [-3.0, 3.0];
const POSITIVE: [f32; 2] = [0.25, 4.0];
const UNIT: [f32; 2] = [-0.875, 0.875];

/// The whole number that the shaders' `whole` makes of an input.
fn whole(value: f64) -> i32 {
    (value * 512.0) as i32
}

#[rustfmt::skip]
static FUNCTIONS: &[Function] = &[
    Function("arithmetic", "a * b - c / 3.0", SIGNED, TIGHT, |a, b, c| a * b - c / 3.0),
    Function("divide", "a / b", POSITIVE, TIGHT, |a, b, _| a / b),
    Function("radians", "radians(a) + degrees(b)", POSITIVE, TIGHT, |a, b, _| a.to_radians() + b.to_degrees()),
    Function("sin", "sin(a)", SIGNED, LOOSE, |a, _, _| a.sin()),
    Function("cos", "cos(a)", SIGNED, LOOSE, |a, _, _| a.cos()),
    Function("tan", "tan(a)", UNIT, 2.0 * LOOSE, |a, _, _| a.tan()),
    Function("asin", "asin(a)", UNIT, LOOSE, |a, _, _| a.asin()),
    Function("acos", "acos(a)", UNIT, LOOSE, |a, _, _| a.acos()),
    Function("atan", "atan(a)", SIGNED, LOOSE, |a, _, _| a.atan()),
    Function("atan2", "atan(b, a)", SIGNED, LOOSE, |a, b, _| b.atan2(a)),
    Function("sinh", "sinh(a)", SIGNED, LOOSE, |a, _, _| a.sinh()),
    Function("cosh", "cosh(a)", SIGNED, LOOSE, |a, _, _| a.cosh()),
    Function("tanh", "tanh(a)", SIGNED, LOOSE, |a, _, _| a.tanh()),
    Function("asinh", "asinh(a)", SIGNED, LOOSE, |a, _, _| a.asinh()),
    Function("acosh", "acosh(a + 1.0)", POSITIVE, LOOSE, |a, _, _| (a + 1.0).acosh()),
    Function("atanh", "atanh(a)", UNIT, LOOSE, |a, _, _| a.atanh()),
    Function("pow", "pow(a, b)", POSITIVE, LOOSE, |a, b, _| a.powf(b)),
    Function("exp", "exp(a) + exp2(b)", SIGNED, LOOSE, |a, b, _| a.exp() + b.exp2()),
    Function("log", "log(a) + log2(b)", POSITIVE, LOOSE, |a, b, _| a.ln() + b.log2()),
    Function("sqrt", "sqrt(a) + inversesqrt(b)", POSITIVE, TIGHT, |a, b, _| a.sqrt() + 1.0 / b.sqrt()),
    Function("abs", "abs(b) * sign(a)", SIGNED, 0.0, |a, b, _| b.abs() * a.signum()),
    Function("floor", "floor(a) + 8.0 * ceil(b)", SIGNED, 0.0, |a, b, _| a.floor() + 8.0 * b.ceil()),
    Function("round", "round(a) + 8.0 * trunc(b)", SIGNED, 0.0, |a, b, _| a.round() + 8.0 * b.trunc()),
    Function("round-even", "roundEven(floor(a * 4.0) * 0.5)", SIGNED, 0.0, |a, _, _| ((a * 4.0).floor() * 0.5).round_ties_even()),
    Function("fract", "fract(a)", SIGNED, 0.0, |a, _, _| a - a.floor()),
    Function("mod", "mod(a, abs(b) + 0.5)", SIGNED, TIGHT, |a, b, _| a.rem_euclid(b.abs() + 0.5)),
    Function("clamp", "clamp(a, min(b, c), max(b, c))", SIGNED, 0.0, |a, b, c| a.clamp(b.min(c), b.max(c))),
    Function("mix", "mix(a, b, c)", UNIT, TIGHT, |a, b, c| a * (1.0 - c) + b * c),
    Function("step", "step(a, b)", SIGNED, 0.0, |a, b, _| (b >= a).into()),
    Function("smoothstep", "smoothstep(-1.0, 1.0, a)", SIGNED, TIGHT, |a, _, _| { let t = (a / 2.0 + 0.5).clamp(0.0, 1.0); t * t * (3.0 - 2.0 * t) }),
    Function("length", "length(vec3(a, b, c))", SIGNED, TIGHT, |a, b, c| a.hypot(b).hypot(c)),
    Function("normalize", "normalize(vec2(a, b)).y", POSITIVE, TIGHT, |a, b, _| b / a.hypot(b)),
    Function("cross", "dot(cross(vec3(a, b, c), vec3(1, 2, 3)), vec3(1, 0, 2))", SIGNED, TIGHT, |a, b, c| 4.0 * a + b - 2.0 * c),
    Function("reflect", "reflect(vec2(a, b), vec2(0.6, 0.8)).x", SIGNED, TIGHT, |a, b, _| a - 1.2 * (0.6 * a + 0.8 * b)),
    Function("matrix-product", "(mat2(a, b, c, 1) * transpose(mat2(1, 2, 3, 4)))[1][0]", SIGNED, TIGHT, |a, _, c| 2.0 * a + 4.0 * c),
    Function("inverse", "inverse(mat2(a + 2.0, b, c, 2))[0][1]", UNIT, TIGHT, |a, b, c| -b / (2.0 * a + 4.0 - b * c)),
    Function("integer-divide", "whole(a) / whole(b) + 32 * (whole(c) % 7)", POSITIVE, 0.0, |a, b, c| (whole(a) / whole(b) + 32 * (whole(c) % 7)).into()),
    Function("integer-bits", "(whole(a) >> 3) ^ (whole(b) << 2) & ~whole(c)", SIGNED, 0.0, |a, b, c| ((whole(a) >> 3) ^ (whole(b) << 2) & !whole(c)).into()),
    Function("integer-wrap", "(uint(whole(a)) * 2654435761u) >> 12", POSITIVE, 0.0, |a, _, _| ((whole(a) as u32).wrapping_mul(2654435761) >> 12).into()),
    Function("pack-half", "unpackHalf2x16(packHalf2x16(vec2(a, b))).y", SIGNED, 0.0, |_, b, _| b),
    Function("pack-snorm", "unpackSnorm2x16(packSnorm2x16(vec2(a, b))).x", SIGNED, 4.0 * TIGHT, |a, _, _| a.clamp(-1.0, 1.0)),
    Function("select", "a < b ? c : any(lessThan(vec2(a, b), vec2(c))) ? 5.0 : 6.0", SIGNED, 0.0, |a, b, c| if a < b { c } else if b < c { 5.0 } else { 6.0 }),
];

/// Multiples of 1/256, but for `a`, which lies between two: no input falls on a step of a function.
fn inputs([least, most]: [f32; 2], x: usize, y: usize) -> [f32; 4] {
    let steps = ((most - least) * 256.0) as u32;
    let [a, b, c, _] = bytemuck::cast::<u128, [u32; 4]>(noise(y * SIDE + x))
        .map(|bits| least + (bits % steps) as f32 / 256.0);
    [a + 1.0 / 512.0, b, c, 0.0]
}

/// Draws one point for each pixel, whose `value` holds the inputs.
fn check(
    gl: &Probe,
    &Function(_, expression, range, tolerance, truth): &Function,
    in_vertex_stage: bool,
) -> Outcome {
    let function = format!(
        "int whole(float x) {{ return int(x * 512.0); }}
        vec4 compute(vec4 v) {{ float a = v.x, b = v.y, c = v.z; return vec4({expression}); }}"
    );
    let [early, late] = if in_vertex_stage { ["compute", ""] } else { ["", "compute"] };
    gl.target(FLOAT_BITS);
    gl.shaders(
        &format!(
            "in vec4 position, value; flat out vec4 passed; {function}
            void main() {{ gl_Position = position; gl_PointSize = 1.0; passed = {early}(value); }}"
        ),
        &format!("flat in vec4 passed; out uvec4 result; {function} void main() {{ result = floatBitsToUint({late}(passed)); }}"),
    )?;
    gl.attribute(1, &pixels().map(|(x, y)| inputs(range, x, y)).collect::<Vec<_>>());
    gl.draw(POINTS, &pixels().map(|(x, y)| at(x as f32 + 0.5, y as f32 + 0.5)).collect::<Vec<_>>());
    Ok(Comparison::new(gl.read_bits(), tolerance, |x, y| {
        let [a, b, c, _] = inputs(range, x, y).map(f64::from);
        [truth(a, b, c) as f32; 4]
    }))
}

pub fn cases() -> Vec<Case> {
    let stage = |feature, in_vertex_stage| {
        FUNCTIONS.iter().map(move |function| {
            Case::new(feature, function.0, move |gl| check(gl, function, in_vertex_stage))
        })
    };
    stage("vertex-functions", true).chain(stage("fragment-functions", false)).collect()
}
