//! Which pixels primitives cover, and what is interpolated across them.

use super::comparison::ANY;
use super::scene::{BLACK, BYTES, GREEN, SIDE, Scene, WHITE, at, columns, noise};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

/// Corners in pixels, anticlockwise, on the coarsest subpixel grid that GL allows.
const TRIANGLE: [[f32; 2]; 3] = [[2.25, 3.5], [29.75, 6.125], [12.5, 30.25]];

/// The weights of the triangle's corners at a pixel's centre.
fn weights(x: usize, y: usize) -> [f32; 3] {
    let area = |[ax, ay]: [f32; 2], [bx, by]: [f32; 2], [cx, cy]: [f32; 2]| {
        (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    };
    let ([a, b, c], centre) = (TRIANGLE, [x as f32 + 0.5, y as f32 + 0.5]);
    [area(centre, b, c), area(a, centre, c), area(a, b, centre)].map(|part| part / area(a, b, c))
}

/// `inside` within the triangle, black outside it, and anything exactly on an edge.
fn in_triangle(x: usize, y: usize, inside: impl Fn([f32; 3]) -> [f32; 4]) -> [f32; 4] {
    match weights(x, y).into_iter().fold(1.0, f32::min) {
        0.0 => ANY,
        ..0.0 => BLACK,
        _ => inside(weights(x, y)),
    }
}

fn corners() -> [[f32; 4]; 3] {
    TRIANGLE.map(|[x, y]| at(x, y))
}

fn start(gl: &Probe) -> Outcome<u32> {
    gl.target(BYTES);
    gl.paint(GREEN)
}

fn green_where(gl: &Probe, covered: impl Fn(usize, usize) -> bool) -> Outcome {
    Ok(Comparison::of_colors(gl.read(), |x, y| if covered(x, y) { GREEN } else { BLACK }))
}

fn culling(gl: &Probe, winding: u32, culled: u32) -> Outcome {
    start(gl)?;
    gl.enable(CULL_FACE);
    gl.front_face(winding);
    gl.cull_face(culled);
    gl.draw(TRIANGLES, &corners());
    let survives = (winding == CCW) == (culled == BACK);
    Ok(Comparison::of_colors(gl.read(), |x, y| {
        if survives { in_triangle(x, y, |_| GREEN) } else { BLACK }
    }))
}

/// A fan whose edges run through pixel centres covers each pixel once.
fn shared_edges(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.paint([0.4; 4])?;
    gl.enable(BLEND);
    gl.blend_function(ONE, ONE);
    let ring = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)];
    let place =
        |(column, row): (u8, u8)| at(f32::from(column) * 20.0 - 3.5, f32::from(row) * 20.0 - 3.5);
    gl.draw(TRIANGLE_FAN, &[(1, 1)].into_iter().chain(ring).map(place).collect::<Vec<_>>());
    Ok(Comparison::of_colors(gl.read(), |_, _| [0.4; 4]))
}

pub fn interpolation(gl: &Probe) -> Outcome {
    const W: [f32; 3] = [1.0, 2.0, 4.0];
    gl.target([RGBA, RGBA, UNSIGNED_BYTE]);
    gl.program(
        "attribute vec4 position, value; varying vec4 color; void main() { gl_Position = position; color = value; }",
        "precision highp float; varying vec4 color; void main() { gl_FragColor = color; }",
    )?;
    gl.attribute(1, &[[1.0, 0.0, 0.0, 1.0], GREEN, [0.0, 0.0, 1.0, 1.0]]);
    gl.draw(
        TRIANGLES,
        &[0, 1, 2].map(|corner| corners()[corner].map(|coordinate| coordinate * W[corner])),
    );
    let corrected = |weights: [f32; 3]| {
        let [red, green, blue] = [0, 1, 2].map(|corner| weights[corner] / W[corner]);
        [red, green, blue, red + green + blue].map(|part| part / (red + green + blue))
    };
    Ok(Comparison::of_colors(gl.read(), |x, y| in_triangle(x, y, corrected)))
}

fn provoking_vertex(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.shaders(
        "in vec4 position, value; flat out vec4 color; void main() { gl_Position = position; color = value; }",
        "flat in vec4 color; out vec4 result; void main() { result = color; }",
    )?;
    gl.attribute(1, &[WHITE, WHITE, GREEN]);
    gl.draw(TRIANGLES, &corners());
    Ok(Comparison::of_colors(gl.read(), |x, y| in_triangle(x, y, |_| GREEN)))
}

fn fragment_position(gl: &Probe) -> Outcome {
    let actual = gl.evaluate(
        0,
        "sampler2D",
        "gl_FragCoord.xyz, dFdy(gl_FragCoord.y) + float(gl_FrontFacing)",
    )?;
    Ok(Comparison::new(actual, 1e-5, |x, y| [x as f32 + 0.5, y as f32 + 0.5, 0.5, 2.0]))
}

fn scissor_and_viewport(gl: &Probe) -> Outcome {
    start(gl)?;
    gl.viewport(-4, 6, 24, 40);
    gl.enable(SCISSOR_TEST);
    gl.scissor(3, 2, 26, 21);
    gl.cover();
    green_where(gl, |x, y| (3..20).contains(&x) && (6..23).contains(&y))
}

/// Depth runs from -2 to 2 across the picture, so the near and far planes cut off a quarter each.
fn depth_clipping(gl: &Probe) -> Outcome {
    start(gl)?;
    gl.draw(TRIANGLE_STRIP, &columns(0, SIDE, 0.0).map(|[x, y, _, w]| [x, y, 2.0 * x, w]));
    green_where(gl, |x, _| (8..24).contains(&x))
}

fn points(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.shaders(
        "in vec4 position; void main() { gl_Position = position; gl_PointSize = 1.0; }",
        "out vec4 result; void main() { result = vec4(0, 1, 0, 1); }",
    )?;
    let row = |x| noise(x) as usize % SIDE;
    gl.draw(
        POINTS,
        &(0..SIDE).map(|x| at(x as f32 + 0.25, row(x) as f32 + 0.75)).collect::<Vec<_>>(),
    );
    green_where(gl, |x, y| y == row(x))
}

/// The ends lie outside the picture, since GL lets them move by a pixel.
fn lines(gl: &Probe) -> Outcome {
    start(gl)?;
    gl.draw(LINES, &[at(-4.0, 9.5), at(36.0, 9.5), at(20.5, -4.0), at(20.5, 36.0)]);
    green_where(gl, |x, y| x == 20 || y == 9)
}

/// An edge through the middle of a column covers half of its samples.
fn multisampling(gl: &Probe) -> Outcome {
    let resolved = gl.target(BYTES);
    gl.attach_buffer(COLOR_ATTACHMENT0, RGBA8, 4);
    gl.clear(COLOR_BUFFER_BIT);
    gl.paint(WHITE)?;
    gl.draw(TRIANGLE_STRIP, &[at(0.0, 0.0), at(10.5, 0.0), at(0.0, 32.0), at(10.5, 32.0)]);
    let framebuffer = gl.new_framebuffer(DRAW_FRAMEBUFFER);
    gl.attach_texture(DRAW_FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, resolved, 0);
    gl.blit(0, 0, 32, 32, 0, 0, 32, 32, COLOR_BUFFER_BIT, NEAREST);
    gl.bind_framebuffer(READ_FRAMEBUFFER, framebuffer);
    Ok(Comparison::new(gl.read(), 0.26, |x, _| [(10.5 - x as f32).clamp(0.0, 1.0); 4]))
}

pub fn cases() -> Vec<Case> {
    let case = |name, draw: fn(&Probe) -> Outcome| Case::new("rasterising", name, draw);
    vec![
        case("triangle", |gl| culling(gl, CCW, BACK)),
        case("cull-front", |gl| culling(gl, CCW, FRONT)),
        case("cull-clockwise", |gl| culling(gl, CW, FRONT)),
        case("shared-edges", shared_edges),
        case("perspective-interpolation", interpolation),
        case("provoking-vertex", provoking_vertex),
        case("fragment-position", fragment_position),
        case("scissor-and-viewport", scissor_and_viewport),
        case("depth-clipping", depth_clipping),
        case("points", points),
        case("lines", lines),
        case("multisampling", multisampling),
    ]
}
