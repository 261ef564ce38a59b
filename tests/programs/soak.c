/* Threads that make and destroy contexts, windows, programs and textures while another draws. It runs
   for SOAK_SECONDS, and then memory, descriptors and threads must be what they were after a third of that. */
#define GL_GLEXT_PROTOTYPES
#include "glx.h"
#include <pthread.h>
#include <time.h>
#include <unistd.h>

enum { VISITORS = 3, LEAST_ROUNDS = 3, SLACK_MIB = 32 };

struct Footprint {
    long mebibytes, descriptors, threads;
};

static struct Footprint footprint(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return (struct Footprint){pages * sysconf(_SC_PAGESIZE) >> 20, count_entries("/proc/self/fd"),
                              count_entries("/proc/self/task")};
}

/* Draws green with a new texture and with a program whose text is new, and deletes both while in use. */
static void draw_with_new_objects(long number) {
    const GLubyte green[] = {0, 255, 0, 255};
    char text[160];
    const char *source = text;
    GLuint texture, shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    snprintf(text, sizeof text, "uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(%ld.0)); }", number);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glUseProgram(program);
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 256, 256, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, green);
    glRecti(-1, -1, 1, 1);
    glDeleteTextures(1, &texture);
    glDeleteShader(shader);
    glDeleteProgram(program);
    glUseProgram(0);
    CHECK(gl_pixel(1, 1) == GREEN && glGetError() == GL_NO_ERROR);
}

static void *visit(void *number) {
    Window own = open_window(display, visual);
    GLXContext sharing = glXCreateContext(display, visual, (long)number % 2 ? context : NULL, True);
    CHECK(sharing && glXMakeCurrent(display, own, sharing));
    draw_with_new_objects((long)number);
    glXSwapBuffers(display, own);
    CHECK(glXMakeCurrent(display, None, NULL));
    glXDestroyContext(display, sharing);
    XDestroyWindow(display, own);
    return NULL;
}

static void run_round(long round) {
    pthread_t threads[VISITORS];
    for (long i = 0; i < VISITORS; i++) CHECK(!pthread_create(&threads[i], NULL, visit, (void *)(round * 8 + i)));
    for (int frame = 0; frame < 4; frame++) {
        draw_flag();
        glXSwapBuffers(display, window);
    }
    for (int i = 0; i < VISITORS; i++) CHECK(!pthread_join(threads[i], NULL));
    glFinish();
    XSync(display, False);
    usleep(200000);
}

static void things_come_and_go_and_leave_nothing(void) {
    const char *wanted = getenv("SOAK_SECONDS");
    const time_t seconds = wanted ? atol(wanted) : 0, began = time(NULL);
    struct Footprint marks[3];
    long round = 0;
    start(True);
    for (int third = 0; third < 3; third++) {
        for (int i = 0; i < LEAST_ROUNDS || time(NULL) - began < seconds * (third + 1) / 3; i++) run_round(round++);
        marks[third] = footprint();
        printf("after %ld rounds: %ld MiB, %ld descriptors, %ld threads\n", round, marks[third].mebibytes,
               marks[third].descriptors, marks[third].threads);
        fflush(stdout);
    }
    CHECK(marks[2].mebibytes < marks[0].mebibytes + SLACK_MIB);
    /* The pool of compilers may still grow to its size, and a file of the cache be open. */
    CHECK(marks[2].descriptors <= marks[0].descriptors + 4 && marks[2].threads <= marks[0].threads + 4);
}

int main(int argc, char **argv) {
    CASE(things_come_and_go_and_leave_nothing)
    return 2;
}
