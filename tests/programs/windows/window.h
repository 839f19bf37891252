/* A window with a context, for the programs in this folder. */
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>
#include <GL/wglext.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void pump(void) {
    for (MSG message; PeekMessageA(&message, 0, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
}

static HWND new_window(int x, int y, int size, HWND parent) {
    RegisterClassA(&(WNDCLASSA){.style = CS_OWNDC, .lpfnWndProc = DefWindowProcA, .lpszClassName = "test"});
    DWORD style = WS_VISIBLE | WS_CLIPCHILDREN | (parent ? WS_CHILD : WS_POPUP);
    HWND window = CreateWindowA("test", "test", style, x, y, size, size, parent, 0, 0, 0);
    pump();
    return window;
}

static HDC with_format(HWND window, DWORD flags) {
    PIXELFORMATDESCRIPTOR format = {
        sizeof format, 1, PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | flags, PFD_TYPE_RGBA, 32, .cDepthBits = 24,
    };
    HDC dc = GetDC(window);
    SetPixelFormat(dc, ChoosePixelFormat(dc, &format), &format);
    return dc;
}
