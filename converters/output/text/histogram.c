/* The section of the text report that counts pauses by length. */
#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/units.h"

/* Pauses within this factor of each other get equal buckets, at most so many. Others get growing ones. */
#define NARROW_SPREAD 10
#define MAX_EQUAL_BUCKETS 8

/* No bucket is a smaller share of the longest pause, so that three digits tell their ends apart. */
#define FINEST_BUCKET 50

/* The first of 1, 2, 5, 10, 20... that is over `ns`, or INT64_MAX. */
static int64_t round_above(int64_t ns)
{
    for (int64_t power = 1; power <= INT64_MAX / 10; power *= 10)
        if (ns < 5 * power)
            return (ns < power ? 1 : ns < 2 * power ? 2 : 5) * power;
    return INT64_MAX;
}

/* 0 for growing buckets. */
static int64_t choose_step(int64_t shortest_ns, int64_t longest_ns)
{
    if (longest_ns / NARROW_SPREAD >= shortest_ns || longest_ns > INT64_MAX / 2)
        return 0;
    return round_above(MAX((longest_ns - shortest_ns) / (MAX_EQUAL_BUCKETS - 1), longest_ns / FINEST_BUCKET));
}

void section_histogram(const struct terminal *terminal, const struct report *report)
{
    g_autoptr(GPtrArray) slowest = summary_slowest(report, UNKNOWN);
    const struct pause *const *pauses = (const struct pause *const *)slowest->pdata;
    struct table table = {terminal, "lrb", NULL};
    guint left = slowest->len;

    if (left < 2)
        return;
    int64_t end_ns = pauses[left - 1]->duration_ns;
    int64_t step_ns = choose_step(end_ns, pauses[0]->duration_ns);
    terminal_heading(terminal, "Pauses by length and verdict");
    while (left && end_ns < INT64_MAX) {
        int64_t verdicts[PART_COUNT] = {0};
        int64_t count = 0;

        end_ns = step_ns ? (end_ns / step_ns + 1) * step_ns : round_above(MAX(end_ns, 999));
        for (; left && pauses[left - 1]->duration_ns < end_ns; left--, count++)
            verdicts[pauses[left - 1]->verdict]++;
        table_add_owned(&table, STYLE_PLAIN, g_strdup_printf("under %7s", units_time(end_ns).text));
        table_add(&table, count ? STYLE_PLAIN : STYLE_FAINT, units_count(count).text);
        table_add_bar(&table, verdicts);
    }
    table_finish(&table);
}
