/*
 * A capture is a folder, private to its owner:
 *   capture.json       the format version, and how it was recorded
 *   lttng/             the LTTng traces
 *   eventpipe/         or in their place a .nettrace file, of the runtime's events and what the host added
 *   perf/perf.data     the scheduler's events, if perf recorded them
 *   perf/formats/      a copy of their tracefs formats, SYSTEM/EVENT/format, for a perf.data cut short
 *   bpf/               the scheduler's events during pauses, if BPF recorded them
 *   cgroups/           the cgroup and container of each process, beside perf or LTTng's kernel tracer
 */
#ifndef PAUSETRACE_CLI_CAPTURE_H
#define PAUSETRACE_CLI_CAPTURE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The newest. A capture has it only if it has eventpipe/, which a reader of format 1 would pass over. */
#define CAPTURE_FORMAT_VERSION 2

#define CAPTURE_LTTNG_FOLDER "lttng"
#define CAPTURE_EVENTPIPE_FOLDER "eventpipe"
#define CAPTURE_MANIFEST "capture.json"

/* How the captures in a flight recorder's folder begin their names. */
#define CAPTURE_SAVED_PREFIX "pause-"

/* The LTTng channel of the ranges, which a reader that only wants the pauses can leave out. */
#define CAPTURE_RANGES_CHANNEL "ranges"

/* The first four bytes of each packet of a CTF stream. */
#define CTF_MAGIC 0xC1FC1FC1

/* What capture.json tells a reader that the traces do not. */
struct capture_notes {
    int64_t window_start_ns; /* Only pauses that overlap this CLOCK_MONOTONIC span belong to the capture; */
    int64_t window_end_ns;   /* both are -1 if all do. */
    GStrv warnings;          /* Owned, never NULL: what went wrong while recording, or is missing now. */

    /* Owned, or NULL: the int64_t ids, as they see themselves, of the processes that outlived the trace. */
    GArray *still_running;
};

/* How a capture was made, for capture.json. Everything is borrowed, and any string may be NULL. */
struct capture_manifest {
    const char *recording; /* Its name, which its LTTng session has too. */
    char *const *command;  /* Or NULL, after an attach to `pid`. */
    int64_t pid;
    const char *ranges;
    bool by_eventpipe;
    bool per_range;
    const char *range_cost;
    bool unlimited_ranges;
    const char *joins;
    bool types;
    bool stacks;
    bool allocations;
    const char *kernel; /* The kernel tracers that really ran. */
    const char *relay;  /* Where LTTng's traces went, in place of the capture. */
    int64_t started_epoch_us;
    bool finished; /* False until the recorder has closed the traces. */
    struct capture_notes notes;
};

/* Replaces capture.json in one step, so that a full disk leaves the earlier one. */
bool capture_write_manifest(const char *folder, const struct capture_manifest *manifest, GError **error);

bool capture_is(const char *folder);

/* Fails only for a newer format version. A damaged capture.json gives a warning. */
bool capture_read_notes(const char *folder, struct capture_notes *notes, GError **error);
void capture_notes_finish(struct capture_notes *notes);

/*
 * The newest capture, or flight recorder's folder of them, in the current folder, to be freed with
 * g_free().
 */
char *capture_find_newest(GError **error);

#endif
