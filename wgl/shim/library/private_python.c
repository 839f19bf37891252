/* A private copy of wgl's Python, for a program that has a Python of its own.
 *
 * Two Pythons cannot normally share a process. Each extension module takes its `Py*` symbols from the global scope, so
 * all would bind to whichever libpython came first. This file therefore loads libpython, and each extension module that
 * it imports, from an edited copy in which those symbols are named `QX*`. The two interpreters then share no code, no
 * object and no lock, whatever their versions and whichever starts first.
 *
 * A copy differs from its original only in its dynamic names, and every new name is as long as the old one:
 *
 *   Py*, _Py*    become QX*, _QX*. Both prefixes have the same GNU hash, so the hash table stays valid.
 *   dlopen       becomes wgl_dl, so that Python's importer loads edited copies of extension modules.
 *   dlsym        becomes wgl_s, so that the importer and ctypes.pythonapi find symbols by their new names.
 *   libpython*   becomes libQXthon*, so that the program cannot get the copy by asking for Python's soname.
 *
 * Copies are anonymous files in memory. Nothing is stored, so nothing can go stale or needs a writable folder.
 *
 * The loader's own ways to isolate a library do not serve. dlmopen brings a second libc, whose thread keys, heap and
 * `environ` part from the program's. With RTLD_LOCAL and RTLD_DEEPBIND, extension modules cannot find libpython.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "library.h"

/* An ELF file in a private, writable mapping. */
struct elf {
    const char *path;
    char *bytes;
    size_t size;
    size_t loaded_size; /* without the debug information that follows the segments */
    char *names;
    ElfW(Sym) *symbols;
    size_t symbol_count;
    ElfW(Half) *versions; /* one for each symbol, or NULL */
    ElfW(Dyn) *dynamic;
    bool has_gnu_hash;
};

struct copy {
    struct copy *next;
    void *handle;
    char path[];
};

static void *libpython;
static struct copy *copies; /* guarded by the private interpreter's lock */

static bool starts_with(const char *text, const char *prefix) { return !strncmp(text, prefix, strlen(prefix)); }

/* Returns where "Py" is in a name of Python's API, or NULL. */
static char *python_prefix(const char *name) {
    name += strspn(name, "_");
    return starts_with(name, "Py") ? (char *)name : NULL;
}

/* ---- Reading a library ---- */

static bool find_tables(struct elf *file) {
    ElfW(Ehdr) *header = (void *)file->bytes;
    if (file->size < sizeof *header || memcmp(header->e_ident, ELFMAG, SELFMAG)) return false;
    if (header->e_shentsize != sizeof(ElfW(Shdr))) return false;
    if (header->e_shoff + header->e_shnum * sizeof(ElfW(Shdr)) > file->size) return false;

    ElfW(Shdr) *sections = (void *)(file->bytes + header->e_shoff);
    for (ElfW(Shdr) *section = sections; section < sections + header->e_shnum; section++) {
        void *contents = file->bytes + section->sh_offset;
        if (section->sh_type == SHT_GNU_HASH) file->has_gnu_hash = true;
        if (section->sh_type == SHT_GNU_versym) file->versions = contents;
        if (section->sh_type == SHT_DYNAMIC) file->dynamic = contents;
        if (section->sh_type == SHT_DYNSYM) {
            file->symbols = contents;
            file->symbol_count = section->sh_size / sizeof *file->symbols;
            file->names = file->bytes + sections[section->sh_link].sh_offset;
        }
    }
    ElfW(Phdr) *segments = (void *)(file->bytes + header->e_phoff);
    for (ElfW(Phdr) *segment = segments; segment < segments + header->e_phnum; segment++)
        if (segment->p_offset + segment->p_filesz > file->loaded_size)
            file->loaded_size = segment->p_offset + segment->p_filesz;
    return file->symbols && file->dynamic && file->loaded_size <= file->size;
}

static bool map_library(const char *path, struct elf *file) {
    struct stat status;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return false;
    *file = (struct elf){.path = path, .size = fstat(descriptor, &status) ? 0 : status.st_size};
    file->bytes = mmap(NULL, file->size, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (file->bytes == MAP_FAILED) return false;
    if (find_tables(file)) return true;
    munmap(file->bytes, file->size);
    errno = ENOEXEC;
    return false;
}

static bool imports_python(const struct elf *file) {
    for (ElfW(Sym) *symbol = file->symbols; symbol < file->symbols + file->symbol_count; symbol++)
        if (symbol->st_shndx == SHN_UNDEF && python_prefix(file->names + symbol->st_name)) return true;
    return false;
}

/* ---- Editing it ---- */

static void redirect_import(struct elf *file, const char *name, const char *replacement) {
    for (size_t index = 0; index < file->symbol_count; index++) {
        char *imported = file->names + file->symbols[index].st_name;
        if (file->symbols[index].st_shndx != SHN_UNDEF || strcmp(imported, name)) continue;
        memcpy(imported, replacement, strlen(name));
        if (file->versions) file->versions[index] = VER_NDX_GLOBAL; /* it asked for one of libc's versions */
    }
}

static void rename_python(struct elf *file) {
    for (ElfW(Sym) *symbol = file->symbols; symbol < file->symbols + file->symbol_count; symbol++) {
        char *prefix = python_prefix(file->names + symbol->st_name);
        /* In the older kind of hash table, a renamed definition could not be found. */
        if (prefix && (symbol->st_shndx == SHN_UNDEF || file->has_gnu_hash)) memcpy(prefix, "QX", 2);
    }
    for (ElfW(Dyn) *entry = file->dynamic; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag != DT_SONAME && entry->d_tag != DT_NEEDED) continue;
        char *soname = strstr(file->names + entry->d_un.d_val, "libpython");
        if (soname) memcpy(soname, "libQX", 5);
    }
    redirect_import(file, "dlsym", "wgl_s");
}

/* ---- Loading the copy ---- */

static void load_beside(const struct elf *file, const char *run_path, const char *soname) {
    char path[PATH_MAX], *rest = strdupa(run_path);
    int origin_length = strrchr(file->path, '/') - file->path;
    if (dlopen(soname, RTLD_LAZY | RTLD_NOLOAD)) return;
    for (char *folder; (folder = strsep(&rest, ":"));) {
        size_t skipped = starts_with(folder, "$ORIGIN") ? 7 : starts_with(folder, "${ORIGIN}") ? 9 : 0;
        snprintf(path, sizeof path, "%.*s%s/%s", skipped ? origin_length : 0, file->path, folder + skipped, soname);
        if (dlopen(path, RTLD_LAZY)) return;
    }
}

/* A copy's $ORIGIN is not the original's folder, so the libraries that its run path would find are loaded first. */
static void load_dependencies(const struct elf *file) {
    const char *run_path = "";
    for (ElfW(Dyn) *entry = file->dynamic; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == DT_RPATH || entry->d_tag == DT_RUNPATH) run_path = file->names + entry->d_un.d_val;
    if (!strstr(run_path, "ORIGIN")) return;
    for (ElfW(Dyn) *entry = file->dynamic; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == DT_NEEDED) load_beside(file, run_path, file->names + entry->d_un.d_val);
}

/* The loader takes two libraries with one path for the same, and descriptors are reused. So each path gets one more
 * slash than the last. It names the process by number, since a debugger would take /proc/self for its own. */
static void unique_path(int descriptor, char path[static PATH_MAX]) {
    static int slashes;
    if (!realpath("/proc/self/fd", path)) give_up("a program with its own Python needs /proc: ", strerror(errno));
    char *end = path + strlen(path);
    slashes = slashes % (PATH_MAX / 2) + 1;
    memset(end, '/', slashes);
    sprintf(end + slashes, "%d", descriptor);
}

static void *load_copy(struct elf *file, int flags) {
    char path[PATH_MAX];
    rename_python(file);
    load_dependencies(file);
    int descriptor = memfd_create("wgl-private-python", MFD_CLOEXEC);
    if (descriptor < 0 || write(descriptor, file->bytes, file->loaded_size) != (ssize_t)file->loaded_size)
        give_up("could not copy Python into memory, for a program that has its own: ", strerror(errno));
    munmap(file->bytes, file->size);
    unique_path(descriptor, path);
    void *handle = dlopen(path, flags | RTLD_NODELETE);
    close(descriptor);
    return handle;
}

/* ---- What the copies call ---- */

/* dlopen. A library that does not use Python's API is loaded as it is. */
EXPORT void *wgl_dl(const char *path, int flags) {
    struct elf file;
    if (!path || !strchr(path, '/')) return dlopen(path, flags);
    for (struct copy *copy = copies; copy; copy = copy->next)
        if (!strcmp(copy->path, path)) return copy->handle;
    if (!map_library(path, &file)) return dlopen(path, flags);
    if (!imports_python(&file)) {
        munmap(file.bytes, file.size);
        return dlopen(path, flags);
    }
    void *handle = load_copy(&file, flags);
    struct copy *copy = handle ? malloc(sizeof *copy + strlen(path) + 1) : NULL;
    if (copy) {
        *copy = (struct copy){copies, handle};
        strcpy(copy->path, path);
        copies = copy;
    }
    return handle;
}

/* dlsym. A name of Python's never means the program's Python. */
EXPORT void *wgl_s(void *handle, const char *name) {
    if (!python_prefix(name)) return dlsym(handle, name);
    char *renamed = strdupa(name);
    memcpy(python_prefix(renamed), "QX", 2);
    void *found = dlsym(handle, renamed);
    /* An extension module without a GNU hash table has kept its entry point's name. */
    return found || !starts_with(name, "PyInit_") ? found : dlsym(handle, name);
}

/* ---- What interpreter.c calls ---- */

void *private_python_symbol(const char *name) { return wgl_s(libpython, name); }

const char *load_private_python(const char *path) {
    struct elf file;
    Dl_info self;
    if (!strchr(path, '/')) return "No such library was found.";
    if (!map_library(path, &file)) return strerror(errno);
    if (!file.has_gnu_hash) return "Its libpython has no GNU hash table.";
    /* The copies import wgl_dl and wgl_s, and a program may have opened this library with RTLD_LOCAL. */
    if (dladdr(&libpython, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL);
    redirect_import(&file, "dlopen", "wgl_dl");
    libpython = load_copy(&file, RTLD_NOW | RTLD_GLOBAL);
    return libpython ? NULL : dlerror();
}
