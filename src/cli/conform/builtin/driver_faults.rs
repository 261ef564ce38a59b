//! One case for each way in which a known driver draws wrongly. Where Tachylite has a workaround,
//! the case has the name of that quirk.

use super::comparison::ANY;
use super::scene::{BLACK, BYTES, FLOAT_BITS, GREEN, SIDE, Scene, WHITE, at, columns};
use super::{Case, Comparison, Outcome};
use glam::Vec3;
use tachylite::abi::probe::{Api, Probe};
use tachylite::enums::*;
use tachylite::gpu::DeviceInfo;

const FEATURE: &str = "driver-faults";
const NEAR_CLIPPED_LINES: &str = "near-clipped-lines";

/// The fault behind a failure of this case on this device, where no quirk avoids it.
pub fn known_fault(case: &str, device: &DeviceInfo) -> Option<&'static str> {
    let is_lavapipe = device.driver.starts_with("llvmpipe");
    (is_lavapipe && case.ends_with(NEAR_CLIPPED_LINES))
        .then_some("Lines that a close near plane clips are drawn as blocks (seen on lavapipe 26.2, not on 22.3)")
}

/// A frame with a shadow pass between two draws in colour. Some releases forget only the equation.
fn forgets_blend_state(gl: &Probe) -> Outcome {
    gl.enable(BLEND);
    let texture = gl.texture(BYTES, [SIDE as u16; 2], &[]);
    gl.draw_to(texture);
    let program = gl.paint(WHITE)?;
    gl.cover();
    gl.new_framebuffer(FRAMEBUFFER);
    gl.attach_buffer(DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 0);
    gl.cover();
    gl.draw_to(texture);
    gl.uniform(program, "color", GREEN);
    gl.cover();
    Ok(Comparison::of_colors(gl.read(), |_, _| GREEN))
}

/// After a shadow pass, a shader writes to only the second of two targets.
fn forgets_independent_blend(gl: &Probe) -> Outcome {
    let second = gl.target(BYTES);
    gl.paint(WHITE)?;
    gl.new_framebuffer(FRAMEBUFFER);
    gl.attach_buffer(DEPTH_ATTACHMENT, DEPTH_COMPONENT16, 0);
    gl.cover();
    gl.target(BYTES);
    gl.attach_texture(FRAMEBUFFER, COLOR_ATTACHMENT1, TEXTURE_2D, second, 0);
    gl.draw_buffers(&[COLOR_ATTACHMENT0, COLOR_ATTACHMENT1]);
    gl.fragment_shader(
        "layout(location = 1) out vec4 result; void main() { result = vec4(0, 1, 0, 1); }",
    )?;
    gl.cover();
    gl.draw_to(second);
    Ok(Comparison::of_colors(gl.read(), |_, _| GREEN))
}

/// Depth is blitted to the lower half and stencil to the upper, and the other of the two must stay.
fn transfers_both_aspects(gl: &Probe) -> Outcome {
    let source = gl.new_framebuffer(FRAMEBUFFER);
    for (stencil, depth) in [(1, 0.0), (2, 1.0)] {
        if stencil == 2 {
            gl.target(BYTES);
        }
        gl.attach_buffer(DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8, 0);
        gl.clear_stencil(stencil);
        gl.clear_depth(depth);
        gl.clear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
    }
    let destination = gl.integer(READ_FRAMEBUFFER_BINDING) as u32;
    gl.bind_framebuffer(READ_FRAMEBUFFER, source);
    gl.blit(0, 0, 32, 16, 0, 0, 32, 16, DEPTH_BUFFER_BIT, NEAREST);
    gl.blit(0, 16, 32, 32, 0, 16, 32, 32, STENCIL_BUFFER_BIT, NEAREST);
    gl.bind_framebuffer(READ_FRAMEBUFFER, destination);
    gl.enable(STENCIL_TEST);
    gl.enable(DEPTH_TEST);
    gl.paint(GREEN)?;
    for (stencil, depth_test) in [(2, GREATER), (1, LESS)] {
        gl.stencil_function(EQUAL, stencil, 0xFF);
        gl.depth_function(depth_test);
        gl.cover();
    }
    Ok(Comparison::of_colors(gl.read(), |_, _| GREEN))
}

/// Small buffers share a Vulkan buffer, so most of these indices do not lie at its start.
fn ignores_index_offset(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.paint(GREEN)?;
    let positions = [0, 8, 16, 24].map(|left| columns(left, left + 8, 0.0));
    for first in [0, 4, 8, 12] {
        gl.draw_indirectly(
            positions.as_flattened(),
            &[0, 1, 2, 2, 1, 3].map(|index| first + index),
        );
    }
    Ok(Comparison::of_colors(gl.read(), |_, _| GREEN))
}

fn truncates_double_halves(gl: &Probe) -> Outcome {
    gl.target(FLOAT_BITS);
    gl.program(
        "#version 400\nin vec4 position; void main() { gl_Position = position; }",
        "#version 400\nout uvec4 result;
        void main() { result = floatBitsToUint(vec4(roundEven(double(gl_FragCoord.x) - 16.0lf))); }",
    )?;
    gl.cover();
    Ok(Comparison::new(gl.read_bits(), 0.0, |x, _| [(x as f32 - 15.5).round_ties_even(); 4]))
}

/// Long lines that run from far ahead to behind the eye, past a near plane of 0.01.
fn near_clipped_lines(gl: &Probe) -> Outcome {
    const NEAR: f32 = 0.01;
    const FAR: f32 = 1000.0;
    /// The x, y and distance of each end.
    const ENDS: [[[f32; 3]; 2]; 3] = [
        [[14.0, -308.0, 860.0], [-503.0, 82.0, -580.0]],
        [[41.0, 437.0, 613.0], [-295.0, -903.0, -492.0]],
        [[-379.0, -319.0, 923.0], [-220.0, 794.0, -33.0]],
    ];
    let project = |&[x, y, distance]: &[f32; 3]| {
        [x, y, (distance * (FAR + NEAR) - 2.0 * FAR * NEAR) / (FAR - NEAR), distance]
    };
    gl.target(BYTES);
    gl.paint(GREEN)?;
    gl.draw(LINES, &Vec::from_iter(ENDS.as_flattened().iter().map(project)));
    let picture = gl.read();
    if !picture.contains(&GREEN) {
        return Err("no line is drawn".to_owned());
    }
    // A line lies where the plane through it and the eye meets the picture, to within two pixels.
    let is_near_a_line = |x: usize, y: usize| {
        let [x, y, ..] = at(x as f32 + 0.5, y as f32 + 0.5);
        ENDS.iter().any(|&[from, to]| {
            let normal = Vec3::from(from).cross(to.into());
            normal.dot(Vec3::new(x, y, 1.0)).abs() <= normal.truncate().length() * 4.0 / SIDE as f32
        })
    };
    Ok(Comparison::of_colors(picture, |x, y| if is_near_a_line(x, y) { ANY } else { BLACK }))
}

pub fn cases() -> Vec<Case> {
    let case = |name, draw: fn(&Probe) -> Outcome| Case::new(FEATURE, name, draw);
    vec![
        case("forgets-blend-state", forgets_blend_state),
        case("forgets-independent-blend", forgets_independent_blend),
        case("transfers-both-aspects", transfers_both_aspects),
        Case { api: Api::Es(3, 1), ..case("ignores-index-offset", ignores_index_offset) },
        Case {
            api: Api::Compatibility(4, 0),
            ..case("truncates-double-halves", truncates_double_halves)
        },
        case(NEAR_CLIPPED_LINES, near_clipped_lines),
    ]
}
