/* Shares one texture between Vulkan and GL, both ways, through EXT_memory_object_fd.
 *
 *     cc vulkan_texture.c -lvulkan -lEGL -lGL -o vulkan_texture && tachylite run -- ./vulkan_texture
 *
 * Vulkan fills the texture and GL reads it; then GL draws to it and Vulkan reads that. The two take turns
 * through semaphores where the driver can share those, and otherwise wait for each other on the CPU.
 */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

#define MUST(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
#define VK(call) MUST((call) == VK_SUCCESS)
#define GL_EXTENSION(name) ((__typeof__(&name))eglGetProcAddress(#name))
#define VK_EXTENSION(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))

enum { SIDE = 16 };

static VkPhysicalDevice gpu;
static VkDevice device;
static VkQueue queue;
static VkCommandPool pool;
static int has_semaphores;

static void open_gl(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    MUST(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    MUST(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL)));
    const char *extensions = (const char *)glGetString(GL_EXTENSIONS);
    MUST(strstr(extensions, "GL_EXT_memory_object_fd"));
    has_semaphores = strstr(extensions, "GL_EXT_semaphore_fd") != NULL;
}

/* Memory can be shared only within one device and driver, so Vulkan takes the one that GL names. */
static void open_vulkan(void) {
    GLubyte wanted[GL_UUID_SIZE_EXT];
    GL_EXTENSION(glGetUnsignedBytei_vEXT)(GL_DEVICE_UUID_EXT, 0, wanted);
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    VkInstanceCreateInfo instance_info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    VkInstance instance;
    VkPhysicalDevice gpus[16];
    uint32_t count = 16;
    VK(vkCreateInstance(&instance_info, NULL, &instance));
    MUST(vkEnumeratePhysicalDevices(instance, &count, gpus) >= 0);
    while (!gpu && count-- > 0) {
        VkPhysicalDeviceIDProperties ids = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
        VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &ids};
        vkGetPhysicalDeviceProperties2(gpus[count], &properties);
        if (memcmp(ids.deviceUUID, wanted, sizeof wanted) == 0) gpu = gpus[count];
    }
    const float priority = 1;
    const char *names[] = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME};
    VkDeviceQueueCreateInfo queue_info = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue_info,
                               .enabledExtensionCount = 1 + has_semaphores, .ppEnabledExtensionNames = names};
    VkCommandPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    MUST(gpu);
    VK(vkCreateDevice(gpu, &info, NULL, &device));
    VK(vkCreateCommandPool(device, &pool_info, NULL, &pool));
    vkGetDeviceQueue(device, 0, 0, &queue);
}

static VkDeviceMemory allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags, const void *more) {
    VkPhysicalDeviceMemoryProperties all;
    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .pNext = more, .allocationSize = needs.size};
    VkDeviceMemory memory;
    vkGetPhysicalDeviceMemoryProperties(gpu, &all);
    while (!(needs.memoryTypeBits >> info.memoryTypeIndex & 1) || (all.memoryTypes[info.memoryTypeIndex].propertyFlags & flags) != flags)
        MUST(++info.memoryTypeIndex < all.memoryTypeCount);
    VK(vkAllocateMemory(device, &info, NULL, &memory));
    return memory;
}

/* GL makes its image with every usage that the format has, and Vulkan's must match it. */
static VkImage share_image(GLuint texture) {
    const VkExternalMemoryHandleTypeFlagBits kind = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkExternalMemoryImageCreateInfo external = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, .handleTypes = kind};
    VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, .pNext = &external, .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT,
                              .imageType = VK_IMAGE_TYPE_2D, .format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {SIDE, SIDE, 1},
                              .mipLevels = 1, .arrayLayers = 1, .samples = VK_SAMPLE_COUNT_1_BIT,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                       VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
    VkImage image;
    VkMemoryRequirements needs;
    VK(vkCreateImage(device, &info, NULL, &image));
    vkGetImageMemoryRequirements(device, image, &needs);
    VkMemoryDedicatedAllocateInfo dedicated = {.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, .image = image};
    VkExportMemoryAllocateInfo exported = {.sType = VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, .pNext = &dedicated, .handleTypes = kind};
    VkMemoryGetFdInfoKHR ask = {.sType = VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, .handleType = kind,
                                .memory = allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, &exported)};
    int file;
    VK(vkBindImageMemory(device, image, ask.memory, 0));
    VK(VK_EXTENSION(vkGetMemoryFdKHR)(device, &ask, &file));

    const GLint yes = GL_TRUE;
    GLuint memory;
    GL_EXTENSION(glCreateMemoryObjectsEXT)(1, &memory);
    GL_EXTENSION(glMemoryObjectParameterivEXT)(memory, GL_DEDICATED_MEMORY_OBJECT_EXT, &yes);
    GL_EXTENSION(glImportMemoryFdEXT)(memory, needs.size, GL_HANDLE_TYPE_OPAQUE_FD_EXT, file);
    GL_EXTENSION(glTextureStorageMem2DEXT)(texture, 1, GL_RGBA8, SIDE, SIDE, memory, 0);
    MUST(glGetError() == GL_NO_ERROR);
    return image;
}

static VkSemaphore share_semaphore(GLuint *name) {
    const VkExternalSemaphoreHandleTypeFlagBits kind = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    VkExportSemaphoreCreateInfo exported = {.sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, .handleTypes = kind};
    VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &exported};
    VkSemaphoreGetFdInfoKHR ask = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, .handleType = kind};
    int file;
    VK(vkCreateSemaphore(device, &info, NULL, &ask.semaphore));
    VK(VK_EXTENSION(vkGetSemaphoreFdKHR)(device, &ask, &file));
    GL_EXTENSION(glGenSemaphoresEXT)(1, name);
    GL_EXTENSION(glImportSemaphoreFdEXT)(*name, GL_HANDLE_TYPE_OPAQUE_FD_EXT, file);
    return ask.semaphore;
}

static VkCommandBuffer begin(void) {
    VkCommandBufferAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
    VkCommandBufferBeginInfo start = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;
    VK(vkAllocateCommandBuffers(device, &info, &commands));
    VK(vkBeginCommandBuffer(commands, &start));
    return commands;
}

static const VkImageSubresourceRange all_of_it = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

/* Changes the image's layout, or passes it between this queue family, 0, and the outside. */
static void barrier(VkCommandBuffer commands, VkImage image, VkImageLayout before, VkImageLayout after, uint32_t from, uint32_t to) {
    VkImageMemoryBarrier change = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                                   VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT, before, after, from, to, image, all_of_it};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &change);
}

static void submit(VkCommandBuffer commands, VkSemaphore wait, VkSemaphore signal) {
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, NULL, wait != VK_NULL_HANDLE, &wait, &stage, 1, &commands, signal != VK_NULL_HANDLE, &signal};
    VK(vkEndCommandBuffer(commands));
    VK(vkQueueSubmit(queue, 1, &info, VK_NULL_HANDLE));
    if (!signal) VK(vkQueueWaitIdle(queue));
}

int main(void) {
    GLuint texture, framebuffer, gl_filled = 0, gl_drawn = 0;
    GLubyte pixel[4], *texels;
    open_gl();
    open_vulkan();
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    VkImage image = share_image(texture);
    VkSemaphore filled = has_semaphores ? share_semaphore(&gl_filled) : VK_NULL_HANDLE;
    VkSemaphore drawn = has_semaphores ? share_semaphore(&gl_drawn) : VK_NULL_HANDLE;
    printf("turns are taken %s\n", has_semaphores ? "through semaphores" : "on the CPU");

    /* Vulkan fills the texture with orange. With no semaphore to name a layout, it is the general one. */
    const VkClearColorValue orange = {{1, 0.4f, 0, 1}};
    VkCommandBuffer commands = begin();
    barrier(commands, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL, 0, 0);
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &orange, 1, &all_of_it);
    barrier(commands, image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL, 0, VK_QUEUE_FAMILY_EXTERNAL);
    submit(commands, VK_NULL_HANDLE, filled);

    /* GL reads it, and draws blue over its first rows. */
    const GLenum as_left = GL_LAYOUT_GENERAL_EXT, as_wanted = GL_LAYOUT_TRANSFER_SRC_EXT;
    if (has_semaphores) GL_EXTENSION(glWaitSemaphoreEXT)(gl_filled, 0, NULL, 1, &texture, &as_left);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("GL reads: %d %d %d\n", pixel[0], pixel[1], pixel[2]);
    glViewport(0, 0, SIDE, SIDE);
    glColor3f(0, 0, 1);
    glRecti(-1, -1, 1, 0);
    if (has_semaphores) GL_EXTENSION(glSignalSemaphoreEXT)(gl_drawn, 0, NULL, 1, &texture, &as_wanted);
    else glFinish();
    MUST(glGetError() == GL_NO_ERROR);

    /* Vulkan copies it out. */
    const VkImageLayout layout = has_semaphores ? VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL : VK_IMAGE_LAYOUT_GENERAL;
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = SIDE * SIDE * 4, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {SIDE, SIDE, 1}};
    VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT, VK_ACCESS_HOST_READ_BIT};
    VkBuffer buffer;
    VkMemoryRequirements needs;
    VK(vkCreateBuffer(device, &info, NULL, &buffer));
    vkGetBufferMemoryRequirements(device, buffer, &needs);
    VkDeviceMemory memory = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, NULL);
    VK(vkBindBufferMemory(device, buffer, memory, 0));
    VK(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, (void **)&texels));
    commands = begin();
    barrier(commands, image, layout, layout, VK_QUEUE_FAMILY_EXTERNAL, 0);
    vkCmdCopyImageToBuffer(commands, image, layout, buffer, 1, &whole);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL, 0, NULL);
    submit(commands, drawn, VK_NULL_HANDLE);
    const GLubyte *last = texels + info.size - 4;
    printf("Vulkan reads: %d %d %d, then %d %d %d\n", texels[0], texels[1], texels[2], last[0], last[1], last[2]);
    return 0;
}
