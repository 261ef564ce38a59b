/* What a generated sequence calls besides GL: contexts, seeded data, and ways to show results.
 * A result goes to standard output as a line with its name and size, and then its bytes. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <GL/glext.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AT(offset) ((void *)(intptr_t)(offset))
enum { SIZE = 32, QUADS = 8, MOST_BYTES = 1 << 20 };

typedef struct {
    float position[4], color[4];
    GLubyte bytes[4];
} Vertex;

typedef struct {
    EGLContext context;
    EGLSurface surface;
} Context;

static EGLDisplay display;
static Context first_context;
/* Data is such that every right implementation gives the same bytes. See generator.rs. */
static int portable;

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "sequence: %s\n", what);
        exit(1);
    }
}

static Context new_context(int samples) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT,
                             EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8,
                             EGL_SAMPLES, samples, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_NONE};
    EGLConfig config = 0;
    EGLint count = 0;
    require(eglChooseConfig(display, wanted, &config, 1, &count) && count, "there is no config");
    return (Context){eglCreateContext(display, config, first_context.context, NULL),
                     eglCreatePbufferSurface(display, config, size)};
}

static void make_current(Context to) {
    require(eglMakeCurrent(display, to.surface, to.surface, to.context), "there is no context");
}

static void start(int is_portable) {
    portable = is_portable;
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    require(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API), "there is no display");
    make_current(first_context = new_context(0));
}

/* Objects. The last texture unit is for editing, and nothing samples it. */

static struct { GLenum target; GLuint name; } textures[64];
static GLuint buffers[64];
static int texture_count, buffer_count;

static GLuint new_name(void (*generate)(GLsizei, GLuint *)) {
    GLuint name = 0;
    generate(1, &name);
    return name;
}

static void bind(int unit, GLenum target, GLuint texture) {
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(target, texture);
}

static void unfiltered(GLenum target) {
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

static GLuint new_texture(GLenum target) {
    GLuint name = new_name(glGenTextures);
    textures[texture_count].target = target;
    textures[texture_count++].name = name;
    bind(3, target, name);
    if (target == GL_TEXTURE_2D || target == GL_TEXTURE_CUBE_MAP) unfiltered(target);
    return name;
}

static GLuint new_buffer(GLsizeiptr size, const void *data, GLenum usage) {
    GLuint name = buffers[buffer_count++] = new_name(glGenBuffers);
    glBindBuffer(GL_COPY_WRITE_BUFFER, name);
    glBufferData(GL_COPY_WRITE_BUFFER, size, data, usage);
    return name;
}

static GLuint new_program(GLenum stage, const char *source, const char *fragment) {
    const GLuint program = glCreateProgram(), shaders[] = {glCreateShader(stage), glCreateShader(GL_FRAGMENT_SHADER)};
    const char *sources[] = {source, fragment}, *captured[] = {"position", "color", "bytes"};
    for (int i = 0; i < (fragment ? 2 : 1); i++) {
        glShaderSource(shaders[i], 1, &sources[i], NULL);
        glCompileShader(shaders[i]);
        glAttachShader(program, shaders[i]);
    }
    glBindAttribLocation(program, 6, "extra");
    if (strstr(source, "uint bytes")) glTransformFeedbackVaryings(program, 3, captured, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    glUniform1i(glGetUniformLocation(program, "unit1"), 1);
    glUniform1i(glGetUniformLocation(program, "unit2"), 2);
    glUseProgram(0);
    return program;
}

/* Points every array at vertices in `buffer`, or in our own memory if that is 0. */
static void point_at(GLuint buffer, const char *base) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexPointer(4, GL_FLOAT, sizeof(Vertex), base);
    glTexCoordPointer(2, GL_FLOAT, sizeof(Vertex), base);
    glColorPointer(4, GL_FLOAT, sizeof(Vertex), base + offsetof(Vertex, color));
    glVertexAttribPointer(6, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof(Vertex), base + offsetof(Vertex, bytes));
}

static void enable_arrays(void) {
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glEnableVertexAttribArray(6);
}

/* Both units' coordinates are half the position, so the centres of pixels and texels coincide. */
static void set_up_context(void) {
    glDisable(GL_DITHER);
    enable_arrays();
    glActiveTexture(GL_TEXTURE1);
    for (int axis = 0; axis < 2; axis++) {
        glTexGeni(GL_S + axis, GL_TEXTURE_GEN_MODE, GL_OBJECT_LINEAR);
        glTexGenfv(GL_S + axis, GL_OBJECT_PLANE, (float[]){axis ? 0 : .5, axis ? .5 : 0, 0, 0});
        glEnable(GL_TEXTURE_GEN_S + axis);
    }
    glActiveTexture(GL_TEXTURE0);
    glMatrixMode(GL_TEXTURE);
    glScalef(.5, .5, 1);
    glMatrixMode(GL_MODELVIEW);
}

static void corner(float x, float y, float z) {
    glTexCoord2f(x, y);
    glVertex3f(x, y, z);
}

static void unmask(void) {
    glDisable(GL_SCISSOR_TEST);
    glColorMask(1, 1, 1, 1);
    glDepthMask(1);
    glStencilMask(255);
}

/* Gives defined contents to whole buffers of the draw framebuffer. */
static void wipe(GLbitfield mask) {
    unmask();
    glClear(mask);
}

static void wait_for(GLsync fence) {
    require(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 100000000000) != GL_TIMEOUT_EXPIRED, "a fence hangs");
    glDeleteSync(fence);
}

static GLsync fence(void) { return glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0); }

/* Changes context as GL demands for shared objects: wait, and then bind each of them again. */
static void hand_over(Context to, GLsync done, int on_gpu) {
    GLint program = 0;
    glFlush();
    make_current(to);
    if (on_gpu) {
        glWaitSync(done, 0, GL_TIMEOUT_IGNORED);
        glDeleteSync(done);
    } else {
        wait_for(done);
    }
    for (int i = 0; i < texture_count; i++) {
        bind(3, textures[i].target, 0);
        bind(3, textures[i].target, textures[i].name);
    }
    for (int i = 0; i < buffer_count; i++) glBindBuffer(GL_COPY_READ_BUFFER, buffers[i]);
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    glUseProgram(0);
    glUseProgram(program);
}

/* Seeded data. Each function overwrites what the last gave, so a late read by GL shows. */

static uint32_t scratch[MOST_BYTES / 4], state;

static uint32_t below(uint32_t bound) {
    state = state * 747796405u + 2891336453u;
    uint32_t word = (state >> ((state >> 28) + 4) ^ state) * 277803737u;
    return (word >> 22 ^ word) % bound;
}

static GLubyte level(void) { return portable ? below(2) * 255 : below(256); }

#define DATA(name, Type, value)                                            \
    static void *name(uint32_t seed, size_t size) {                        \
        Type *out = (Type *)(void *)scratch;                               \
        state = seed;                                                      \
        for (size_t i = 0; i < size / sizeof(Type); i++) out[i] = (value); \
        return scratch;                                                    \
    }

static GLushort next_index(size_t i) {
    static GLushort quad;
    if (i % 6 == 0) quad = below(QUADS);
    return quad * 4 + "\0\1\2\0\2\3"[i % 6];
}

/* Portable quads are rectangles of whole pixels, with one colour and one depth. */
static Vertex next_vertex(size_t i) {
    static Vertex vertex;
    static float x[2], y[2];
    if (i % 4 == 0 || !portable) {
        for (int j = 0; j < 2; j++) {
            x[j] = below(SIZE + 9) / 16.f - 1.25f;
            y[j] = below(SIZE + 9) / 16.f - 1.25f;
        }
        for (int j = 0; j < 4; j++) {
            vertex.color[j] = level() / 255.f;
            vertex.bytes[j] = level();
        }
        vertex.position[2] = below(8) / 4.f - .875f;
        vertex.position[3] = portable ? 1 : .75f + below(8) / 16.f;
    }
    vertex.position[0] = x[(i + 1) / 2 % 2];
    vertex.position[1] = y[i / 2 % 2];
    return vertex;
}

DATA(pixels, GLubyte, level())
DATA(uniforms, float, level() / 255.f)
DATA(depths, uint32_t, below(8) << 29 | below(4))
DATA(indices, GLushort, next_index(i))
DATA(vertices, Vertex, next_vertex(i))
DATA(commands, uint32_t, i % 4 == 0 ? 4 : i % 4 == 1 ? 1 : i % 4 == 2 ? 4 * below(QUADS) : 0)
DATA(elements, uint32_t, i % 5 == 0 ? 6 : i % 5 == 1 ? 1 : i % 5 == 2 ? 6 * below(QUADS) : 0)
/* DXT1 blocks whose texels are their two end colours. */
DATA(blocks, GLushort, i % 4 < 2 ? (level() * 0x0101 & 0xF800) | (level() * 8 & 0x7E0) | level() / 8 : below(65536) & 0x5555)

/* Results. */

static void show(const char *name, const void *bytes, size_t size) {
    GLenum error = glGetError();
    if (error) fprintf(stderr, "sequence: GL error 0x%X before %s\n", error, name);
    printf("%zu %s\n", size, name);
    fwrite(bytes, 1, size, stdout);
}

/* Shows what `scratch` holds. Depths come as floats, and are cut to what every format keeps. */
static void show_image(const char *name, GLenum format, int texels) {
    GLubyte *bytes = (GLubyte *)scratch;
    for (int i = 0; format == GL_DEPTH_COMPONENT && i < texels; i++) {
        float depth;
        memcpy(&depth, &scratch[i], 4);
        bytes[i] = depth * 240 + .5f;
    }
    show(name, scratch, format == GL_RGBA ? texels * 4 : texels);
}

static GLenum type_of(GLenum format) { return format == GL_DEPTH_COMPONENT ? GL_FLOAT : GL_UNSIGNED_BYTE; }

static void show_pixels(const char *name, GLenum format, int size) {
    glReadPixels(0, 0, size, size, format, type_of(format), scratch);
    show_image(name, format, size * size);
}

static void show_texture(const char *name, GLenum target, int mip_level, GLenum format) {
    GLint size = 0;
    glGetTexLevelParameteriv(target, mip_level, GL_TEXTURE_WIDTH, &size);
    glGetTexImage(target, mip_level, format, type_of(format), scratch);
    show_image(name, format, size * size);
}

static void show_query(const char *name, GLuint query) {
    GLuint result = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
    show(name, &result, sizeof result);
}

/* The runner's side. Its first argument has a 1 for each step to take, and a second one asks for
 * a glFinish after each line. */

static const char *chosen_steps;
static int stepwise;

#define LINE(step, ...)                       \
    if (chosen_steps[step] == '1') {          \
        __VA_ARGS__;                          \
        if (stepwise) glFinish();             \
    }
