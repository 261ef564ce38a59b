//! The depth and stencil tests, blending and write masks.

use super::scene::{BLACK, BYTES, Color, GREEN, SIDE, Scene, color_of, columns, noise_texel};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

/// In the order of their constants, whose lowest three bits stand for less, equal and greater.
const DEPTH_FUNCTIONS: [&str; 8] =
    ["never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always"];

/// An operation, the value that it finds, and the value that it leaves with a reference of 9.
const STENCIL_OPERATIONS: [(&str, u32, i32, i32); 7] = [
    ("zero", ZERO, 5, 0),
    ("replace", REPLACE, 5, 9),
    ("increment", INCR, 255, 255),
    ("decrement", DECR, 5, 4),
    ("invert", INVERT, 5, 250),
    ("increment-wrap", INCR_WRAP, 255, 0),
    ("decrement-wrap", DECR_WRAP, 0, 255),
];

/// A name, the equation and its two factors, and the result from a channel and the alpha of each side.
struct Blend(&'static str, [u32; 3], fn([f32; 2], [f32; 2]) -> f32);

static BLENDS: &[Blend] = &[
    Blend("over", [FUNC_ADD, SRC_ALPHA, ONE_MINUS_SRC_ALPHA], |[new, alpha], [old, _]| {
        new * alpha + old * (1.0 - alpha)
    }),
    Blend("under", [FUNC_ADD, ONE_MINUS_DST_ALPHA, ONE], |[new, _], [old, alpha]| {
        new * (1.0 - alpha) + old
    }),
    Blend("multiply", [FUNC_ADD, DST_COLOR, ZERO], |[new, _], [old, _]| new * old),
    Blend("screen", [FUNC_ADD, ONE, ONE_MINUS_SRC_COLOR], |[new, _], [old, _]| {
        new + old * (1.0 - new)
    }),
    Blend("subtract", [FUNC_SUBTRACT, ONE, DST_ALPHA], |[new, _], [old, alpha]| new - old * alpha),
    Blend("reverse-subtract", [FUNC_REVERSE_SUBTRACT, ONE, ONE], |[new, _], [old, _]| old - new),
    Blend("minimum", [MIN, ZERO, ZERO], |[new, _], [old, _]| new.min(old)),
    Blend("maximum", [MAX, ZERO, ZERO], |[new, _], [old, _]| new.max(old)),
];

/// Draws three bands: nearer than, at, and further than the cleared depth.
fn depth(gl: &Probe, passing: u32) -> Outcome {
    gl.target(BYTES);
    gl.attach_buffer(DEPTH_ATTACHMENT, DEPTH_COMPONENT32F, 0);
    gl.clear_depth(0.5);
    gl.clear(DEPTH_BUFFER_BIT);
    gl.enable(DEPTH_TEST);
    gl.depth_function(NEVER + passing);
    gl.paint(GREEN)?;
    for (band, depth) in [-0.5, 0.0, 0.5].into_iter().enumerate() {
        gl.draw(TRIANGLE_STRIP, &columns(band * 8, band * 8 + 8, depth));
    }
    Ok(Comparison::of_colors(
        gl.read(),
        |x, _| if passing >> (x / 8) & 1 == 1 { GREEN } else { BLACK },
    ))
}

fn stencil(gl: &Probe, operation: u32, before: i32, after: i32) -> Outcome {
    gl.target(BYTES);
    gl.attach_buffer(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 0);
    gl.clear_stencil(before);
    gl.clear(STENCIL_BUFFER_BIT);
    gl.enable(STENCIL_TEST);
    gl.paint(GREEN)?;
    gl.stencil_function(NEVER, 9, 0xFF);
    gl.stencil_operation(operation, KEEP, KEEP);
    gl.draw(TRIANGLE_STRIP, &columns(0, SIDE / 2, 0.0));
    gl.stencil_function(EQUAL, after, 0xFF);
    gl.cover();
    Ok(Comparison::of_colors(gl.read(), |x, _| {
        if x < SIDE / 2 || before == after { GREEN } else { BLACK }
    }))
}

/// Draws one picture of noise over another, and expects `combine` of the new and the old colour.
fn over_noise(gl: &Probe, combine: impl Fn(Color, Color) -> Color) -> Outcome {
    gl.draw_to(gl.noise_texture(0));
    gl.noise_texture(1);
    gl.fragment_shader("uniform sampler2D source; out vec4 result; void main() { result = texelFetch(source, ivec2(gl_FragCoord.xy), 0); }")?;
    gl.cover();
    Ok(Comparison::new(gl.read(), 2.5 / 255.0, |x, y| {
        combine(color_of(noise_texel(x, y, 1)), color_of(noise_texel(x, y, 0)))
    }))
}

fn blend(gl: &Probe, &Blend(_, [equation, source, destination], result): &Blend) -> Outcome {
    gl.enable(BLEND);
    gl.blend_equation(equation);
    gl.blend_function(source, destination);
    over_noise(gl, |new, old| {
        std::array::from_fn(|channel| {
            result([new[channel], new[3]], [old[channel], old[3]]).clamp(0.0, 1.0)
        })
    })
}

fn write_mask(gl: &Probe) -> Outcome {
    gl.color_mask(true, false, true, false);
    over_noise(gl, |new, old| [new[0], old[1], new[2], old[3]])
}

pub fn cases() -> Vec<Case> {
    let depths = DEPTH_FUNCTIONS
        .into_iter()
        .zip(0..)
        .map(|(name, passing)| Case::new("depth", name, move |gl| depth(gl, passing)));
    let stencils = STENCIL_OPERATIONS.map(|(name, operation, before, after)| {
        Case::new("stencil", name, move |gl| stencil(gl, operation, before, after))
    });
    let blends = BLENDS.iter().map(|row| Case::new("blending", row.0, move |gl| blend(gl, row)));
    depths
        .chain(stencils)
        .chain(blends)
        .chain([Case::new("blending", "write-mask", write_mask)])
        .collect()
}
