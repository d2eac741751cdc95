/*
 * The child process that reads a runtime's event stream. A runtime waits for its reader as it exits, so the
 * reader is not the recorder, which may be busy or stopped. If the recorder dies, it closes the session and
 * the file, and ends.
 */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_PUMP_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_PUMP_H

#include <limits.h>

#include "cli/record/eventpipe/journal.h"
#include "cli/settings.h"

/* Pointers are borrowed. */
struct pump_plan {
    pid_t pid;
    bool is_command; /* The first .NET process is taken, of that one and those below it, once there is any. */
    bool ranges;
    bool unlimited_ranges;
    enum joins_choice joins;
    int64_t buffer_bytes; /* In the process. */
    struct journal_plan journal;
    const char *scratch; /* A folder to remove if the recorder dies, or NULL. */
};

enum pump_verb {
    PUMP_TELL,   /* Only the status. */
    PUMP_FORGET, /* What is in memory from before `number`. */
    PUMP_SAVE,   /* What is there from `number` on, in the file `path`. */
    PUMP_FIND,   /* The time of the first event after `number`, or NEVER_NS. */
    PUMP_FIT,    /* The earliest time from which the events take at most `number` bytes; 0 if all fit. */
    PUMP_STOP,   /* Closes the session, and answers once it has all the events. */
};

struct pump_request {
    enum pump_verb verb;
    int64_t number;
    char path[PATH_MAX];
};

struct pump_status {
    int64_t answer; /* For PUMP_SAVE, an errno. */
    int64_t pauses;
    int64_t complete_ns; /* As journal_complete_ns() has it. */
    int64_t whole_since_ns;
    int64_t lost_events;
    int64_t ended_ns; /* When the stream ended, or 0. */
    bool foreign_clock;
    bool ranges_spent;
    char failure[512]; /* Empty unless it cannot go on. */
};

/* In the child: answers requests on the socket until that is closed. */
void pump_run(const struct pump_plan *plan, int control_fd);

#endif
