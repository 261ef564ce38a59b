//! The rule-breaking that `--lenient` accepts. Each test runs without the setting and then with it.

use super::*;

fn in_both_modes(test: impl Fn(bool)) {
    device();
    let lenient = tachylite::config::settings().lenient;
    test(lenient);
    if !lenient {
        run_again_with(&[("TACHYLITE_LENIENT", "1".as_ref())]);
    }
}

/// The fragment shader is refused with a hint, and draws green once the hint is followed.
fn needs_lenience(source: &str) {
    in_both_modes(|lenient| {
        let gl = if source.starts_with("#version 130") {
            Gl::compatibility_from(3, 0)
        } else {
            Some(Gl::compatibility())
        };
        let Some(_gl) = gl else { return };
        let shader = compile(FRAGMENT_SHADER, source);
        if lenient {
            draw_with(shader);
            expect_all(GREEN_PIXEL);
        } else {
            assert!(!compiles(shader) && log(shader).contains("--lenient"), "{}", log(shader));
        }
    });
}

#[test]
fn implicit_conversions_without_a_version() {
    needs_lenience("void main() { float g = .5; g *= 2; gl_FragColor = vec4(0, g, 0, 1); }");
}

#[test]
fn features_of_120_in_110() {
    needs_lenience(
        "void main() { float g[2] = float[](0.0, 1.0); gl_FragColor = vec4(0, g[1], 0, 1); }",
    );
}

#[test]
fn an_extension_directive_after_a_declaration() {
    needs_lenience(&format!(
        "uniform float u;\n#extension GL_ARB_texture_rectangle : enable\n{GREEN_FRAGMENT}"
    ));
}

#[test]
fn a_redeclared_built_in_variable() {
    needs_lenience(&format!("#version 130\nin bool gl_FrontFacing;\n{GREEN_FRAGMENT}"));
}

#[test]
fn an_extension_used_without_its_directive() {
    needs_lenience(
        "#version 130\nvoid main() { gl_FragColor = vec4(0, intBitsToFloat(0x3F800000), 0, 1); }",
    );
}

#[test]
fn extra_tokens_after_a_directive() {
    needs_lenience(&format!("#ifdef NOTHING\n#endif NOTHING\n{GREEN_FRAGMENT}"));
}

#[test]
fn a_backslash_that_ends_a_comment() {
    in_both_modes(|lenient| {
        let Some(_gl) = Gl::compatibility_from(4, 2) else { return };
        let source = "void main() { gl_FragColor = vec4(0); // c:\\\ngl_FragColor.g = 1.0;\n}";
        draw_with(compile(FRAGMENT_SHADER, format!("#version 420 compatibility\n{source}")));
        expect_all(if lenient { GREEN_PIXEL } else { BLACK });
    });
}

#[test]
fn interpolation_that_differs_between_stages() {
    in_both_modes(|lenient| {
        let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
        let vertex = "#version 130\nout vec4 v; void main() { v = gl_Position = gl_Vertex; }";
        let fragment = "#version 130\nflat in vec4 v; void main() { gl_FragColor = v; }";
        let program = link(&[compile(VERTEX_SHADER, vertex), compile(FRAGMENT_SHADER, fragment)]);
        assert_eq!((links(program), log(program).contains("--lenient")), (lenient, !lenient));
    });
}

#[test]
fn legacy_calls_and_built_ins_in_a_core_context() {
    in_both_modes(|lenient| {
        let Some(_gl) = Gl::core(3, 3) else { return };
        unsafe { glLoadIdentity() };
        expect_error(if lenient { NO_ERROR } else { INVALID_OPERATION });
        let source = "#version 330\nvoid main() { gl_Position = gl_ModelViewMatrix * gl_Vertex; }";
        assert_eq!(compiles(compile(VERTEX_SHADER, source)), lenient);
    });
}

#[test]
fn a_linear_filter_on_an_integer_texture() {
    in_both_modes(|lenient| {
        let Some(_gl) = Gl::compatibility_from(3, 0) else { return };
        unsafe {
            let texel = [0u8, 1, 0, 1];
            glTexImage2D(
                TEXTURE_2D,
                0,
                RGBA8UI as i32,
                1,
                1,
                0,
                RGBA_INTEGER,
                UNSIGNED_BYTE,
                texel.as_ptr().cast(),
            );
            glTexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR as i32);
        }
        let source = "#version 130\nuniform usampler2D s; void main() { gl_FragColor = vec4(texture(s, vec2(0))); }";
        draw_with(compile(FRAGMENT_SHADER, source));
        expect_all(if lenient { GREEN_PIXEL } else { BLACK });
    });
}

#[test]
fn a_depth_buffer_that_was_never_asked_for() {
    use tachylite::abi::egl::{self, Place};
    use tachylite::winsys::egl::enums as e;
    in_both_modes(|lenient| {
        let display = Gl::compatibility().display;
        let wanted = [e::SURFACE_TYPE, e::PBUFFER_BIT, e::RENDERABLE_TYPE, e::OPENGL_BIT, e::NONE];
        let (size, mut config, mut count) = ([e::WIDTH, SIZE, e::HEIGHT, SIZE, e::NONE], 0, 0);
        unsafe {
            egl::eglChooseConfig(
                display,
                wanted.as_ptr(),
                Place(&mut config),
                1,
                Place(&mut count),
            );
            let context = egl::eglCreateContext(display, config, 0, null());
            let surface = egl::eglCreatePbufferSurface(display, config, size.as_ptr());
            let gl = Gl { display, context, surface };
            gl.make_current();
            glEnable(DEPTH_TEST);
            glDepthFunc(NEVER);
            glRectf(-1.0, -1.0, 1.0, 1.0);
            expect_all(if lenient { BLACK } else { [255; 3] });
        }
    });
}

#[test]
fn a_draw_from_buffers_that_are_still_mapped() {
    in_both_modes(|lenient| {
        let _gl = Gl::compatibility();
        buffer(ARRAY_BUFFER, &[0f32; 6]);
        buffer(ELEMENT_ARRAY_BUFFER, &[0u16, 1, 2]);
        unsafe {
            glVertexPointer(2, FLOAT, 0, null());
            glEnableClientState(VERTEX_ARRAY);
            glColor3f(0.0, 1.0, 0.0);
            glMapBuffer(ELEMENT_ARRAY_BUFFER, READ_ONLY);
            let corners = glMapBuffer(ARRAY_BUFFER, WRITE_ONLY).cast::<[f32; 6]>();
            corners.write([-1.0, -1.0, 3.0, -1.0, -1.0, 3.0]);
            glDrawElements(TRIANGLES, 3, UNSIGNED_SHORT, null());
        }
        expect_error(if lenient { NO_ERROR } else { INVALID_OPERATION });
        expect_all(if lenient { GREEN_PIXEL } else { BLACK });
    });
}

#[test]
fn a_blit_between_depth_formats() {
    use crate::framebuffer::{attach_renderbuffer, bind_new_framebuffer, expect_depth, stencil_at};
    in_both_modes(|lenient| unsafe {
        let _gl = Gl::compatibility();
        let source = bind_new_framebuffer();
        attach_renderbuffer(DEPTH_STENCIL_ATTACHMENT, DEPTH32F_STENCIL8, 0);
        glClearBufferfi(DEPTH_STENCIL, 0, 0.25, 7);
        for (point, format) in
            [(DEPTH_ATTACHMENT, DEPTH_COMPONENT), (DEPTH_STENCIL_ATTACHMENT, DEPTH24_STENCIL8)]
        {
            let destination = bind_new_framebuffer();
            attach_renderbuffer(point, format, 0);
            glClearBufferfi(DEPTH_STENCIL, 0, 1.0, 0);
            glBindFramebuffer(READ_FRAMEBUFFER, source);
            let mask = DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT;
            glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, mask, NEAREST);
            expect_error(if lenient { NO_ERROR } else { INVALID_OPERATION });
            glBindFramebuffer(READ_FRAMEBUFFER, destination);
            expect_depth(3, 3, if lenient { 0.25 } else { 1.0 });
        }
        assert_eq!(stencil_at(3, 3), if lenient { 7 } else { 0 });
    });
}
