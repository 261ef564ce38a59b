/* GLX as programs use it, old ones above all. */
#include "glx.h"
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

static void a_swap_shows_the_picture_and_keeps_the_back_buffer(void) {
    start(True);
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "Tachylite"));
    draw_flag();
    glXSwapBuffers(display, window);
    CHECK(gl_pixel(1, 1) == RED);
    glXWaitGL();
    CHECK(shows_flag(display, window));
}

static void a_flush_shows_the_front_buffer(void) {
    start(False);
    draw_flag();
    glFlush();
    CHECK(shows_flag(display, window));
}

static void the_front_buffer_holds_the_last_swap(void) {
    start(True);
    clear(BLUE);
    glXSwapBuffers(display, window);
    glReadBuffer(GL_FRONT);
    CHECK(gl_pixel(1, 1) == BLUE);
    glDrawBuffer(GL_FRONT);
    draw_flag();
    glFinish();
    CHECK(shows_flag(display, window));
}

static void the_buffers_follow_a_resize(void) {
    start(True);
    clear(RED);
    XResizeWindow(display, window, 3 * SIDE, 2 * SIDE);
    XSync(display, False);
    glViewport(0, 0, 3 * SIDE, 2 * SIDE);
    clear(BLUE);
    glXSwapBuffers(display, window);
    glFinish();
    CHECK(shows(display, window, 3 * SIDE - 1, 2 * SIDE - 1, BLUE));
}

static void a_window_may_be_hidden_or_destroyed_mid_frame(void) {
    start(True);
    for (int frame = 0; frame < 12; frame++) {
        clear(GREEN);
        if (frame == 3) XUnmapWindow(display, window);
        if (frame == 6) XDestroyWindow(display, window);
        XSync(display, False);
        glXSwapBuffers(display, window);
    }
    CHECK(gl_pixel(1, 1) == GREEN);
}

static void a_multisampled_srgb_window_is_shown(void) {
    const int wanted[] = {GLX_DOUBLEBUFFER, True, GLX_SAMPLES, 4, GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True, None};
    CHECK(display = XOpenDisplay(NULL));
    GLXFBConfig config = choose_config(wanted);
    window = open_window(display, glXGetVisualFromFBConfig(display, config));
    GLXWindow named = glXCreateWindow(display, config, window, NULL);
    CHECK(glXMakeContextCurrent(display, named, named, glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True)));
    GLint samples = 0;
    glGetIntegerv(GL_SAMPLES, &samples);
    CHECK(samples >= 4);
    glEnable(GL_FRAMEBUFFER_SRGB);
    clear(0x330000);
    glXSwapBuffers(display, named);
    glFinish();
    CHECK(abs((int)(gl_pixel(1, 1) >> 16) - 124) <= 1 && shows(display, window, 1, 1, gl_pixel(1, 1)));
}

static void an_es_context_does_not_encode_srgb(void) {
    const int es[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 2, GLX_CONTEXT_PROFILE_MASK_ARB, GLX_CONTEXT_ES2_PROFILE_BIT_EXT, None};
    CHECK(display = XOpenDisplay(NULL));
    GLXFBConfig config = choose_config(NULL);
    window = open_window(display, glXGetVisualFromFBConfig(display, config));
    CHECK(glXMakeCurrent(display, window, glXCreateContextAttribsARB(display, config, NULL, True, es)));
    clear(0x330000);
    glXSwapBuffers(display, window);
    glFinish();
    CHECK(shows(display, window, 1, 1, 0x330000));
}

static void gl_and_x_both_draw_to_a_pixmap(void) {
    start(False);
    Pixmap pixmap = XCreatePixmap(display, window, SIDE, SIDE, visual->depth);
    CHECK(glXMakeCurrent(display, glXCreateGLXPixmap(display, visual, pixmap), context));
    draw_flag();
    glXWaitGL();
    CHECK(shows_flag(display, pixmap));
    XGCValues blue = {.foreground = BLUE};
    XFillRectangle(display, pixmap, XCreateGC(display, pixmap, GCForeground, &blue), 0, 0, 4, 4);
    glXWaitX();
    CHECK(gl_pixel(1, SIDE - 2) == BLUE && gl_pixel(1, 1) == RED);
}

static void a_pixmap_is_a_texture(void) {
    const int wanted[] = {GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT, GLX_BIND_TO_TEXTURE_RGB_EXT, True, None};
    const int as_texture[] = {GLX_TEXTURE_FORMAT_EXT, GLX_TEXTURE_FORMAT_RGB_EXT, None};
    start(True);
    Pixmap pixmap = XCreatePixmap(display, window, 1, 1, visual->depth);
    XGCValues blue = {.foreground = BLUE};
    XDrawPoint(display, pixmap, XCreateGC(display, pixmap, GCForeground, &blue), 0, 0);
    glXBindTexImageEXT(display, glXCreatePixmap(display, choose_config(wanted), pixmap, as_texture), GLX_FRONT_LEFT_EXT, NULL);
    glEnable(GL_TEXTURE_2D);
    glRecti(-1, -1, 1, 1);
    CHECK(gl_pixel(1, 1) == BLUE);
}

static void a_font_draws_as_x_draws_it(void) {
    start(True);
    Font font = XLoadFont(display, "fixed");
    glXUseXFont(font, 0, 128, 1000);
    glListBase(1000);
    glWindowPos2i(2, SIDE / 2);
    glCallLists(3, GL_UNSIGNED_BYTE, "Fg?");
    XGCValues values = {.foreground = BLACK, .font = font};
    GC pen = XCreateGC(display, window, GCForeground | GCFont, &values);
    XFillRectangle(display, window, pen, 0, 0, SIDE, SIDE);
    XSetForeground(display, pen, WHITE);
    XDrawString(display, window, pen, 2, SIDE / 2, "Fg?", 3);
    int lit = 0;
    for (int y = 8; y < 24; y++) {
        for (int x = 0; x < 22; x++) {
            CHECK(gl_pixel(x, SIDE - 1 - y) == x_pixel(display, window, x, y));
            lit += x_pixel(display, window, x, y) == WHITE;
        }
    }
    CHECK(lit > 20);
}

static void state_is_copied_between_contexts(void) {
    start(True);
    GLXContext other = glXCreateContext(display, visual, NULL, True);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glXCopyContext(display, context, other, GL_DEPTH_BUFFER_BIT);
    CHECK(glXMakeCurrent(display, window, other));
    CHECK(glIsEnabled(GL_DEPTH_TEST) && !glIsEnabled(GL_BLEND));
}

static void errors_reach_the_x_handler_and_change_nothing(void) {
    const int impossible[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 2, GLX_CONTEXT_MINOR_VERSION_ARB, 9, None};
    int first_error;
    start(True);
    CHECK(glXQueryExtension(display, &first_error, NULL));
    /* With no handler of the program's, Xlib's would end it. */
    CHECK(!glXMakeCurrent(display, window, (GLXContext)&first_error));
    XSetErrorHandler(note_error);
    CHECK(!glXCreateContextAttribsARB(display, choose_config(NULL), NULL, True, impossible) && last_error == BadMatch);
    CHECK(!glXMakeCurrent(display, window + 1000, context) && last_error == first_error + 2);
    CHECK(glXGetCurrentContext() == context && glXGetCurrentDrawable() == window);
}

static void calls_before_any_display_or_context_do_nothing(void) {
    CHECK(glXGetProcAddressARB((const GLubyte *)"glActiveTextureARB") && glXGetProcAddressARB((const GLubyte *)"glXSwapIntervalSGI"));
    CHECK(!glGetString(GL_VERSION) && !glXGetCurrentContext());
    glActiveTextureARB(GL_TEXTURE1);
    glBegin(GL_TRIANGLES);
    glXWaitGL();
    start(True);
    CHECK(glGetError() == GL_NO_ERROR);
}

static void every_name_opens_the_one_library(void) {
    const char *names[] = {"libGL.so", "libGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libEGL.so", "libGLESv2.so.2", "libGLESv1_CM.so.1"};
    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        void *library = dlopen(names[index], RTLD_NOW);
        CHECK(library && dlsym(library, "tachylite_version") == dlsym(dlopen(NULL, RTLD_NOW), "tachylite_version"));
        dlclose(library);
    }
}

/* Run with the extensions cut at 2002 and the version at 1.5. */
static void the_strings_suit_naive_parsers(void) {
    start(True);
    const char *extensions = (const char *)glGetString(GL_EXTENSIONS);
    CHECK(strncmp((const char *)glGetString(GL_VERSION), "1.5 ", 4) == 0);
    CHECK(strlen(extensions) < 4096 && strstr(extensions, "GL_ARB_multitexture ") && !strstr(extensions, "GL_ARB_sync"));
}

static void *take_context(void *expect_success) {
    CHECK(glXMakeCurrent(display, window, context) == (expect_success != NULL));
    if (expect_success) clear(BLUE);
    return NULL;
}

static void a_context_moves_between_threads(void) {
    pthread_t thread;
    start(True);
    XSetErrorHandler(note_error);
    CHECK(!pthread_create(&thread, NULL, take_context, NULL) && !pthread_join(thread, NULL) && last_error == BadAccess);
    glXMakeCurrent(display, None, NULL);
    /* The thread ends with the context still current. */
    CHECK(!pthread_create(&thread, NULL, take_context, display) && !pthread_join(thread, NULL));
    CHECK(glXMakeCurrent(display, window, context) && gl_pixel(1, 1) == BLUE);
}

static void drawing_goes_on_after_a_fork(void) {
    int status = 1;
    start(True);
    glXSwapBuffers(display, window);
    pid_t child = fork();
    if (child == 0) exit(0);
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    draw_flag();
    glXSwapBuffers(display, window);
    glFinish();
    CHECK(shows_flag(display, window));
}

static pthread_barrier_t has_drawn;

static void *draw_for_ever(void *unused) {
    start(True);
    for (int frame = 0;; frame++) {
        glRecti(-1, -1, 1, 1);
        glXSwapBuffers(display, window);
        if (frame == 3) pthread_barrier_wait(&has_drawn);
    }
    return unused;
}

static void a_program_exits_while_another_thread_draws(void) {
    pthread_t thread;
    pthread_barrier_init(&has_drawn, NULL, 2);
    CHECK(!pthread_create(&thread, NULL, draw_for_ever, NULL));
    pthread_barrier_wait(&has_drawn);
}

static void __attribute__((noinline)) draw_with_every_kind_of_argument(void) {
    const GLfloat red[] = {1, 0, 0, 1};
    clear(BLUE);
    glLoadIdentity();
    glOrtho(0, SIDE, 0, SIDE, -1, 1);
    glColor4f(0, 1, 0, 1);
    glRectd(0, SIDE / 2, SIDE, SIDE);
    glColor4fv(red);
    glBegin(GL_QUADS);
    glVertex4f(0, 0, 0, 1);
    glVertex3d(SIDE, 0, 0);
    glVertex2i(SIDE, SIDE / 2);
    glVertex2s(0, SIDE / 2);
    glEnd();
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    CHECK(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 1ull << 40) != GL_WAIT_FAILED);
    glXSwapBuffers(display, window);
    glXWaitGL();
}

/* A 32-bit build that aligns its stack to 4 bytes calls GL at each of the four alignments. */
static void every_depth_of_the_stack_draws(void) {
    start(True);
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "Tachylite"));
    for (int words = 1; words <= 4; words++) {
        volatile int padding[words];
        padding[0] = 0;
        draw_with_every_kind_of_argument();
        CHECK(padding[0] == 0 && glGetError() == GL_NO_ERROR && shows_flag(display, window));
    }
}

static void release_context(void) { glXMakeCurrent(display, None, NULL); }

static void an_exit_handler_releases_a_context_that_has_work_waiting(void) {
    atexit(release_context);
    start(False);
    draw_flag();
    CHECK(gl_pixel(1, 1) == RED);
    clear(BLUE);
}

static void closing_a_display_frees_its_files_and_threads(void) {
    int first = 0, last = 0;
    for (int round = 0; round < 12; round++) {
        start(True);
        clear(RED);
        glXSwapBuffers(display, window);
        XCloseDisplay(display);
        last = count_entries("/proc/self/fd") + count_entries("/proc/self/task");
        if (round == 1) first = last;
    }
    CHECK(last <= first + 1);
}

static void ten_frames(void) {
    start(True);
    for (int frame = 0; frame <= 10; frame++) {
        glColor3f(0, 0, 1);
        glRecti(-1, -1, 1, 1);
        glXSwapBuffers(display, window);
    }
    glFinish();
    printf("back %06x, shown %06x\n", gl_pixel(SIDE - 1, 1), x_pixel(display, window, SIDE - 1, 1));
}

int main(int argc, char **argv) {
    CASE(a_swap_shows_the_picture_and_keeps_the_back_buffer)
    CASE(a_flush_shows_the_front_buffer)
    CASE(the_front_buffer_holds_the_last_swap)
    CASE(the_buffers_follow_a_resize)
    CASE(a_window_may_be_hidden_or_destroyed_mid_frame)
    CASE(a_multisampled_srgb_window_is_shown)
    CASE(an_es_context_does_not_encode_srgb)
    CASE(gl_and_x_both_draw_to_a_pixmap)
    CASE(a_pixmap_is_a_texture)
    CASE(a_font_draws_as_x_draws_it)
    CASE(state_is_copied_between_contexts)
    CASE(errors_reach_the_x_handler_and_change_nothing)
    CASE(calls_before_any_display_or_context_do_nothing)
    CASE(every_name_opens_the_one_library)
    CASE(the_strings_suit_naive_parsers)
    CASE(a_context_moves_between_threads)
    CASE(drawing_goes_on_after_a_fork)
    CASE(a_program_exits_while_another_thread_draws)
    CASE(an_exit_handler_releases_a_context_that_has_work_waiting)
    CASE(closing_a_display_frees_its_files_and_threads)
    CASE(every_depth_of_the_stack_draws)
    CASE(ten_frames)
    return 2;
}
