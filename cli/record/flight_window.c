#include "cli/record/flight_window.h"

/* A pause that is cut short counts only if the process died in it. Otherwise it will be heard of. */
bool window_wants_pause(const struct window_rule *rule, const struct pause *pause)
{
    if (pause->start_ns + pause->duration_ns <= rule->saved_until_ns)
        return false;
    if (pause->unfinished)
        return rule->process_ended && !g_strcmp0(pause->reason, "gc");
    return pause->duration_ns > rule->slower_than_ns;
}

bool window_wants_stall(const struct window_rule *rule, const struct stall *stall)
{
    return stall->start_ns + stall->duration_ns > rule->saved_until_ns &&
           stall->duration_ns > rule->slower_than_ns;
}

static void widen(struct window *window, int64_t start_ns, int64_t duration_ns)
{
    window->first_long_ns = MIN(window->first_long_ns, start_ns);
    window->end_ns = MAX(window->end_ns, start_ns + duration_ns);
    window->longest_ns = MAX(window->longest_ns, duration_ns);
}

struct window window_find(const struct window_rule *rule, const struct report *report)
{
    struct window window = {.first_long_ns = INT64_MAX, .longest_ns = UNKNOWN};

    LIST_EACH(const struct pause, pause, report->pauses)
        if (window_wants_pause(rule, pause))
            widen(&window, pause->start_ns, pause->duration_ns);
    LIST_EACH(const struct stall, stall, report->stalls)
        if (window_wants_stall(rule, stall))
            widen(&window, stall->start_ns, stall->duration_ns);

    /*
     * No pause belongs to two captures, so that a report on all of them counts each once. A stall that began
     * before the last capture's end still overlaps the window, which is enough.
     */
    int64_t earliest_ns = MAX(window.first_long_ns - rule->before_ns, rule->saved_until_ns + 1);
    window.start_ns = MAX(window.first_long_ns, earliest_ns);
    LIST_EACH(const struct pause, pause, report->pauses)
        if (pause->start_ns >= earliest_ns)
            window.start_ns = MIN(window.start_ns, pause->start_ns);
    return window;
}
