/* dma-bufs and GBM. These need /dev/udmabuf, a DRM node, and a Vulkan driver that shares dma-bufs. */
#define _GNU_SOURCE
#include "egl.h"
#include <dirent.h>
#include <drm_fourcc.h>
#include <fcntl.h>
#include <gbm.h>
#include <linux/udmabuf.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

enum { EXTERNAL = 0x8D65, LENGTH = 1 << 16, STRIDE = 256, CHROMA = 64 * STRIDE, THIRD = 2 * CHROMA };

static int memory_file;
static unsigned char *bytes;

static int new_dma_buf(void) {
    memory_file = memfd_create("pixels", MFD_ALLOW_SEALING);
    CHECK(ftruncate(memory_file, LENGTH) == 0 && fcntl(memory_file, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
    bytes = mmap(NULL, LENGTH, PROT_READ | PROT_WRITE, MAP_SHARED, memory_file, 0);
    struct udmabuf_create wanted = {.memfd = memory_file, .size = LENGTH};
    int file = ioctl(open("/dev/udmabuf", O_RDWR), UDMABUF_CREATE, &wanted);
    CHECK(file >= 0);
    return file;
}

static void start_es(EGLenum platform, void *native) {
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    display = eglGetPlatformDisplay(platform, native, NULL);
    CHECK(eglInitialize(display, NULL, NULL) && has_extension("EGL_EXT_image_dma_buf_import_modifiers"));
    CHECK(eglMakeCurrent(display, NULL, NULL, context = eglCreateContext(display, NULL, NULL, version)));
}

/* `more` may replace any attribute. */
static EGLImage import(int file, int format, int planes, int side, const EGLAttrib *more) {
    EGLAttrib list[64] = {EGL_WIDTH, side, EGL_HEIGHT, side, EGL_LINUX_DRM_FOURCC_EXT, format}, *end = list + 6;
    for (int plane = 0; plane < planes; plane++) {
        const EGLAttrib values[] = {file, plane * CHROMA, STRIDE};
        for (int field = 0; field < 3; field++) *end++ = EGL_DMA_BUF_PLANE0_FD_EXT + 3 * plane + field, *end++ = values[field];
    }
    while (more && *more != EGL_NONE) *end++ = *more++;
    *end = EGL_NONE;
    return eglCreateImage(display, NULL, EGL_LINUX_DMA_BUF_EXT, NULL, list);
}

static GLuint texture_of(GLenum target, EGLImage image) {
    GLuint texture;
    CHECK(image);
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    ((void (*)(GLenum, EGLImage))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(target, image);
    return texture;
}

static void draw_to(GLuint texture) {
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glViewport(0, 0, SIDE, SIDE);
    CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE);
}

static GLuint plain_texture(void) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    return texture;
}

static void show_external_texture(void) {
    const char *sources[] = {
        "#version 300 es\nout vec2 at; void main() { at = vec2(gl_VertexID & 1, gl_VertexID >> 1); gl_Position = vec4(at * 2. - 1., 0, 1); }",
        "#version 300 es\n#extension GL_OES_EGL_image_external_essl3 : require\nprecision highp float; in vec2 at;"
        "uniform samplerExternalOES image; out vec4 color; void main() { color = texture(image, at); }"};
    GLuint program = glCreateProgram();
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

static int is_near(unsigned color, unsigned expected) {
    for (int shift = 0; shift < 24; shift += 8)
        if (abs((int)(color >> shift & 255) - (int)(expected >> shift & 255)) > 2) return 0;
    return 1;
}

static void an_imported_buffer_is_read_and_drawn_to_in_place(void) {
    const EGLAttrib further_on[] = {EGL_DMA_BUF_PLANE0_OFFSET_EXT, 4096, EGL_NONE};
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    int file = new_dma_buf();
    unsigned *pixels = (unsigned *)(bytes + 4096);
    pixels[2 * STRIDE / 4 + 1] = 0x00336699;
    draw_to(texture_of(GL_TEXTURE_2D, import(file, DRM_FORMAT_XRGB8888, 1, SIDE, further_on)));
    CHECK(close(file) == 0 && gl_pixel(1, 2) == 0x336699);
    draw_flag();
    glFinish();
    CHECK((pixels[0] & WHITE) == RED && (pixels[(SIDE - 1) * STRIDE / 4] & WHITE) == GREEN && pixels[SIDE] == 0 && pixels[-1] == 0);
}

/* The first rows get the first of two colours, each as Y, Cb and Cr of 8 bits. */
static void fill_yuv(int format, const unsigned char colors[2][3]) {
    for (int y = 0; y < SIDE; y++) {
        const unsigned char *color = colors[y >= SIDE / 2];
        unsigned char *luma = bytes + y * STRIDE, *chroma = bytes + CHROMA + y / 2 * STRIDE;
        for (int x = 0; x < SIDE; x++) {
            if (format == DRM_FORMAT_YUYV) luma[2 * x] = color[0], luma[2 * x + 1] = color[1 + x % 2];
            if (format == DRM_FORMAT_NV12) luma[x] = color[0], chroma[x] = color[1 + x % 2];
            if (format == DRM_FORMAT_P010) luma[2 * x] = chroma[2 * x] = 0, luma[2 * x + 1] = color[0], chroma[2 * x + 1] = color[1 + x % 2];
            if (format == DRM_FORMAT_YUV420) luma[x] = color[0], chroma[x / 2] = color[1], chroma[THIRD - CHROMA + x / 2] = color[2];
        }
    }
}

static void yuv_frames_of_known_colours_read_back_right(void) {
    const int formats[][2] = {{DRM_FORMAT_NV12, 2}, {DRM_FORMAT_P010, 2}, {DRM_FORMAT_YUV420, 3}, {DRM_FORMAT_YUYV, 1}};
    const unsigned char red_and_blue_601[2][3] = {{81, 90, 240}, {41, 240, 110}}, green_and_white_709[2][3] = {{173, 42, 26}, {235, 128, 128}};
    const EGLAttrib high_definition[] = {EGL_YUV_COLOR_SPACE_HINT_EXT, EGL_ITU_REC709_EXT, EGL_NONE};
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    int file = new_dma_buf();
    draw_to(plain_texture());
    for (int row = 0; row < 4; row++) {
        fill_yuv(formats[row][0], red_and_blue_601);
        texture_of(EXTERNAL, import(file, formats[row][0], formats[row][1], SIDE, NULL));
        show_external_texture();
        CHECK(is_near(gl_pixel(5, 2), RED) && is_near(gl_pixel(5, SIDE - 2), BLUE));
    }
    /* A decoder reuses its buffers, and the program only binds the texture again. */
    EGLImage image = import(file, DRM_FORMAT_NV12, 2, SIDE, high_definition);
    GLuint texture = texture_of(EXTERNAL, image);
    glFinish();
    fill_yuv(DRM_FORMAT_NV12, green_and_white_709);
    glBindTexture(EXTERNAL, texture);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    CHECK(is_near(gl_pixel(5, 2), GREEN) && is_near(gl_pixel(5, SIDE - 2), WHITE) && glGetError() == GL_NO_ERROR);
    texture_of(GL_TEXTURE_2D, image);
    CHECK(glGetError() == GL_INVALID_OPERATION);
}

static int open_files(void) {
    int count = 0;
    DIR *folder = opendir("/proc/self/fd");
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

static void bad_descriptions_get_their_errors_and_leak_nothing(void) {
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    const int file = new_dma_buf(), before = open_files();
    const EGLAttrib rows[][3] = {
        {EGL_DMA_BUF_PLANE0_FD_EXT, 999, EGL_BAD_PARAMETER},        {EGL_DMA_BUF_PLANE0_FD_EXT, memory_file, EGL_BAD_ACCESS},
        {EGL_DMA_BUF_PLANE0_PITCH_EXT, 4, EGL_BAD_ACCESS},          {EGL_DMA_BUF_PLANE0_PITCH_EXT, -256, EGL_BAD_ACCESS},
        {EGL_DMA_BUF_PLANE0_PITCH_EXT, 1 << 30, EGL_BAD_ACCESS},    {EGL_DMA_BUF_PLANE0_OFFSET_EXT, LENGTH - 64, EGL_BAD_ACCESS},
        {EGL_DMA_BUF_PLANE0_OFFSET_EXT, -1, EGL_BAD_ACCESS},        {EGL_HEIGHT, 4000, EGL_BAD_ACCESS},
        {EGL_WIDTH, 0, EGL_BAD_PARAMETER},                          {EGL_LINUX_DRM_FOURCC_EXT, 42, EGL_BAD_MATCH},
        {EGL_LINUX_DRM_FOURCC_EXT, DRM_FORMAT_NV12, EGL_BAD_PARAMETER}, {EGL_DMA_BUF_PLANE1_FD_EXT, file, EGL_BAD_ATTRIBUTE},
        {EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT, 0, EGL_BAD_PARAMETER}, {EGL_SAMPLE_RANGE_HINT_EXT, 7, EGL_BAD_ATTRIBUTE},
    };
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        const EGLAttrib change[] = {rows[row][0], rows[row][1], EGL_NONE};
        if (import(file, DRM_FORMAT_ARGB8888, 1, SIDE, change) || eglGetError() != rows[row][2]) CHECK(!fprintf(stderr, "row %zu\n", row));
    }
    for (int planes = 1; planes <= 2; planes++) {
        EGLImage image = import(file, planes == 1 ? DRM_FORMAT_ARGB8888 : DRM_FORMAT_NV12, planes, SIDE, NULL);
        GLuint texture = texture_of(EXTERNAL, image);
        glDeleteTextures(1, &texture);
        CHECK(eglDestroyImage(display, image));
    }
    /* What is bound in the recorder lasts until something else is. */
    eglMakeCurrent(display, NULL, NULL, NULL);
    eglDestroyContext(display, context);
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    draw_to(plain_texture());
    draw_flag();
    glFinish();
    CHECK(open_files() == before);
}

static void a_texture_becomes_a_dma_buf_and_stays_shared(void) {
    int format, planes, file;
    EGLint stride, offset;
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    GLuint texture = plain_texture();
    draw_to(texture);
    draw_flag();
    EGLImage image = eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)(size_t)texture, NULL);
    CHECK(EXTENSION(eglExportDMABUFImageQueryMESA)(display, image, &format, &planes, NULL) && format == DRM_FORMAT_ABGR8888 && planes == 1);
    CHECK(EXTENSION(eglExportDMABUFImageMESA)(display, image, &file, &stride, &offset));
    struct pollfd readable = {file, POLLIN, 0};
    const unsigned char *texels = mmap(NULL, offset + stride * SIDE, PROT_READ, MAP_SHARED, file, 0);
    CHECK(texels != MAP_FAILED && poll(&readable, 1, -1) == 1 && texels[offset] == 255 && texels[offset + stride * (SIDE - 1) + 1] == 255);
    /* Only the buffer's own fence says when this has been drawn. */
    clear(BLUE);
    glFlush();
    CHECK(poll(&readable, 1, -1) == 1 && texels[offset] == 0 && texels[offset + 2] == 255);
}

static void a_native_fence_passes_through_a_descriptor(void) {
    start_es(EGL_PLATFORM_SURFACELESS_MESA, NULL);
    CHECK(has_extension("EGL_ANDROID_native_fence_sync"));
    draw_to(texture_of(GL_TEXTURE_2D, import(new_dma_buf(), DRM_FORMAT_XRGB8888, 1, SIDE, NULL)));
    clear(BLUE);
    EGLSync made = eglCreateSync(display, EGL_SYNC_NATIVE_FENCE_ANDROID, NULL);
    struct pollfd done = {EXTENSION(eglDupNativeFenceFDANDROID)(display, made), POLLIN, 0};
    CHECK(done.fd >= 0 && poll(&done, 1, -1) == 1 && bytes[0] == 255);
    const EGLAttrib given[] = {EGL_SYNC_NATIVE_FENCE_FD_ANDROID, done.fd, EGL_NONE};
    EGLSync taken = eglCreateSync(display, EGL_SYNC_NATIVE_FENCE_ANDROID, given);
    CHECK(eglWaitSync(display, taken, 0) && eglClientWaitSync(display, taken, 0, 0) == EGL_CONDITION_SATISFIED);
    CHECK(eglDestroySync(display, taken) && fcntl(done.fd, F_GETFD) < 0);
    CHECK(EXTENSION(eglDupNativeFenceFDANDROID)(display, eglCreateSync(display, EGL_SYNC_FENCE, NULL)) == -1);
}

static struct gbm_device *open_gbm(void) {
    struct gbm_device *device = gbm_create_device(open(getenv("DRM_NODE"), O_RDWR));
    CHECK(device && strcmp(gbm_device_get_backend_name(device), "tachylite") == 0);
    return device;
}

/* y counts from the top. */
static unsigned buffer_pixel(struct gbm_bo *buffer, int y) {
    uint32_t stride;
    void *token = NULL;
    const unsigned *pixel = gbm_bo_map(buffer, 1, y, 1, 1, GBM_BO_TRANSFER_READ, &stride, &token);
    CHECK(pixel);
    unsigned color = *pixel & WHITE;
    gbm_bo_unmap(buffer, token);
    return color;
}

static void note_freed(struct gbm_bo *buffer, void *count) { *(int *)count += buffer != NULL; }

static void a_gbm_display_names_a_drm_node(void) {
    EGLAttrib device;
    start_es(EGL_PLATFORM_GBM_KHR, open_gbm());
    CHECK(EXTENSION(eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &device));
    const char *node = EXTENSION(eglQueryDeviceStringEXT)((EGLDeviceEXT)device, EGL_DRM_DEVICE_FILE_EXT);
    CHECK(node && access(node, F_OK) == 0);
}

static void a_gbm_surface_gives_upright_frames_in_turn(void) {
    const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_NONE};
    struct gbm_device *device = open_gbm();
    struct gbm_surface *native = gbm_surface_create(device, SIDE, SIDE, GBM_FORMAT_XRGB8888, GBM_BO_USE_RENDERING);
    EGLint count, format;
    int freed = 0;
    start_es(EGL_PLATFORM_GBM_KHR, device);
    CHECK(eglGetDisplay((void *)device) == display && eglChooseConfig(display, wanted, &config, 1, &count));
    CHECK(eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &format) && format == GBM_FORMAT_XRGB8888);
    FAILS(eglCreatePlatformWindowSurface(display, config, device, NULL), EGL_BAD_NATIVE_WINDOW);
    EGLSurface surface = eglCreatePlatformWindowSurface(display, config, native, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, context) && !gbm_surface_lock_front_buffer(native));
    draw_flag();
    CHECK(eglSwapBuffers(display, surface));
    struct gbm_bo *first = gbm_surface_lock_front_buffer(native);
    clear(BLUE);
    CHECK(eglSwapBuffers(display, surface));
    struct gbm_bo *second = gbm_surface_lock_front_buffer(native);
    CHECK(buffer_pixel(first, 1) == GREEN && buffer_pixel(first, SIDE - 1) == RED && buffer_pixel(second, 1) == BLUE);
    gbm_bo_set_user_data(first, &freed, note_freed);
    gbm_surface_release_buffer(native, first);
    CHECK(gbm_surface_has_free_buffers(native) && eglSwapBuffers(display, surface) && gbm_surface_lock_front_buffer(native) == first);
    gbm_surface_destroy(native);
    CHECK(freed == 1);
    FAILS(eglSwapBuffers(display, surface), EGL_BAD_NATIVE_WINDOW);
}

static void a_gbm_buffer_is_an_image_and_can_be_imported_again(void) {
    struct gbm_device *device = open_gbm();
    const uint64_t linear = DRM_FORMAT_MOD_LINEAR, unknown = 0x1234;
    struct gbm_bo *buffer = gbm_bo_create_with_modifiers2(device, SIDE, SIDE, GBM_FORMAT_ARGB8888, &linear, 1, GBM_BO_USE_RENDERING);
    CHECK(buffer && gbm_bo_get_modifier(buffer) == linear && gbm_bo_get_plane_count(buffer) == 1);
    CHECK(!gbm_bo_create_with_modifiers2(device, SIDE, SIDE, GBM_FORMAT_ARGB8888, &unknown, 1, 0));
    CHECK(!gbm_bo_create(device, 1 << 30, 1, GBM_FORMAT_ARGB8888, 0) && !gbm_device_is_format_supported(device, 42, 0));
    start_es(EGL_PLATFORM_GBM_KHR, device);
    draw_to(texture_of(GL_TEXTURE_2D, eglCreateImage(display, NULL, EGL_NATIVE_PIXMAP_KHR, buffer, NULL)));
    draw_flag();
    glFlush();
    struct gbm_import_fd_data description = {gbm_bo_get_fd(buffer), SIDE, SIDE, gbm_bo_get_stride(buffer), GBM_FORMAT_ARGB8888};
    struct gbm_bo *again = gbm_bo_import(device, GBM_BO_IMPORT_FD, &description, 0);
    gbm_bo_destroy(buffer);
    CHECK(again && buffer_pixel(again, 1) == RED && buffer_pixel(again, SIDE - 1) == GREEN);
}

int main(int argc, char **argv) {
    CASE(an_imported_buffer_is_read_and_drawn_to_in_place)
    CASE(yuv_frames_of_known_colours_read_back_right)
    CASE(bad_descriptions_get_their_errors_and_leak_nothing)
    CASE(a_texture_becomes_a_dma_buf_and_stays_shared)
    CASE(a_native_fence_passes_through_a_descriptor)
    CASE(a_gbm_display_names_a_drm_node)
    CASE(a_gbm_surface_gives_upright_frames_in_turn)
    CASE(a_gbm_buffer_is_an_image_and_can_be_imported_again)
    return 2;
}
