/* Draws a triangle with no window, through the shader-object API, and uses tachylite.h beside it.
 *
 *     cc triangle.c $(pkg-config --cflags --libs tachylite) -o triangle && ./triangle
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <stdio.h>
#include <tachylite.h>

enum { SIDE = 64 };

static const char VERTEX[] = "#version 100\n"
                             "attribute vec2 position;\n"
                             "void main() { gl_Position = vec4(position, 0.0, 1.0); }\n";
static const char FRAGMENT[] = "#version 100\n"
                               "uniform lowp vec4 color;\n"
                               "void main() { gl_FragColor = color; }\n";

static void on_message(tachylite_log_level level, const char *message, void *user) {
    if (level != TACHYLITE_LOG_INFO) fprintf(user, "log: %s\n", message);
}

/* Checks the shaders before there is any context, as a build step or an editor would. */
static int compile_offline(void) {
    const tachylite_source sources[] = {{TACHYLITE_STAGE_VERTEX, VERTEX, -1},
                                        {TACHYLITE_STAGE_FRAGMENT, FRAGMENT, -1}};
    tachylite_program *program = tachylite_compile(sources, 2, 0);
    int linked = tachylite_program_linked(program);
    size_t words;
    const uint32_t *spirv = tachylite_program_spirv(program, TACHYLITE_STAGE_FRAGMENT, &words);
    if (spirv) printf("SPIR-V: magic %08x, %zu words\n", (unsigned)spirv[0], words);
    fputs(tachylite_program_log(program), stderr);
    tachylite_program_free(program);
    return linked;
}

static int make_context(void) {
    const EGLint config_wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                    EGL_OPENGL_ES2_BIT, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count;
    if (!eglInitialize(display, NULL, NULL)) return 0;
    if (!eglChooseConfig(display, config_wanted, &config, 1, &count) || count == 0) return 0;
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    return eglMakeCurrent(display, surface, surface, context);
}

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

int main(void) {
    static const GLfloat corners[] = {-0.8f, -0.8f, 0.8f, -0.8f, 0.0f, 0.8f};
    printf("Tachylite %s\n", tachylite_version());
    tachylite_set_log_callback(on_message, stdout);
    if (!compile_offline() || !make_context()) return 1;

    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, VERTEX);
    attach(program, GL_FRAGMENT_SHADER, FRAGMENT);
    glBindAttribLocation(program, 0, "position");
    glLinkProgram(program);
    glUseProgram(program);
    glUniform4f(glGetUniformLocation(program, "color"), 1.0f, 0.4f, 0.0f, 1.0f);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);

    GLubyte pixel[4];
    glReadPixels(SIDE / 2, SIDE / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("centre: %d %d %d\n", pixel[0], pixel[1], pixel[2]);

    tachylite_counters counters;
    tachylite_get_counters(&counters, sizeof counters);
    printf("draws: %llu\n", (unsigned long long)counters.draws);

    /* A mistake, to show the log explaining it. */
    glLineWidth(-1.0f);
    return 0;
}
