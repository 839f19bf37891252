/* A Vulkan driver that, like NVIDIA's, opens libEGL as it starts and needs the system's. It then passes every call on
 * to the driver named by REAL_DRIVER. Built with -DHELPER, this is the separate library from which it calls EGL.
 */
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { EGL_EXTENSIONS = 0x3055, ERROR_INCOMPATIBLE_DRIVER = -9 };

int has_system_egl(void);

#ifdef HELPER

int has_system_egl(void) {
    void *(*address_of)(const char *) = dlsym(dlopen("libEGL.so.1", RTLD_NOW), "eglGetProcAddress");
    const char *(*query)(void *, int) = address_of("eglQueryString");
    return strstr(query(NULL, EGL_EXTENSIONS), "EGL_MESA_platform_gbm") != NULL; /* Mesa has it, and wgl does not */
}

#else

static void *real(const char *name) { return dlsym(dlopen(getenv("REAL_DRIVER"), RTLD_NOW), name); }

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return ((void *(*)(void *, const char *))real("vk_icdGetInstanceProcAddr"))(instance, name);
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    if (!has_system_egl()) return ERROR_INCOMPATIBLE_DRIVER;
    return ((int (*)(uint32_t *))real("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}

#endif
