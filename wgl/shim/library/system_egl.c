/* Passing calls on to the system's libEGL, and reporting a program that has loaded another GL driver. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "library.h"
#include "names.h"

enum { EGL_NOT_INITIALIZED = 0x3001 };
enum { FRAMES_SEARCHED = 24, CALL_SITES_KEPT = 251 };

/* Set by embedded.py, where this library stands beside the system's libEGL and not in its place. */
EXPORT int wgl_is_beside_system;

static void *load_system_egl(void) {
    const char *path = wgl_setting("SYSTEM_EGL");
    return *path ? dlopen(path, RTLD_NOW) : NULL;
}

/* ---- Drivers beneath wgl ----
 *
 * wgpu's GL back end opens libEGL, and so does NVIDIA's Vulkan driver. They get this library, but need the system's.
 */

static bool is_driver_code(void *address) {
    Dl_info object;
    if (!dladdr(address, &object) || !object.dli_fname) return false;
    const char *name = basename(object.dli_fname);
    if (strstr(name, "wgpu_native") || strstr(name, "libvulkan.so")) return true;
    void *library = strstr(name, ".so") ? dlopen(object.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (!library) return false;
    Dl_info owner; /* dlsym also searches the library's dependencies */
    void *entry_point = dlsym(library, "vk_icdGetInstanceProcAddr");
    bool is_vulkan_driver = entry_point && dladdr(entry_point, &owner) && owner.dli_fbase == object.dli_fbase;
    dlclose(library);
    return is_vulkan_driver;
}

/* A driver may call EGL from one of its helper libraries, so the caller alone does not tell. */
static bool has_driver_on_stack(void *caller) {
    void *frames[FRAMES_SEARCHED];
    if (is_driver_code(caller)) return true;
    int count = backtrace(frames, FRAMES_SEARCHED);
    for (int index = 0; index < count; index++)
        if (is_driver_code(frames[index])) return true;
    return false;
}

/* Walking the stack is slow, so the answer is kept for each call site. */
static bool is_called_by_driver(void *caller) {
    static void *_Atomic drivers[CALL_SITES_KEPT], *_Atomic programs[CALL_SITES_KEPT];
    size_t slot = (uintptr_t)caller % CALL_SITES_KEPT;
    if (programs[slot] == caller) return false;
    bool is_driver = drivers[slot] == caller || has_driver_on_stack(caller);
    (is_driver ? drivers : programs)[slot] = caller;
    return is_driver;
}

static void *system_egl;

static void open_system_egl(void) {
    /* This mapping tells `wgl run` that a driver beneath wgl, and not the program, loaded the system's EGL. */
    int mark = memfd_create(SYSTEM_EGL_MARK, MFD_CLOEXEC);
    mmap(NULL, 1, PROT_NONE, MAP_PRIVATE, mark, 0);
    close(mark);
    system_egl = load_system_egl();
}

static void *nothing(void) { return NULL; }
static int not_initialized(void) { return EGL_NOT_INITIALIZED; }

void *driver_target(const char *name, void *caller) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!is_called_by_driver(caller)) return NULL;
    pthread_once(&once, open_system_egl);
    void *found = system_egl ? dlsym(system_egl, name) : NULL;
    return found ?: strcmp(name, "eglGetError") ? (void *)nothing : (void *)not_initialized;
}

/* ---- The system's contexts beside wgl's ---- */

static void *(*current_native_context)(void);
static void *(*native_address)(const char *name);

static void find_native_functions(void) {
    void *egl = load_system_egl();
    if (!egl) return;
    native_address = dlsym(egl, "eglGetProcAddress");
    current_native_context = dlsym(egl, "eglGetCurrentContext");
}

void *native_target(const char *name) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_native_functions);
    return current_native_context && current_native_context() ? native_address(name) : NULL;
}

/* ---- Other GL drivers ---- */

static int may_be_a_driver(struct dl_phdr_info *object, size_t size, void *unused) {
    const char *name = object->dlpi_name;
    return strstr(name, "libGLX_") || strstr(name, "libEGL_") || strstr(name, "libOSMesa");
}

/* `wgl run` polls what its processes have mapped, and could miss a short-lived one. So each reports as it exits. */
__attribute__((destructor)) static void report_drivers(void) {
    char text[4096];
    ssize_t length;
    if (!dl_iterate_phdr(may_be_a_driver, NULL)) return;
    int maps = open("/proc/self/maps", O_RDONLY | O_CLOEXEC), report = open_report("maps");
    while ((length = read(maps, text, sizeof text)) > 0 && write(report, text, length) == length) {}
    close(maps);
    close(report);
}
