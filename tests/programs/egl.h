/* What the EGL test programs share: one display with a config and a context. */
#ifndef TEST_EGL_H
#define TEST_EGL_H

#define EGL_EGLEXT_PROTOTYPES
#include "scene.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>

/* An extension's function, found as programs find it. */
#define EXTENSION(name) ((__typeof__(&name))eglGetProcAddress(#name))
#define FAILS(call, error) CHECK(!(call) && eglGetError() == (error))

static EGLDisplay display;
static EGLConfig config;
static EGLContext context;

static inline void start(EGLenum platform, void *native, EGLint surface_type) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, surface_type, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_DEPTH_SIZE, 16, EGL_NONE};
    EGLint count = 0;
    display = eglGetPlatformDisplay(platform, native, NULL);
    CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    CHECK(context = eglCreateContext(display, config, NULL, NULL));
}

static inline Window open_config_window(Display *x) {
    EGLint id;
    int count;
    CHECK(eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &id));
    XVisualInfo wanted = {.visualid = id};
    return open_window(x, XGetVisualInfo(x, VisualIDMask, &wanted, &count));
}

static inline EGLSurface make_pbuffer_current(EGLint texture_format) {
    const EGLint target = texture_format == EGL_NO_TEXTURE ? EGL_NO_TEXTURE : EGL_TEXTURE_2D;
    const EGLint wanted[] = {EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_TEXTURE_FORMAT, texture_format, EGL_TEXTURE_TARGET, target, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, config, wanted);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    return surface;
}

static inline int has_extension(const char *name) { return strstr(eglQueryString(display, EGL_EXTENSIONS), name) != NULL; }

#endif
