/* The sections of the text report that are about the inside of the `gc` part, and about stalls. */
#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/names.h"
#include "converters/output/words/stalls.h"
#include "converters/output/words/units.h"

/* Under a two-hundredth of the whole, a row gets no bar. */
#define NEGLIGIBLE 200

static int64_t add_up(const int64_t *values, struct keys keys)
{
    int64_t total = 0;

    for (int i = keys.first; i < keys.end; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it doubts a member that is an array. */
        total += MAX(values[i], 0);
    return total;
}

static void add_time(struct table *table, const char *name, int64_t offset_ns, int64_t ns, int64_t total_ns)
{
    table_add(table, STYLE_PLAIN, name);
    table_add(table, STYLE_PLAIN, units_time(ns).text);
    table_add(table, STYLE_PLAIN, units_share(ns, total_ns).text);
    table_add_piece(table, PART_GC, offset_ns, ns > total_ns / NEGLIGIBLE ? ns : 0);
}

void section_phases(const struct terminal *terminal, const char *title, const int64_t *phases_ns)
{
    struct table table = {terminal, "lrrbl", NULL};
    int64_t total_ns = add_up(phases_ns, phase_keys);
    int64_t before_ns = 0;

    if (!total_ns)
        return;
    terminal_heading(terminal, title);
    for (enum phase phase = 0; phase < PHASE_COUNT; before_ns += phases_ns[phase++]) {
        if (!phases_ns[phase])
            continue;
        add_time(&table, phase_names[phase], before_ns, phases_ns[phase], total_ns);
        table_add(&table, STYLE_FAINT, phase_meanings[phase]);
    }
    table_finish(&table);
}

static int compare_longer(const void *left, const void *right, void *data)
{
    const int64_t *ns = data;

    return COMPARE(ns[*(const int *)right], ns[*(const int *)left]);
}

/* The values of an enum, with the time of each and, optionally, a count. */
struct ranked_table {
    const char *title;
    const char *column_titles;
    struct keys keys;
    const char *const *meanings;
    const int64_t *ns;
    const int64_t *counts;
};

static void list_ranking(const struct terminal *terminal, struct ranked_table ranking)
{
    struct table table = {terminal, ranking.counts ? "lrrbrl" : "lrrbl", NULL};
    int64_t total_ns = add_up(ranking.ns, ranking.keys);
    g_autoptr(GArray) order = NULL;

    for (int i = ranking.keys.first; i < ranking.keys.end; i++)
        if (ranking.ns[i] > total_ns / NEGLIGIBLE || (ranking.counts && ranking.counts[i] > 0))
            *LIST_ADD(order, int) = i;
    if (!order)
        return;
    g_array_sort_with_data(order, compare_longer, (void *)ranking.ns);
    terminal_heading(terminal, ranking.title);
    if (ranking.counts)
        table_add_titles(&table, ranking.column_titles);
    LIST_EACH(const int, row, order) {
        add_time(&table, ranking.keys.names[*row], 0, ranking.ns[*row], total_ns);
        if (ranking.counts)
            table_add(&table, STYLE_PLAIN, units_count(ranking.counts[*row]).text);
        table_add(&table, STYLE_FAINT, ranking.meanings[*row]);
    }
    table_finish(&table);
}

void section_causes(const struct terminal *terminal, const int64_t *causes_ns, const int64_t *counts)
{
    list_ranking(terminal,
                 (struct ranked_table){"What made the collecting long", "cause\ttime\tshare\t\tpauses\t",
                                       cause_time_keys, cause_meanings, causes_ns, counts});
}

void section_whys(const struct terminal *terminal, const struct gc_totals *totals)
{
    list_ranking(terminal, (struct ranked_table){"Why the GCs ran", "why\tpaused\tshare\t\tGCs\t", why_keys,
                                                 why_meanings, totals->whys_ns, totals->whys});
}

void section_stalls(const struct terminal *terminal, const struct report *report, int64_t count)
{
    g_autoptr(GPtrArray) longest = summary_longest_stalls(report, count);
    bool several = list_length(report->processes) > 1;

    if (longest->len)
        terminal_heading(terminal, "Longest stalls, outside any pause");
    for (guint i = 0; i < longest->len && !ferror(terminal->file); i++) {
        const struct stall *stall = longest->pdata[i];
        const struct report_process *process = report_process_at(report, stall->process);
        g_autofree char *who = name_process(process, name_needs_host(report));
        terminal_say(terminal, STYLE_BOLD, "  ", "Stall%s%s at %s", several ? " of " : "", several ? who : "",
                     units_moment(stall->start_ns, process->epoch_offset_ns).text);
        terminal_say_owned(terminal, STYLE_PLAIN, "    ", explain_stall(stall));
    }
}
