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

/* The reason for a GC whose advice also fits the stall. */
static enum why why_of(const struct stall *stall)
{
    if (!g_strcmp0(stall->reason, "large_objects"))
        return WHY_LARGE_OBJECTS;
    return !g_strcmp0(stall->reason, "high_memory_load") || !g_strcmp0(stall->reason, "out_of_space")
               ? WHY_MEMORY_LIMIT
               : WHY_UNKNOWN;
}

/* It goes by the reason that took the most time, and by the process of that reason's longest stall. */
static char *advise_on_stalls(const struct report *report)
{
    int64_t whys_ns[WHY_COUNT] = {0};
    const struct stall *example = LIST_AT(report->stalls, struct stall, 0);

    LIST_EACH(const struct stall, stall, report->stalls)
        whys_ns[why_of(stall)] += stall->duration_ns;
    LIST_EACH(const struct stall, stall, report->stalls) {
        int order = COMPARE(whys_ns[why_of(stall)], whys_ns[why_of(example)]);
        if (order > 0 || (order == 0 && stall->duration_ns > example->duration_ns))
            example = stall;
    }
    return advice_on_why(why_of(example), REQUEST_NONE, report_process_at(report, example->process));
}

struct finding write_stalls(const struct report *report, const struct summary *summary)
{
    struct ranking callers = {0};
    int64_t longest_ns = 0;
    bool all_large = true;

    LIST_EACH(const struct stall, stall, report->stalls) {
        ranking_add(&callers, name_own_frame(stall->stack), stall->duration_ns);
        longest_ns = MAX(longest_ns, stall->duration_ns);
        all_large &= why_of(stall) == WHY_LARGE_OBJECTS;
    }

    const char *caller = main_caller(&callers);
    ranking_finish(&callers);
    return (struct finding){
        .kind = "stalls",
        .part = PART_BLOCKED,
        .ns = summary->stalls_ns,
        .text = g_strdup_printf(
            "%s%s%s%s waited %s for a background GC, outside any pause; the longest wait was %s.",
            units_plural(summary->stalls, all_large ? "large allocation" : "allocation").text,
            caller ? ", mostly in " : "", caller ? caller : "", caller ? "," : "",
            units_time(summary->stalls_ns).text, units_time(longest_ns).text),
        .advice = advise_on_stalls(report),
    };
}
