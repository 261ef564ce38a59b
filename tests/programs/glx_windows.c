/* GLX windows: their buffers from frame to frame, their configs and visuals, and their timing. */
#include "glx.h"
#include <time.h>

static void resize(int side) {
    XResizeWindow(display, window, side, side);
    XSync(display, False);
}

static void paint(unsigned color) {
    glColor3ub(color >> 16, color >> 8, color);
    glRecti(-1, -1, 1, 1);
}

static void a_frame_begins_at_the_new_size(void) {
    start(True);
    glXSwapBuffers(display, window);
    resize(200);
    clear(GREEN);
    glViewport(0, 0, 200, 200);
    glXSwapBuffers(display, window);
    CHECK(shows(display, window, 199, 0, GREEN) && shows(display, window, 0, 199, GREEN));
    /* This frame begins with a draw, and never tells GL that the window changed. */
    glViewport(0, 0, 220, 220);
    resize(220);
    paint(BLUE);
    glXSwapBuffers(display, window);
    CHECK(gl_pixel(219, 219) == BLUE && shows(display, window, 219, 0, BLUE));
}

static void a_resize_within_a_frame_loses_nothing(void) {
    start(True);
    CHECK(depth_test_works());
    resize(3 * SIDE);
    glViewport(0, 0, 3 * SIDE, 3 * SIDE);
    GLfloat depth = 0;
    glReadPixels(1, 1, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK(gl_pixel(1, 1) == GREEN && depth > 0.49f && depth < 0.51f);
}

static void the_front_buffer_outlasts_the_next_frame(void) {
    start(True);
    for (int frame = 0; frame < 4; frame++) {
        unsigned shown = frame % 2 ? GREEN : BLUE;
        clear(shown);
        glXSwapBuffers(display, window);
        frame < 2 ? clear(RED) : paint(RED);
        glReadBuffer(GL_FRONT);
        CHECK(gl_pixel(1, 1) == shown);
        glReadBuffer(GL_BACK);
        CHECK(gl_pixel(1, 1) == RED);
    }
}

static void a_partial_clear_keeps_the_rest_of_the_last_frame(void) {
    start(True);
    clear(BLUE);
    glXSwapBuffers(display, window);
    glColorMask(GL_TRUE, GL_TRUE, GL_FALSE, GL_TRUE);
    clear(RED);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glXSwapBuffers(display, window);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, SIDE, SIDE / 2);
    clear(GREEN);
    glDisable(GL_SCISSOR_TEST);
    glXSwapBuffers(display, window);
    glDrawBuffer(GL_FRONT);
    clear(WHITE);
    CHECK(gl_pixel(1, 1) == GREEN && gl_pixel(1, SIDE - 1) == (RED | BLUE));
}

static void part_of_the_back_buffer_is_copied_to_the_window(void) {
    start(True);
    clear(GREEN);
    glXSwapBuffers(display, window);
    clear(RED);
    ((PFNGLXCOPYSUBBUFFERMESAPROC)glXGetProcAddress((const GLubyte *)"glXCopySubBufferMESA"))(display, window, -5, -5, 1000, SIDE / 2 + 5);
    CHECK(shows_flag(display, window) && gl_pixel(1, SIDE - 1) == RED);
}

static int attribute(GLXFBConfig config, int name) {
    int value = -1;
    CHECK(glXGetFBConfigAttrib(display, config, name, &value) == 0);
    return value;
}

static void a_window_has_depth_whatever_context_came_first(void) {
    const int wanted[] = {GLX_DOUBLEBUFFER, True, GLX_DEPTH_SIZE, 24, None};
    int count;
    CHECK(display = XOpenDisplay(NULL));
    GLXFBConfig deep = choose_config(wanted), *all = glXGetFBConfigs(display, 0, &count);
    while (attribute(*all, GLX_DEPTH_SIZE) != 0) all++;
    window = open_window(display, glXGetVisualFromFBConfig(display, deep));
    context = glXCreateNewContext(display, *all, GLX_RGBA_TYPE, NULL, True);
    CHECK(glXMakeCurrent(display, window, context));
    clear(BLUE);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    CHECK(glXMakeCurrent(display, window, glXCreateNewContext(display, deep, GLX_RGBA_TYPE, NULL, True)));
    CHECK(gl_pixel(1, 1) == BLUE && depth_test_works());
}

static XVisualInfo *look_up(VisualID id) {
    int count;
    XVisualInfo wanted = {.visualid = id};
    return XGetVisualInfo(display, VisualIDMask, &wanted, &count);
}

static int answer(XVisualInfo *of, int name) {
    int value = -1;
    CHECK(glXGetConfig(display, of, name, &value) == 0);
    return value;
}

static void the_first_config_of_a_visual_is_what_the_visual_says(void) {
    const int nothing[] = {None};
    int count, seen_default = 0;
    CHECK(display = XOpenDisplay(NULL));
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, nothing, &count);
    for (int index = 0; index < count; index++) {
        int id = attribute(configs[index], GLX_VISUAL_ID), first = 0;
        while (attribute(configs[first], GLX_VISUAL_ID) != id) first++;
        CHECK(attribute(configs[first], GLX_FBCONFIG_ID) == answer(look_up(id), GLX_FBCONFIG_ID));
        if (id == (int)XVisualIDFromVisual(DefaultVisual(display, 0))) seen_default = attribute(configs[first], GLX_DOUBLEBUFFER);
    }
    CHECK(seen_default);
}

static void choosing_a_visual_changes_no_other_answer(void) {
    int plain[] = {GLX_RGBA, None}, smooth[] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_SAMPLES, 4, None}, value;
    CHECK(display = XOpenDisplay(NULL));
    VisualID usual = XVisualIDFromVisual(DefaultVisual(display, 0));
    int before = answer(look_up(usual), GLX_FBCONFIG_ID);
    XVisualInfo chosen = *glXChooseVisual(display, 0, plain);
    CHECK(answer(look_up(usual), GLX_FBCONFIG_ID) == before && answer(&chosen, GLX_DOUBLEBUFFER) == 0);
    CHECK(glXQueryContext(display, glXCreateContext(display, look_up(usual), NULL, True), GLX_FBCONFIG_ID, &value) == 0 && value == before);
    /* SDL keeps only the id of the visual that it chose. */
    visual = look_up(glXChooseVisual(display, 0, smooth)->visualid);
    CHECK(glXMakeCurrent(display, open_window(display, visual), glXCreateContext(display, visual, NULL, True)));
    glGetIntegerv(GL_SAMPLES, &value);
    CHECK(value >= 4 && answer(look_up(usual), GLX_FBCONFIG_ID) == before);
}

static void deep_depth_and_direct_colour_have_configs_that_draw(void) {
    int deep[] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 32, None}, usual[] = {GLX_RGBA, GLX_DEPTH_SIZE, 1, None};
    int direct[] = {GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 16, GLX_X_VISUAL_TYPE, GLX_DIRECT_COLOR, None};
    CHECK(display = XOpenDisplay(NULL));
    CHECK(answer(glXChooseVisual(display, 0, usual), GLX_DEPTH_SIZE) == 24);
    for (int round = 0; round < 2; round++) {
        GLint bits = 0;
        CHECK(visual = glXChooseVisual(display, 0, round ? direct : deep));
        window = open_window(display, visual);
        CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)) && depth_test_works());
        glGetIntegerv(GL_DEPTH_BITS, &bits);
        CHECK(round ? visual->class == DirectColor : bits == 32);
        glXSwapBuffers(display, window);
        CHECK(shows(display, window, 1, 1, GREEN));
    }
}

static void a_float_pbuffer_holds_colours_above_one(void) {
    const int wanted[] = {GLX_RENDER_TYPE, GLX_RGBA_FLOAT_BIT_ARB, GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, None};
    const int size[] = {GLX_PBUFFER_WIDTH, 4, GLX_PBUFFER_HEIGHT, 4, None};
    GLfloat color[4];
    CHECK(display = XOpenDisplay(NULL));
    GLXFBConfig config = choose_config(wanted);
    context = glXCreateNewContext(display, config, GLX_RGBA_FLOAT_TYPE_ARB, NULL, True);
    CHECK(glXMakeCurrent(display, glXCreatePbuffer(display, config, size), context));
    glClearColor(8, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, color);
    CHECK(color[0] == 8);
}

#define EXTENSION(name) ((__typeof__(&name))glXGetProcAddress((const GLubyte *)#name))

static void blanks_and_swaps_are_counted_and_waited_for(void) {
    int64_t time, first, blank, swaps;
    int32_t blanks, seconds;
    unsigned count;
    start(True);
    CHECK(strstr(glXQueryExtensionsString(display, 0), "GLX_OML_sync_control"));
    CHECK(EXTENSION(glXGetMscRateOML)(display, window, &blanks, &seconds) && blanks / seconds > 20);
    CHECK(EXTENSION(glXGetSyncValuesOML)(display, window, &time, &first, &swaps) && time > 0 && swaps == 0);
    CHECK(EXTENSION(glXWaitForMscOML)(display, window, first + 3, 0, 0, &time, &blank, &swaps) && blank >= first + 3);
    draw_flag();
    CHECK(EXTENSION(glXSwapBuffersMscOML)(display, window, (first = blank) + 5, 0, 0) == 1);
    CHECK(EXTENSION(glXWaitForSbcOML)(display, window, 0, &time, &blank, &swaps) && swaps == 1 && blank >= first + 5);
    CHECK(shows_flag(display, window) && EXTENSION(glXSwapBuffersMscOML)(display, window, 0, 2, 2) == -1);
    CHECK(EXTENSION(glXWaitVideoSyncSGI)(2, 1, &count) == 0 && (int)(count - blank) > 0);
    CHECK(EXTENSION(glXWaitVideoSyncSGI)(0, 0, &count) == GLX_BAD_VALUE && XPending(display) == 0);
}

/* Run with a gamma of 2. */
static void gamma_brightens_only_what_is_shown(void) {
    start(True);
    draw_flag();
    glXSwapBuffers(display, window);
    CHECK(shows_flag(display, window));
    /* The square roots of 1/255, 100/255 and 1 are 16/255, 160/255 and 1. */
    paint(0x0164FF);
    glXSwapBuffers(display, window);
    CHECK(shows(display, window, 1, 1, 0x10A0FF) && gl_pixel(1, 1) == 0x0164FF);
}

/* Run with 4 samples. */
static void added_samples_smooth_edges_and_break_nothing(void) {
    GLuint texture, framebuffer;
    GLfloat depth;
    int blended = 0;
    start(True);
    CHECK(depth_test_works());
    glReadPixels(1, 1, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK(depth > 0.49f && depth < 0.51f);
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 0, 0, 4, 4, 0);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    clear(BLACK);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, 4, 4, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    CHECK(gl_pixel(SIDE - 1, SIDE - 1) == GREEN);
    glDisable(GL_DEPTH_TEST);
    glRotatef(30, 0, 0, 1);
    glRecti(-2, -2, 2, 0);
    for (int x = 0; x < SIDE; x++) blended += gl_pixel(x, SIDE / 2) != RED && gl_pixel(x, SIDE / 2) != GREEN;
    glAccum(GL_LOAD, 1);
    glAccum(GL_RETURN, 1);
    CHECK(blended > 0 && glGetError() == GL_NO_ERROR);
}

/* Run with at most 20 frames a second. */
static void frames_keep_to_the_limit(void) {
    struct timespec before, after;
    start(True);
    glXSwapBuffers(display, window);
    clock_gettime(CLOCK_MONOTONIC, &before);
    for (int frame = 0; frame <= 20; frame++) glXSwapBuffers(display, window);
    clock_gettime(CLOCK_MONOTONIC, &after);
    CHECK(after.tv_sec - before.tv_sec + (after.tv_nsec - before.tv_nsec) / 1e9 > 0.99);
}

int main(int argc, char **argv) {
    CASE(a_frame_begins_at_the_new_size)
    CASE(a_resize_within_a_frame_loses_nothing)
    CASE(the_front_buffer_outlasts_the_next_frame)
    CASE(a_partial_clear_keeps_the_rest_of_the_last_frame)
    CASE(part_of_the_back_buffer_is_copied_to_the_window)
    CASE(a_window_has_depth_whatever_context_came_first)
    CASE(the_first_config_of_a_visual_is_what_the_visual_says)
    CASE(choosing_a_visual_changes_no_other_answer)
    CASE(deep_depth_and_direct_colour_have_configs_that_draw)
    CASE(a_float_pbuffer_holds_colours_above_one)
    CASE(blanks_and_swaps_are_counted_and_waited_for)
    CASE(gamma_brightens_only_what_is_shown)
    CASE(added_samples_smooth_edges_and_break_nothing)
    CASE(frames_keep_to_the_limit)
    return 2;
}
