/* The EGL extensions that toolkits and compositors ask for. */
#include "egl.h"
#include <pthread.h>

static struct { EGLenum error; char command[64]; EGLLabelKHR thread, object; int count; } message;

static void on_message(EGLenum error, const char *command, EGLint type, EGLLabelKHR thread, EGLLabelKHR object, const char *text) {
    CHECK(type == EGL_DEBUG_MSG_ERROR_KHR && *text);
    snprintf(message.command, sizeof message.command, "%s", command);
    message.error = error, message.thread = thread, message.object = object, message.count++;
}

static void errors_reach_the_debug_callback_with_their_labels(void) {
    const EGLAttrib no_errors[] = {EGL_DEBUG_MSG_ERROR_KHR, EGL_FALSE, EGL_NONE}, unknown[] = {EGL_WIDTH, 1, EGL_NONE};
    EGLint value;
    EGLAttrib is_on;
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    CHECK(EXTENSION(eglDebugMessageControlKHR)(on_message, NULL) == EGL_SUCCESS);
    CHECK(EXTENSION(eglLabelObjectKHR)(NULL, EGL_OBJECT_THREAD_KHR, NULL, &value) == EGL_SUCCESS);
    CHECK(EXTENSION(eglLabelObjectKHR)(display, EGL_OBJECT_CONTEXT_KHR, context, &context) == EGL_SUCCESS);
    CHECK(EXTENSION(eglLabelObjectKHR)(display, EGL_OBJECT_DISPLAY_KHR, display, &display) == EGL_SUCCESS);
    FAILS(eglQueryContext(display, context, EGL_WIDTH, &value), EGL_BAD_ATTRIBUTE);
    CHECK(message.error == EGL_BAD_ATTRIBUTE && !strcmp(message.command, "eglQueryContext"));
    CHECK(message.thread == &value && message.object == &context);
    CHECK(!eglQueryString(display, EGL_WIDTH) && message.object == &display);
    CHECK(EXTENSION(eglLabelObjectKHR)(display, EGL_OBJECT_SURFACE_KHR, context, NULL) == EGL_BAD_PARAMETER);
    CHECK(EXTENSION(eglDebugMessageControlKHR)(on_message, unknown) == EGL_BAD_ATTRIBUTE && message.count == 4);
    CHECK(EXTENSION(eglDebugMessageControlKHR)(on_message, no_errors) == EGL_SUCCESS);
    CHECK(!eglQueryString(display, EGL_WIDTH) && message.count == 4);
    CHECK(EXTENSION(eglQueryDebugKHR)(EGL_DEBUG_MSG_ERROR_KHR, &is_on) && !is_on);
}

static void *signal_later(void *sync) {
    usleep(50000);
    CHECK(EXTENSION(eglSignalSyncKHR)(display, sync, EGL_SIGNALED_KHR));
    return NULL;
}

static void a_reusable_sync_wakes_a_waiter_and_can_be_reset(void) {
    pthread_t thread;
    EGLint status;
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    EGLSyncKHR sync = EXTENSION(eglCreateSyncKHR)(display, EGL_SYNC_REUSABLE_KHR, NULL);
    CHECK(eglClientWaitSync(display, sync, 0, 1000) == EGL_TIMEOUT_EXPIRED && !pthread_create(&thread, NULL, signal_later, sync));
    CHECK(eglClientWaitSync(display, sync, 0, EGL_FOREVER) == EGL_CONDITION_SATISFIED && !pthread_join(thread, NULL));
    CHECK(EXTENSION(eglSignalSyncKHR)(display, sync, EGL_UNSIGNALED_KHR));
    CHECK(EXTENSION(eglGetSyncAttribKHR)(display, sync, EGL_SYNC_STATUS_KHR, &status) && status == EGL_UNSIGNALED_KHR);
}

static void a_frame_is_repaired_in_part(void) {
    const EGLint opaque[] = {EGL_PRESENT_OPAQUE_EXT, EGL_TRUE, EGL_NONE};
    EGLint lower_half[] = {0, 0, SIDE, SIDE / 2}, value;
    Display *x = XOpenDisplay(NULL);
    start(EGL_PLATFORM_X11_KHR, x, EGL_WINDOW_BIT);
    Window window = open_config_window(x);
    EGLSurface surface = eglCreateWindowSurface(display, config, window, opaque);
    CHECK(eglQuerySurface(display, surface, EGL_PRESENT_OPAQUE_EXT, &value) && value == EGL_TRUE);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    clear(GREEN);
    CHECK(eglSwapBuffers(display, surface));
    FAILS(EXTENSION(eglSetDamageRegionKHR)(display, surface, lower_half, 1), EGL_BAD_ACCESS);
    CHECK(eglQuerySurface(display, surface, EGL_BUFFER_AGE_KHR, &value) && value == 1);
    CHECK(EXTENSION(eglSetDamageRegionKHR)(display, surface, lower_half, 1));
    FAILS(EXTENSION(eglSetDamageRegionKHR)(display, surface, lower_half, 1), EGL_BAD_ACCESS);
    glColor3f(1, 0, 0);
    glRecti(-1, -1, 1, 0);
    CHECK(EXTENSION(eglSwapBuffersWithDamageKHR)(display, surface, lower_half, 1) && shows_flag(x, window));
    EGLuint64KHR time, blank, swaps;
    EGLBoolean (*sync_values)(EGLDisplay, EGLSurface, EGLuint64KHR *, EGLuint64KHR *, EGLuint64KHR *);
    *(void **)&sync_values = (void *)eglGetProcAddress("eglGetSyncValuesCHROMIUM");
    CHECK(has_extension("EGL_CHROMIUM_sync_control") && sync_values(display, surface, &time, &blank, &swaps) && swaps == 2);
}

static void a_context_tells_its_priority_and_a_display_its_device(void) {
    const EGLint urgent[] = {EGL_CONTEXT_PRIORITY_LEVEL_IMG, EGL_CONTEXT_PRIORITY_HIGH_IMG, EGL_NONE};
    EGLint priority, count;
    EGLAttrib used;
    EGLDeviceEXT first;
    unsigned char uuid[32];
    CHECK(EXTENSION(eglQueryDevicesEXT)(1, &first, &count) && count == 1);
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    CHECK(eglQueryContext(display, eglCreateContext(display, config, NULL, urgent), EGL_CONTEXT_PRIORITY_LEVEL_IMG, &priority));
    CHECK(priority == EGL_CONTEXT_PRIORITY_MEDIUM_IMG);
    CHECK(EXTENSION(eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &used) && (EGLDeviceEXT)used == first);
    CHECK(EXTENSION(eglQueryDeviceBinaryEXT)(first, EGL_DEVICE_UUID_EXT, sizeof uuid, uuid, &count) && count == 16);
}

/* Run with two Vulkan drivers. */
static void two_devices_draw_in_one_process(void) {
    EGLDeviceEXT devices[2];
    EGLint count;
    CHECK(EXTENSION(eglQueryDevicesEXT)(2, devices, &count) && count == 2);
    for (int turn = 0; turn < 4; turn++) {
        start(EGL_PLATFORM_DEVICE_EXT, devices[turn % 2], EGL_PBUFFER_BIT);
        make_pbuffer_current(EGL_NO_TEXTURE);
        CHECK(strstr((const char *)glGetString(GL_RENDERER), EXTENSION(eglQueryDeviceStringEXT)(devices[turn % 2], EGL_RENDERER_EXT)));
        CHECK(depth_test_works());
        glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
        clear(BLUE);
        CHECK(gl_pixel(1, 1) == (GREEN | BLUE));
    }
}

static struct { char key[64], *value; EGLsizeiANDROID size; } blobs[256];
static _Atomic int blob_count, blob_hits;

static void set_blob(const void *key, EGLsizeiANDROID key_size, const void *value, EGLsizeiANDROID size) {
    static _Atomic int reserved;
    int place = reserved++;
    CHECK(place < 256 && key_size <= 64);
    memcpy(blobs[place].key, key, key_size);
    blobs[place].value = memcpy(malloc(size), value, size), blobs[place].size = size;
    while (blob_count != place) usleep(100);
    blob_count++;
}

static EGLsizeiANDROID get_blob(const void *key, EGLsizeiANDROID key_size, void *value, EGLsizeiANDROID room) {
    for (int place = 0; place < blob_count; place++) {
        if (memcmp(blobs[place].key, key, key_size) != 0) continue;
        if (room >= blobs[place].size) memcpy(value, blobs[place].value, blobs[place].size), blob_hits++;
        return blobs[place].size;
    }
    return 0;
}

static void compiled_shaders_go_to_the_program_s_cache_and_come_back(void) {
    const char *source = "void main() { gl_FragColor = vec4(0, 1, 0, 1); }";
    start(EGL_PLATFORM_SURFACELESS_MESA, NULL, EGL_PBUFFER_BIT);
    EXTENSION(eglSetBlobCacheFuncsANDROID)(display, set_blob, get_blob);
    CHECK(eglGetError() == EGL_SUCCESS);
    EXTENSION(eglSetBlobCacheFuncsANDROID)(display, set_blob, get_blob);
    CHECK(eglGetError() == EGL_BAD_PARAMETER);
    /* Entries are stored in the background, so the first few rounds may find none. */
    for (int round = 0; round < 100 && blob_hits == 0; round++, usleep(50000)) {
        context = eglCreateContext(display, config, NULL, NULL);
        make_pbuffer_current(EGL_NO_TEXTURE);
        glUseProgram(glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source));
        glRecti(-1, -1, 1, 1);
        CHECK(gl_pixel(1, 1) == GREEN);
    }
    CHECK(blob_hits > 0 && eglTerminate(display));
}

static void blended_visuals_are_chosen_last(void) {
    const EGLint select_group = 0x34C0, wanted[] = {EGL_ALPHA_SIZE, 8, EGL_NONE};
    EGLConfig configs[256];
    EGLint count, group, last = 0, id;
    Display *x = XOpenDisplay(NULL);
    start(EGL_PLATFORM_X11_KHR, x, EGL_WINDOW_BIT);
    CHECK(has_extension("EGL_EXT_config_select_group") && eglChooseConfig(display, wanted, configs, 256, &count));
    for (int i = 0; i < count; i++, last = group) {
        int found;
        CHECK(eglGetConfigAttrib(display, configs[i], select_group, &group) && group >= last);
        CHECK(eglGetConfigAttrib(display, configs[i], EGL_NATIVE_VISUAL_ID, &id));
        XVisualInfo visual = {.visualid = id};
        CHECK((XGetVisualInfo(x, VisualIDMask, &visual, &found)->depth == 32) == (group > 0));
    }
    CHECK(last > 0);
}

int main(int argc, char **argv) {
    CASE(errors_reach_the_debug_callback_with_their_labels)
    CASE(a_reusable_sync_wakes_a_waiter_and_can_be_reset)
    CASE(a_frame_is_repaired_in_part)
    CASE(a_context_tells_its_priority_and_a_display_its_device)
    CASE(blended_visuals_are_chosen_last)
    CASE(two_devices_draw_in_one_process)
    CASE(compiled_shaders_go_to_the_program_s_cache_and_come_back)
    return 2;
}
