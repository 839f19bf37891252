/* A Vulkan driver that passes every call on to the one named by REAL_DRIVER, until the environment variable
 * LOSE_DEVICE_IN names "submit" or "wait". Then those calls report a lost device.
 * With CLAIM_TO_BE_A_GPU set, its adapter says that it is a discrete GPU. With REFUSE_DEVICES, it opens no device.
 * With REFUSE_SURFACES, it can present to no window, like a GPU on a remote screen.
 *
 * The few types that it needs are spelt out, so that it builds without Vulkan's headers.
 */
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ERROR_INITIALIZATION_FAILED = -3, ERROR_DEVICE_LOST = -4, DISCRETE_GPU = 2 };

typedef void *(*Lookup)(void *owner, const char *name);
typedef struct { uint32_t api_version, driver_version, vendor, device, type; } Properties;

static Lookup real_device_lookup;
static int (*real_submit)(void *, uint32_t, void *, uint64_t);
static int (*real_wait_for_semaphores)(void *, void *, uint64_t);
static int (*real_wait_for_fences)(void *, uint32_t, void *, uint32_t, uint64_t);
static int (*real_semaphore_value)(void *, uint64_t, uint64_t *);
static void (*real_properties)(void *, Properties *);
static int (*real_create_device)(void *, void *, void *, void *);
static int (*real_surface_support)(void *, uint32_t, uint64_t, uint32_t *);

static void *real(const char *name) { return dlsym(dlopen(getenv("REAL_DRIVER"), RTLD_NOW), name); }

static int fails(const char *call) {
    const char *chosen = getenv("LOSE_DEVICE_IN");
    return chosen && !strcmp(chosen, call);
}

static int submit(void *queue, uint32_t count, void *submissions, uint64_t fence) {
    return fails("submit") ? ERROR_DEVICE_LOST : real_submit(queue, count, submissions, fence);
}

static int wait_for_semaphores(void *device, void *semaphores, uint64_t timeout) {
    return fails("wait") ? ERROR_DEVICE_LOST : real_wait_for_semaphores(device, semaphores, timeout);
}

static int wait_for_fences(void *device, uint32_t count, void *fences, uint32_t all, uint64_t timeout) {
    return fails("wait") ? ERROR_DEVICE_LOST : real_wait_for_fences(device, count, fences, all, timeout);
}

static int semaphore_value(void *device, uint64_t semaphore, uint64_t *value) {
    return fails("wait") ? ERROR_DEVICE_LOST : real_semaphore_value(device, semaphore, value);
}

static void properties(void *adapter, Properties *result) {
    real_properties(adapter, result);
    if (getenv("CLAIM_TO_BE_A_GPU"))
        result->type = DISCRETE_GPU;
}

static int create_device(void *adapter, void *description, void *allocator, void *device) {
    if (getenv("REFUSE_DEVICES"))
        return ERROR_INITIALIZATION_FAILED;
    return real_create_device(adapter, description, allocator, device);
}

static int surface_support(void *adapter, uint32_t queue_family, uint64_t surface, uint32_t *is_supported) {
    int status = real_surface_support(adapter, queue_family, surface, is_supported);
    if (getenv("REFUSE_SURFACES"))
        *is_supported = 0;
    return status;
}

static void *device_lookup(void *device, const char *name);

#define WRAP(call, wrapper) \
    if (function && !strcmp(name, call)) { \
        real_##wrapper = function; \
        return wrapper; \
    }

static void *wrapped(const char *name, void *function) {
    WRAP("vkGetDeviceProcAddr", device_lookup)
    WRAP("vkGetPhysicalDeviceProperties", properties)
    WRAP("vkCreateDevice", create_device)
    WRAP("vkGetPhysicalDeviceSurfaceSupportKHR", surface_support)
    WRAP("vkQueueSubmit", submit)
    WRAP("vkWaitSemaphores", wait_for_semaphores)
    WRAP("vkWaitForFences", wait_for_fences)
    WRAP("vkGetSemaphoreCounterValue", semaphore_value)
    return function;
}

static void *device_lookup(void *device, const char *name) { return wrapped(name, real_device_lookup(device, name)); }

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return wrapped(name, ((Lookup)real("vk_icdGetInstanceProcAddr"))(instance, name));
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))real("vk_icdNegotiateLoaderICDInterfaceVersion"))(version);
}
