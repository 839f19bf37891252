/* Windows has no LD_PRELOAD, and searches System32 before PATH. So a new process gets the library as its first import,
 * and every later request for a DLL of that name returns it. Only the process's memory is changed, not its file. */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "opengl32.h"

#include <winternl.h>

enum { GRANULARITY = 0x10000, MOST_IMPORTS = 1024 };

struct imports {
    uint64_t names[2], addresses[2];
    char library[LONGEST_PATH];
    IMAGE_IMPORT_DESCRIPTOR table[1 + MOST_IMPORTS + 1];
};

#define READ(process, address, value) ReadProcessMemory(process, address, &(value), sizeof(value), NULL)

static bool overwrite(HANDLE process, void *address, const void *data, size_t size) {
    DWORD protection;
    return VirtualProtectEx(process, address, size, PAGE_READWRITE, &protection) &&
           WriteProcessMemory(process, address, data, size, NULL) &&
           VirtualProtectEx(process, address, size, protection, &protection);
}

/* An import table holds 32-bit offsets from the image, so the new one must lie just above that. */
static char *allocate_above(HANDLE process, char *image, size_t image_size) {
    size_t offset = (image_size + GRANULARITY - 1) / GRANULARITY * GRANULARITY;
    for (; offset < INT32_MAX; offset += GRANULARITY)
        if (VirtualAllocEx(process, image + offset, sizeof(struct imports), MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE))
            return image + offset;
    return NULL;
}

/* An import's name is ASCII. A path's short form is too, on a volume that keeps those. */
static bool name_library(struct imports *imports, const wchar_t *library) {
    wchar_t path[LONGEST_PATH];
    BOOL has_lost_characters = FALSE;
    return GetShortPathNameW(library, path, COUNT(path)) &&
           WideCharToMultiByte(20127, WC_NO_BEST_FIT_CHARS, path, -1, imports->library, sizeof imports->library, NULL,
                               &has_lost_characters) &&
           !has_lost_characters;
}

static const char *add_import(HANDLE process, const wchar_t *library, struct imports *imports) {
    static const char forbidden[] = "its memory cannot be changed";
    PROCESS_BASIC_INFORMATION information;
    PEB block;
    IMAGE_DOS_HEADER stub;
    IMAGE_NT_HEADERS64 headers;
    if (NtQueryInformationProcess(process, ProcessBasicInformation, &information, sizeof information, NULL) ||
        !READ(process, information.PebBaseAddress, block))
        return forbidden;
    char *image = block.Reserved3[1]; /* ImageBaseAddress */
    if (!READ(process, image, stub) || !READ(process, image + stub.e_lfanew, headers)) return forbidden;
    IMAGE_DATA_DIRECTORY *directories = headers.OptionalHeader.DataDirectory;
    if (headers.FileHeader.Machine != IMAGE_FILE_MACHINE_AMD64) return "it is not a program for x86-64";
    if (directories[IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR].VirtualAddress) return "it is a .NET Framework program";
    if (!name_library(imports, library)) return "the path of wgl's opengl32.dll has characters that are not ASCII";

    size_t count = 1;
    for (DWORD at = directories[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress; at; at += sizeof *imports->table, count++) {
        if (count > MOST_IMPORTS + 1) return "it imports too many libraries";
        if (!READ(process, image + at, imports->table[count])) return forbidden;
        if (!imports->table[count].Name) break;
    }
    char *copy = allocate_above(process, image, headers.OptionalHeader.SizeOfImage);
    if (!copy) return forbidden;
    DWORD offset = copy - image;
    imports->names[0] = imports->addresses[0] = IMAGE_ORDINAL_FLAG64 | 1; /* any export will do */
    imports->table[0] = (IMAGE_IMPORT_DESCRIPTOR){
        .OriginalFirstThunk = offset + offsetof(struct imports, names),
        .Name = offset + offsetof(struct imports, library),
        .FirstThunk = offset + offsetof(struct imports, addresses),
    };
    directories[IMAGE_DIRECTORY_ENTRY_IMPORT] =
        (IMAGE_DATA_DIRECTORY){offset + offsetof(struct imports, table), (count + 1) * sizeof *imports->table};
    directories[IMAGE_DIRECTORY_ENTRY_BOUND_IMPORT] = (IMAGE_DATA_DIRECTORY){0};
    bool is_written = WriteProcessMemory(process, copy, imports, sizeof *imports, NULL) &&
                      overwrite(process, image + stub.e_lfanew, &headers, sizeof headers);
    return is_written ? NULL : forbidden;
}

const char *preload(HANDLE process, const wchar_t *library) {
    struct imports *imports = calloc(1, sizeof *imports);
    const char *failure = imports ? add_import(process, library, imports) : "memory ran out";
    free(imports);
    return failure;
}

#ifdef LAUNCHER
EXPORT const char *wgl_preload(HANDLE process, const wchar_t *library) { return preload(process, library); }
#endif
