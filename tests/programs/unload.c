/* Opens libEGL, draws in a thread, and closes the library before that thread ends. */
#include "check.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <pthread.h>

#define CALL(name, ...) ((__typeof__(name) *)dlsym(library, #name))(__VA_ARGS__)

static void *use_library(void *unused) {
    void *library = dlopen("libEGL.so.1", RTLD_NOW);
    CHECK(library && dlsym(library, "tachylite_version"));
    EGLDisplay display = CALL(eglGetPlatformDisplay, EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    CHECK(CALL(eglInitialize, display, NULL, NULL));
    CHECK(CALL(eglMakeCurrent, display, NULL, NULL, CALL(eglCreateContext, display, NULL, NULL, NULL)));
    CHECK(dlclose(library) == 0);
    return unused;
}

int main(void) {
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        CHECK(!pthread_create(&thread, NULL, use_library, NULL) && !pthread_join(thread, NULL));
    }
    return 0;
}
