//! Wrap modes, filters, mipmaps and depth comparison.

use super::scene::{BYTES, Color, SIDE, SIZE, Scene, color_of, noise_texel, pixels};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

/// Filter weights need only have 4 bits, and ours are multiples of a quarter.
const FILTER_TOLERANCE: f32 = 2.5 / 255.0;

fn texel(x: usize, y: usize) -> Color {
    color_of(noise_texel(x, y, 0))
}

fn blend(colors: [Color; 2], weight: f32) -> Color {
    std::array::from_fn(|channel| colors[0][channel] * (1.0 - weight) + colors[1][channel] * weight)
}

/// Reads three times the texture's size, around it.
fn wrap(gl: &Probe, mode: u32, wrapped: fn(i32) -> i32) -> Outcome {
    let texture = gl.noise_texture(0);
    gl.texture_parameter(TEXTURE_2D, TEXTURE_WRAP_S, mode);
    gl.texture_parameter(TEXTURE_2D, TEXTURE_WRAP_T, mode);
    let actual =
        gl.evaluate(texture, "sampler2D", "texture(source, gl_FragCoord.xy * 3.0 / 32.0 - 1.0)")?;
    let index = |pixel: usize| wrapped(pixel as i32 * 3 + 1 - SIDE as i32) as usize;
    Ok(Comparison::of_colors(actual, |x, y| texel(index(x), index(y))))
}

fn bilinear(gl: &Probe) -> Outcome {
    let texture = gl.noise_texture(0);
    gl.texture_parameter(TEXTURE_2D, TEXTURE_MAG_FILTER, LINEAR);
    let actual = gl.evaluate(
        texture,
        "sampler2D",
        "textureLod(source, (gl_FragCoord.xy + vec2(0.25, 0.5)) / 32.0, -1.0)",
    )?;
    let row = |x, y| blend([texel(x, y % SIDE), texel((x + 1) % SIDE, y % SIDE)], 0.25);
    Ok(Comparison::new(actual, FILTER_TOLERANCE, |x, y| blend([row(x, y), row(x, y + 1)], 0.5)))
}

/// A texture whose level `n` is all `noise_texel(n, 0, 0)`.
fn plain_levels(gl: &Probe, filter: u32) -> u32 {
    let texture = gl.new_texture(TEXTURE_2D);
    for level in 0..=SIDE.ilog2() as usize {
        gl.texture_image(
            level as i32,
            BYTES,
            SIZE.map(|side| side >> level),
            &noise_texel(level, 0, 0).repeat(SIDE * SIDE),
        );
    }
    gl.texture_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, filter);
    texture
}

fn level_from_derivatives(gl: &Probe) -> Outcome {
    let texture = plain_levels(gl, NEAREST_MIPMAP_NEAREST);
    let actual = gl.evaluate(
        texture,
        "sampler2D",
        "texture(source, gl_FragCoord.xy / 32.0 * float(1 << (pixel.x / 8)))",
    )?;
    Ok(Comparison::of_colors(actual, |x, _| texel(x / 8, 0)))
}

fn between_levels(gl: &Probe) -> Outcome {
    let texture = plain_levels(gl, LINEAR_MIPMAP_LINEAR);
    let actual = gl.evaluate(
        texture,
        "sampler2D",
        "textureLod(source, vec2(0.5), float(pixel.x / 2) * 0.25)",
    )?;
    Ok(Comparison::new(actual, FILTER_TOLERANCE, |x, _| {
        blend([texel(x / 8, 0), texel(x / 8 + 1, 0)], (x / 2 % 4) as f32 / 4.0)
    }))
}

/// The specification only recommends a box filter, but every filter keeps a ramp a ramp.
fn generated_mipmaps(gl: &Probe) -> Outcome {
    let ramp: Vec<u8> = pixels().flat_map(|(x, y)| [x as u8 * 8, y as u8 * 8, 0, 255]).collect();
    let texture = gl.texture(BYTES, SIZE, &ramp);
    gl.generate_mipmap(TEXTURE_2D);
    gl.texture_parameter(TEXTURE_2D, TEXTURE_MIN_FILTER, NEAREST_MIPMAP_NEAREST);
    let actual = gl.evaluate(texture, "sampler2D", "texelFetch(source, pixel / 4, 2)")?;
    let mean = |pixel: usize| (pixel / 4 * 32 + 12) as u8;
    Ok(Comparison::new(actual, FILTER_TOLERANCE, |x, y| color_of([mean(x), mean(y), 0, 255])))
}

fn shadow(gl: &Probe) -> Outcome {
    let depths: Vec<u8> = pixels().flat_map(|(x, _)| (x as u16 * 2048).to_ne_bytes()).collect();
    let texture = gl.texture([DEPTH_COMPONENT16, DEPTH_COMPONENT, UNSIGNED_SHORT], SIZE, &depths);
    gl.texture_parameter(TEXTURE_2D, TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE);
    let actual =
        gl.evaluate(texture, "sampler2DShadow", "texture(source, gl_FragCoord.xyy / 32.0)")?;
    Ok(Comparison::of_colors(actual, |x, y| [f32::from(y < x); 4]))
}

fn swizzle(gl: &Probe) -> Outcome {
    let texture = gl.noise_texture(0);
    for (channel, source) in (TEXTURE_SWIZZLE_R..).zip([BLUE, ALPHA, ONE, RED]) {
        gl.texture_parameter(TEXTURE_2D, channel, source);
    }
    let actual = gl.evaluate(texture, "sampler2D", "texelFetch(source, pixel, 0)")?;
    Ok(Comparison::of_colors(actual, |x, y| {
        let [red, _, blue, alpha] = texel(x, y);
        [blue, alpha, 1.0, red]
    }))
}

pub fn cases() -> Vec<Case> {
    const LAST: i32 = SIDE as i32 - 1;
    let case = |name, draw: fn(&Probe) -> Outcome| Case::new("sampling", name, draw);
    vec![
        case("repeat", |gl| wrap(gl, REPEAT, |index| index & LAST)),
        case("clamp-to-edge", |gl| wrap(gl, CLAMP_TO_EDGE, |index| index.clamp(0, LAST))),
        case("mirrored-repeat", |gl| {
            wrap(gl, MIRRORED_REPEAT, |index| {
                if (0..=LAST).contains(&index) { index } else { !index & LAST }
            })
        }),
        case("bilinear", bilinear),
        case("level-from-derivatives", level_from_derivatives),
        case("between-levels", between_levels),
        case("generated-mipmaps", generated_mipmaps),
        case("shadow", shadow),
        case("swizzle", swizzle),
    ]
}
