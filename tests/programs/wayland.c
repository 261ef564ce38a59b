/* An EGL window on Wayland: shown, resized, and destroyed before its surface. */
#include "check.h"
#include "xdg-shell.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <wayland-egl.h>

static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version) {
    (void)data, (void)version;
    if (strcmp(interface, "wl_compositor") == 0) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
    if (strcmp(interface, "xdg_wm_base") == 0) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void *data, struct xdg_surface *role, uint32_t serial) {
    (void)data;
    xdg_surface_ack_configure(role, serial);
}

static struct wl_surface *open_toplevel(struct wl_display *connection) {
    static const struct wl_registry_listener globals = {.global = on_global};
    static const struct xdg_surface_listener configuration = {.configure = on_configure};
    wl_registry_add_listener(wl_display_get_registry(connection), &globals, NULL);
    CHECK(wl_display_roundtrip(connection) >= 0 && compositor && shell);
    struct wl_surface *surface = wl_compositor_create_surface(compositor);
    struct xdg_surface *role = xdg_wm_base_get_xdg_surface(shell, surface);
    xdg_surface_add_listener(role, &configuration, NULL);
    xdg_surface_get_toplevel(role);
    wl_surface_commit(surface);
    CHECK(wl_display_roundtrip(connection) >= 0);
    return surface;
}

int main(void) {
    const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE};
    struct wl_display *connection = wl_display_connect(NULL);
    CHECK(connection);
    struct wl_egl_window *window = wl_egl_window_create(open_toplevel(connection), 32, 32);
    EGLDisplay display = eglGetDisplay((EGLNativeDisplayType)connection);
    EGLConfig config;
    EGLint count;
    CHECK(eglInitialize(display, NULL, NULL) && eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    EGLSurface surface = eglCreateWindowSurface(display, config, (EGLNativeWindowType)window, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, version)));

    for (int side = 32; side < 128; side += 16) {
        GLubyte corner[4];
        int width, height;
        wl_egl_window_resize(window, side, side, 0, 0);
        glViewport(0, 0, side, side);
        glClearColor(0, 1, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glReadPixels(side - 1, side - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner);
        CHECK(corner[0] == 0 && corner[1] == 255 && eglSwapBuffers(display, surface));
        wl_egl_window_get_attached_size(window, &width, &height);
        CHECK(width == side && height == side && wl_display_roundtrip(connection) >= 0);
    }
    /* The Vulkan driver may bring libxcb and libX11-xcb with it, but nothing here needs Xlib. */
    CHECK(!dlopen("libX11.so.6", RTLD_NOW | RTLD_NOLOAD));
    wl_egl_window_destroy(window);
    CHECK(!eglSwapBuffers(display, surface) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
    CHECK(eglTerminate(display) && eglReleaseThread());
    wl_display_disconnect(connection);
    return 0;
}
