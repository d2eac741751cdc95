#include "cli/record/eventpipe/session.h"

#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/record/target/diagnostics.h"
#include "converters/nettrace/output.h"

#define EVENTPIPE_COMMANDS 0x02
#define STOP_TRACING 0x01
#define COLLECT_TRACING_2 0x03
#define COLLECT_TRACING_3 0x04 /* Since .NET 8. Before it, events cannot be had without their stacks. */

#define E_UNKNOWN_COMMAND 0x80131385U
#define FORMAT_NETTRACE 1

#define KEYWORD_GC 0x1
#define KEYWORD_RANGES 0x400000

enum level {
    LEVEL_CRITICAL = 1,
    LEVEL_INFORMATIONAL = 4,
    LEVEL_VERBOSE = 5,
};

struct subscription {
    uint64_t keywords;
    enum level level;
};

/* `each` has the runtime's provider, and then its private one. */
static GByteArray *encode(uint8_t command, const struct subscription *each, uint32_t count,
                          int64_t buffer_bytes)
{
    static const guint8 no = 0;
    GByteArray *payload = g_byte_array_new();

    diagnostics_put_number(payload, (uint32_t)CLAMP(buffer_bytes >> 20, 1, 4096));
    diagnostics_put_number(payload, FORMAT_NETTRACE);
    g_byte_array_append(payload, &no, 1); /* A rundown, which would list every method at the end. */
    if (command == COLLECT_TRACING_3)
        g_byte_array_append(payload, &no, 1); /* Stacks. */
    diagnostics_put_number(payload, count);
    for (uint32_t i = 0; i < count; i++) {
        g_byte_array_append(payload, (const guint8 *)&each[i].keywords, sizeof each[i].keywords);
        diagnostics_put_number(payload, each[i].level);
        diagnostics_put_text(payload, nettrace_provider_names[i]);
        diagnostics_put_number(payload, 0); /* No filter. */
    }
    return payload;
}

static void hang_up(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static bool subscribe(struct eventpipe_session *session, pid_t pid, const struct subscription *each,
                      uint32_t count, int64_t buffer_bytes, GError **error)
{
    static const uint8_t commands[] = {COLLECT_TRACING_3, COLLECT_TRACING_2};
    struct diagnostics_reply reply = {.value = E_UNKNOWN_COMMAND};

    *session = EVENTPIPE_SESSION_NONE;
    session->asked_ns = clock_now_ns();
    for (size_t i = 0; i < G_N_ELEMENTS(commands) && reply.value == E_UNKNOWN_COMMAND; i++) {
        g_autoptr(GByteArray) payload = encode(commands[i], each, count, buffer_bytes);
        session->fd =
            diagnostics_send(pid, EVENTPIPE_COMMANDS, commands[i], payload, EVENTPIPE_LIMIT_NS, error);

        bool answered =
            session->fd >= 0 && diagnostics_receive(session->fd, pid, EVENTPIPE_LIMIT_NS, &reply, error);
        session->id = reply.value;
        if (answered && reply.accepted)
            return true;
        hang_up(&session->fd);
        if (!answered)
            return false;
    }
    return FAIL(
        error,
        "the runtime of process %d refuses an EventPipe session (0x%08X); it may have too many, or be "
        "older than .NET 6",
        pid, (uint32_t)reply.value);
}

bool eventpipe_session_open(struct eventpipe_session *session, pid_t pid, struct eventpipe_extras extras,
                            int64_t buffer_bytes, GError **error)
{
    const struct subscription each[] = {
        {KEYWORD_GC | (extras.ranges ? KEYWORD_RANGES : 0),
         extras.joins ? LEVEL_VERBOSE : LEVEL_INFORMATIONAL},
        {KEYWORD_GC, LEVEL_INFORMATIONAL},
    };
    bool opened = subscribe(session, pid, each, G_N_ELEMENTS(each), buffer_bytes, error);

    session->extras = extras;
    return opened;
}

bool eventpipe_session_stop(struct eventpipe_session *session, pid_t pid)
{
    g_autoptr(GByteArray) payload = g_byte_array_new();

    g_byte_array_append(payload, (const guint8 *)&session->id, sizeof session->id);
    if (session->stop_fd < 0)
        session->stop_fd =
            diagnostics_send(pid, EVENTPIPE_COMMANDS, STOP_TRACING, payload, EVENTPIPE_LIMIT_NS, NULL);
    return session->stop_fd >= 0;
}

/* Whether the runtime has confirmed a stop. */
static bool finish(struct eventpipe_session *session, pid_t pid, int64_t limit_ns)
{
    struct diagnostics_reply reply;
    bool stopped =
        session->stop_fd >= 0 && diagnostics_receive(session->stop_fd, pid, limit_ns, &reply, NULL);

    hang_up(&session->fd);
    hang_up(&session->stop_fd);
    return stopped;
}

/* A closed session's keywords and level stay in force until another opens or closes. */
void eventpipe_session_close(struct eventpipe_session *session, pid_t pid)
{
    struct eventpipe_session idle;
    bool costly = session->extras.ranges || session->extras.joins;

    if (finish(session, pid, costly ? SECOND_NS : 0) && costly &&
        subscribe(&idle, pid, &(struct subscription){0, LEVEL_CRITICAL}, 1, 0, NULL)) {
        eventpipe_session_stop(&idle, pid);
        finish(&idle, pid, SECOND_NS);
    }
}
