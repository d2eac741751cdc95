/* What a kernel tracer must be able to do. Each has a file that defines one of these, and a row in tracers.c.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_TRACER_H
#define PAUSETRACE_CLI_RECORD_KERNEL_TRACER_H

#include "cli/record/lttng/channels.h"
#include "cli/record/lttng/daemon.h"

/* Pointers are borrowed. */
struct tracer_request {
    struct daemon *daemon;
    struct channel_plan *plan; /* Of the LTTng session, which starts next. A tracer may add to it. */
    const char *capture;       /* The folder to write in, or NULL to keep the newest events in memory. */
    int64_t memory_bytes;      /* How much of them it may keep there. */
    bool interrupts;
    bool stays_on; /* It is a recording that people leave running. */

    /* The profiler's file by a path of ours, or NULL; its tag; and its process, or 0 for all with that tag.
     */
    const char *profiler;
    uint32_t tag;
    pid_t pid;
};

struct tracer {
    const char *name;  /* In --kernel and capture.json. */
    const char *title; /* In doctor's list. */

    /*
     * Where in a capture its events are. NULL if they are part of the LTTng session, and so are saved,
     * rotated, counted and sent to a relay with it.
     */
    const char *folder;

    /* It traces only during pauses, and knows the threads' cgroups. "auto" takes it only for what stays on.
     */
    bool pauses_only;
    const char *cost; /* Said if "auto" has to take it for what stays on. May be NULL. */

    /* Says what would run, for g_free(); or fails with the cause and the remedy. `daemon` may be NULL. */
    char *(*probe)(struct daemon *daemon, GError **error);

    /* Returns the state that the rest take, or fails with the cause and the remedy. */
    void *(*start)(const struct tracer_request *request, GError **error);
    void (*destroy)(void *state);

    /* The rest may be NULL. This one is called about once a second, and fails if the tracer has died. */
    bool (*check)(void *state, GError **error);

    /* Only for events in memory. Times are CLOCK_MONOTONIC. */
    bool (*save)(void *state, const char *capture, int64_t since_ns, GError **error);
    void (*forget)(void *state, int64_t before_ns);
    int64_t (*whole_since)(void *state); /* From when on it has overwritten nothing; 0 if it never has. */
    int64_t (*lost_events)(void *state);

    /* Finishes its files. */
    bool (*stop)(void *state, GError **error);
};

#endif
