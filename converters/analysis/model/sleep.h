/* What a thread went to sleep for, as its kernel stack tells. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SLEEP_H
#define PAUSETRACE_ANALYSIS_MODEL_SLEEP_H

#include <glib.h>

enum sleep_reason {
    SLEEP_OTHER,
    SLEEP_SWAP,
    SLEEP_MMAP_LOCK,
    SLEEP_RECLAIM,
    SLEEP_PAGE_MIGRATION,
    SLEEP_MAPPED_FILE,
    SLEEP_STOPPED,
    SLEEP_DISK,
    SLEEP_FUTEX,
    SLEEP_TIMER,
    SLEEP_COUNT,
};

/* As JSON has them. It ends with NULL. */
extern const char *const sleep_reason_names[];

/* `stack` is a list of the kernel's functions, the innermost first. */
enum sleep_reason sleep_reason_of(const GArray *stack);

/* The innermost function that is not the scheduler's or a lock's own, or NULL. */
const char *sleep_site(const GArray *stack);

#endif
