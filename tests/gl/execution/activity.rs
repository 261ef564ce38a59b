//! What cannot affect the picture is not active, and what can is kept.

use super::*;

/// Links `body` as the start of a fragment shader's `main`, which ends by writing `color`.
#[track_caller]
fn program_with(functions: &str, body: &str) -> u32 {
    let fragment = format!(
        "#version 120
        uniform sampler2D flat_map; uniform samplerCube cube; uniform int one = 1;
        const bool ON = false; vec4 global;
        vec4 sky() {{ return textureCube(cube, vec3(1)); }}
        {functions}
        void main() {{
            vec4 color = vec4(0, 1, 0, 0) + texture2D(flat_map, vec2(0));
            {body}
            gl_FragColor = color;
        }}"
    );
    use_program(PLAIN_VERTEX, &fragment)
}

#[test]
fn a_sampler_whose_result_is_unused_may_share_a_unit_with_another_kind() {
    let _gl = Gl::compatibility();
    for (functions, body) in [
        ("", "vec4 unused = textureCube(cube, vec3(1));"),
        ("", "vec4 a = sky(); vec4 b = a * 2.0; b.x += a.y; global = b;"),
        ("", "vec4 a = sky(); a = vec4(0); color += a;"),
        ("", "float n; if (sky().x > 0.5) n = 1.0; for (int i = 0; i < one; i++) n += sky().y;"),
        ("", "color += ON ? sky() : vec4(0); if (ON && sky().x > 0.0) discard;"),
        ("void get(out vec4 to) { to = sky(); global = to; }", "vec4 a; get(a);"),
        ("vec4 none() { return vec4(0); return sky(); }", "color += none();"),
        ("vec4 twice(vec4 v) { return v + v; }", "twice(sky()); color = twice(color);"),
    ] {
        let program = program_with(functions, body);
        assert_eq!(location(program, c"cube"), -1, "{body}");
        unsafe { glClear(COLOR_BUFFER_BIT) };
        draw_quad();
        expect_all(GREEN_PIXEL);
    }
}

#[test]
fn a_sampler_that_can_affect_the_picture_in_any_way_is_active() {
    let _gl = Gl::compatibility();
    for (functions, body) in [
        ("", "if (sky().x > 0.5) discard;"),
        ("", "if (sky().x > 0.5) return;"),
        ("", "while (true) { if (sky().x > 0.5) break; }"),
        ("", "vec4 a = sky(); if (one == 2) a = vec4(0); color += a;"),
        ("", "vec4 a = sky(); a.x = 0.0; a = a.wzyx; color += a;"),
        ("", "for (int i = 0; i < 4; i++) { if (sky().x > 0.5) break; color.x += 0.1; }"),
        ("", "for (int i = 0; i < 4; i++) { if (sky().x > 0.5) continue; color.x += 0.1; }"),
        ("", "vec4 a = vec4(0); for (int i = 0; i < 2; i++) { color += a; a = sky(); }"),
        ("", "float a[2] = float[](0., 0.); a[int(sky().x)] = 1.0; color.x = a[0];"),
        ("void set() { global = sky(); } void outer() { set(); }", "outer(); color += global;"),
        ("void get(inout vec4 to) { to += sky(); }", "get(color);"),
        ("float test() { if (sky().x > 0.5) discard; return 1.0; }", "float unused = test();"),
    ] {
        assert_ne!(location(program_with(functions, body), c"cube"), -1, "{body}");
    }
}

#[test]
fn what_feeds_only_an_unread_varying_is_not_active() {
    let _gl = Gl::compatibility();
    let program = use_program(
        "attribute vec4 position; attribute vec3 normal; uniform mat3 turn; varying vec3 light;
        void main() { gl_Position = position; light = turn * normal; }",
        "varying vec3 light; void main() { vec3 unused = light; gl_FragColor = vec4(0, 1, 0, 1); }",
    );
    assert_eq!(location(program, c"turn"), -1);
    assert_eq!(unsafe { glGetAttribLocation(program, c"normal".as_ptr()) }, -1);
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn a_varying_that_only_an_uncalled_function_reads_needs_no_output() {
    let _gl = Gl::compatibility();
    use_program(
        PLAIN_VERTEX,
        "varying vec3 light; vec3 lit() { return light; }
        void main() { gl_FragColor = vec4(0, 1, 0, 1); }",
    );
    draw_quad();
    expect_all(GREEN_PIXEL);
}

#[test]
fn large_constant_arrays_are_indexed_at_run_time() {
    let _gl = Gl::compatibility();
    let list = |item: &dyn Fn(u32) -> String| (0..256).map(item).collect::<Vec<_>>().join(", ");
    let (vectors, floats) = (list(&|i| format!("vec3({i}, 1, -{i})")), list(&|i| format!("{i}.5")));
    expect_holds(
        120,
        &format!(
            "const vec3 k[256] = vec3[]({vectors}); float plain[256] = float[]({floats});
            float written[256] = float[]({floats});
            bool holds() {{
                float local[256] = float[]({floats});
                int i = int(gl_FragCoord.x) * 16 + one;
                written[one] = 0.0;
                return k[i] == vec3(i, 1, -i) && k[i].z == -float(i) && plain[i] == float(i) + 0.5
                    && local[255 - i] == 255.5 - float(i) && written[one] == 0.0;
            }}"
        ),
    );
}
