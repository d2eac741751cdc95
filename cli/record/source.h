/*
 * What a source of the runtime's events must be able to do. Each has a file that defines one of these, keeps
 * what it needs in the recording's `source_state`, and has a row in recording.c.
 */
#ifndef PAUSETRACE_CLI_RECORD_SOURCE_H
#define PAUSETRACE_CLI_RECORD_SOURCE_H

#include <stdint.h>

#include "converters/base/error.h"

struct recording;

enum source_outcome {
    SOURCE_STARTED,
    SOURCE_FAILED,
    SOURCE_UNAVAILABLE, /* It failed, has left the target as it was, and another source might do. */
};

/* Times are CLOCK_MONOTONIC. A member that says so may be NULL. */
struct event_source {
    const char *folder; /* Where in a capture its events are. */

    /* Starts the kernel tracers, and all else that can be done before the target runs. */
    enum source_outcome (*prepare)(struct recording *recording, GError **error);

    /* Runs the command, or attaches. */
    enum source_outcome (*start)(struct recording *recording, GError **error);

    /* Sets the recording's `lost_events`, and warns or fails it if need be. */
    void (*check)(struct recording *recording);
    int64_t check_period_ns;

    /* The target is to be traced no longer: fetches the events that are still in it. May be NULL. */
    void (*drain)(struct recording *recording);

    /* Closes the trace, and sets `heard_runtime` for a capture. It may be called twice. */
    bool (*close)(struct recording *recording, GError **error);

    /* Accepts a source that was prepared only in part. */
    void (*destroy)(struct recording *recording);

    /* Why a command's recording may be empty. */
    const char *silence;

    /* The rest is for events that go to no capture as they come. */

    /* Once the recording's `news_fd` is readable: lowers `*start_ns` to when each long pause began. */
    bool (*take_news)(struct recording *recording, int64_t *start_ns, GError **error);

    /* Copies the events since a time into a new folder. Nothing after `*whole_since_ns` was overwritten. */
    bool (*snapshot)(struct recording *recording, const char *folder, int64_t since_ns,
                     int64_t *whole_since_ns, GError **error);

    /* What was too slow to do during that. Returns whether the copy has any event of the runtime's. */
    bool (*trim)(struct recording *recording, const char *folder, int64_t since_ns);

    /* Sends what is in its rings to the relay, if there is one. May be NULL. */
    void (*relay)(struct recording *recording);

    void (*forget)(struct recording *recording, int64_t before_ns);

    /*
     * Makes the newest events ready for the three below, and says by when a pause must have ended to be whole
     * among them. The last call comes after close().
     */
    bool (*advance)(struct recording *recording, bool last, int64_t *whole_until_ns, GError **error);

    /* No event lies between that time and the one returned, which is NEVER_NS if none follows at all. */
    int64_t (*quiet_until)(struct recording *recording, int64_t after_ns);

    /* The earliest time from which they take at most so many bytes; 0 if all fit. */
    int64_t (*fit_since)(struct recording *recording, int64_t bytes);

    /* Adds the paths at which those since a time can be read, for g_free(). */
    bool (*gather)(struct recording *recording, int64_t since_ns, GPtrArray *paths, GError **error);
};

extern const struct event_source profiler_source;
extern const struct event_source eventpipe_source;

#endif
