/* The table of kernel tracers, and those of them that run in one recording. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_TRACERS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_TRACERS_H

#include "cli/record/kernel/tracer.h"

/* The best first. It ends with NULL. */
extern const struct tracer *const tracer_table[];

/* A choice is the value of --kernel: "auto", "none", or names with commas between them. */
const char *tracers_usual_choices(void);
bool tracers_check_choice(const char *choice, GError **error);

/* Whether it names a tracer that needs a folder even when the LTTng session goes to a relay. */
bool tracers_need_folder(const char *choice);

/* What fails in a tracer is never fatal, and is told to `warn`. All else starts as zero. */
struct tracers {
    void (*warn)(void *context, const char *text);
    void *context;
    const char *without; /* The sentence for when none of them runs. */
    GArray *running;     /* Owned. */
    char *names;         /* Owned: those that were started, as a choice. */
};

/* With `session_only`, "auto" takes only a tracer that is part of the LTTng session. */
void tracers_start(struct tracers *tracers, const char *choice, bool session_only,
                   const struct tracer_request *request);

/* Kills those that were not stopped. It may be called twice. */
void tracers_finish(struct tracers *tracers);

/* Whether the LTTng session holds kernel events. */
bool tracers_in_session(const struct tracers *tracers);

void tracers_check(struct tracers *tracers);
void tracers_stop(struct tracers *tracers);

/*
 * For events in memory: writes those since a time into the capture, and adds each folder that it made to
 * `folders`, for g_free(), unless that is NULL. The error is the first tracer's that failed; the others go
 * on.
 */
bool tracers_save(struct tracers *tracers, const char *capture, int64_t since_ns, GPtrArray *folders,
                  GError **error);
void tracers_forget(struct tracers *tracers, int64_t before_ns);
int64_t tracers_whole_since(const struct tracers *tracers);
int64_t tracers_lost_events(const struct tracers *tracers);

#endif
