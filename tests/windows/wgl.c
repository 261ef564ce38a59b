/* opengl32.dll as Windows programs use it. With no argument every case runs, each named as it starts. */
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>
#include <GL/glu.h>
#include <GL/wglext.h>

#include "../programs/check.h"

#define LOAD(Type, name)                                        \
    const Type name = (Type)(void *)wglGetProcAddress(#name); \
    CHECK(name)

static void pump(void) {
    MSG message;
    while (PeekMessageA(&message, NULL, 0, 0, PM_REMOVE)) DispatchMessageA(&message);
}

static HWND new_window(HWND parent) {
    const DWORD style = (parent ? WS_CHILD : WS_POPUP) | WS_VISIBLE | WS_CLIPCHILDREN;
    HWND window = CreateWindowA("test", "test", style, 8, 8, parent ? 32 : 64, parent ? 32 : 64, parent, NULL, NULL, NULL);
    pump();
    return window;
}

/* As old games ask: 16 bits of colour and 32 of depth. */
static HDC with_format(HWND window) {
    PIXELFORMATDESCRIPTOR wanted = {.nSize = sizeof wanted, .nVersion = 1, .cColorBits = 16, .cDepthBits = 32,
                                    .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER};
    HDC dc = GetDC(window);
    CHECK(SetPixelFormat(dc, ChoosePixelFormat(dc, &wanted), &wanted));
    return dc;
}

static HWND window;
static HDC dc;
static HGLRC context;

static void start(void) {
    dc = with_format(window = new_window(NULL));
    CHECK(wglMakeCurrent(dc, context = wglCreateContext(dc)));
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "Tachylite"));
}

static void stop(void) {
    CHECK(wglMakeCurrent(dc, context) && glGetError() == GL_NO_ERROR);
    CHECK(wglDeleteContext(context) && !wglGetCurrentContext() && DestroyWindow(window));
}

static void fill(unsigned color) {
    glClearColor(color >> 16 != 0, (color & GREEN) != 0, (color & BLUE) != 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static unsigned pixel(int x, int y) {
    unsigned color = 0;
    glReadPixels(x, y, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, &color);
    return color & WHITE;
}

/* Whether the screen comes to show a colour at a place in a window, counted from its top, while frames go on. */
static int shows(HWND shown, int x, int y, unsigned color) {
    for (int attempt = 0; attempt < 200; attempt++, Sleep(25)) {
        POINT place = {x, y};
        pump();
        SwapBuffers(GetDC(shown));
        ClientToScreen(shown, &place);
        HDC screen = GetDC(NULL);
        COLORREF found = GetPixel(screen, place.x, place.y);
        ReleaseDC(NULL, screen);
        if (found == RGB(color >> 16, color >> 8 & 255, color & 255)) return 1;
    }
    return 0;
}

static int choose(const int *wanted) {
    LOAD(PFNWGLCHOOSEPIXELFORMATARBPROC, wglChoosePixelFormatARB);
    int format = 0;
    UINT count = 0;
    CHECK(wglChoosePixelFormatARB(dc, wanted, (float[]){0}, 1, &format, &count) && count == 1);
    return format;
}

static void a_window_shows_frames_through_resizing_and_minimising(void) {
    PIXELFORMATDESCRIPTOR got;
    CHECK(DescribePixelFormat(dc, GetPixelFormat(dc), sizeof got, &got) > 4);
    CHECK(got.cDepthBits == 24 && got.cColorBits == 32 && !(got.dwFlags & PFD_GENERIC_FORMAT));
    CHECK(!SetPixelFormat(dc, GetPixelFormat(dc) + 1, &got));
    fill(RED);
    glColor3f(0, 1, 0);
    glRectd(-1, 0, 1, 1);
    CHECK(SwapBuffers(dc) && shows(window, 5, 5, GREEN) && shows(window, 5, 60, RED));
    ShowWindow(window, SW_MINIMIZE);
    CHECK(SwapBuffers(dc));
    ShowWindow(window, SW_RESTORE);
    const int width = GetSystemMetrics(SM_CXSCREEN), height = GetSystemMetrics(SM_CYSCREEN);
    MoveWindow(window, 0, 0, width, height, FALSE);
    pump();
    glViewport(0, 0, width, height);
    fill(BLUE);
    CHECK(pixel(width - 1, height - 1) == BLUE && SwapBuffers(dc) && shows(window, width - 2, height - 2, BLUE));

    LOAD(PFNWGLSWAPINTERVALEXTPROC, wglSwapIntervalEXT);
    LOAD(PFNWGLGETSWAPINTERVALEXTPROC, wglGetSwapIntervalEXT);
    CHECK(strstr((const char *)glGetString(GL_EXTENSIONS), "WGL_EXT_swap_control "));
    CHECK(wglGetSwapIntervalEXT() == 1 && wglSwapIntervalEXT(-1) && wglGetSwapIntervalEXT() == -1 && SwapBuffers(dc));
}

static void a_child_window_is_drawn_to_and_read_from(void) {
    LOAD(PFNWGLMAKECONTEXTCURRENTARBPROC, wglMakeContextCurrentARB);
    LOAD(PFNWGLGETCURRENTREADDCARBPROC, wglGetCurrentReadDCARB);
    HWND child = new_window(window);
    HDC inner = with_format(child);
    fill(RED);
    CHECK(wglMakeContextCurrentARB(inner, dc, context) && wglGetCurrentDC() == inner && wglGetCurrentReadDCARB() == dc);
    fill(GREEN);
    CHECK(pixel(0, 0) == RED && SwapBuffers(inner) && shows(child, 4, 4, GREEN));
}

static DWORD WINAPI draw_and_end(void *other) {
    CHECK(!wglMakeCurrent(dc, context) && !wglDeleteContext(context));
    CHECK(wglMakeCurrent(with_format(new_window(NULL)), other));
    fill(BLUE);
    glCallList(7);
    CHECK(pixel(3, 3) == GREEN);
    return 0;
}

static void contexts_share_copy_and_outlive_threads(void) {
    glNewList(7, GL_COMPILE);
    glColor3f(0, 1, 0);
    glRecti(-1, -1, 1, 1);
    glEndList();
    HGLRC other = wglCreateContext(dc), full = wglCreateContext(dc);
    CHECK(wglMakeCurrent(dc, other));
    glEnable(GL_CULL_FACE);
    CHECK(wglShareLists(context, other) && wglGetCurrentContext() == other && glIsList(7) && glIsEnabled(GL_CULL_FACE));
    CHECK(wglMakeCurrent(dc, full) && glGenLists(1) && !wglShareLists(context, full) && wglMakeCurrent(dc, context));
    WaitForSingleObject(CreateThread(NULL, 0, draw_and_end, other, 0, NULL), INFINITE);
    glEnable(GL_FOG);
    CHECK(wglCopyContext(context, other, GL_FOG_BIT) && wglMakeCurrent(dc, other) && glIsEnabled(GL_FOG));
    CHECK(wglDeleteContext(full) && wglDeleteContext(other) && !wglDeleteContext(other));
}

static void APIENTRY count_message(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text, const void *count) {
    *(int *)count += source && type && (id | 1) && severity && (size_t)length == strlen(text);
}

static void contexts_have_the_attributes_that_are_asked_for(void) {
    LOAD(PFNWGLCREATECONTEXTATTRIBSARBPROC, wglCreateContextAttribsARB);
    LOAD(PFNWGLGETEXTENSIONSSTRINGARBPROC, wglGetExtensionsStringARB);
    LOAD(PFNWGLGETEXTENSIONSSTRINGEXTPROC, wglGetExtensionsStringEXT);
    LOAD(PFNGLDEBUGMESSAGECALLBACKPROC, glDebugMessageCallback);
    CHECK(strstr(wglGetExtensionsStringARB(dc), "WGL_ARB_pbuffer ") && wglGetExtensionsStringEXT());
    CHECK(!wglGetProcAddress("glNothing") && !wglGetProcAddress("glPathStringNV"));
    const int major = WGL_CONTEXT_MAJOR_VERSION_ARB, minor = WGL_CONTEXT_MINOR_VERSION_ARB;
    CHECK(!wglCreateContextAttribsARB(dc, NULL, (int[]){major, 9, 0}) && (GetLastError() & 0xFFFF) == ERROR_INVALID_VERSION_ARB);
    const struct { int name, value, query, answer; } rows[] = {
        {WGL_CONTEXT_PROFILE_MASK_ARB, WGL_CONTEXT_CORE_PROFILE_BIT_ARB, GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_CORE_PROFILE_BIT},
        {WGL_CONTEXT_PROFILE_MASK_ARB, WGL_CONTEXT_ES_PROFILE_BIT_EXT, GL_MAJOR_VERSION, 3},
        {WGL_CONTEXT_OPENGL_NO_ERROR_ARB, 1, GL_CONTEXT_FLAGS, GL_CONTEXT_FLAG_NO_ERROR_BIT},
        {WGL_CONTEXT_RELEASE_BEHAVIOR_ARB, WGL_CONTEXT_RELEASE_BEHAVIOR_NONE_ARB, GL_CONTEXT_RELEASE_BEHAVIOR, GL_NONE},
        {WGL_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, WGL_LOSE_CONTEXT_ON_RESET_ARB, GL_RESET_NOTIFICATION_STRATEGY, GL_LOSE_CONTEXT_ON_RESET},
        {WGL_CONTEXT_FLAGS_ARB, WGL_CONTEXT_DEBUG_BIT_ARB, GL_CONTEXT_FLAGS, GL_CONTEXT_FLAG_DEBUG_BIT},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        GLint answer = -1;
        CHECK(wglMakeCurrent(dc, wglCreateContextAttribsARB(dc, NULL, (int[]){major, 3, minor, 2, rows[i].name, rows[i].value, 0})));
        glGetIntegerv(rows[i].query, &answer);
        CHECK(answer == rows[i].answer);
    }
    int messages = 0;
    glDebugMessageCallback(count_message, &messages);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glEnable(GL_RGB);
    CHECK(messages == 1);
}

static void windows_are_multisampled_and_srgb_and_pbuffers_float(void) {
    LOAD(PFNWGLGETPIXELFORMATATTRIBIVARBPROC, wglGetPixelFormatAttribivARB);
    LOAD(PFNWGLGETPIXELFORMATATTRIBFVARBPROC, wglGetPixelFormatAttribfvARB);
    LOAD(PFNWGLCREATEPBUFFERARBPROC, wglCreatePbufferARB);
    LOAD(PFNWGLGETPBUFFERDCARBPROC, wglGetPbufferDCARB);
    int samples = 0, format = choose((int[]){WGL_SAMPLES_ARB, 4, WGL_FRAMEBUFFER_SRGB_CAPABLE_ARB, 1, WGL_COLOR_BITS_ARB, 32, 0});
    CHECK(wglGetPixelFormatAttribivARB(dc, format, 0, 1, (int[]){WGL_SAMPLES_ARB}, &samples) && samples == 4);
    /* GLFW looks no further than this count. */
    CHECK(format <= DescribePixelFormat(dc, 1, 0, NULL));
    HWND smooth = new_window(NULL);
    CHECK(SetPixelFormat(GetDC(smooth), format, NULL) && wglMakeCurrent(GetDC(smooth), context));
    fill(BLACK);
    glRectf(-1, -1, -1 + 1 / 64.f, 1);
    CHECK(pixel(0, 0) != BLACK && pixel(0, 0) != WHITE);
    glAccum(GL_LOAD, 1);
    fill(BLUE);
    glAccum(GL_RETURN, 1);
    CHECK(abs((int)(pixel(0, 0) & BLUE) - 128) <= 1 && pixel(9, 9) == BLACK);
    glEnable(GL_FRAMEBUFFER_SRGB);
    glClearColor(0, 0, .5, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_FRAMEBUFFER_SRGB);
    CHECK(abs((int)pixel(9, 9) - 188) <= 1);
    DestroyWindow(smooth);

    float bits = 0, color[4] = {0};
    format = choose((int[]){WGL_PIXEL_TYPE_ARB, WGL_TYPE_RGBA_FLOAT_ARB, WGL_DRAW_TO_PBUFFER_ARB, 1, 0});
    CHECK(wglGetPixelFormatAttribfvARB(dc, format, 0, 1, (int[]){WGL_RED_BITS_ARB}, &bits) && bits == 16);
    CHECK(wglMakeCurrent(wglGetPbufferDCARB(wglCreatePbufferARB(dc, format, 4, 4, NULL)), context));
    glClearColor(3, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, color);
    CHECK(color[0] == 3);
}

static void a_pbuffer_becomes_the_faces_and_levels_of_a_texture(void) {
    LOAD(PFNWGLCREATEPBUFFERARBPROC, wglCreatePbufferARB);
    LOAD(PFNWGLGETPBUFFERDCARBPROC, wglGetPbufferDCARB);
    LOAD(PFNWGLRELEASEPBUFFERDCARBPROC, wglReleasePbufferDCARB);
    LOAD(PFNWGLDESTROYPBUFFERARBPROC, wglDestroyPbufferARB);
    LOAD(PFNWGLQUERYPBUFFERARBPROC, wglQueryPbufferARB);
    LOAD(PFNWGLSETPBUFFERATTRIBARBPROC, wglSetPbufferAttribARB);
    LOAD(PFNWGLBINDTEXIMAGEARBPROC, wglBindTexImageARB);
    LOAD(PFNWGLRELEASETEXIMAGEARBPROC, wglReleaseTexImageARB);
    const int use[] = {WGL_TEXTURE_FORMAT_ARB, WGL_TEXTURE_RGBA_ARB, WGL_TEXTURE_TARGET_ARB, WGL_TEXTURE_CUBE_MAP_ARB, WGL_MIPMAP_TEXTURE_ARB, 1, 0};
    const int format = choose((int[]){WGL_BIND_TO_TEXTURE_RGBA_ARB, 1, WGL_DOUBLE_BUFFER_ARB, 0, 0});
    CHECK(!wglCreatePbufferARB(dc, format, 2, 3, use));
    HPBUFFERARB pbuffer = wglCreatePbufferARB(dc, format, 2, 2, use);
    HDC inner = wglGetPbufferDCARB(pbuffer);
    int width = 0;
    CHECK(wglQueryPbufferARB(pbuffer, WGL_PBUFFER_WIDTH_ARB, &width) && width == 2 && wglMakeCurrent(inner, context));
    fill(RED);
    CHECK(wglSetPbufferAttribARB(pbuffer, (int[]){WGL_CUBE_MAP_FACE_ARB, WGL_TEXTURE_CUBE_MAP_NEGATIVE_Z_ARB, WGL_MIPMAP_LEVEL_ARB, 1, 0}));
    fill(GREEN);
    CHECK(wglMakeCurrent(dc, context) && wglBindTexImageARB(pbuffer, WGL_FRONT_LEFT_ARB));
    unsigned first[4] = {0}, last = 0;
    GLint buffer = 0;
    glGetTexImage(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, GL_BGRA, GL_UNSIGNED_BYTE, first);
    glGetTexImage(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 1, GL_BGRA, GL_UNSIGNED_BYTE, &last);
    glGetIntegerv(GL_READ_BUFFER, &buffer);
    CHECK((first[3] & WHITE) == RED && (last & WHITE) == GREEN && buffer == GL_BACK);
    CHECK(wglReleaseTexImageARB(pbuffer, WGL_FRONT_LEFT_ARB) && wglReleasePbufferDCARB(pbuffer, inner));
    CHECK(wglDestroyPbufferARB(pbuffer) && !wglMakeCurrent(inner, context));
}

static void fonts_become_lists(void) {
    SelectObject(dc, CreateFontA(-48, 0, 0, 0, FW_BOLD, 0, 0, 0, 0, OUT_TT_ONLY_PRECIS, 0, 0, 0, "Tahoma"));
    GLYPHMETRICSFLOAT metrics;
    CHECK(wglUseFontBitmapsA(dc, 'L', 1, 1) && wglUseFontOutlinesW(dc, 'O', 1, 2, 0, .1f, WGL_FONT_POLYGONS, &metrics));
    fill(BLACK);
    glRasterPos2f(-1, -1);
    glCallList(1);
    CHECK(pixel(20, 2) == WHITE && pixel(7, 28) == WHITE && pixel(20, 28) == BLACK);
    CHECK(metrics.gmfBlackBoxY > .6 && metrics.gmfBlackBoxY < .9 && metrics.gmfCellIncX > metrics.gmfBlackBoxX);
    fill(BLACK);
    glEnable(GL_CULL_FACE);
    glOrtho(metrics.gmfptGlyphOrigin.x, metrics.gmfptGlyphOrigin.x + metrics.gmfBlackBoxX,
            metrics.gmfptGlyphOrigin.y - metrics.gmfBlackBoxY, metrics.gmfptGlyphOrigin.y, -1, 1);
    glCallList(2);
    CHECK(pixel(3, 32) == WHITE && pixel(32, 61) == WHITE && pixel(32, 32) == BLACK && pixel(1, 1) == BLACK);
}

static void glu_tessellates_and_makes_mipmaps(void) {
    static GLdouble corners[][3] = {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {0, 0, 0}, {-1, 1, 0}};
    GLUtesselator *tessellator = gluNewTess();
    gluTessCallback(tessellator, GLU_TESS_BEGIN, (void(CALLBACK *)())glBegin);
    gluTessCallback(tessellator, GLU_TESS_VERTEX, (void(CALLBACK *)())glVertex3dv);
    gluTessCallback(tessellator, GLU_TESS_END, (void(CALLBACK *)())glEnd);
    static GLubyte green[4 * 4 * 4];
    for (size_t i = 1; i < sizeof green; i += 4) green[i] = 255;
    CHECK(gluBuild2DMipmaps(GL_TEXTURE_2D, GL_RGB, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, green) == 0);
    glEnable(GL_TEXTURE_2D);
    fill(BLUE);
    gluTessBeginPolygon(tessellator, NULL);
    gluTessBeginContour(tessellator);
    for (int i = 0; i < 5; i++) gluTessVertex(tessellator, corners[i], corners[i]);
    gluTessEndContour(tessellator);
    gluTessEndPolygon(tessellator);
    CHECK(pixel(32, 8) == GREEN && pixel(32, 56) == BLUE);
}

#ifdef __i386__
/* Arithmetic that is inexact, or divides by zero, and arguments of both sizes. */
static void draw_turned(void) {
    GLdouble matrix[16];
    fill(BLUE);
    glRotated(30, 0, 0, 0);
    glLoadIdentity();
    glRotated(90, 0, 0, 1);
    glGetDoublev(GL_MODELVIEW_MATRIX, matrix);
    glEnable(GL_LIGHTING);
    glRasterPos4i(0, 0, 0, 0);
    glDisable(GL_LIGHTING);
    glRectd(0, -1, 1, 1);
    CHECK(matrix[1] == 1 && pixel(32, 48) == WHITE && pixel(32, 16) == BLUE && SwapBuffers(dc));
}

/* Single precision, rounding towards zero and every exception unmasked, at each alignment of the stack. */
static void a_program_keeps_its_own_control_words_and_stack(void) {
    const unsigned short own = 0xC40, usual = 0x27F;
    const unsigned own_sse = 0x6000, usual_sse = 0x1F80;
    for (int offset = 0; offset < 16; offset += 4) {
        unsigned short after;
        unsigned after_sse;
        __asm__ volatile("fnclex; fldcw %0; ldmxcsr %1" : : "m"(own), "m"(own_sse));
        __asm__ volatile("sub %0, %%esp; call *%1; add %0, %%esp" : : "S"(offset), "D"(draw_turned) : "eax", "ecx", "edx", "memory");
        __asm__ volatile("fnstcw %0; stmxcsr %1" : "=m"(after), "=m"(after_sse));
        __asm__ volatile("fldcw %0; ldmxcsr %1" : : "m"(usual), "m"(usual_sse));
        CHECK(after == own && after_sse == own_sse);
    }
}

/* More than any 32-bit program can address, with no swap or finish to free it. */
static void five_gibibytes_stream_through_the_address_space(void) {
    LOAD(PFNGLBINDBUFFERPROC, glBindBuffer);
    LOAD(PFNGLBUFFERDATAPROC, glBufferData);
    static GLfloat corners[1 << 20] = {-1, -1, 3, -1, -1, 3};
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    for (int left = 5 << 8; left > 0; left--) {
        glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, left % 2 ? GL_STATIC_DRAW : GL_STREAM_DRAW);
        glColor3f(left > 1, 1, 0);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
    CHECK(pixel(1, 1) == GREEN);
}
#endif

#define RUN(name)                                     \
    if (argc < 2 || strcmp(argv[1], #name) == 0) {    \
        fprintf(stderr, "%s\n", #name);               \
        start();                                      \
        name();                                       \
        stop();                                       \
    }

int main(int argc, char **argv) {
    RegisterClassA(&(WNDCLASSA){.style = CS_OWNDC, .lpfnWndProc = DefWindowProcA, .lpszClassName = "test"});
    RUN(a_window_shows_frames_through_resizing_and_minimising)
    RUN(a_child_window_is_drawn_to_and_read_from)
    RUN(contexts_share_copy_and_outlive_threads)
    RUN(contexts_have_the_attributes_that_are_asked_for)
    RUN(windows_are_multisampled_and_srgb_and_pbuffers_float)
    RUN(a_pbuffer_becomes_the_faces_and_levels_of_a_texture)
    RUN(fonts_become_lists)
    RUN(glu_tessellates_and_makes_mipmaps)
#ifdef __i386__
    RUN(a_program_keeps_its_own_control_words_and_stack)
    RUN(five_gibibytes_stream_through_the_address_space)
#endif
    return 0;
}
