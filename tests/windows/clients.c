/* Programs that do not link opengl32.dll: they load it themselves, or leave that to GLFW, to SDL2 or to
 * Direct3D 9, which Wine turns into GL. */
#include <d3d9.h>
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>

#include "../programs/check.h"

static HWND new_window(void) {
    return CreateWindowA("static", "test", WS_POPUP | WS_VISIBLE, 0, 0, 64, 64, NULL, NULL, NULL, NULL);
}

#define CALL(Result, name, Parameters, arguments) ((Result(WINAPI *) Parameters)(void *)GetProcAddress(library, #name)) arguments

/* Prints the vendor, as the settings give it. */
static void reloads(void) {
    HMODULE unused = LoadLibraryA("opengl32.dll");
    CHECK(unused && !GetModuleHandleA("vulkan-1.dll") && FreeLibrary(unused) && !GetModuleHandleA("opengl32.dll"));
    for (int round = 0; round < 3; round++) {
        HMODULE library = LoadLibraryA("opengl32.dll");
        HWND window = new_window();
        HDC dc = GetDC(window);
        PIXELFORMATDESCRIPTOR wanted = {.nSize = sizeof wanted, .dwFlags = PFD_DRAW_TO_WINDOW | PFD_DOUBLEBUFFER};
        CHECK(SetPixelFormat(dc, ChoosePixelFormat(dc, &wanted), &wanted));
        HGLRC context = CALL(HGLRC, wglCreateContext, (HDC), (dc));
        CHECK(CALL(BOOL, wglMakeCurrent, (HDC, HGLRC), (dc, context)) && SwapBuffers(dc));
        puts(CALL(const char *, glGetString, (unsigned), (GL_VENDOR)));
        CHECK(!CALL(BOOL, wglDeleteContext, (HGLRC), (NULL)) && CALL(BOOL, wglDeleteContext, (HGLRC), (context)));
        CHECK(DestroyWindow(window) && FreeLibrary(library));
    }
}

static void direct3d(void) {
    D3DPRESENT_PARAMETERS frames = {.Windowed = TRUE, .SwapEffect = D3DSWAPEFFECT_COPY, .BackBufferFormat = D3DFMT_X8R8G8B8,
                                    .Flags = D3DPRESENTFLAG_LOCKABLE_BACKBUFFER};
    const struct { float x, y, z, w; DWORD color; } corners[] = {{0, 0, 0, 1, GREEN}, {64, 0, 0, 1, GREEN}, {0, 64, 0, 1, GREEN}};
    HMODULE library = LoadLibraryA("d3d9.dll");
    IDirect3D9 *d3d = CALL(IDirect3D9 *, Direct3DCreate9, (UINT), (D3D_SDK_VERSION));
    IDirect3DDevice9 *device = NULL;
    IDirect3DSurface9 *back = NULL;
    D3DLOCKED_RECT picture;
    CHECK(d3d && !IDirect3D9_CreateDevice(d3d, 0, D3DDEVTYPE_HAL, new_window(), D3DCREATE_HARDWARE_VERTEXPROCESSING, &frames, &device));
    IDirect3DDevice9_Clear(device, 0, NULL, D3DCLEAR_TARGET, BLUE, 1, 0);
    IDirect3DDevice9_BeginScene(device);
    IDirect3DDevice9_SetFVF(device, D3DFVF_XYZRHW | D3DFVF_DIFFUSE);
    IDirect3DDevice9_DrawPrimitiveUP(device, D3DPT_TRIANGLELIST, 1, corners, sizeof *corners);
    IDirect3DDevice9_EndScene(device);
    for (int frame = 0; frame < 3; frame++) CHECK(!IDirect3DDevice9_Present(device, NULL, NULL, NULL, NULL));
    CHECK(!IDirect3DDevice9_GetBackBuffer(device, 0, 0, D3DBACKBUFFER_TYPE_MONO, &back));
    CHECK(!IDirect3DSurface9_LockRect(back, &picture, NULL, D3DLOCK_READONLY));
    const DWORD *texels = picture.pBits;
    CHECK((texels[picture.Pitch + 4] & WHITE) == GREEN && (texels[picture.Pitch * 15 + 60] & WHITE) == BLUE);
    IDirect3DSurface9_UnlockRect(back);
    IDirect3DSurface9_Release(back);
    IDirect3DDevice9_Release(device);
}

/* A game that is started from its icon has no standard error. */
static void message_box(void) {
    PIXELFORMATDESCRIPTOR wanted = {.nSize = sizeof wanted, .dwFlags = PFD_DRAW_TO_WINDOW};
    CHECK(SetStdHandle(STD_ERROR_HANDLE, NULL) && !ChoosePixelFormat(GetDC(new_window()), &wanted));
    while (!FindWindowA(NULL, "Tachylite")) Sleep(25);
}

/* The context that a toolkit has made current is ours, is of the kind that was asked for, and draws. */
static void check_context(int is_core) {
    HMODULE library = GetModuleHandleA("opengl32.dll");
    unsigned color = 0;
    int profile = 0, samples = 0;
    CHECK(strstr(CALL(const char *, glGetString, (GLenum), (GL_RENDERER)), "Tachylite"));
    CALL(void, glGetIntegerv, (GLenum, int *), (GL_CONTEXT_PROFILE_MASK, &profile));
    CALL(void, glGetIntegerv, (GLenum, int *), (GL_SAMPLES, &samples));
    CHECK((profile == GL_CONTEXT_CORE_PROFILE_BIT) == is_core && samples == 4 * is_core);
    CALL(void, glClearColor, (float, float, float, float), (0, 1, 0, 1));
    CALL(void, glClear, (GLbitfield), (GL_COLOR_BUFFER_BIT));
    CALL(void, glReadPixels, (int, int, int, int, GLenum, GLenum, void *), (3, 3, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, &color));
    CHECK((color & WHITE) == GREEN);
}

/* The toolkits' functions have C's convention, and take only integers and pointers. */
#define TOOLKIT(Result, name) ((Result(*)())(void *)GetProcAddress(library, #name))

static void glfw3(void) {
    enum { SAMPLES = 0x2100D, MAJOR = 0x22002, MINOR = 0x22003, PROFILE = 0x22008, CORE = 0x32001 };
    const int hints[][2] = {{SAMPLES, 4}, {MAJOR, 4}, {MINOR, 5}, {PROFILE, CORE}};
    HMODULE library = LoadLibraryA("glfw3.dll");
    CHECK(library && TOOLKIT(int, glfwInit)());
    for (int is_core = 0; is_core < 2; is_core++) {
        for (int i = 0; i < 4 * is_core; i++) TOOLKIT(void, glfwWindowHint)(hints[i][0], hints[i][1]);
        void *window = TOOLKIT(void *, glfwCreateWindow)(128, 128, "test", NULL, NULL);
        CHECK(window);
        TOOLKIT(void, glfwMakeContextCurrent)(window);
        TOOLKIT(void, glfwSwapInterval)(1);
        check_context(is_core);
        TOOLKIT(void, glfwSwapBuffers)(window);
        TOOLKIT(void, glfwDestroyWindow)(window);
    }
    CHECK(TOOLKIT(int, glfwGetError)(NULL) == 0);
    TOOLKIT(void, glfwTerminate)();
}

static void SDL2(void) {
    enum { VIDEO = 0x20, OPENGL = 2, SAMPLE_BUFFERS = 13, SAMPLES = 14, MAJOR = 17, PROFILE = 21, CORE = 1 };
    const int hints[][2] = {{SAMPLE_BUFFERS, 1}, {SAMPLES, 4}, {MAJOR, 4}, {PROFILE, CORE}};
    HMODULE library = LoadLibraryA("SDL2.dll");
    CHECK(library && TOOLKIT(int, SDL_Init)(VIDEO) == 0);
    for (int is_core = 0; is_core < 2; is_core++) {
        for (int i = 0; i < 4 * is_core; i++) TOOLKIT(int, SDL_GL_SetAttribute)(hints[i][0], hints[i][1]);
        void *window = TOOLKIT(void *, SDL_CreateWindow)("test", 0, 0, 128, 128, OPENGL);
        void *context = TOOLKIT(void *, SDL_GL_CreateContext)(window);
        CHECK(context && TOOLKIT(int, SDL_GL_SetSwapInterval)(1) == 0);
        check_context(is_core);
        TOOLKIT(void, SDL_GL_SwapWindow)(window);
        TOOLKIT(void, SDL_GL_DeleteContext)(context);
        TOOLKIT(void, SDL_DestroyWindow)(window);
    }
    TOOLKIT(void, SDL_Quit)();
}

int main(int argc, char **argv) {
    CASE(reloads)
    CASE(direct3d)
    CASE(message_box)
    CASE(glfw3)
    CASE(SDL2)
    return 2;
}
