/* What the GLX test programs share: one window with its context. */
#ifndef TEST_GLX_H
#define TEST_GLX_H

#define GLX_GLXEXT_PROTOTYPES
#include "scene.h"
#include <GL/glx.h>
#include <dirent.h>

static Display *display;
static XVisualInfo *visual;
static Window window;
static GLXContext context;
static int last_error;

static inline int note_error(Display *source, XErrorEvent *event) {
    (void)source;
    last_error = event->error_code;
    return 0;
}

static inline void start(int double_buffered) {
    int wanted[] = {GLX_RGBA, GLX_DEPTH_SIZE, 16, double_buffered ? GLX_DOUBLEBUFFER : None, None};
    XInitThreads();
    CHECK(display = XOpenDisplay(NULL));
    CHECK(visual = glXChooseVisual(display, DefaultScreen(display), wanted));
    window = open_window(display, visual);
    CHECK(context = glXCreateContext(display, visual, NULL, True));
    CHECK(glXMakeCurrent(display, window, context));
}

static inline GLXFBConfig choose_config(const int *wanted) {
    int count = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display), wanted, &count);
    CHECK(count > 0);
    GLXFBConfig best = configs[0];
    XFree(configs);
    return best;
}

static inline int count_entries(const char *path) {
    int count = 0;
    DIR *folder = opendir(path);
    CHECK(folder);
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

#endif
