#include "cli/record/eventpipe/pause_tracker.h"

#include "converters/base/duration.h"
#include "converters/base/list.h"

enum runtime_event {
    GC_RESTART_BEGIN = 7,
    GC_SUSPEND_END = 8,
    GC_SUSPEND_BEGIN = 9,
    GC_ALLOCATION_TICK = 10,
    FINALIZE_OBJECT = 29,
    PIN_OBJECT = 33,
    GC_HEAP_HISTORY = 204,
};

#define MOST_WAITS 1024

/*
 * With joins comes an event for each pinned object, for which the runtime spells a type's name in the pause.
 * They may take this many thousandths of pause time, after a grace.
 */
#define PIN_NS (2 * MICROSECOND_NS)
#define JOINS_SHARE 30
#define JOINS_GRACE_NS (10 * MILLISECOND_NS)

/* For each heap of a GC: 32 bytes for each of up to three walks of its survivors. */
#define LEAK_BYTES 96

struct wait {
    uint32_t tid;
    bool is_stall;
    int64_t start_ns;
};

void pause_tracker_init(struct pause_tracker *tracker)
{
    *tracker = (struct pause_tracker){.open_start_ns = FOREVER, .credit_ns = JOINS_GRACE_NS};
}

void pause_tracker_finish(struct pause_tracker *tracker)
{
    list_clear(&tracker->waits);
}

/* When it began, or FOREVER. */
static int64_t end_wait(struct pause_tracker *tracker, uint32_t tid, bool is_stall)
{
    for (guint i = 0; i < list_length(tracker->waits); i++) {
        struct wait wait = *LIST_AT(tracker->waits, struct wait, i);
        if (wait.tid == tid && wait.is_stall == is_stall) {
            g_array_remove_index(tracker->waits, i);
            return wait.start_ns;
        }
    }
    return FOREVER;
}

static void begin_wait(struct pause_tracker *tracker, const struct nettrace_record *record, bool is_stall)
{
    end_wait(tracker, record->tid, is_stall);
    if (list_length(tracker->waits) == MOST_WAITS)
        g_array_remove_index(tracker->waits, 0);
    *LIST_ADD(tracker->waits, struct wait) = (struct wait){record->tid, is_stall, record->time_ns};
}

static enum tracked end_pause(struct pause_tracker *tracker, int64_t end_ns, struct span *ended)
{
    *ended = (struct span){tracker->open_start_ns, end_ns};
    tracker->open_start_ns = FOREVER;
    tracker->last_end_ns = end_ns;
    if (ended->start_ns == FOREVER)
        return TRACKED_OTHER;
    tracker->credit_ns = MIN(tracker->credit_ns + span_length(*ended) / 1000 * JOINS_SHARE, JOINS_GRACE_NS);
    tracker->joins_costly |= tracker->credit_ns < 0;
    return TRACKED_PAUSE_END;
}

static enum tracked take_public(struct pause_tracker *tracker, const struct nettrace_record *record,
                                struct span *ended)
{
    switch (record->type.id) {
    case GC_SUSPEND_BEGIN:
        begin_wait(tracker, record, false);
        return TRACKED_OTHER;
    case GC_SUSPEND_END:
        tracker->open_start_ns = end_wait(tracker, record->tid, false);
        tracker->open_start_ns = MAX(tracker->open_start_ns, tracker->last_end_ns);
        tracker->pauses++;
        return TRACKED_OTHER;
    case GC_RESTART_BEGIN:
        return end_pause(tracker, record->time_ns, ended);
    case GC_HEAP_HISTORY:
        tracker->leaked_bytes += LEAK_BYTES;
        return TRACKED_OTHER;
    case PIN_OBJECT:
        tracker->credit_ns -= PIN_NS;
        return TRACKED_NEEDLESS;
    case GC_ALLOCATION_TICK:
    case FINALIZE_OBJECT:
        return TRACKED_NEEDLESS;
    default:
        return TRACKED_OTHER;
    }
}

enum tracked pause_tracker_take(struct pause_tracker *tracker, const struct nettrace_record *record,
                                struct span *ended)
{
    struct nettrace_record_type type = record->type;

    if (type.provider == NETTRACE_PROVIDER_RUNTIME)
        return take_public(tracker, record, ended);
    if (type.provider == NETTRACE_PROVIDER_HOST && type.id == NETTRACE_HOST_LOSS) {
        /* The end of any of these may be among what was lost. */
        list_clear(&tracker->waits);
        tracker->open_start_ns = FOREVER;
    } else if (type.provider == NETTRACE_PROVIDER_PRIVATE && type.id == ALLOCATION_WAIT_BEGIN) {
        begin_wait(tracker, record, true);
    } else if (type.provider == NETTRACE_PROVIDER_PRIVATE && type.id == ALLOCATION_WAIT_END) {
        *ended = (struct span){end_wait(tracker, record->tid, true), record->time_ns};
        return ended->start_ns == FOREVER ? TRACKED_OTHER : TRACKED_STALL_END;
    }
    return TRACKED_OTHER;
}

int64_t pause_tracker_open_since(const struct pause_tracker *tracker, int64_t after_ns)
{
    int64_t since_ns = tracker->open_start_ns > after_ns ? tracker->open_start_ns : FOREVER;

    LIST_EACH(const struct wait, wait, tracker->waits)
        if (!wait->is_stall && wait->start_ns > after_ns)
            since_ns = MIN(since_ns, wait->start_ns);
    return since_ns;
}
