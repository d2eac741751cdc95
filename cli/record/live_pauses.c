#include "cli/record/live_pauses.h"

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/read/analyse.h"
#include "cli/record/lttng/packets.h"

/* A pause that ends this close to a rotation waits for the next, as the restart belongs to its story. */
#define RESTART_NS (20 * MILLISECOND_NS)

/* How much of the scheduler's history a pause is analysed with. */
#define LEAD_IN_NS (250 * MILLISECOND_NS)

/*
 * Chunks are held for an open pause, which is then given as unfinished, or an open background GC, this
 * long.
 */
#define HOLD_PAUSE_NS (120 * SECOND_NS)
#define HOLD_BACKGROUND_NS (10 * SECOND_NS)

/* The CPUs' streams are cut one after another, so neighbouring chunks overlap. */
struct chunk {
    char *path;     /* Owned. */
    int64_t end_ns; /* It has no event after this. */
    bool has_events;
};

void live_pauses_init(struct live_pauses *live, struct recording *recording)
{
    *live = (struct live_pauses){
        .recording = recording, .open_start_ns = NEVER_NS, .background_start_ns = UNKNOWN};
}

static void drop_chunks_before(struct live_pauses *live, int64_t time_ns)
{
    while (list_length(live->chunks) && LIST_AT(live->chunks, struct chunk, 0)->end_ns < time_ns) {
        struct chunk *oldest = LIST_AT(live->chunks, struct chunk, 0);
        tree_remove(oldest->path);
        g_free(oldest->path);
        g_array_remove_index(live->chunks, 0);
    }
}

void live_pauses_finish(struct live_pauses *live)
{
    drop_chunks_before(live, NEVER_NS);
    list_clear(&live->chunks);
}

static bool rotate(struct live_pauses *live, GError **error)
{
    int64_t asked_ns = clock_now_ns();
    char *path = session_rotate(live->recording->daemon, live->recording->session, error);

    if (!path)
        return false;

    bool has_events = packets_have_events(path, PAUSES_CHANNEL);
    *LIST_ADD(live->chunks, struct chunk) = (struct chunk){path, clock_now_ns(), has_events};
    live->recording->heard_profiler |= has_events;
    live->rotated_ns = asked_ns;
    return true;
}

/*
 * With nothing from the profiler since the last cut there is no new pause, and an idle process costs
 * nothing.
 */
static bool has_news(const struct live_pauses *live)
{
    LIST_EACH(struct chunk, chunk, live->chunks)
        if (chunk->has_events && chunk->end_ns > live->given_until_ns)
            return true;
    return false;
}

static struct report *analyse_chunks(struct live_pauses *live)
{
    struct recording *recording = live->recording;
    g_autoptr(GPtrArray) saved = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) paths = g_ptr_array_new();
    int64_t since_ns = MIN(live->given_until_ns, live->open_start_ns) - LEAD_IN_NS;

    LIST_EACH(struct chunk, chunk, live->chunks)
        if (chunk->has_events || tracers_in_session(&recording->tracers))
            g_ptr_array_add(paths, chunk->path);
    tracers_save(&recording->tracers, recording->folder->path, since_ns, saved, NULL);
    g_ptr_array_extend(paths, saved, NULL, NULL);
    g_ptr_array_add(paths, NULL);

    g_autoptr(GError) error = NULL;
    struct report *report = analyse((const char *const *)paths->pdata, &(struct analyse_options){0}, &error);
    if (!report)
        message("a stretch of the trace cannot be read, and its pauses are missing: %s", error->message);
    for (guint i = 0; i < saved->len; i++)
        tree_remove(saved->pdata[i]);
    return report;
}

static void note_background_gc(struct live_pauses *live, const struct pause *pause)
{
    LIST_EACH(struct gc, gc, pause->gcs)
        if (gc->kind == GC_BACKGROUND)
            live->background_start_ns = g_strcmp0(pause->reason, "gc") ? UNKNOWN : pause->start_ns;
}

/* Takes out the pauses that were given before, and those that are not due yet. */
static void keep_due(struct live_pauses *live, struct report *report, int64_t until_ns)
{
    bool died = until_ns == NEVER_NS && live->recording->target.ended;

    for (guint i = 0; i < list_length(report->pauses);) {
        struct pause *pause = LIST_AT(report->pauses, struct pause, i);
        int64_t end_ns = pause->start_ns + pause->duration_ns;
        bool overdue = pause->start_ns < live->rotated_ns - HOLD_PAUSE_NS;
        if (pause->unfinished ? died || overdue : end_ns > live->given_until_ns && end_ns <= until_ns) {
            note_background_gc(live, pause);
            i++;
            continue;
        }
        if (pause->unfinished || end_ns > until_ns)
            live->open_start_ns = MIN(live->open_start_ns, pause->start_ns);
        pause_finish(pause);
        g_array_remove_index(report->pauses, i);
    }
}

static void forget_what_is_given(struct live_pauses *live)
{
    int64_t needed_ns = MIN(live->given_until_ns, live->open_start_ns) - LEAD_IN_NS;

    tracers_forget(&live->recording->tracers, needed_ns);
    if (live->background_start_ns > MAX(live->rotated_ns - HOLD_BACKGROUND_NS, 0))
        needed_ns = MIN(needed_ns, live->background_start_ns);
    drop_chunks_before(live, needed_ns);
}

static struct report *give(struct live_pauses *live, bool last, GError **error)
{
    if (!rotate(live, error))
        return NULL;

    int64_t until_ns = last ? NEVER_NS : live->rotated_ns - RESTART_NS;
    bool worthwhile = has_news(live) || live->open_start_ns != NEVER_NS;
    struct report *report = worthwhile ? analyse_chunks(live) : NULL;
    live->open_start_ns = NEVER_NS;
    if (report)
        keep_due(live, report, until_ns);
    live->given_until_ns = until_ns;
    forget_what_is_given(live);
    return report;
}

struct report *live_pauses_next(struct live_pauses *live, GError **error)
{
    return give(live, false, error);
}

struct report *live_pauses_last(struct live_pauses *live, GError **error)
{
    return give(live, true, error);
}
