//! Work that depends on earlier work: each case goes wrong if a barrier or a wait is not kept.

use super::scene::{
    BLACK, BYTES, Color, GREEN, SIDE, SIZE, Scene, WHITE, color_of, columns, noise_texel,
};
use super::{Case, Comparison, Outcome};
use tachylite::abi::probe::Probe;
use tachylite::enums::*;

const SHIFT: &str = "uniform sampler2D source; out vec4 result;
    void main() { result = texelFetch(source, (ivec2(gl_FragCoord.xy) + ivec2(1, 0)) % 32, 0); }";

fn noise_shifted(gl: &Probe, columns: usize) -> Outcome {
    Ok(Comparison::of_colors(gl.read(), |x, y| color_of(noise_texel((x + columns) % SIDE, y, 0))))
}

fn column_color(x: usize) -> Color {
    color_of(noise_texel(x, 0, 0))
}

/// Draws each column by itself, after `prepare` has given it its colour.
fn column_by_column(gl: &Probe, prepare: impl Fn(usize)) -> Outcome {
    gl.attribute(0, &(0..SIDE).flat_map(|x| columns(x, x + 1, 0.0)).collect::<Vec<_>>());
    for x in 0..SIDE {
        prepare(x);
        gl.draw_arrays(TRIANGLE_STRIP, 4 * x as i32, 4);
    }
    Ok(Comparison::of_colors(gl.read(), |x, _| column_color(x)))
}

fn render_then_sample(gl: &Probe) -> Outcome {
    let textures = [gl.noise_texture(0), gl.noise_texture(1)];
    gl.fragment_shader(SHIFT)?;
    for round in 0..9 {
        gl.draw_to(textures[1 - round % 2]);
        gl.bind_texture(TEXTURE_2D, textures[round % 2]);
        gl.cover();
    }
    noise_shifted(gl, 9)
}

fn render_then_copy(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.noise_texture(0);
    gl.fragment_shader(SHIFT)?;
    for _ in 0..5 {
        gl.cover();
        gl.copy_to_texture(TEXTURE_2D, 0, 0, 0, 0, 0, SIDE as i32, SIDE as i32);
    }
    noise_shifted(gl, 5)
}

fn uniform_between_draws(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    let program = gl.paint(BLACK)?;
    column_by_column(gl, |x| gl.uniform(program, "color", column_color(x)))
}

fn texture_between_draws(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.noise_texture(1);
    gl.fragment_shader("uniform sampler2D source; out vec4 result; void main() { result = texelFetch(source, ivec2(3), 0); }")?;
    column_by_column(gl, |x| gl.update_texel([3, 3], noise_texel(x, 0, 0)))
}

/// Binds a uniform block of one colour, which `fill` sets before each column.
fn block_between_draws(gl: &Probe, fill: impl Fn(usize)) -> Outcome {
    gl.target(BYTES);
    gl.fragment_shader("layout(std140) uniform Block { vec4 color; }; out vec4 result; void main() { result = color; }")?;
    gl.bind_buffer_base(UNIFORM_BUFFER, 0, gl.new_buffer(UNIFORM_BUFFER));
    gl.buffer_data(UNIFORM_BUFFER, bytemuck::bytes_of(&BLACK));
    column_by_column(gl, fill)
}

fn buffer_copy_between_draws(gl: &Probe) -> Outcome {
    gl.new_buffer(COPY_READ_BUFFER);
    gl.buffer_data(
        COPY_READ_BUFFER,
        bytemuck::cast_slice(&(0..SIDE).map(column_color).collect::<Vec<_>>()),
    );
    block_between_draws(gl, |x| gl.copy_buffer(COPY_READ_BUFFER, UNIFORM_BUFFER, 16 * x, 0, 16))
}

fn vertices_between_submissions(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.paint(GREEN)?;
    gl.attribute(0, &columns(0, 0, 0.0));
    for x in (0..SIDE).step_by(2) {
        gl.update_buffer(ARRAY_BUFFER, 0, bytemuck::cast_slice(&columns(x, x + 1, 0.0)));
        gl.draw_arrays(TRIANGLE_STRIP, 0, 4);
        gl.flush();
    }
    Ok(Comparison::of_colors(gl.read(), |x, _| if x % 2 == 0 { GREEN } else { BLACK }))
}

fn read_back_behind_a_fence(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    let program = gl.paint(GREEN)?;
    gl.cover();
    let paint_over = || {
        gl.uniform(program, "color", WHITE);
        gl.cover();
    };
    let pixels =
        gl.read_pixels_later(SIZE, paint_over).ok_or("the pixel buffer cannot be mapped")?;
    Ok(Comparison::of_colors(pixels.into_iter().map(color_of).collect(), |_, _| GREEN))
}

fn occlusion_query(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.paint(GREEN)?;
    let seen = [0.0, 2.0].map(|depth| {
        gl.query(ANY_SAMPLES_PASSED, || gl.draw(TRIANGLE_STRIP, &columns(0, SIDE, depth)))
    });
    if seen != [1, 0] {
        return Err(format!("queries around a visible and a clipped draw gave {seen:?}"));
    }
    Ok(Comparison::of_colors(gl.read(), |_, _| GREEN))
}

fn clear_between_draws(gl: &Probe) -> Outcome {
    gl.target(BYTES);
    gl.paint(WHITE)?;
    gl.cover();
    gl.clear_color(0.0, 1.0, 0.0, 1.0);
    gl.clear(COLOR_BUFFER_BIT);
    gl.draw(TRIANGLE_STRIP, &columns(0, 8, 0.0));
    Ok(Comparison::of_colors(gl.read(), |x, _| if x < 8 { WHITE } else { GREEN }))
}

pub fn cases() -> Vec<Case> {
    let case = |name, draw: fn(&Probe) -> Outcome| Case::new("synchronisation", name, draw);
    vec![
        case("render-then-sample", render_then_sample),
        case("render-then-copy", render_then_copy),
        case("uniform-between-draws", uniform_between_draws),
        case("texture-between-draws", texture_between_draws),
        case("buffer-between-draws", |gl| {
            block_between_draws(gl, |x| {
                gl.update_buffer(UNIFORM_BUFFER, 0, bytemuck::bytes_of(&column_color(x)))
            })
        }),
        case("buffer-copy-between-draws", buffer_copy_between_draws),
        case("vertices-between-submissions", vertices_between_submissions),
        case("read-back-behind-a-fence", read_back_behind_a_fence),
        case("occlusion-query", occlusion_query),
        case("clear-between-draws", clear_between_draws),
    ]
}
