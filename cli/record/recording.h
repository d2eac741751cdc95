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
#include "cli/record/source.h"
#include "cli/record/target/target.h"

enum recording_mode {
    RECORDING_FILES,   /* All tracers write to the folder, or LTTng to a relay. */
    RECORDING_RINGS,   /* All keep their newest events in memory. */
    RECORDING_SCRATCH, /* The runtime's events are read as they come, by way of a temporary folder. */
};

/* Pointers are owned, but for the settings. */
struct recording {
    const struct settings *settings;
    enum recording_mode mode;
    uint32_t tag;
    char *name; /* Also that of its LTTng session. */
    struct target target;
    struct folder *folder;             /* NULL if all goes to a relay. */
    const struct event_source *source; /* NULL until it is prepared. */
    void *source_state;
    struct tracers tracers;
    int64_t slower_than_ns; /* The owner may set this before the target starts, to hear of longer pauses; */
    int news_fd;            /* this is then readable when the source has news of one. Else both are -1. */
    GPtrArray *warnings;    /* Ends with NULL. */
    GArray *still_running;  /* Of the target's processes, once the session has ended. */
    struct line_queue messages; /* To stderr. */
    int64_t started_epoch_us;
    int64_t started_ns;
    int64_t deadline_ns;
    int64_t next_check_ns;
    int64_t checks;
    int64_t lost_events; /* By the source, when last asked. */
    bool heard_runtime;  /* The source has seen an event. */
    bool closed;
    bool failed; /* It cannot go on. */
};

enum wake {
    WAKE_TIME,
    WAKE_READABLE,
    WAKE_END, /* The target ended, the user or --duration ended the recording, or it failed. */
};

/* Starts the tracers. Call recording_finish() even if it fails. `output` names the folder, or is NULL. */
bool recording_init(struct recording *recording, const struct settings *settings, enum recording_mode mode,
                    const char *output, GError **error);

/* If the profiler turns out not to load, this may change the source. */
bool recording_start_target(struct recording *recording, GError **error);

/* For sources: what the kernel tracers are to do, but for what only an LTTng session has. */
struct tracer_request recording_tracer_request(const struct recording *recording);
bool recording_streams_to_relay(const struct recording *recording);
int64_t recording_buffer_bytes(const struct settings *settings);

/* Looks after the target and the tracers until a time, or until `fd` is readable. It may be -1. */
enum wake recording_wait(struct recording *recording, int fd, int64_t until_ns);

/* Says it on stderr and keeps it for the manifest, once. The second also ends the recording. */
void recording_warn(struct recording *recording, const char *text);
void recording_fail(struct recording *recording, const char *text);

/* Says that no event came from the runtime, and why that may be. */
void recording_warn_of_silence(struct recording *recording);

/* Describes an unfinished capture of all of the recording. It borrows from the recording. */
struct capture_manifest recording_manifest(const struct recording *recording);

/* Closes the source's trace, which is the first step of the next. An attached profiler begins to leave. */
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
