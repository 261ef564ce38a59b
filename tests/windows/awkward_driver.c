/* A vulkan-1.dll in front of Wine's. It calls opengl32.dll as it starts, and refuses every swapchain. */
#include <windows.h>

#include "../programs/check.h"

typedef void *WINAPI Lookup(void *object, const char *name);

enum { ERROR_INITIALIZATION_FAILED = -3 };

static Lookup *real_device_lookup;

static int WINAPI refuse_swapchain(void *device, const void *description, const void *allocator, void *swapchain) {
    CHECK(device && description && !allocator && swapchain);
    return ERROR_INITIALIZATION_FAILED;
}

static void *WINAPI device_lookup(void *device, const char *name) {
    return strcmp(name, "vkCreateSwapchainKHR") == 0 ? (void *)refuse_swapchain : real_device_lookup(device, name);
}

__declspec(dllexport) void *WINAPI vkGetInstanceProcAddr(void *instance, const char *name) {
    Lookup *real = (Lookup *)GetProcAddress(LoadLibraryA("winevulkan.dll"), "vkGetInstanceProcAddr");
    if (strcmp(name, "vkCreateInstance") == 0) CHECK(DescribePixelFormat(GetDC(NULL), 1, 0, NULL) == 0);
    if (strcmp(name, "vkGetDeviceProcAddr") != 0) return real(instance, name);
    real_device_lookup = real(instance, name);
    return device_lookup;
}
