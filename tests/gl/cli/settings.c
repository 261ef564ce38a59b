/* A game that knows nothing of our settings, and prints what it finds. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>
#include <string.h>

static GLint integer(GLenum name) {
    GLint values[4] = {0};
    glGetIntegerv(name, values);
    return values[0];
}

static GLint compiles(const char *source) {
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
    GLint compiled = 0;
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    return compiled;
}

/* The red of a texture that is squeezed eightfold one way. Its two largest levels are white, and the others black. */
static int slanted_texture(void) {
    static GLubyte texels[16 * 16 * 4];
    for (int level = 0; level < 5; level++) {
        memset(texels, level < 2 ? 255 : 0, sizeof texels);
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA, 16 >> level, 16 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_TRIANGLE_STRIP);
    for (int corner = 0; corner < 4; corner++) {
        const int x = corner % 2, y = corner / 2;
        glTexCoord2i(x, 8 * y);
        glVertex2i(2 * x - 1, 2 * y - 1);
    }
    glEnd();
    glReadPixels(8, 8, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    return texels[0];
}

int main(void) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, 16, EGL_HEIGHT, 16, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config = 0;
    EGLint count = 0;
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, wanted, &config, 1, &count);
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL))) return 1;

    printf("vendor: %s\nrenderer: %s\n", glGetString(GL_VENDOR), glGetString(GL_RENDERER));
    printf("extensions: %s\n", glGetString(GL_EXTENSIONS));
    printf("sloppy shader: %d\n", compiles("void main() { float g = .5; g *= 2; gl_FragColor = vec4(g); }"));
    printf("shader with lod: %d\n", compiles("#extension GL_ARB_shader_texture_lod : require\nvoid main() {}"));
    printf("slanted mipmaps: %d\n", slanted_texture());

    printf("memory: %d\n", integer(GL_GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX));
    const GLint before = integer(GL_GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, 32 << 20, NULL, GL_STATIC_DRAW);
    printf("taken by a buffer: %d\n", before - integer(GL_VBO_FREE_MEMORY_ATI));
    return glGetError() != GL_NO_ERROR;
}
