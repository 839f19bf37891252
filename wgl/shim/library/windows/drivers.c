/* Ending a process that loads a GL driver other than wgl, before it can draw. */
#include <wchar.h>

#include "opengl32.h"

#include <winternl.h>

/* The system's library, ANGLE, Qt's copy of Mesa, and Mesa's off-screen library. */
static const wchar_t *const drivers[] = {L"opengl32.dll", L"libGLESv2.dll", L"opengl32sw.dll", L"osmesa.dll"};

enum { LOADED = 1 };
struct notification { ULONG flags; const UNICODE_STRING *path, *name; HMODULE module; };
typedef void Listener(ULONG reason, const struct notification *library, void *context);

static void end(const wchar_t *driver) {
    report_path("driver", GetCurrentProcessId(), driver);
    TerminateProcess(GetCurrentProcess(), 2);
}

static void notice(ULONG reason, const struct notification *library, void *unused) {
    for (size_t index = 0; reason == LOADED && index < COUNT(drivers); index++)
        if (!_wcsicmp(library->name->Buffer, drivers[index])) end(library->path->Buffer);
}

void watch_for_other_drivers(void) {
    wchar_t path[LONGEST_PATH];
    for (size_t index = 0; index < COUNT(drivers); index++) {
        HMODULE loaded = GetModuleHandleW(drivers[index]);
        if (loaded && loaded != this_library && GetModuleFileNameW(loaded, path, COUNT(path))) end(path);
    }
    void *cookie, *listen = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "LdrRegisterDllNotification");
    ((LONG(*)(ULONG, Listener *, void *, void **))listen)(0, notice, NULL, &cookie);
}
