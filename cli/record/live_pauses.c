#include "cli/record/live_pauses.h"

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/read/analyse.h"
#include "cli/record/lttng/chunks.h"
#include "converters/analysis/model/schema.h"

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

/*
 * The most that is analysed at once: about 70,000 empty GCs. It bounds the memory, and also the disk, which
 * holds little more than what comes meanwhile. After a signal it is what takes a quarter of a second.
 */
#define BACKLOG_BYTES (128 << 20)
#define HURRIED_BACKLOG_BYTES (8 << 20)

/*
 * After a signal, an analysis of more than that is given up, or of more than this with the ranges and the
 * kernel tracers' files. The last one is given this long first.
 */
#define QUICK_BYTES_IN_ALL (64 << 20)
#define HURRY_NS (1200 * MILLISECOND_NS)
#define LISTEN_PERIOD_NS (20 * MILLISECOND_NS)

/* One analysis. */
struct batch {
    struct live_pauses *live;
    bool last;
    bool quick;
    bool given_up;
    int64_t next_listen_ns;
};

void live_pauses_init(struct live_pauses *live, struct recording *recording)
{
    *live = (struct live_pauses){.recording = recording,
                                 .given_until_ns = recording->started_ns,
                                 .open_start_ns = NEVER_NS,
                                 .background_start_ns = UNKNOWN,
                                 .hurried_ns = NEVER_NS,
                                 .kept_since_ns = NEVER_NS};
}

void live_pauses_finish(struct live_pauses *live)
{
    chunks_drop_before(&live->chunks, NEVER_NS);
}

/* Whether a signal has ended the recording. It also passes signals on to the command. */
static bool is_hurried(struct live_pauses *live)
{
    struct target *target = &live->recording->target;

    target_take_signals(target);
    if (live->hurried_ns == NEVER_NS && (target->interrupted || (target->signalled && target->ended)))
        live->hurried_ns = clock_now_ns();
    return live->hurried_ns != NEVER_NS;
}

static bool go_on(void *context)
{
    struct batch *batch = context;
    int64_t now_ns = clock_now_ns();

    if (now_ns >= batch->next_listen_ns) {
        batch->next_listen_ns = now_ns + LISTEN_PERIOD_NS;
        batch->given_up = is_hurried(batch->live) && !batch->quick &&
                          (!batch->last || now_ns > batch->live->hurried_ns + HURRY_NS);
    }
    return !batch->given_up;
}

static void skip_until(struct live_pauses *live, int64_t time_ns)
{
    int64_t skipped_ns = time_ns - live->given_until_ns;

    message("%s, so the pauses of %.1f s are skipped",
            live->hurried_ns == NEVER_NS ? "pauses come faster than they can be explained"
                                         : "asked to end while behind",
            (double)skipped_ns / (double)SECOND_NS);
    live->skipped_ns += skipped_ns;
    live->given_until_ns = time_ns;
}

/* What is held for the sake of history goes first, and needs no word. */
static void bound_backlog(struct live_pauses *live)
{
    int64_t since_ns =
        chunks_fit_since(live->chunks, live->hurried_ns == NEVER_NS ? BACKLOG_BYTES : HURRIED_BACKLOG_BYTES);

    if (since_ns)
        chunks_drop_before(&live->chunks, since_ns);
    if (since_ns > live->given_until_ns)
        skip_until(live, since_ns);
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

static struct report *analyse_chunks(struct batch *batch)
{
    struct live_pauses *live = batch->live;
    struct recording *recording = live->recording;
    g_autofree char *inside = g_build_filename(recording->folder->path, ".", NULL);
    g_autoptr(GPtrArray) saved = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) paths = g_ptr_array_new();
    int64_t since_ns = MIN(live->given_until_ns, live->open_start_ns) - LEAD_IN_NS;

    LIST_EACH(struct chunk, chunk, live->chunks)
        if (chunk->end_ns >= live->needed_ns &&
            (chunk->has_events || tracers_in_session(&recording->tracers)))
            g_ptr_array_add(paths, chunk->path);
    tracers_save(&recording->tracers, recording->folder->path, since_ns, saved, NULL);
    g_ptr_array_extend(paths, saved, NULL, NULL);
    g_ptr_array_add(paths, NULL);
    bool bounded = live->hurried_ns != NEVER_NS || !chunks_fit_since(live->chunks, HURRIED_BACKLOG_BYTES);
    batch->quick = bounded && tree_bytes(inside) <= QUICK_BYTES_IN_ALL;

    g_autoptr(GError) error = NULL;
    struct report *report = analyse((const char *const *)paths->pdata,
                                    &(struct analyse_options){.go_on = go_on, .context = batch}, &error);
    if (!report && !batch->given_up)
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

static bool ends_in_turn(const struct live_pauses *live, int64_t end_ns, int64_t until_ns)
{
    return end_ns > live->given_until_ns && end_ns <= until_ns;
}

/* Takes out the pauses that were given before, and those that are not due yet. */
static void keep_due_pauses(struct live_pauses *live, struct report *report, int64_t until_ns)
{
    bool died = until_ns == NEVER_NS && live->recording->target.ended;
    guint kept = 0;

    LIST_EACH(struct pause, pause, report->pauses) {
        int64_t end_ns = pause->start_ns + pause->duration_ns;
        bool overdue = pause->start_ns < live->rotated_ns - HOLD_PAUSE_NS;
        if (pause->unfinished ? died || overdue : ends_in_turn(live, end_ns, until_ns)) {
            note_background_gc(live, pause);
            *LIST_AT(report->pauses, struct pause, kept++) = *pause;
            continue;
        }
        if (pause->unfinished || end_ns > until_ns)
            live->open_start_ns = MIN(live->open_start_ns, pause->start_ns);
        pause_finish(pause);
    }
    if (report->pauses)
        g_array_set_size(report->pauses, kept);
}

static void keep_due_stalls(const struct live_pauses *live, struct report *report, int64_t until_ns)
{
    guint kept = 0;

    LIST_EACH(struct stall, stall, report->stalls) {
        if (ends_in_turn(live, stall->start_ns + stall->duration_ns, until_ns))
            *LIST_AT(report->stalls, struct stall, kept++) = *stall;
        else
            schema_finish(&stall_schema, stall);
    }
    if (report->stalls)
        g_array_set_size(report->stalls, kept);
}

static void forget_what_is_given(struct live_pauses *live)
{
    int64_t needed_ns = MIN(live->given_until_ns, live->open_start_ns) - LEAD_IN_NS;

    tracers_forget(&live->recording->tracers, MIN(needed_ns, live->kept_since_ns) - live->history_ns);
    if (live->background_start_ns > MAX(live->rotated_ns - HOLD_BACKGROUND_NS, 0))
        needed_ns = MIN(needed_ns, live->background_start_ns);
    live->needed_ns = needed_ns;
    chunks_drop_before(&live->chunks, MIN(needed_ns, live->kept_since_ns) - live->history_ns);
}

static struct report *give(struct live_pauses *live, bool last)
{
    int64_t until_ns = last ? NEVER_NS : live->rotated_ns - RESTART_NS;
    struct batch batch = {.live = live, .last = last};

    LIST_EACH(const struct chunk, chunk, live->chunks)
        live->recording->heard_profiler |= chunk->has_events;
    bound_backlog(live);

    bool worthwhile = has_news(live) || live->open_start_ns != NEVER_NS;
    struct report *report = worthwhile ? analyse_chunks(&batch) : NULL;
    if (batch.given_up && last)
        skip_until(live, live->rotated_ns);
    if (batch.given_up) {
        report_destroy(report);
        return NULL;
    }
    live->open_start_ns = NEVER_NS;
    if (report) {
        keep_due_pauses(live, report, until_ns);
        keep_due_stalls(live, report, until_ns);
    }
    live->given_until_ns = MAX(live->given_until_ns, until_ns);
    forget_what_is_given(live);
    return report;
}

static bool rotate(struct live_pauses *live, GError **error)
{
    int64_t asked_ns = clock_now_ns();
    char *path = session_rotate(live->recording->daemon, live->recording->session, error);

    if (!path)
        return false;
    chunks_add(&live->chunks, path);
    live->rotated_ns = asked_ns;
    return true;
}

struct report *live_pauses_next(struct live_pauses *live, GError **error)
{
    return rotate(live, error) && !is_hurried(live) ? give(live, false) : NULL;
}

bool live_pauses_copy(struct live_pauses *live, int64_t since_ns, const char *folder, GError **error)
{
    return rotate(live, error) && chunks_copy(live->chunks, since_ns, folder, error);
}

/* Ending the session takes as long as one more rotation would, and lets the profiler leave meanwhile. */
struct report *live_pauses_last(struct live_pauses *live, G_GNUC_UNUSED GError **error)
{
    g_autofree char *output = g_build_filename(live->recording->folder->path, LTTNG_FOLDER, NULL);

    is_hurried(live);
    live->rotated_ns = clock_now_ns();
    recording_close_session(live->recording);
    chunks_add_rest(&live->chunks, output);
    return give(live, true);
}
