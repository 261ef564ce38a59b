/* OSMesa, loaded by name as VTK loads it. The constants are those of GL/osmesa.h. */
#include "check.h"
#include <GL/gl.h>
#include <dlfcn.h>

enum { OSMESA_ARGB = 2, OSMESA_RGB_565 = 5, ROW_LENGTH = 0x10, Y_UP = 0x11, WIDTH = 0x20, PROFILE = 0x33, CORE = 0x34, MAJOR = 0x36 };

void *OSMesaCreateContext(GLenum format, void *share);
void *OSMesaCreateContextExt(GLenum format, GLint depth, GLint stencil, GLint accumulation, void *share);
void *OSMesaCreateContextAttribs(const int *wanted, void *share);
void OSMesaDestroyContext(void *context);
GLboolean OSMesaMakeCurrent(void *context, void *memory, GLenum type, GLsizei width, GLsizei height);
void *OSMesaGetCurrentContext(void);
void OSMesaPixelStore(GLint name, GLint value);
void OSMesaGetIntegerv(GLint name, GLint *value);
GLboolean OSMesaGetDepthBuffer(void *context, GLint *width, GLint *height, GLint *bytes, GLuint **depths);

static void *(*find)(const char *);
#define FIND(name) ((__typeof__(&name))find(#name))

/* Red in the bottom row and green above it. */
static void *draw(int format, void *memory, GLenum type) {
    find = dlsym(dlopen("libOSMesa.so.8", RTLD_NOW), "OSMesaGetProcAddress");
    void *context = FIND(OSMesaCreateContextExt)(format, 24, 8, 0, NULL);
    CHECK(context && FIND(OSMesaMakeCurrent)(context, memory, type, 2, 2));
    CHECK(strstr((const char *)FIND(glGetString)(GL_RENDERER), "Tachylite"));
    FIND(glClearColor)(0, 1, 0, 1);
    FIND(glClear)(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    FIND(glEnable)(GL_DEPTH_TEST);
    FIND(glColor3f)(1, 0, 0);
    FIND(glRecti)(-1, -1, 1, 0);
    return context;
}

static void each_format_arrives_at_a_finish(void) {
    GLubyte bytes[16], rgb[12];
    GLushort shorts[4];
    GLfloat floats[16];
    draw(OSMESA_ARGB, bytes, GL_UNSIGNED_BYTE), FIND(glFinish)();
    CHECK(!memcmp(bytes + 4, "\xFF\xFF\0\0\xFF\0\xFF\0", 8));
    draw(GL_RGB, rgb, GL_UNSIGNED_BYTE), FIND(glFinish)();
    CHECK(!memcmp(rgb + 3, "\xFF\0\0\0\xFF\0", 6));
    draw(OSMESA_RGB_565, shorts, GL_UNSIGNED_SHORT_5_6_5), FIND(glFinish)();
    CHECK(shorts[1] == 0xF800 && shorts[2] == 0x07E0);
    draw(GL_RGBA, floats, GL_FLOAT), FIND(glFlush)();
    CHECK(floats[0] == 1 && floats[1] == 0 && floats[13] == 1);
}

static void rows_follow_the_storage_modes_and_depth_can_be_read(void) {
    GLubyte pixels[2][3][4];
    GLint width, height, bytes;
    GLuint *depths;
    memset(pixels, 7, sizeof pixels);
    void *context = draw(GL_RGBA, pixels, GL_UNSIGNED_BYTE);
    FIND(OSMesaPixelStore)(ROW_LENGTH, 3);
    FIND(OSMesaPixelStore)(Y_UP, 0);
    FIND(glFinish)();
    CHECK(pixels[0][0][1] == 255 && pixels[1][1][0] == 255 && pixels[0][2][0] == 7 && pixels[1][2][0] == 7);
    CHECK(FIND(OSMesaGetDepthBuffer)(context, &width, &height, &bytes, &depths) && width == 2 && bytes == 4);
    CHECK(abs((int)(depths[0] >> 24) - 128) <= 1 && depths[3] >> 24 == 255);
}

static void bad_arguments_fail_and_freed_memory_is_left_alone(void) {
    const int core[] = {PROFILE, CORE, MAJOR, 4, 0}, impossible[] = {MAJOR, 9, 0};
    GLubyte pixels[16] = {0}, larger[64];
    GLint value;
    void *context = draw(GL_RGBA, pixels, GL_UNSIGNED_BYTE);
    CHECK(!FIND(OSMesaCreateContext)(GL_COLOR_INDEX, NULL) && !FIND(OSMesaCreateContextAttribs)(impossible, NULL));
    CHECK(!FIND(OSMesaMakeCurrent)(context, pixels, GL_UNSIGNED_BYTE, 0, 2));
    CHECK(!FIND(OSMesaMakeCurrent)(context, pixels, GL_DOUBLE, 2, 2) && FIND(OSMesaGetCurrentContext)() == context);
    CHECK(FIND(OSMesaMakeCurrent)(context, larger, GL_UNSIGNED_BYTE, 4, 4));
    FIND(OSMesaGetIntegerv)(WIDTH, &value);
    FIND(glClear)(GL_COLOR_BUFFER_BIT), FIND(glFinish)();
    CHECK(value == 4 && larger[61] == 255 && pixels[0] == 0);
    FIND(OSMesaDestroyContext)(context);
    CHECK(!FIND(OSMesaGetCurrentContext)() && !FIND(glGetString)(GL_VERSION));
    CHECK(FIND(OSMesaMakeCurrent)(FIND(OSMesaCreateContextAttribs)(core, NULL), pixels, GL_UNSIGNED_BYTE, 2, 2));
    FIND(glGetIntegerv)(GL_CONTEXT_PROFILE_MASK, &value);
    CHECK(value == GL_CONTEXT_CORE_PROFILE_BIT);
}

int main(int argc, char **argv) {
    CASE(each_format_arrives_at_a_finish)
    CASE(rows_follow_the_storage_modes_and_depth_can_be_read)
    CASE(bad_arguments_fail_and_freed_memory_is_left_alone)
    return 2;
}
