//! A safe client of the entry points, with which the command draws its own test pictures.

use std::ffi::CString;
use std::marker::PhantomData;
use std::ptr::{null, null_mut};

use super::egl::{self, Place};
use super::entry;
use crate::enums::*;
use crate::winsys::egl::enums as egl_enums;

/// A kind of context, with the major and minor version that it must have.
#[derive(Clone, Copy)]
pub enum Api {
    Es(i32, i32),
    Compatibility(i32, i32),
}

/// A context with no surface, current in this thread until it is dropped.
pub struct Probe {
    display: usize,
    context: usize,
    bound_to_thread: PhantomData<*const ()>,
}

/// Declares methods for commands that take no pointer.
macro_rules! commands {
    ($($method:ident = $command:ident($($parameter:ident: $type:ty),*);)+) => {$(
        pub fn $method(&self, $($parameter: $type),*) {
            // SAFETY: the command takes no pointer, and no vertex array lies in client memory.
            unsafe { entry::$command($($parameter as _),*) }
        }
    )+};
}

/// Declares methods that make an object, bind it, and give its name.
macro_rules! objects {
    ($($method:ident = $generate:ident, $bind:ident;)+) => {$(
        pub fn $method(&self, target: u32) -> u32 {
            let mut name = 0u32;
            // SAFETY: there is room for one name.
            unsafe {
                entry::$generate(1, (&raw mut name).cast());
                entry::$bind(target, name);
            }
            name
        }
    )+};
}

impl Probe {
    /// `None` if the device lacks that version.
    pub fn new(api: Api) -> Option<Self> {
        let (Api::Es(major, minor) | Api::Compatibility(major, minor)) = api;
        let mut wanted = vec![egl_enums::CONTEXT_MAJOR_VERSION, major];
        wanted.extend([egl_enums::CONTEXT_MINOR_VERSION, minor]);
        let mut bound = egl_enums::OPENGL_ES_API;
        if let Api::Compatibility(..) = api {
            bound = egl_enums::OPENGL_API;
            wanted.push(egl_enums::CONTEXT_OPENGL_PROFILE_MASK);
            wanted.push(egl_enums::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT);
        }
        wanted.push(egl_enums::NONE);
        // SAFETY: the list is terminated, and null is allowed for every other pointer.
        unsafe {
            let display = egl::eglGetPlatformDisplay(
                egl_enums::PLATFORM_SURFACELESS_MESA,
                null_mut(),
                null(),
            );
            egl::eglInitialize(display, Place(null_mut()), Place(null_mut()));
            egl::eglBindAPI(bound);
            let context = egl::eglCreateContext(display, 0, 0, wanted.as_ptr());
            let probe = Self { display, context, bound_to_thread: PhantomData };
            (context != 0 && egl::eglMakeCurrent(display, 0, 0, context) != 0).then_some(probe)
        }
    }

    commands! {
        enable = glEnable(capability: u32);
        disable = glDisable(capability: u32);
        viewport = glViewport(x: i32, y: i32, width: i32, height: i32);
        scissor = glScissor(x: i32, y: i32, width: i32, height: i32);
        clear_color = glClearColor(red: f32, green: f32, blue: f32, alpha: f32);
        clear_depth = glClearDepthf(depth: f32);
        clear_stencil = glClearStencil(value: i32);
        clear = glClear(mask: u32);
        color_mask = glColorMask(red: bool, green: bool, blue: bool, alpha: bool);
        blend_function = glBlendFunc(source: u32, destination: u32);
        blend_equation = glBlendEquation(equation: u32);
        depth_function = glDepthFunc(function: u32);
        stencil_function = glStencilFunc(function: u32, reference: i32, mask: u32);
        stencil_operation = glStencilOp(fail: u32, depth_fail: u32, pass: u32);
        cull_face = glCullFace(face: u32);
        front_face = glFrontFace(winding: u32);
        bind_texture = glBindTexture(target: u32, name: u32);
        texture_parameter = glTexParameteri(target: u32, name: u32, value: u32);
        generate_mipmap = glGenerateMipmap(target: u32);
        copy_to_texture = glCopyTexSubImage2D(target: u32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32);
        bind_framebuffer = glBindFramebuffer(target: u32, name: u32);
        attach_texture = glFramebufferTexture2D(target: u32, attachment: u32, face: u32, name: u32, level: i32);
        attach_renderbuffer = glFramebufferRenderbuffer(target: u32, attachment: u32, kind: u32, name: u32);
        renderbuffer_storage = glRenderbufferStorageMultisample(target: u32, samples: i32, format: u32, width: i32, height: i32);
        blit = glBlitFramebuffer(x0: i32, y0: i32, x1: i32, y1: i32, to_x0: i32, to_y0: i32, to_x1: i32, to_y1: i32, mask: u32, filter: u32);
        bind_buffer = glBindBuffer(target: u32, name: u32);
        bind_buffer_base = glBindBufferBase(target: u32, index: u32, name: u32);
        copy_buffer = glCopyBufferSubData(source: u32, destination: u32, from: usize, to: usize, size: usize);
        use_program = glUseProgram(name: u32);
        draw_arrays = glDrawArrays(mode: u32, first: i32, count: usize);
        flush = glFlush();
    }

    objects! {
        new_texture = glGenTextures, glBindTexture;
        new_buffer = glGenBuffers, glBindBuffer;
        new_framebuffer = glGenFramebuffers, glBindFramebuffer;
        new_renderbuffer = glGenRenderbuffers, glBindRenderbuffer;
    }

    pub fn draw_buffers(&self, buffers: &[u32]) {
        // SAFETY: the count is the slice's.
        unsafe { entry::glDrawBuffers(buffers.len() as i32, buffers.as_ptr().cast()) }
    }

    pub fn error(&self) -> u32 {
        // SAFETY: the command takes no pointer.
        unsafe { entry::glGetError() }
    }

    pub fn integer(&self, name: u32) -> i32 {
        let mut values = [0i32; 1024];
        // SAFETY: no value, not even the list of compressed formats, is that long.
        unsafe { entry::glGetIntegerv(name, values.as_mut_ptr().cast()) };
        values[0]
    }

    /// Links a program and uses it. `position` is attribute 0 and `value` is attribute 1.
    pub fn program(&self, vertex: &str, fragment: &str) -> Result<u32, String> {
        let (mut linked, mut log, mut length) = (0i32, [0u8; 2048], 0i32);
        // SAFETY: each pointer leads to as much as the count beside it says.
        unsafe {
            let program = entry::glCreateProgram();
            for (stage, source) in [(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)] {
                let (shader, text, size) =
                    (entry::glCreateShader(stage), source.as_ptr(), source.len() as i32);
                entry::glShaderSource(
                    shader,
                    1,
                    (&raw const text).cast(),
                    (&raw const size).cast(),
                );
                entry::glCompileShader(shader);
                entry::glAttachShader(program, shader);
            }
            entry::glBindAttribLocation(program, 0, c"position".as_ptr().cast());
            entry::glBindAttribLocation(program, 1, c"value".as_ptr().cast());
            entry::glLinkProgram(program);
            entry::glGetProgramiv(program, LINK_STATUS, (&raw mut linked).cast());
            if linked != 0 {
                entry::glUseProgram(program);
                return Ok(program);
            }
            entry::glGetProgramInfoLog(
                program,
                log.len() as i32,
                (&raw mut length).cast(),
                log.as_mut_ptr().cast(),
            );
        }
        Err(format!(
            "the program does not link: {}",
            String::from_utf8_lossy(&log[..length as usize])
        ))
    }

    pub fn uniform(&self, program: u32, name: &str, [x, y, z, w]: [f32; 4]) {
        let name = CString::new(name).unwrap_or_default();
        // SAFETY: the name is terminated.
        unsafe {
            entry::glUniform4f(
                entry::glGetUniformLocation(program, name.as_ptr().cast()),
                x,
                y,
                z,
                w,
            )
        }
    }

    /// Feeds an attribute from a new buffer, which stays bound, and gives the buffer's name.
    pub fn attribute(&self, index: u32, values: &[[f32; 4]]) -> u32 {
        let buffer = self.new_buffer(ARRAY_BUFFER);
        self.buffer_data(ARRAY_BUFFER, bytemuck::cast_slice(values));
        // SAFETY: with a buffer bound, the pointer is an offset.
        unsafe {
            entry::glVertexAttribPointer(index, 4, FLOAT, 0, 0, null());
            entry::glEnableVertexAttribArray(index);
        }
        buffer
    }

    /// Draws triangles from new buffers of positions, of indices, and of one indirect command.
    pub fn draw_indirectly(&self, positions: &[[f32; 4]], indices: &[u16]) {
        let mut array = 0u32;
        // SAFETY: there is room for one name.
        unsafe {
            entry::glGenVertexArrays(1, (&raw mut array).cast());
            entry::glBindVertexArray(array);
        }
        self.attribute(0, positions);
        self.new_buffer(ELEMENT_ARRAY_BUFFER);
        self.buffer_data(ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(indices));
        self.new_buffer(DRAW_INDIRECT_BUFFER);
        let command = [indices.len() as u32, 1, 0, 0, 0];
        self.buffer_data(DRAW_INDIRECT_BUFFER, bytemuck::bytes_of(&command));
        // SAFETY: with a buffer bound, the pointer is an offset.
        unsafe { entry::glDrawElementsIndirect(TRIANGLES, UNSIGNED_SHORT, null()) }
    }

    pub fn buffer_data(&self, target: u32, bytes: &[u8]) {
        // SAFETY: the size is that of the slice.
        unsafe {
            entry::glBufferData(target, bytes.len() as _, bytes.as_ptr().cast(), DYNAMIC_DRAW)
        }
    }

    pub fn update_buffer(&self, target: u32, offset: usize, bytes: &[u8]) {
        // SAFETY: the size is that of the slice.
        unsafe {
            entry::glBufferSubData(target, offset as _, bytes.len() as _, bytes.as_ptr().cast())
        }
    }

    /// Gives a level of the bound 2D texture its format, client format, type, size and texels.
    pub fn texture_image(
        &self,
        level: i32,
        [internal, format, kind]: [u32; 3],
        [width, height]: [u16; 2],
        texels: &[u8],
    ) {
        let texels = padded(texels, [width, height]);
        // SAFETY: the texels are padded for the widest format, and rows have no padding.
        unsafe {
            entry::glPixelStorei(UNPACK_ALIGNMENT, 1);
            entry::glTexImage2D(
                TEXTURE_2D,
                level,
                internal as _,
                width.into(),
                height.into(),
                0,
                format,
                kind,
                texels.as_ptr().cast(),
            );
        }
    }

    /// Replaces one texel of the bound 2D texture.
    pub fn update_texel(&self, [x, y]: [i32; 2], texel: [u8; 4]) {
        // SAFETY: this is one texel of that format.
        unsafe {
            entry::glTexSubImage2D(
                TEXTURE_2D,
                0,
                x,
                y,
                1,
                1,
                RGBA,
                UNSIGNED_BYTE,
                texel.as_ptr().cast(),
            )
        }
    }

    /// The pixels at the origin of the read buffer, in a client format of four channels of `T`.
    pub fn read_pixels<T: bytemuck::Pod>(
        &self,
        [width, height]: [u16; 2],
        format: u32,
        kind: u32,
    ) -> Vec<[T; 4]> {
        let mut bytes = padded(&[], [width, height]);
        // SAFETY: there is room for the widest format.
        unsafe {
            entry::glReadPixels(
                0,
                0,
                width.into(),
                height.into(),
                format,
                kind,
                bytes.as_mut_ptr().cast(),
            )
        };
        bytemuck::pod_collect_to_vec(
            &bytes[..usize::from(width) * usize::from(height) * size_of::<[T; 4]>()],
        )
    }

    /// Reads pixels into a buffer, runs `meanwhile`, waits on a fence, and maps the buffer.
    pub fn read_pixels_later(
        &self,
        [width, height]: [u16; 2],
        meanwhile: impl FnOnce(),
    ) -> Option<Vec<[u8; 4]>> {
        let count = usize::from(width) * usize::from(height);
        let buffer = self.new_buffer(PIXEL_PACK_BUFFER);
        self.buffer_data(PIXEL_PACK_BUFFER, &vec![0; count * 4]);
        // SAFETY: with a buffer bound the pointer is an offset, and the mapping is as long as the slice.
        unsafe {
            entry::glReadPixels(0, 0, width.into(), height.into(), RGBA, UNSIGNED_BYTE, null_mut());
            let fence = entry::glFenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
            meanwhile();
            entry::glClientWaitSync(fence, SYNC_FLUSH_COMMANDS_BIT, u64::MAX);
            self.bind_buffer(PIXEL_PACK_BUFFER, buffer);
            let mapping =
                entry::glMapBufferRange(PIXEL_PACK_BUFFER, 0, (count * 4) as _, MAP_READ_BIT)
                    as *const [u8; 4];
            let pixels =
                (!mapping.is_null()).then(|| std::slice::from_raw_parts(mapping, count).to_vec());
            entry::glUnmapBuffer(PIXEL_PACK_BUFFER);
            self.bind_buffer(PIXEL_PACK_BUFFER, 0);
            pixels
        }
    }

    /// The result of a query around `draw`.
    pub fn query(&self, target: u32, draw: impl FnOnce()) -> u32 {
        let (mut name, mut result) = (0u32, 0u32);
        // SAFETY: there is room for one name and one result.
        unsafe {
            entry::glGenQueries(1, (&raw mut name).cast());
            entry::glBeginQuery(target, name);
            draw();
            entry::glEndQuery(target);
            entry::glGetQueryObjectuiv(name, QUERY_RESULT, (&raw mut result).cast());
        }
        result
    }
}

/// `bytes` with enough zeros after them for an image of 16 bytes a pixel.
fn padded(bytes: &[u8], [width, height]: [u16; 2]) -> Vec<u8> {
    let mut padded = bytes.to_vec();
    padded.resize(usize::from(width) * usize::from(height) * 16, 0);
    padded
}

impl Drop for Probe {
    fn drop(&mut self) {
        // SAFETY: these functions take no pointer.
        unsafe {
            egl::eglMakeCurrent(self.display, 0, 0, 0);
            egl::eglDestroyContext(self.display, self.context);
        }
    }
}
