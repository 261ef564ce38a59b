/* Tachylite's own C interface. GL, GLX and EGL are declared by their usual headers.
 *
 * Link with `pkg-config --cflags --libs tachylite`. A program that may run on another GL can look
 * these functions up with dlsym instead. All of them may be called from any thread. Later releases
 * keep every declaration here, and only add fields at the end of tachylite_counters.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef TACHYLITE_H
#define TACHYLITE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The library's version, such as "0.1.0". */
const char *tachylite_version(void);

/* The log */

typedef enum tachylite_log_level {
    TACHYLITE_LOG_ERROR = 0,   /* The user must act: there is no Vulkan driver, or a setting is wrong. */
    TACHYLITE_LOG_WARNING = 1, /* The program made a mistake, such as a GL error. */
    TACHYLITE_LOG_INFO = 2     /* A choice that the library made. */
} tachylite_log_level;

/* `message` is UTF-8 and lasts until the callback returns. Any thread may make the call, which must
 * not call GL. */
typedef void (*tachylite_log_callback)(tachylite_log_level level, const char *message, void *user);

/* Sends every message to `callback` in place of standard error. NULL undoes that. */
void tachylite_set_log_callback(tachylite_log_callback callback, void *user);

/* Counters */

/* What a context has asked of Vulkan since it was made. */
typedef struct tachylite_counters {
    uint64_t draws;
    uint64_t passes;
    uint64_t barriers;
    uint64_t submits;
    uint64_t waits;
    uint64_t uploads;
    uint64_t pipeline_compiles;
} tachylite_counters;

/* Reads the counters of this thread's current context. `size` is sizeof(tachylite_counters); fields
 * that the library does not know become zero. Returns 0 if there is no current context, or else 1. */
int tachylite_get_counters(tachylite_counters *counters, size_t size);

/* Compiling with no context or device */

typedef enum tachylite_stage {
    TACHYLITE_STAGE_VERTEX = 0,
    TACHYLITE_STAGE_TESS_CONTROL = 1,
    TACHYLITE_STAGE_TESS_EVALUATION = 2,
    TACHYLITE_STAGE_GEOMETRY = 3,
    TACHYLITE_STAGE_FRAGMENT = 4,
    TACHYLITE_STAGE_COMPUTE = 5
} tachylite_stage;

typedef struct tachylite_source {
    tachylite_stage stage;
    const char *text;
    ptrdiff_t length; /* In bytes, or negative if `text` ends with a zero byte. */
} tachylite_source;

/* Accept the rule-breaking that shipped games rely on. */
#define TACHYLITE_COMPILE_LENIENT 1u

typedef struct tachylite_program tachylite_program;

/* Compiles GLSL sources and links them. Errors in them, and in the arguments, give a program that
 * has a log and nothing else. Free the result with tachylite_program_free. */
tachylite_program *tachylite_compile(const tachylite_source *sources, size_t count, uint32_t flags);

/* 1 if the sources compiled and linked, or else 0. */
int tachylite_program_linked(const tachylite_program *program);

/* Errors and warnings as `SOURCE:LINE(COLUMN): error: ...` lines, where SOURCE indexes `sources`. */
const char *tachylite_program_log(const tachylite_program *program);

/* The active uniforms, blocks, inputs and outputs as JSON, or NULL if the program did not link. */
const char *tachylite_program_reflection(const tachylite_program *program);

/* A stage's SPIR-V and its length in words, or NULL and 0 if the program lacks the stage. */
const uint32_t *tachylite_program_spirv(const tachylite_program *program, tachylite_stage stage,
                                        size_t *word_count);

/* Frees the program and everything that the functions above returned for it. NULL is allowed. */
void tachylite_program_free(tachylite_program *program);

#ifdef __cplusplus
}
#endif

#endif
