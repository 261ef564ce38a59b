//! The part of GL that the scenes use, from whichever `libEGL.so.1` the environment gives.

#![allow(non_snake_case)]

use std::ffi::{c_char, c_void};
use std::ptr::null;

pub const ARRAY_BUFFER: u32 = 0x8892;
pub const BLEND: u32 = 0x0BE2;
pub const COLOR_ATTACHMENT0: u32 = 0x8CE0;
pub const COMPILE: u32 = 0x1300;
pub const DYNAMIC_DRAW: u32 = 0x88E8;
pub const FLOAT: u32 = 0x1406;
pub const FRAGMENT_SHADER: u32 = 0x8B30;
pub const FRAMEBUFFER: u32 = 0x8D40;
pub const LINEAR: i32 = 0x2601;
pub const ONE: u32 = 1;
pub const RENDERER: u32 = 0x1F01;
pub const RGBA: u32 = 0x1908;
pub const SRC_ALPHA: u32 = 0x0302;
pub const TEXTURE_2D: u32 = 0x0DE1;
pub const TEXTURE_MIN_FILTER: u32 = 0x2801;
pub const TRIANGLES: u32 = 4;
pub const UNSIGNED_BYTE: u32 = 0x1401;
pub const VERTEX_ARRAY: u32 = 0x8074;
pub const VERTEX_SHADER: u32 = 0x8B31;
const EGL_CONTEXT_MAJOR_VERSION: i32 = 0x3098;
const EGL_NONE: i32 = 0x3038;
const EGL_PLATFORM_SURFACELESS_MESA: u32 = 0x31DD;

#[derive(Clone, Copy, PartialEq)]
pub enum Api {
    Es3 = 0x30A0,
    Compatibility = 0x30A2,
}

macro_rules! commands {
    ($($name:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Gl {
            $(pub $name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
        }

        impl Gl {
            fn load(find: impl Fn(&str) -> *const c_void) -> Self {
                Self {$(
                    // SAFETY: the address is that of the command, whose signature this is.
                    $name: unsafe {
                        type Command = unsafe extern "C" fn($($parameter),*) $(-> $result)?;
                        std::mem::transmute::<*const c_void, Command>(find(stringify!($name)))
                    },
                )*}
            }
        }
    };
}

commands! {
    eglGetPlatformDisplay(u32, usize, *const isize) -> usize;
    eglInitialize(usize, *const i32, *const i32) -> u32;
    eglBindAPI(u32) -> u32;
    eglCreateContext(usize, usize, usize, *const i32) -> usize;
    eglMakeCurrent(usize, usize, usize, usize) -> u32;
    glAttachShader(u32, u32);
    glBegin(u32);
    glBindBuffer(u32, u32);
    glBindFramebuffer(u32, u32);
    glBindTexture(u32, u32);
    glBindVertexArray(u32);
    glBlendFunc(u32, u32);
    glBufferData(u32, isize, *const f32, u32);
    glBufferSubData(u32, isize, isize, *const f32);
    glCallList(u32);
    glColor3f(f32, f32, f32);
    glCompileShader(u32);
    glCreateProgram() -> u32;
    glCreateShader(u32) -> u32;
    glDeleteShader(u32);
    glDrawArrays(u32, i32, i32);
    glEnable(u32);
    glEnableClientState(u32);
    glEnd();
    glEndList();
    glFinish();
    glFramebufferTexture2D(u32, u32, u32, u32, i32);
    glGenBuffers(i32, *mut u32);
    glGenFramebuffers(i32, *mut u32);
    glGenTextures(i32, *mut u32);
    glGenVertexArrays(i32, *mut u32);
    glGetError() -> u32;
    glGetString(u32) -> *const c_char;
    glGetUniformLocation(u32, *const c_char) -> i32;
    glLinkProgram(u32);
    glNewList(u32, u32);
    glReadPixels(i32, i32, i32, i32, u32, u32, *mut u8);
    glShaderSource(u32, i32, *const *const u8, *const i32);
    glTexImage2D(u32, i32, u32, i32, i32, i32, u32, u32, *const u8);
    glTexParameteri(u32, u32, i32);
    glTexSubImage2D(u32, i32, i32, i32, i32, i32, u32, u32, *const u8);
    glUniform1f(i32, f32);
    glUseProgram(u32);
    glVertex2f(f32, f32);
    glVertexPointer(i32, u32, i32, *const f32);
    glViewport(i32, i32, i32, i32);
}

impl Gl {
    /// Makes a context current, with no surface.
    pub fn open(api: Api) -> Self {
        extern "C" fn missing() {
            panic!("this GL lacks a command");
        }
        let version = [EGL_CONTEXT_MAJOR_VERSION, if api == Api::Es3 { 3 } else { 1 }, EGL_NONE];
        // SAFETY: these are EGL's functions with their own signatures, and the library stays loaded.
        unsafe {
            let library = libloading::Library::new("libEGL.so.1").expect("libEGL.so.1");
            let find: extern "C" fn(*const u8) -> *const c_void =
                *library.get(b"eglGetProcAddress").expect("eglGetProcAddress");
            std::mem::forget(library);
            let gl = Self::load(|name| {
                let address = find(format!("{name}\0").as_ptr());
                if address.is_null() { missing as *const c_void } else { address }
            });
            let display = (gl.eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, 0, null());
            (gl.eglInitialize)(display, null(), null());
            (gl.eglBindAPI)(api as u32);
            let context = (gl.eglCreateContext)(display, 0, 0, version.as_ptr());
            assert!(context != 0 && (gl.eglMakeCurrent)(display, 0, 0, context) != 0, "no context");
            gl
        }
    }
}
