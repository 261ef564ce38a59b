/* Programs that do not link opengl32.dll: one that loads and frees it, and one that draws with Direct3D 9,
 * which Wine turns into GL. */
#include <d3d9.h>
#include <windows.h>

#include "../programs/check.h"

static HWND new_window(void) {
    return CreateWindowA("static", "test", WS_POPUP | WS_VISIBLE, 0, 0, 64, 64, NULL, NULL, NULL, NULL);
}

#define CALL(Result, name, Parameters, arguments) ((Result(WINAPI *) Parameters)(void *)GetProcAddress(library, #name)) arguments

/* Prints the vendor, as the settings give it. */
static void reloads(void) {
    for (int round = 0; round < 3; round++) {
        HMODULE library = LoadLibraryA("opengl32.dll");
        HWND window = new_window();
        HDC dc = GetDC(window);
        PIXELFORMATDESCRIPTOR wanted = {.nSize = sizeof wanted, .dwFlags = PFD_DRAW_TO_WINDOW | PFD_DOUBLEBUFFER};
        CHECK(SetPixelFormat(dc, ChoosePixelFormat(dc, &wanted), &wanted));
        HGLRC context = CALL(HGLRC, wglCreateContext, (HDC), (dc));
        CHECK(CALL(BOOL, wglMakeCurrent, (HDC, HGLRC), (dc, context)) && SwapBuffers(dc));
        puts(CALL(const char *, glGetString, (unsigned), (0x1F00)));
        CHECK(!CALL(BOOL, wglDeleteContext, (HGLRC), (NULL)) && CALL(BOOL, wglDeleteContext, (HGLRC), (context)));
        CHECK(DestroyWindow(window) && FreeLibrary(library));
    }
}

static void direct3d(void) {
    D3DPRESENT_PARAMETERS frames = {.Windowed = TRUE, .SwapEffect = D3DSWAPEFFECT_COPY, .BackBufferFormat = D3DFMT_X8R8G8B8,
                                    .Flags = D3DPRESENTFLAG_LOCKABLE_BACKBUFFER};
    const struct { float x, y, z, w; DWORD color; } corners[] = {{0, 0, 0, 1, GREEN}, {64, 0, 0, 1, GREEN}, {0, 64, 0, 1, GREEN}};
    IDirect3D9 *d3d = Direct3DCreate9(D3D_SDK_VERSION);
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

int main(int argc, char **argv) {
    CASE(reloads)
    CASE(direct3d)
    return 2;
}
