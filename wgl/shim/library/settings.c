/* The file beside this library that says where Python and wgl are. installation.py has its contents. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "library.h"

static char path[PATH_MAX];
static char *entries; /* NAME=value, each ended by NUL */
static long size;

const char *own_path(void) {
    Dl_info self;
    return dladdr(&entries, &self) ? self.dli_fname : "";
}

/* The library's path may be relative, and the program may change its folder before its first GL call. */
__attribute__((constructor)) static void find_settings(void) {
    char *slash = *path || !realpath(own_path(), path) ? NULL : strrchr(path, '/');
    if (slash) snprintf(slash, path + sizeof path - slash, "/settings");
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
