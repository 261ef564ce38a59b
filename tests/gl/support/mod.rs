//! What every test uses: a current context with a small target, and ways to look at the result.

pub use std::ptr::{null, null_mut};
pub use tachylite::abi::entry::*;
pub use tachylite::enums::*;

use std::ffi::CString;
use std::ops::Range;
use tachylite::abi::egl::{self, Place};
use tachylite::winsys::egl::enums as e;
use tachylite::{config, gpu};

/// The width and height of the default framebuffer.
pub const SIZE: i32 = 16;

pub const BLACK: [u8; 3] = [0, 0, 0];
pub const GREEN_PIXEL: [u8; 3] = [0, 255, 0];

/// Turns on the validation layer, and keeps the user's cache out of the tests. The environment
/// still counts, so that the same tests run on a masked device.
pub fn device() -> &'static gpu::Device {
    config::install(config::Settings { validate: true, cache: false, ..config::Settings::load() });
    gpu::Device::get().expect("a Vulkan driver")
}

/// A context, current on this thread, that draws to a black RGBA8 pbuffer with depth and stencil.
/// Dropping it fails the test if a GL error is unread or the validation layer has complained.
pub struct Gl {
    pub display: usize,
    pub context: usize,
    pub surface: usize,
}

impl Gl {
    pub fn compatibility() -> Self {
        Self::with(e::OPENGL_API, &[], 0).expect("a compatibility context")
    }

    /// A compatibility context, unless the device is masked to less than `major.minor`.
    pub fn compatibility_from(major: i32, minor: i32) -> Option<Self> {
        let version = [e::CONTEXT_MAJOR_VERSION, major, e::CONTEXT_MINOR_VERSION, minor];
        let profile = [e::CONTEXT_OPENGL_PROFILE_MASK, e::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT];
        Self::with(e::OPENGL_API, &[&version[..], &profile].concat(), 0)
    }

    /// `None` where the device lacks the version, as a masked one may: the test then returns.
    pub fn core(major: i32, minor: i32) -> Option<Self> {
        Self::with(
            e::OPENGL_API,
            &[e::CONTEXT_MAJOR_VERSION, major, e::CONTEXT_MINOR_VERSION, minor],
            0,
        )
    }

    pub fn es(major: i32, minor: i32) -> Option<Self> {
        Self::with(
            e::OPENGL_ES_API,
            &[e::CONTEXT_MAJOR_VERSION, major, e::CONTEXT_MINOR_VERSION, minor],
            0,
        )
    }

    /// A context with these EGL attributes, sharing objects with `share` unless that is zero.
    pub fn with(api: i32, attributes: &[i32], share: usize) -> Option<Self> {
        device();
        let wanted = [
            [e::SURFACE_TYPE, e::PBUFFER_BIT],
            [e::RENDERABLE_TYPE, e::OPENGL_BIT],
            [e::RED_SIZE, 8],
            [e::ALPHA_SIZE, 8],
            [e::DEPTH_SIZE, 24],
            [e::STENCIL_SIZE, 8],
            [e::NONE; 2],
        ];
        let (mut config, mut count) = (0, 0);
        unsafe {
            let display =
                egl::eglGetPlatformDisplay(e::PLATFORM_SURFACELESS_MESA, null_mut(), null());
            assert_eq!(egl::eglInitialize(display, Place(null_mut()), Place(null_mut())), 1);
            egl::eglChooseConfig(
                display,
                wanted.as_ptr().cast(),
                Place(&mut config),
                1,
                Place(&mut count),
            );
            egl::eglBindAPI(api);
            let context = egl::eglCreateContext(
                display,
                config,
                share,
                [attributes, &[e::NONE]].concat().as_ptr(),
            );
            if context == 0 {
                assert!(
                    !config::settings().mask_vulkan.is_empty(),
                    "no context on an unmasked device"
                );
                return None;
            }
            let size = [e::WIDTH, SIZE, e::HEIGHT, SIZE, e::NONE];
            let gl = Self {
                display,
                context,
                surface: egl::eglCreatePbufferSurface(display, config, size.as_ptr()),
            };
            gl.make_current();
            Some(gl)
        }
    }

    pub fn make_current(&self) {
        assert_eq!(
            unsafe { egl::eglMakeCurrent(self.display, self.surface, self.surface, self.context) },
            1
        );
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        let error = unsafe {
            egl::eglMakeCurrent(self.display, self.surface, self.surface, self.context);
            glFinish();
            let error = glGetError();
            egl::eglMakeCurrent(self.display, 0, 0, 0);
            egl::eglDestroySurface(self.display, self.surface);
            egl::eglDestroyContext(self.display, self.context);
            error
        };
        if !std::thread::panicking() {
            assert_eq!(error, NO_ERROR, "{} was never read", name(error));
            assert_eq!(device().validation_errors(), [""; 0]);
        }
    }
}

#[track_caller]
pub fn expect_error(expected: u32) {
    assert_eq!(name(unsafe { glGetError() }), name(expected));
}

pub fn integer(parameter: u32) -> i32 {
    let mut values = [0; 16];
    unsafe { glGetIntegerv(parameter, values.as_mut_ptr()) };
    values[0]
}

/// Whether the current context, of version 3 or later, lists an extension.
pub fn offers(extension: &str) -> bool {
    let name = |index| unsafe { std::ffi::CStr::from_ptr(glGetStringi(EXTENSIONS, index).cast()) };
    (0..integer(NUM_EXTENSIONS) as u32).any(|index| name(index).to_str() == Ok(extension))
}

/// One name from a command such as `glGenBuffers`.
pub fn generate(command: unsafe extern "C" fn(i32, *mut u32)) -> u32 {
    let mut name = 0;
    unsafe { command(1, &mut name) };
    name
}

/// A new buffer that holds `data`, bound to `target`.
pub fn buffer<T>(target: u32, data: &[T]) -> u32 {
    let name = generate(glGenBuffers);
    unsafe {
        glBindBuffer(target, name);
        glBufferData(target, size_of_val(data) as isize, data.as_ptr().cast(), STATIC_DRAW);
    }
    name
}

pub fn pixel(x: i32, y: i32) -> [u8; 4] {
    let mut color = [0; 4];
    unsafe { glReadPixels(x, y, 1, 1, RGBA, UNSIGNED_BYTE, color.as_mut_ptr().cast()) };
    color
}

/// Checks three or four channels of every pixel in an area, within 2.
#[track_caller]
pub fn expect_area<const N: usize>(xs: Range<i32>, ys: Range<i32>, expected: [u8; N]) {
    let mut pixels = vec![[0u8; 4]; xs.len() * ys.len()];
    let (width, height) = (xs.len() as i32, ys.len() as i32);
    unsafe {
        glReadPixels(
            xs.start,
            ys.start,
            width,
            height,
            RGBA,
            UNSIGNED_BYTE,
            pixels.as_mut_ptr().cast(),
        )
    };
    for (at, actual) in (0..).zip(pixels) {
        let close = expected.iter().zip(actual).all(|(wanted, got)| wanted.abs_diff(got) <= 2);
        assert!(
            close,
            "({}, {}) is {actual:?}, not {expected:?}",
            xs.start + at % width,
            ys.start + at / width
        );
    }
}

#[track_caller]
pub fn expect_pixel<const N: usize>(x: i32, y: i32, expected: [u8; N]) {
    expect_area(x..x + 1, y..y + 1, expected);
}

#[track_caller]
pub fn expect_all<const N: usize>(expected: [u8; N]) {
    expect_area(0..SIZE, 0..SIZE, expected);
}

/// A program with these stages attached, not yet linked. An attribute `position` is at location 0.
#[track_caller]
pub fn unlinked_program(stages: &[(u32, &str)]) -> u32 {
    unsafe {
        let program = glCreateProgram();
        for &(stage, source) in stages {
            let (shader, source) = (glCreateShader(stage), CString::new(source).unwrap());
            glShaderSource(shader, 1, &source.as_ptr(), null());
            glCompileShader(shader);
            expect_status(shader, COMPILE_STATUS, glGetShaderiv, glGetShaderInfoLog);
            glAttachShader(program, shader);
            glDeleteShader(shader);
        }
        glBindAttribLocation(program, 0, c"position".as_ptr());
        program
    }
}

#[track_caller]
pub fn link_and_use(program: u32) -> u32 {
    unsafe {
        glLinkProgram(program);
        expect_status(program, LINK_STATUS, glGetProgramiv, glGetProgramInfoLog);
        glUseProgram(program);
    }
    program
}

/// Compiles, links and uses a vertex and a fragment shader.
#[track_caller]
pub fn use_program(vertex: &str, fragment: &str) -> u32 {
    link_and_use(unlinked_program(&[(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)]))
}

#[track_caller]
fn expect_status(
    object: u32,
    status: u32,
    get: unsafe extern "C" fn(u32, u32, *mut i32),
    get_log: unsafe extern "C" fn(u32, i32, *mut i32, *mut std::ffi::c_char),
) {
    let (mut good, mut length, mut log) = (0, 0, [0u8; 2048]);
    unsafe {
        get(object, status, &mut good);
        get_log(object, log.len() as i32, &mut length, log.as_mut_ptr().cast());
    }
    assert!(good != 0, "{}", String::from_utf8_lossy(&log[..length as usize]));
}

/// Covers the viewport with two triangles through attribute 0, in any kind of context but ES 1.
pub fn draw_quad() {
    let (before, array) = (integer(VERTEX_ARRAY_BINDING), generate(glGenVertexArrays));
    unsafe {
        glBindVertexArray(array);
        let corners = buffer(ARRAY_BUFFER, &[-1f32, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0]);
        glVertexAttribPointer(0, 2, FLOAT, 0, 0, null());
        glEnableVertexAttribArray(0);
        glDrawArrays(TRIANGLE_STRIP, 0, 4);
        glBindVertexArray(before as u32);
        glDeleteVertexArrays(1, &array);
        glDeleteBuffers(1, &corners);
    }
}

/// What the current context has asked of Vulkan so far.
pub fn counters() -> gpu::Counters {
    unsafe { &*tachylite::abi::current::get() }.counters()
}
