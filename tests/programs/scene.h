/* Windows, colours and pixels for the X11 test programs. */
#ifndef SCENE_H
#define SCENE_H

#define GL_GLEXT_PROTOTYPES
#include "check.h"
#include <GL/gl.h>
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <unistd.h>

enum { SIDE = 32 };

static inline Window open_window(Display *display, const XVisualInfo *visual) {
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes wanted = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, SIDE, SIDE, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &wanted);
    XMapWindow(display, window);
    XSync(display, False);
    return window;
}

static inline void clear(unsigned color) {
    glClearColor((color >> 16) / 255.0f, (color >> 8 & 255) / 255.0f, (color & 255) / 255.0f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

/* Red below and green above, which shows a picture that is upside down or has red and blue swapped. */
static inline void draw_flag(void) {
    clear(GREEN);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, SIDE, SIDE / 2);
    clear(RED);
    glDisable(GL_SCISSOR_TEST);
}

/* y counts from the bottom. */
static inline unsigned gl_pixel(int x, int y) {
    GLubyte pixel[4] = {1, 2, 3, 4};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

/* y counts from the top. */
static inline unsigned x_pixel(Display *display, Drawable drawable, int x, int y) {
    XImage *image = XGetImage(display, drawable, x, y, 1, 1, AllPlanes, ZPixmap);
    unsigned color = XGetPixel(image, 0, 0) & WHITE;
    XDestroyImage(image);
    return color;
}

/* A swapchain shows a frame when it sees fit, so this waits for the colour to arrive. */
static inline int shows(Display *display, Drawable drawable, int x, int y, unsigned color) {
    for (int attempt = 0; attempt < 1000 && x_pixel(display, drawable, x, y) != color; attempt++) usleep(10000);
    return x_pixel(display, drawable, x, y) == color;
}

static inline int shows_flag(Display *display, Drawable drawable) {
    return shows(display, drawable, 1, 1, GREEN) && shows(display, drawable, 1, SIDE - 2, RED);
}

/* Whether a far rectangle stays behind a near one. */
static inline int depth_test_works(void) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    glColor3f(0, 1, 0);
    glRecti(-1, -1, 1, 1);
    glPushMatrix();
    glTranslatef(0, 0, 0.5f);
    glColor3f(1, 0, 0);
    glRecti(-1, -1, 1, 1);
    glPopMatrix();
    return gl_pixel(1, 1) == GREEN;
}

#endif
