/*
 * The tracers and the target of one recording, from start to end: what record, the flight recorder and watch
 * have in common. Whatever fails once the target runs is a warning, and the target goes on.
 */
#ifndef PAUSETRACE_CLI_RECORD_RECORDING_H
#define PAUSETRACE_CLI_RECORD_RECORDING_H

#include "cli/capture.h"
#include "cli/os/folder.h"
#include "cli/os/line_queue.h"
#include "cli/record/kernel/tracers.h"
#include "cli/record/lttng/session.h"
#include "cli/record/target/quota_server.h"
#include "cli/record/target/target.h"

#define LTTNG_FOLDER "lttng"

enum recording_mode {
    RECORDING_FILES,   /* All tracers write to the folder, or LTTng to a relay. */
    RECORDING_RINGS,   /* All keep their newest events in memory. */
    RECORDING_SCRATCH, /* LTTng writes to a temporary folder, and the others to their rings. */
};

/* Pointers are owned, but for the settings. */
struct recording {
    const struct settings *settings;
    enum recording_mode mode;
    uint32_t tag;
    char *session;
    char *filter; /* Accepts the target's events. */
    struct target target;
    struct folder *folder; /* NULL if all goes to a relay. */
    struct daemon *daemon;
    struct quota_server *quota_server;
    struct tracers tracers;
    pid_t guardian;             /* Ends the session if we are killed; 0 if there is no session. */
    GPtrArray *warnings;        /* Ends with NULL. */
    GArray *still_running;      /* Of the target's processes, once the session has ended. */
    struct line_queue messages; /* To stderr. */
    int64_t started_epoch_us;
    int64_t started_ns;
    int64_t deadline_ns;
    int64_t next_check_ns;
    int64_t checks;
    int64_t lost_events; /* By LTTng, when last asked. */
    bool heard_profiler; /* Set by the owner, once it has seen an event. */
    bool failed;         /* It cannot go on. */
};

enum wake {
    WAKE_TIME,
    WAKE_READABLE,
    WAKE_END, /* The target ended, the user or --duration ended the recording, or it failed. */
};

/* Starts the tracers. Call recording_finish() even if it fails. `output` names the folder, or is NULL. */
bool recording_init(struct recording *recording, const struct settings *settings, enum recording_mode mode,
                    const char *output, GError **error);

bool recording_start_target(struct recording *recording, GError **error);

/* Looks after the target and the tracers until a time, or until `fd` is readable. It may be -1. */
enum wake recording_wait(struct recording *recording, int fd, int64_t until_ns);

/* Says it on stderr and keeps it for the manifest, once. The second also ends the recording. */
void recording_warn(struct recording *recording, const char *text);
void recording_fail(struct recording *recording, const char *text);

/* Says that no event came from the profiler, and why that may be. */
void recording_warn_of_silence(struct recording *recording);

/* Describes an unfinished capture of all of the recording. It borrows from the recording. */
struct capture_manifest recording_manifest(const struct recording *recording);

/* Closes LTTng's trace, which is the first step of the next. An attached profiler begins to leave. */
void recording_close_session(struct recording *recording);

/* Closes the traces, and waits for an attached profiler to leave. */
void recording_stop(struct recording *recording);

/* For a recording that never began: stops it, removes its folder and says why. */
void recording_abandon(struct recording *recording, const GError *error);

/* Once stopped: waits for the queue's reader to take the rest, but after a signal only while it reads. */
void recording_drain(struct recording *recording, struct line_queue *queue);

/* Waits for the command, and returns the exit status: the command's, or else whether all went well. */
int recording_finish(struct recording *recording);

#endif
