#include "profiler/sources/session.h"

#include <stdatomic.h>

#include "profiler/clr/runtime.h"
#include "profiler/sources/other_sessions.h"

static _Thread_local const struct session *being_changed;

static void open_now(void *argument)
{
    struct session *session = argument;

    being_changed = session;
    session->id = runtime_start_session(session->keywords, session->level, session->private_keywords);
    being_changed = NULL;
    if (session->id)
        other_sessions_note_own(1);
    session->state = session->id ? SESSION_OPEN : SESSION_CLOSED;
}

static void close_now(void *argument)
{
    struct session *session = argument;
    uint64_t id = session->id;

    /* It can be opened again, as a new session, while this call is stuck. */
    session->state = SESSION_CLOSED;
    other_sessions_note_own(-1);
    being_changed = session;
    runtime_stop_session(id);
    being_changed = NULL;
}

static bool claim(struct session *session, bool open)
{
    enum session_state from = open ? SESSION_CLOSED : SESSION_OPEN;

    return atomic_compare_exchange_strong(&session->state, &from, open ? SESSION_OPENING : SESSION_CLOSING);
}

struct pending_call session_change(struct session *session, bool open)
{
    if (!claim(session, open))
        return (struct pending_call){0};
    struct pending_call pending = helpers_call(open ? open_now : close_now, session);

    if (pending.helper)
        session->last_change = pending;
    else
        session->state = open ? SESSION_CLOSED : SESSION_OPEN;
    return pending;
}

bool session_change_now(struct session *session, bool open)
{
    if (!claim(session, open))
        return false;
    (open ? open_now : close_now)(session);
    return true;
}

const struct session *session_being_changed(void)
{
    return being_changed;
}
