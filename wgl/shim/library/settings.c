/* The file beside this library that says where Python and wgl are. installation.py has its contents. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "library.h"

static char library[PATH_MAX], path[PATH_MAX + sizeof "settings"];
static char *entries; /* NAME=value, each ended by NUL */
static long size;

/* The loader's path may be relative, and the program may change its folder before its first GL call. */
__attribute__((constructor)) static void find_settings(void) {
    Dl_info self;
    if (*path || !dladdr(&entries, &self) || !realpath(self.dli_fname, library)) return;
    snprintf(path, sizeof path, "%.*s/settings", (int)(strrchr(library, '/') - library), library);
}

const char *own_path(void) {
    find_settings();
    return library;
}

static void read_settings(void) {
    find_settings(); /* another library's constructor may call GL before this one's has run */
    FILE *file = fopen(path, "re");
    if (!file) return;
    size = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
    rewind(file);
    entries = size > 0 ? calloc(size + 1, 1) : NULL;
    size = entries ? fread(entries, 1, size, file) : 0;
    fclose(file);
}

EXPORT const char *wgl_setting(const char *name) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    size_t length = strlen(name);
    pthread_once(&once, read_settings);
    for (long at = 0; at < size; at += strlen(entries + at) + 1)
        if (!strncmp(entries + at, name, length) && entries[at + length] == '=') return entries + at + length + 1;
    give_up("use this library from the folder that `wgl libraries` prints. It cannot find Python without ", path);
}
