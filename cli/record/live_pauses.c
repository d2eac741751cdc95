#include "cli/record/live_pauses.h"

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/read/analyse.h"
#include "converters/analysis/model/schema.h"

/* How much of the scheduler's history a pause is analysed with. */
#define LEAD_IN_NS (250 * MILLISECOND_NS)

/*
 * Events are held for an open pause, which is then given as unfinished, or an open background GC, this
 * long.
 */
#define HOLD_PAUSE_NS (120 * SECOND_NS)
#define HOLD_BACKGROUND_NS (10 * SECOND_NS)

/* The scheduler's are held this long for a pause that has not been heard of yet. */
#define HOLD_IDLE_NS (10 * SECOND_NS)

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
    live->given_until_ns = time_ns;
}

/* What is held for the sake of history goes first, and needs no message. */
static void bound_backlog(struct live_pauses *live)
{
    struct recording *recording = live->recording;
    int64_t since_ns = recording->source->fit_since(
        recording, live->hurried_ns == NEVER_NS ? BACKLOG_BYTES : HURRIED_BACKLOG_BYTES);

    if (since_ns)
        recording->source->forget(recording, since_ns);
    if (since_ns > live->given_until_ns)
        skip_until(live, since_ns);
}

static int64_t quiet_until(const struct live_pauses *live)
{
    return live->recording->source->quiet_until(live->recording, live->given_until_ns);
}

/* No pause that is still to be given began before `first_ns`. */
static struct report *analyse_newest(struct batch *batch, int64_t first_ns)
{
    struct live_pauses *live = batch->live;
    struct recording *recording = live->recording;
    g_autofree char *inside = g_build_filename(recording->folder->path, ".", NULL);
    g_autoptr(GPtrArray) saved = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) error = NULL;
    bool gathered = recording->source->gather(recording, live->needed_ns, paths, &error);

    tracers_save(&recording->tracers, recording->folder->path, first_ns - LEAD_IN_NS, saved, NULL);
    for (guint i = 0; i < saved->len; i++)
        g_ptr_array_add(paths, g_strdup(saved->pdata[i]));
    g_ptr_array_add(paths, NULL);
    bool bounded =
        live->hurried_ns != NEVER_NS || !recording->source->fit_since(recording, HURRIED_BACKLOG_BYTES);
    batch->quick = bounded && tree_bytes(inside) <= QUICK_BYTES_IN_ALL;

    struct analyse_options options = {.go_on = go_on, .context = batch};
    struct report *report = gathered ? analyse((const char *const *)paths->pdata, &options, &error) : NULL;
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
        bool overdue = pause->start_ns < live->advanced_ns - HOLD_PAUSE_NS;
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

/* A source may not know how far an idle process's trace is whole, and the scheduler's goes on meanwhile. */
static void forget_what_is_given(struct live_pauses *live)
{
    struct recording *recording = live->recording;
    int64_t needed_ns = MIN(live->given_until_ns, live->open_start_ns) - LEAD_IN_NS;
    bool idle = live->open_start_ns == NEVER_NS && quiet_until(live) == NEVER_NS;
    int64_t scheduler_ns = idle ? MAX(needed_ns, live->advanced_ns - HOLD_IDLE_NS) : needed_ns;

    tracers_forget(&recording->tracers, MIN(scheduler_ns, live->kept_since_ns) - live->history_ns);
    if (live->background_start_ns > MAX(live->advanced_ns - HOLD_BACKGROUND_NS, 0))
        needed_ns = MIN(needed_ns, live->background_start_ns);
    live->needed_ns = needed_ns;
    recording->source->forget(recording, MIN(needed_ns, live->kept_since_ns) - live->history_ns);
}

/* With no event since the last time there is no new pause, and an idle process costs nothing. */
static struct report *give(struct live_pauses *live, int64_t until_ns)
{
    bool last = until_ns == NEVER_NS;
    struct batch batch = {.live = live, .last = last};

    bound_backlog(live);

    int64_t quiet_ns = quiet_until(live);
    int64_t first_ns = MIN(quiet_ns, live->open_start_ns);
    struct report *report = first_ns == NEVER_NS ? NULL : analyse_newest(&batch, first_ns);
    if (batch.given_up && last)
        skip_until(live, live->advanced_ns);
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

struct report *live_pauses_next(struct live_pauses *live, GError **error)
{
    int64_t until_ns;

    live->advanced_ns = clock_now_ns();
    if (!live->recording->source->advance(live->recording, false, &until_ns, error) || is_hurried(live))
        return NULL;
    return give(live, until_ns);
}

/* Ending the session takes as long as one more rotation would, and lets the profiler leave meanwhile. */
struct report *live_pauses_last(struct live_pauses *live, GError **error)
{
    int64_t until_ns;

    is_hurried(live);
    live->advanced_ns = clock_now_ns();
    recording_close_session(live->recording);
    return live->recording->source->advance(live->recording, true, &until_ns, error) ? give(live, NEVER_NS)
                                                                                     : NULL;
}
