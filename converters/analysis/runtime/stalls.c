#include "converters/analysis/runtime/stalls.h"

/* By the runtime's alloc_wait_reason. The values that are left out are no longer in use. */
static const char *const reason_names[] = {
    [2] = "high_memory_load", [3] = "high_memory_load", [6] = "out_of_space",
    [7] = "out_of_space",     [8] = "gc_waiting",       [11] = "large_objects",
};

static void finish_list(GArray **list)
{
    LIST_EACH(struct stall, stall, *list)
        list_clear(&stall->stack);
    list_clear(list);
}

void stalls_finish(struct stalls *stalls)
{
    finish_list(&stalls->open);
    finish_list(&stalls->ended);
}

/* The thread's open stall, which is no longer listed; or one whose start is UNKNOWN. */
static struct stall take_open(struct stalls *stalls, int64_t tid)
{
    for (guint i = 0; i < list_length(stalls->open); i++) {
        struct stall stall = *LIST_AT(stalls->open, struct stall, i);
        if (stall.tid == tid) {
            g_array_remove_index_fast(stalls->open, i);
            return stall;
        }
    }
    return (struct stall){.tid = tid, .start_ns = UNKNOWN};
}

void stalls_add(struct stalls *stalls, const struct runtime_event *event)
{
    struct stall stall = take_open(stalls, event->tid);
    uint64_t reason = (uint64_t)event->stall.reason;

    if (event->type == RUNTIME_STALL_BEGIN) {
        list_clear(&stall.stack);
        *LIST_ADD(stalls->open, struct stall) = (struct stall){.tid = event->tid, .start_ns = event->time_ns};
        return;
    }

    /* The stated length holds even if the begin was overwritten, or is that of a stall whose end was lost. */
    if (event->stall.duration_ns > 0)
        stall.start_ns = event->time_ns - MIN(event->stall.duration_ns, event->time_ns);
    if (stall.start_ns == UNKNOWN)
        return;
    stall.duration_ns = event->time_ns - stall.start_ns;
    stall.reason = g_intern_static_string(
        reason < G_N_ELEMENTS(reason_names) && reason_names[reason] ? reason_names[reason] : "other");
    *LIST_ADD(stalls->ended, struct stall) = stall;
}

void stalls_report(const struct stalls *stalls, int64_t process, struct report *report)
{
    LIST_EACH(const struct stall, stall, stalls->ended) {
        struct stall *copy = LIST_ADD(report->stalls, struct stall);
        *copy = *stall;
        copy->process = process;
        copy->stack = stall->stack ? g_array_ref(stall->stack) : NULL;
    }
}
