/* An EventPipe session in another process, which is opened and closed over its diagnostics socket. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_SESSION_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_SESSION_H

#include <stdint.h>
#include <sys/types.h>

#include "converters/base/duration.h"
#include "converters/base/error.h"

/* The longest that a runtime is waited for. One that is stopped or frozen never answers. */
#define EVENTPIPE_LIMIT_NS (5 * SECOND_NS)

/* What is asked for beyond the GC's ordinary events. */
struct eventpipe_extras {
    bool ranges;
    bool joins;
};

struct eventpipe_session {
    int fd;      /* A nettrace stream comes from it. -1 if the session is not open. */
    int stop_fd; /* The connection that has asked it to stop, or -1. */
    uint64_t id;
    struct eventpipe_extras extras;
    int64_t asked_ns;
};

#define EVENTPIPE_SESSION_NONE ((struct eventpipe_session){.fd = -1, .stop_fd = -1})

/* The process holds at most `buffer_bytes` of events that are not read yet, and drops any more. */
bool eventpipe_session_open(struct eventpipe_session *session, pid_t pid, struct eventpipe_extras extras,
                            int64_t buffer_bytes, GError **error);

/* Has the runtime send the rest and end the stream, which must be read meanwhile. False if it cannot be
 * asked. */
bool eventpipe_session_stop(struct eventpipe_session *session, pid_t pid);

/* After a stop, this also sees to it that the runtime leaves off the work that the extras cost it. */
void eventpipe_session_close(struct eventpipe_session *session, pid_t pid);

#endif
