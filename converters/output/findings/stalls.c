/* The finding about allocations that waited for a background GC. */
#include "converters/output/findings/writing.h"
#include "converters/output/words/cause_advice.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* The caller that has more than half of a ranking, or NULL. */
static const char *main_caller(const struct ranking *callers)
{
    int64_t weight;
    const char *first = ranking_first(callers, NULL, &weight);

    return weight > callers->total / 2 ? first : NULL;
}

struct finding write_stalls(const struct report *report, const struct summary *summary)
{
    const struct stall *longest = LIST_AT(report->stalls, struct stall, 0);
    struct ranking callers = {0};

    LIST_EACH(const struct stall, stall, report->stalls) {
        ranking_add(&callers, name_own_frame(stall->stack), stall->duration_ns);
        longest = stall->duration_ns > longest->duration_ns ? stall : longest;
    }

    const char *caller = main_caller(&callers);
    bool large = !g_strcmp0(longest->reason, "large_objects");
    bool short_of_memory =
        !g_strcmp0(longest->reason, "high_memory_load") || !g_strcmp0(longest->reason, "out_of_space");
    struct finding finding = {
        .kind = "stalls",
        .ns = summary->stalls_ns,
        .text = g_strdup_printf(
            "%s%s%s%s waited %s for a background GC, outside any pause; the longest wait was %s.",
            units_plural(summary->stalls, large ? "large allocation" : "allocation").text,
            caller ? ", mostly in " : "", caller ? caller : "", caller ? "," : "",
            units_time(summary->stalls_ns).text, units_time(longest->duration_ns).text),
        .advice = advice_on_why(large             ? WHY_LARGE_OBJECTS
                                : short_of_memory ? WHY_MEMORY_LIMIT
                                                  : WHY_UNKNOWN,
                                REQUEST_NONE, report_process_at(report, longest->process)),
    };
    ranking_finish(&callers);
    return finding;
}
