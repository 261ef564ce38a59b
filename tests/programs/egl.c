/* EGL on X11, XCB and the device platform. */
#include "egl.h"
#include <sys/wait.h>
#include <xcb/xcb.h>

static void show_flag(EGLSurface surface) {
    EGLint age = -1;
    CHECK(eglMakeCurrent(display, surface, surface, context));
    CHECK(eglQuerySurface(display, surface, EGL_BUFFER_AGE_EXT, &age) && age == 0);
    draw_flag();
    CHECK(eglSwapBuffers(display, surface) && eglWaitClient());
    CHECK(eglQuerySurface(display, surface, EGL_BUFFER_AGE_EXT, &age) && age == 1);
}

static void an_xlib_window_shows_a_swap(void) {
    Display *x = XOpenDisplay(NULL);
    start(EGL_PLATFORM_X11_KHR, x, EGL_WINDOW_BIT);
    Window window = open_config_window(x);
    show_flag(eglCreateWindowSurface(display, config, window, NULL));
    CHECK(shows_flag(x, window));
    CHECK(!eglCreateWindowSurface(display, config, window, NULL) && eglGetError() == EGL_BAD_ALLOC);
    CHECK(!eglCreateWindowSurface(display, config, window + 1000, NULL) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
    XCloseDisplay(x);
    CHECK(eglTerminate(display) && eglReleaseThread());
}

static void an_xcb_window_shows_a_swap(void) {
    Display *x = XOpenDisplay(NULL);
    start(EGL_PLATFORM_XCB_EXT, xcb_connect(NULL, NULL), EGL_WINDOW_BIT);
    xcb_window_t window = open_config_window(x);
    show_flag(eglCreatePlatformWindowSurface(display, config, &window, NULL));
    CHECK(shows_flag(x, window));
}

static void a_device_draws_with_no_display(void) {
    PFNEGLQUERYDEVICESEXTPROC query_devices = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
    EGLDeviceEXT device;
    EGLint count = 0;
    unsetenv("DISPLAY");
    CHECK(query_devices(1, &device, &count) && count == 1);
    start(EGL_PLATFORM_DEVICE_EXT, device, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "Tachylite"));
    draw_flag();
    PFNEGLCREATESYNCKHRPROC create_sync = (PFNEGLCREATESYNCKHRPROC)eglGetProcAddress("eglCreateSyncKHR");
    CHECK(eglClientWaitSync(display, create_sync(display, EGL_SYNC_FENCE, NULL), 0, EGL_FOREVER) == EGL_CONDITION_SATISFIED);
    CHECK(gl_pixel(1, 1) == RED);
}

static void draw_with_texture(void) {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
    glTexCoord2f(0.25f, 0.25f);
    glRecti(-1, -1, 1, 1);
}

static void a_pbuffer_is_a_texture(void) {
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    EGLSurface source = make_pbuffer_current(EGL_TEXTURE_RGB);
    draw_flag();
    EGLSurface plain = make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(!eglBindTexImage(display, plain, EGL_BACK_BUFFER) && eglGetError() == EGL_BAD_MATCH);
    CHECK(eglBindTexImage(display, source, EGL_BACK_BUFFER));
    draw_with_texture();
    CHECK(gl_pixel(1, SIDE - 1) == RED);
}

static void an_image_joins_contexts_that_share_nothing(void) {
    const GLubyte blue[] = {0, 0, 255, 255};
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    glBindTexture(GL_TEXTURE_2D, 7);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, blue);
    EGLImage image = eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)7, NULL);
    CHECK(!eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)7, NULL) && eglGetError() == EGL_BAD_ACCESS);
    CHECK(eglDestroyContext(display, context) && (context = eglCreateContext(display, config, NULL, NULL)));
    make_pbuffer_current(EGL_NO_TEXTURE);
    ((void (*)(GLenum, EGLImage))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(GL_TEXTURE_2D, image);
    CHECK(eglDestroyImage(display, image));
    draw_with_texture();
    CHECK(gl_pixel(1, 1) == BLUE);
}

static void a_new_context_sees_all_that_a_lone_one_flushed(void) {
    const EGLint no_flush[] = {0x2097 /* EGL_CONTEXT_RELEASE_BEHAVIOR_KHR */, 0, EGL_NONE};
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    CHECK(eglDestroyContext(display, context) && (context = eglCreateContext(display, config, NULL, no_flush)));
    EGLSurface surface = make_pbuffer_current(EGL_NO_TEXTURE);
    for (int i = 0; i < 20; i++) {
        clear(i < 19 ? RED : GREEN);
        glFlush();
    }
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)));
    CHECK(gl_pixel(1, 1) == GREEN);
}

static void stale_handles_are_errors_but_what_is_current_lives_on(void) {
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    EGLSurface surface = make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(eglTerminate(display));
    CHECK(!eglSwapBuffers(display, surface) && eglGetError() == EGL_NOT_INITIALIZED);
    CHECK(eglInitialize(display, NULL, NULL));
    CHECK(!eglDestroySurface(display, surface) && eglGetError() == EGL_BAD_SURFACE);
    CHECK(!eglDestroyContext(display, context) && eglGetError() == EGL_BAD_CONTEXT);
    CHECK(!eglInitialize(context, NULL, NULL) && eglGetError() == EGL_BAD_DISPLAY);
    clear(GREEN);
    CHECK(gl_pixel(1, 1) == GREEN && eglMakeCurrent(display, NULL, NULL, NULL));
}

static void rare_colours_and_depths_have_configs_that_draw(void) {
    const struct { EGLint red, alpha, depth, type; } rows[] = {
        {5, 0, 16, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT},  {10, 2, 24, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT},
        {10, 0, 16, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT}, {8, 8, 32, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT},
        {16, 16, 24, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT},
    };
    EGLint red, alpha, depth, count;
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    CHECK(eglGetConfigAttrib(display, config, EGL_RED_SIZE, &red) && red == 8);
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RED_SIZE, rows[row].red, EGL_DEPTH_SIZE, rows[row].depth,
                                 EGL_COLOR_COMPONENT_TYPE_EXT, rows[row].type, EGL_NONE};
        EGLConfig configs[256];
        CHECK(eglChooseConfig(display, wanted, configs, 256, &count));
        for (config = NULL; !config && count-- > 0;) {
            eglGetConfigAttrib(display, configs[count], EGL_RED_SIZE, &red);
            eglGetConfigAttrib(display, configs[count], EGL_ALPHA_SIZE, &alpha);
            if (red == rows[row].red && alpha == rows[row].alpha) config = configs[count];
        }
        CHECK(config && (context = eglCreateContext(display, config, NULL, NULL)));
        make_pbuffer_current(EGL_NO_TEXTURE);
        glGetIntegerv(GL_RED_BITS, &red);
        glGetIntegerv(GL_DEPTH_BITS, &depth);
        CHECK(red == rows[row].red && depth >= rows[row].depth && depth_test_works());
    }
    GLfloat bright[4];
    glClearColor(4, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, bright);
    CHECK(bright[0] == 4);
}

static void draw_in_a_child(void) {
    int status = 1;
    pid_t child = fork();
    if (child == 0) {
        alarm(100);
        start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
        make_pbuffer_current(EGL_NO_TEXTURE);
        clear(BLUE);
        CHECK(gl_pixel(1, 1) == BLUE && depth_test_works());
        exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void a_forked_child_draws(void) {
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    CHECK(eglInitialize(display, NULL, NULL) && eglTerminate(display));
    draw_in_a_child();
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    make_pbuffer_current(EGL_NO_TEXTURE);
    CHECK(depth_test_works());
    clear(RED);
    draw_in_a_child();
    CHECK(gl_pixel(1, 1) == RED);
}

static void a_pointer_that_is_no_display_is_refused(void) {
    static char zeros[4096], ones[4096];
    memset(ones, 0xFF, sizeof ones);
    void *pointers[] = {zeros, ones, (void *)8, (void *)-8, xcb_connect(NULL, NULL)};
    for (size_t index = 0; index < sizeof pointers / sizeof *pointers; index++) {
        CHECK(eglGetDisplay(pointers[index]) == EGL_NO_DISPLAY);
        FAILS(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, pointers[index], NULL), EGL_BAD_PARAMETER);
    }
    CHECK(eglInitialize(eglGetDisplay(XOpenDisplay(NULL)), NULL, NULL));
}

/* Run with no Vulkan driver. */
static void no_driver_fails_to_initialise(void) {
    CHECK(!eglInitialize(eglGetDisplay(EGL_DEFAULT_DISPLAY), NULL, NULL) && eglGetError() == EGL_NOT_INITIALIZED);
}

int main(int argc, char **argv) {
    CASE(an_xlib_window_shows_a_swap)
    CASE(an_xcb_window_shows_a_swap)
    CASE(a_device_draws_with_no_display)
    CASE(a_pbuffer_is_a_texture)
    CASE(an_image_joins_contexts_that_share_nothing)
    CASE(stale_handles_are_errors_but_what_is_current_lives_on)
    CASE(rare_colours_and_depths_have_configs_that_draw)
    CASE(a_new_context_sees_all_that_a_lone_one_flushed)
    CASE(a_forked_child_draws)
    CASE(a_pointer_that_is_no_display_is_refused)
    CASE(no_driver_fails_to_initialise)
    return 2;
}
