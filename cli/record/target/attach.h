/* Loads the profiler into a running process. Every refusal names its cause. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_ATTACH_H
#define PAUSETRACE_CLI_RECORD_TARGET_ATTACH_H

#include "cli/record/lttng/daemon.h"
#include "cli/settings.h"

struct attachment {
    pid_t pid;
    uint64_t start_ticks;
    bool preloaded;         /* It started with the profiler, which only has to be listened to, */
    uint32_t preloaded_tag; /* under this tag. */
    bool attached;
};

/* Waits for a runtime that is starting. Fails if there is no such process, or it is closed to this user. */
bool attachment_init(struct attachment *attachment, pid_t pid, GError **error);

/* Fails if another profiler is in the way. */
bool attachment_check_slots(pid_t pid, const struct settings *settings, GError **error);

/* The session must be running. */
bool attachment_load(struct attachment *attachment, const struct settings *settings, uint32_t tag,
                     struct daemon *daemon, const char *session, GError **error);

bool attachment_is_alive(const struct attachment *attachment);

/* Once the session is gone: waits for the profiler to detach itself, and says so if it does not. */
void attachment_finish(struct attachment *attachment);

#endif
