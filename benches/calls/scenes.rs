//! Call patterns. Each step draws one triangle over a target of a few pixels, so that the time is
//! that of the calls and of the Vulkan commands that they cause.

use std::ffi::CStr;

use crate::gl::*;

type Texels = [u8; 4 * 32 * 32];

const SIDE: i32 = 4;
static TRIANGLE: [f32; 6] = [-1.0, -1.0, 3.0, -1.0, -1.0, 3.0];
const TRIANGLE_BYTES: isize = size_of::<[f32; 6]>() as isize;
static WHITE: Texels = [255; _];
const LIST: u32 = 1;
const TRIANGLES_IN_LIST: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scene {
    Draw,
    Uniform,
    Texture,
    Program,
    Blend,
    VertexArray,
    BufferUpdate,
    TextureUpdate,
    NewObjects,
    NewProgram,
    Immediate,
    ClientArrays,
    DisplayList,
}

/// Each scene, and the steps that take some tenths of a second.
pub static SCENES: [(Scene, u32); 13] = [
    (Scene::Draw, 50_000),
    (Scene::Uniform, 10_000),
    (Scene::Texture, 10_000),
    (Scene::Program, 5_000),
    (Scene::Blend, 5_000),
    (Scene::VertexArray, 10_000),
    (Scene::BufferUpdate, 5_000),
    (Scene::TextureUpdate, 2_000),
    (Scene::NewObjects, 1_000),
    (Scene::NewProgram, 20),
    (Scene::Immediate, 20_000),
    (Scene::ClientArrays, 20_000),
    (Scene::DisplayList, 2_000),
];

/// A current context, with two of each object to switch between.
pub struct Stage {
    gl: Gl,
    scene: Scene,
    textures: [u32; 2],
    arrays: [u32; 2],
    programs: [u32; 2],
    tint: i32,
}

fn generate(command: unsafe extern "C" fn(i32, *mut u32)) -> u32 {
    let mut name = 0;
    // SAFETY: there is room for the one name.
    unsafe { command(1, &mut name) };
    name
}

impl Gl {
    fn new_texture(&self, side: i32, texels: &Texels) -> u32 {
        let name = generate(self.glGenTextures);
        // SAFETY: `Texels` holds the largest texture.
        unsafe {
            (self.glBindTexture)(TEXTURE_2D, name);
            (self.glTexParameteri)(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR);
            (self.glTexImage2D)(
                TEXTURE_2D,
                0,
                RGBA,
                side,
                side,
                0,
                RGBA,
                UNSIGNED_BYTE,
                texels.as_ptr(),
            );
        }
        name
    }

    fn new_vertex_array(&self) -> u32 {
        let name = generate(self.glGenVertexArrays);
        // SAFETY: the size is the triangle's, and the pointer is an offset into its buffer.
        unsafe {
            (self.glBindVertexArray)(name);
            (self.glBindBuffer)(ARRAY_BUFFER, generate(self.glGenBuffers));
            (self.glBufferData)(ARRAY_BUFFER, TRIANGLE_BYTES, TRIANGLE.as_ptr(), DYNAMIC_DRAW);
            (self.glVertexPointer)(2, FLOAT, 0, std::ptr::null());
            (self.glEnableClientState)(VERTEX_ARRAY);
        }
        name
    }

    /// A program that differs from those of any other number or process, so that no cache has it.
    fn new_program(&self, number: u32) -> u32 {
        let salt = f64::from(std::process::id() % 4096 * 64 + number) * 1e-7;
        let vertex = format!(
            "varying vec2 at; void main() {{ at = gl_Vertex.xy + {salt:e}; gl_Position = gl_Vertex; }}"
        );
        let fragment = format!(
            "uniform sampler2D image; uniform float tint; varying vec2 at;
            void main() {{ gl_FragColor = texture2D(image, at) * (1.0 - tint) + {salt:e}; }}"
        );
        self.use_new_program(&vertex, &fragment)
    }

    pub fn draw_to_new_target(&self) {
        let target = self.new_texture(SIDE, &[0; _]);
        // SAFETY: no pointer is passed.
        unsafe {
            (self.glBindFramebuffer)(FRAMEBUFFER, generate(self.glGenFramebuffers));
            (self.glFramebufferTexture2D)(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, target, 0);
            (self.glViewport)(0, 0, SIDE, SIDE);
        }
    }

    pub fn use_new_program(&self, vertex: &str, fragment: &str) -> u32 {
        // SAFETY: each text is passed with its length.
        unsafe {
            let program = (self.glCreateProgram)();
            for (kind, text) in [(VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)] {
                let shader = (self.glCreateShader)(kind);
                (self.glShaderSource)(shader, 1, &text.as_ptr(), &(text.len() as i32));
                (self.glCompileShader)(shader);
                (self.glAttachShader)(program, shader);
                (self.glDeleteShader)(shader);
            }
            (self.glLinkProgram)(program);
            (self.glUseProgram)(program);
            program
        }
    }

    fn immediate_triangle(&self, shade: f32) {
        // SAFETY: no pointer is passed.
        unsafe {
            (self.glBegin)(TRIANGLES);
            (self.glColor3f)(1.0, shade, shade);
            TRIANGLE.chunks(2).for_each(|corner| (self.glVertex2f)(corner[0], corner[1]));
            (self.glEnd)();
        }
    }
}

impl Stage {
    pub fn new(scene: Scene) -> Self {
        let gl = Gl::open(Api::Compatibility);
        gl.draw_to_new_target();
        let (textures, arrays) = (
            [32; 2].map(|side| gl.new_texture(side, &WHITE)),
            [(); 2].map(|()| gl.new_vertex_array()),
        );
        let programs = [0, 1].map(|number| gl.new_program(number));
        // SAFETY: the name is a C string, and the client array is a static.
        unsafe {
            let tint = (gl.glGetUniformLocation)(programs[1], c"tint".as_ptr());
            if matches!(scene, Scene::Immediate | Scene::ClientArrays | Scene::DisplayList) {
                (gl.glUseProgram)(0);
                (gl.glBindVertexArray)(0);
                (gl.glBindBuffer)(ARRAY_BUFFER, 0);
                (gl.glVertexPointer)(2, FLOAT, 0, TRIANGLE.as_ptr());
                (gl.glEnableClientState)(VERTEX_ARRAY);
                (gl.glNewList)(LIST, COMPILE);
                (0..TRIANGLES_IN_LIST).for_each(|_| gl.immediate_triangle(0.5));
                (gl.glEndList)();
            } else if scene == Scene::Blend {
                (gl.glEnable)(BLEND);
            }
            Self { gl, scene, textures, arrays, programs, tint }
        }
    }

    pub fn step(&self, number: u32) {
        let (gl, either) = (&self.gl, number as usize % 2);
        // SAFETY: each pointer leads to as much as its call reads.
        unsafe {
            match self.scene {
                Scene::Draw | Scene::ClientArrays => {}
                Scene::Uniform => (gl.glUniform1f)(self.tint, either as f32 * 0.25),
                Scene::Texture => (gl.glBindTexture)(TEXTURE_2D, self.textures[either]),
                Scene::Program => (gl.glUseProgram)(self.programs[either]),
                Scene::Blend => (gl.glBlendFunc)([ONE, SRC_ALPHA][either], ONE),
                Scene::VertexArray => (gl.glBindVertexArray)(self.arrays[either]),
                Scene::BufferUpdate => {
                    (gl.glBufferSubData)(ARRAY_BUFFER, 0, TRIANGLE_BYTES, TRIANGLE.as_ptr())
                }
                Scene::TextureUpdate => (gl.glTexSubImage2D)(
                    TEXTURE_2D,
                    0,
                    4,
                    4,
                    4,
                    4,
                    RGBA,
                    UNSIGNED_BYTE,
                    WHITE.as_ptr(),
                ),
                Scene::NewObjects => _ = (gl.new_texture(16, &WHITE), gl.new_vertex_array()),
                Scene::NewProgram => _ = gl.new_program(2 + number),
                Scene::Immediate => return gl.immediate_triangle(either as f32),
                Scene::DisplayList => return (gl.glCallList)(LIST),
            }
            (gl.glDrawArrays)(TRIANGLES, 0, 3);
        }
    }

    /// Waits for the drawing, checks that it happened, and returns the renderer's name.
    pub fn finish(&self) -> String {
        let (gl, mut color) = (&self.gl, [0; 4]);
        // SAFETY: there is room for the one pixel, and the renderer is a C string.
        unsafe {
            (gl.glFinish)();
            (gl.glReadPixels)(1, 1, 1, 1, RGBA, UNSIGNED_BYTE, color.as_mut_ptr());
            assert!((gl.glGetError)() == 0 && color[0] > 128, "{:?} drew {color:?}", self.scene);
            CStr::from_ptr((gl.glGetString)(RENDERER)).to_string_lossy().into_owned()
        }
    }
}
