/*
 * A recording's LTTng session. Its name, pausetrace-TAG-NAMESPACE-PID-START, says which recorder owns it, so
 * that a later one can tell that it was left behind. Its trigger and scratch folder, if any, have that name
 * too.
 */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_SESSION_H
#define PAUSETRACE_CLI_RECORD_LTTNG_SESSION_H

#include "cli/record/lttng/channels.h"
#include "cli/record/lttng/daemon.h"

/* In the name of a further trigger, this follows the session's. */
#define SESSION_TRIGGER_SEPARATOR "+"

/* Free both with g_free(). */
char *session_name(uint32_t tag);
char *session_scratch_path(const char *name);

/* `output` is an absolute path or a relay's URL, and NULL if the plan is for snapshots. */
bool session_start(struct daemon *daemon, const char *name, const char *output,
                   const struct channel_plan *plan, GError **error);

/*
 * Has the buffers for a process's user made now, if it can. LTTng would make them as the process loads its
 * library, which waits for that with the dynamic loader's lock held.
 */
void session_make_buffers(struct daemon *daemon, const char *name, pid_t pid);

/* Fails if the session is gone. `lost_events` counts from its start. */
bool session_check(struct daemon *daemon, const char *name, int64_t *lost_events, GError **error);

/* Copies the ring buffers to a path or URL. There may be nothing to copy. */
bool session_snapshot(struct daemon *daemon, const char *name, const char *output, GError **error);

/* Closes what was recorded so far as a folder of its own, and returns its path, for g_free(). */
char *session_rotate(struct daemon *daemon, const char *name, GError **error);

/* Writes out what is buffered, and removes the session and its triggers. */
bool session_end(struct daemon *daemon, const char *name, GError **error);

/* Ends the sessions of recorders that died, and says so. */
void session_clear_abandoned(struct daemon *daemon);

#endif
