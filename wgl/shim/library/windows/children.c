/* Passing this library on to the processes that a program starts. */
#include <string.h>

#include "opengl32.h"

void *replace_import(const wchar_t *module, const char *name, void *replacement) {
    char *image = (char *)GetModuleHandleW(module);
    IMAGE_NT_HEADERS *headers = (void *)(image + ((IMAGE_DOS_HEADER *)image)->e_lfanew);
    DWORD table = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    for (IMAGE_IMPORT_DESCRIPTOR *library = (void *)(image + table); library->Name; library++) {
        void **slot = (void *)(image + library->FirstThunk);
        for (uintptr_t *entry = (void *)(image + library->OriginalFirstThunk); *entry; entry++, slot++) {
            if (IMAGE_SNAP_BY_ORDINAL(*entry) || strcmp((char *)((IMAGE_IMPORT_BY_NAME *)(image + *entry))->Name, name))
                continue;
            DWORD protection;
            if (!VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection)) return NULL;
            void *previous = InterlockedExchangePointer(slot, replacement);
            VirtualProtect(slot, sizeof *slot, protection, &protection);
            return previous;
        }
    }
    return NULL;
}

/* NtCreateUserProcess, in which every form of CreateProcess ends. It leaves the new process suspended. */
typedef LONG CreateUserProcess(HANDLE *, HANDLE *, DWORD, DWORD, void *, void *, DWORD, DWORD, void *, void *, void *);
static CreateUserProcess *system_create;

static LONG create(HANDLE *process, HANDLE *thread, DWORD process_access, DWORD thread_access, void *process_object,
                   void *thread_object, DWORD process_flags, DWORD thread_flags, void *parameters, void *result,
                   void *attributes) {
    LONG status = system_create(process, thread, process_access, thread_access, process_object, thread_object,
                                process_flags, thread_flags, parameters, result, attributes);
    if (status < 0) return status;
    wchar_t path[LONGEST_PATH];
    DWORD length = COUNT(path);
    GetModuleFileNameW(this_library, path, length);
    if (preload(*process, path))
        report_path("unreached", GetProcessId(*process),
                    QueryFullProcessImageNameW(*process, 0, path, &length) ? path : L"a protected program");
    return status;
}

void preload_into_children(void) { system_create = replace_import(L"kernelbase.dll", "NtCreateUserProcess", create); }
