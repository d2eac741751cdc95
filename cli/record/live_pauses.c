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

void feed_init(struct feed *feed, struct recording *recording)
{
    *feed = (struct feed){.recording = recording, .open_start_ns = NEVER_NS, .background_start_ns = UNKNOWN};
}

static void drop_chunks_before(struct feed *feed, int64_t time_ns)
{
    while (list_length(feed->chunks) && LIST_AT(feed->chunks, struct chunk, 0)->end_ns < time_ns) {
        struct chunk *oldest = LIST_AT(feed->chunks, struct chunk, 0);
        tree_remove(oldest->path);
        g_free(oldest->path);
        g_array_remove_index(feed->chunks, 0);
    }
}

void feed_finish(struct feed *feed)
{
    drop_chunks_before(feed, NEVER_NS);
    list_clear(&feed->chunks);
}

static bool rotate(struct feed *feed, GError **error)
{
    int64_t asked_ns = clock_now_ns();
    char *path = session_rotate(feed->recording->daemon, feed->recording->session, error);

    if (!path)
        return false;

    bool has_events = packets_have_events(path, PAUSES_CHANNEL);
    *LIST_ADD(feed->chunks, struct chunk) = (struct chunk){path, clock_now_ns(), has_events};
    feed->recording->heard_profiler |= has_events;
    feed->rotated_ns = asked_ns;
    return true;
}

/*
 * With nothing from the profiler since the last cut there is no new pause, and an idle process costs
 * nothing.
 */
static bool has_news(const struct feed *feed)
{
    LIST_EACH(struct chunk, chunk, feed->chunks)
        if (chunk->has_events && chunk->end_ns > feed->given_until_ns)
            return true;
    return false;
}

static struct report *analyse_chunks(struct feed *feed)
{
    struct recording *recording = feed->recording;
    g_autofree char *perf_folder = g_build_filename(recording->folder->path, PERF_FOLDER, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new();
    int64_t since_ns = MIN(feed->given_until_ns, feed->open_start_ns) - LEAD_IN_NS;

    LIST_EACH(struct chunk, chunk, feed->chunks)
        if (chunk->has_events || recording->kernel == KERNEL_LTTNG || recording->kernel == KERNEL_BOTH)
            g_ptr_array_add(paths, chunk->path);
    if (recording->perf && perf_save(recording->perf, recording->folder->path, since_ns, NULL))
        g_ptr_array_add(paths, perf_folder);
    g_ptr_array_add(paths, NULL);

    g_autoptr(GError) error = NULL;
    struct report *report = analyse((const char *const *)paths->pdata, &(struct analyse_options){0}, &error);
    if (!report)
        message("a stretch of the trace cannot be read, and its pauses are missing: %s", error->message);
    tree_remove(perf_folder);
    return report;
}

static void note_background_gc(struct feed *feed, const struct pause *pause)
{
    LIST_EACH(struct gc, gc, pause->gcs)
        if (gc->kind == GC_BACKGROUND)
            feed->background_start_ns = g_strcmp0(pause->reason, "gc") ? UNKNOWN : pause->start_ns;
}

/* Takes out the pauses that were given before, and those that are not due yet. */
static void keep_due(struct feed *feed, struct report *report, int64_t until_ns)
{
    bool died = until_ns == NEVER_NS && feed->recording->target.ended;

    for (guint i = 0; i < list_length(report->pauses);) {
        struct pause *pause = LIST_AT(report->pauses, struct pause, i);
        int64_t end_ns = pause->start_ns + pause->duration_ns;
        bool overdue = pause->start_ns < feed->rotated_ns - HOLD_PAUSE_NS;
        if (pause->unfinished ? died || overdue : end_ns > feed->given_until_ns && end_ns <= until_ns) {
            note_background_gc(feed, pause);
            i++;
            continue;
        }
        if (pause->unfinished || end_ns > until_ns)
            feed->open_start_ns = MIN(feed->open_start_ns, pause->start_ns);
        pause_finish(pause);
        g_array_remove_index(report->pauses, i);
    }
}

static void forget_what_is_given(struct feed *feed)
{
    int64_t needed_ns = MIN(feed->given_until_ns, feed->open_start_ns) - LEAD_IN_NS;

    if (feed->recording->perf)
        perf_ring_forget(perf_borrow_ring(feed->recording->perf), needed_ns);
    if (feed->background_start_ns > MAX(feed->rotated_ns - HOLD_BACKGROUND_NS, 0))
        needed_ns = MIN(needed_ns, feed->background_start_ns);
    drop_chunks_before(feed, needed_ns);
}

static struct report *give(struct feed *feed, bool last, GError **error)
{
    if (!rotate(feed, error))
        return NULL;

    int64_t until_ns = last ? NEVER_NS : feed->rotated_ns - RESTART_NS;
    bool worthwhile = has_news(feed) || feed->open_start_ns != NEVER_NS;
    struct report *report = worthwhile ? analyse_chunks(feed) : NULL;
    feed->open_start_ns = NEVER_NS;
    if (report)
        keep_due(feed, report, until_ns);
    feed->given_until_ns = until_ns;
    forget_what_is_given(feed);
    return report;
}

struct report *feed_next(struct feed *feed, GError **error)
{
    return give(feed, false, error);
}

struct report *feed_last(struct feed *feed, GError **error)
{
    return give(feed, true, error);
}
