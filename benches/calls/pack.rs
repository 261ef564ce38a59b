//! Loading a shader pack: each frame compiles, links and draws with one more large program.

use std::ffi::CStr;
use std::fmt::Write;
use std::time::Instant;

use crate::gl::*;

const PROGRAMS: u32 = 100;
/// Each has ten lines. As in real packs, most come from shared headers and are never called.
const FUNCTIONS: u32 = 200;
const CALLED: u32 = 12;

fn fragment_shader(number: u32) -> String {
    let mut text =
        "#version 300 es\nprecision highp float;\nuniform vec4 lights[16];\nout vec4 color;\n"
            .to_owned();
    for function in 0..FUNCTIONS {
        _ = writeln!(
            text,
            "vec3 effect{function}(vec3 tint, vec3 at) {{
                vec4 light = lights[{light}];
                vec3 to = normalize(light.xyz - at + {function}.5);
                float facing = max(dot(to, normalize(at + {number}.25)), 0.0);
                if (light.w > 0.5) {{
                    facing = pow(facing, light.w);
                }}
                vec3 glow = mix(tint, abs(reflect(to, tint)), facing * 0.125);
                return clamp(glow, 0.0, 1.0);
            }}",
            light = function % 16
        );
    }
    text += "void main() {\nvec3 tint = vec3(0.5);\n";
    for call in 0..CALLED {
        _ = writeln!(
            text,
            "tint = effect{}(tint, gl_FragCoord.xyz);",
            (number + 17 * call) % FUNCTIONS
        );
    }
    text + "color = vec4(1, tint.gb, 1);\n}\n"
}

/// The child's side: prints the seconds of all frames and of the longest, and the renderer.
pub fn perform() {
    let gl = Gl::open(Api::Es3);
    gl.draw_to_new_target();
    let vertex = "#version 300 es
        void main() { gl_Position = vec4(ivec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1); }";
    let sources: Vec<_> = (0..PROGRAMS).map(fragment_shader).collect();
    let frame = |fragment: &String| {
        let (start, mut color) = (Instant::now(), [0; 4]);
        gl.use_new_program(vertex, fragment);
        // SAFETY: the shader reads no array, and there is room for the one pixel.
        unsafe {
            (gl.glDrawArrays)(TRIANGLES, 0, 3);
            (gl.glReadPixels)(1, 1, 1, 1, RGBA, UNSIGNED_BYTE, color.as_mut_ptr());
            assert!((gl.glGetError)() == 0 && color[0] == 255, "a program drew {color:?}");
        }
        start.elapsed().as_secs_f64()
    };
    let frames: Vec<f64> = sources.iter().map(frame).collect();
    let longest = frames.iter().copied().fold(0.0, f64::max);
    // SAFETY: the renderer is a C string.
    let renderer = unsafe { CStr::from_ptr((gl.glGetString)(RENDERER)) };
    println!("{}\n{longest}\n{}", frames.iter().sum::<f64>(), renderer.to_string_lossy());
}
