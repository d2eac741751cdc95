/* One EventPipe session of the profiler's, and the calls that open and close it. */
#ifndef PAUSETRACE_PROFILER_SOURCES_SESSION_H
#define PAUSETRACE_PROFILER_SOURCES_SESSION_H

#include "profiler/clr/abi.h"
#include "profiler/sources/helpers.h"

enum session_state {
    SESSION_CLOSED,
    SESSION_OPENING,
    SESSION_OPEN,
    SESSION_CLOSING,
};

struct session {
    uint64_t keywords;
    enum event_level level;
    uint64_t private_keywords;
    _Atomic enum session_state state; /* Whoever makes it OPENING or CLOSING finishes that, or has it done. */
    _Atomic struct pending_call last_change;
    uint64_t id;
};

/*
 * Has a helper open or close it, and never waits. Returns no call if the session is not in the other state,
 * or if no helper is idle.
 */
struct pending_call session_change(struct session *session, bool open);

/* Does so on the calling thread, which must not be in a callback. False if it was not in the other state. */
bool session_change_now(struct session *session, bool open);

/* The session that the calling thread is opening or closing, or NULL. */
const struct session *session_being_changed(void);

#endif
