/* Pixels and bytes that GL shares with an X server, the program, or Vulkan. */
#include "egl.h"
#include <fcntl.h>

static void draw_texture(void) {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int s = corner == 1 || corner == 2, t = corner / 2;
        glTexCoord2i(s, t);
        glVertex2i(2 * s - 1, 2 * t - 1);
    }
    glEnd();
}

static void an_image_of_a_pixmap_shows_what_x_drew_last(void) {
    Display *x = XOpenDisplay(NULL);
    start(EGL_PLATFORM_X11_KHR, x, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(has_extension("EGL_KHR_image_pixmap"));
    Pixmap pixmap = XCreatePixmap(x, DefaultRootWindow(x), SIDE, SIDE, 24);
    GC pen = XCreateGC(x, pixmap, 0, NULL);
    XSetForeground(x, pen, RED);
    XFillRectangle(x, pixmap, pen, 0, 0, SIDE, SIDE);
    EGLImage image = eglCreateImage(display, EGL_NO_CONTEXT, EGL_NATIVE_PIXMAP_KHR, (EGLClientBuffer)pixmap, NULL);
    CHECK(image);
    glBindTexture(GL_TEXTURE_2D, 1);
    EXTENSION(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    draw_texture();
    CHECK(gl_pixel(1, 1) == RED);

    /* X's top row is the texture's first. */
    XSetForeground(x, pen, GREEN);
    XFillRectangle(x, pixmap, pen, 0, 0, SIDE, SIDE / 2);
    XSync(x, False);
    glBindTexture(GL_TEXTURE_2D, 1);
    draw_texture();
    CHECK(gl_pixel(1, 1) == GREEN && gl_pixel(1, SIDE - 2) == RED);

    XFreePixmap(x, pixmap);
    XSync(x, False);
    glBindTexture(GL_TEXTURE_2D, 1);
    draw_texture();
    CHECK(gl_pixel(1, 1) == GREEN && glGetError() == GL_NO_ERROR);
    CHECK(!eglCreateImage(display, EGL_NO_CONTEXT, EGL_NATIVE_PIXMAP_KHR, (EGLClientBuffer)pixmap, NULL));
}

static void a_pinned_buffer_is_the_program_s_memory(void) {
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(strstr((const char *)glGetString(GL_EXTENSIONS), "GL_AMD_pinned_memory"));
    GLubyte *memory = aligned_alloc(4096, 8192), seen = 0;
    CHECK(memory);
    memset(memory, 0, 8192);
    glBindBuffer(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, 1);
    glBufferData(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, 8192, memory, GL_STREAM_READ);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    clear(GREEN);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)16);
    glFinish();
    CHECK(memory[16] == 0 && memory[17] == 255);
    memory[5000] = 7;
    glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 5000, 1, &seen);
    CHECK(seen == 7 && glGetError() == GL_NO_ERROR);
    glBufferData(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, 8192, NULL, GL_STREAM_READ);
    CHECK(glGetError() == GL_INVALID_OPERATION);
    glDeleteBuffers(1, (GLuint[]){1});
    glFinish();
    free(memory);
}

static void rows_can_be_read_top_first(void) {
    enum { PACK_REVERSE_ROW_ORDER_ANGLE = 0x93A4 };
    GLubyte column[SIDE][4];
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    CHECK(eglBindAPI(EGL_OPENGL_ES_API));
    context = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE});
    make_pbuffer_current(EGL_NO_TEXTURE);
    draw_flag();
    glPixelStorei(PACK_REVERSE_ROW_ORDER_ANGLE, GL_TRUE);
    glReadPixels(0, 0, 1, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, column);
    CHECK(column[0][1] == 255 && column[SIDE - 1][0] == 255 && glGetError() == GL_NO_ERROR);
}

static void a_memory_object_that_is_empty_or_false_is_an_error(void) {
    GLuint memory;
    GLint is_immutable;
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    EXTENSION(glCreateMemoryObjectsEXT)(1, &memory);
    glBindTexture(GL_TEXTURE_2D, 1);
    EXTENSION(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4, 0, 0);
    CHECK(glGetError() == GL_INVALID_VALUE);
    EXTENSION(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4, memory, 0);
    CHECK(glGetError() == GL_INVALID_OPERATION);
    EXTENSION(glImportMemoryFdEXT)(memory, 4096, GL_HANDLE_TYPE_OPAQUE_FD_EXT, -1);
    CHECK(glGetError() == GL_INVALID_VALUE);

    EXTENSION(glImportMemoryFdEXT)(memory, 4096, GL_HANDLE_TYPE_OPAQUE_FD_EXT, open("/dev/null", O_RDONLY));
    EXTENSION(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, 256, 256, memory, 0);
    CHECK(glGetError() == GL_INVALID_VALUE);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_IMMUTABLE_FORMAT, &is_immutable);
    CHECK(!is_immutable);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    EXTENSION(glBufferStorageMemEXT)(GL_ARRAY_BUFFER, 16, memory, 4096);
    CHECK(glGetError() == GL_INVALID_VALUE);
    EXTENSION(glDeleteMemoryObjectsEXT)(1, &memory);
    CHECK(!EXTENSION(glIsMemoryObjectEXT)(memory));
}

int main(int argc, char **argv) {
    CASE(an_image_of_a_pixmap_shows_what_x_drew_last)
    CASE(a_pinned_buffer_is_the_program_s_memory)
    CASE(rows_can_be_read_top_first)
    CASE(a_memory_object_that_is_empty_or_false_is_an_error)
    return 2;
}
