#include "converters/analysis/model/slowest.h"

#include "converters/base/list.h"

void slowest_finish(struct slowest *slowest)
{
    list_clear(&slowest->durations);
}

bool slowest_holds(const struct slowest *slowest, int64_t duration_ns)
{
    if (list_length(slowest->durations) < slowest->count)
        return true;
    return slowest->durations && duration_ns >= *LIST_AT(slowest->durations, int64_t, 0);
}

bool slowest_admit(struct slowest *slowest, int64_t duration_ns)
{
    if (slowest->count == INT64_MAX || !slowest_holds(slowest, duration_ns))
        return slowest->count == INT64_MAX;
    if (list_length(slowest->durations) == slowest->count)
        g_array_remove_index(slowest->durations, 0);

    int64_t *slot = LIST_ADD(slowest->durations, int64_t);
    for (; slot > LIST_AT(slowest->durations, int64_t, 0) && slot[-1] > duration_ns; slot--)
        *slot = slot[-1];
    *slot = duration_ns;
    return true;
}
