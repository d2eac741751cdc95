/* The sections of the text report that are about all pauses together. */
#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

#define MAX_CULPRITS 5
#define MAX_RANKED 20

/* Under a two-hundredth of the time paused, a part gets no bar and a culprit no row. */
#define NEGLIGIBLE 200

void section_parts(const struct terminal *terminal, const int64_t *parts_ns, const int64_t *verdicts)
{
    struct table table = {terminal, verdicts ? "lrrbrl" : "lrrbl", NULL};
    int64_t total_ns = 0;

    for (enum part part = 0; part < PART_COUNT; part++)
        total_ns += parts_ns[part];
    terminal_heading(terminal, "Where the time went");
    if (verdicts)
        table_add_titles(&table, "part\ttime\tshare\t\tverdicts\t");
    for (enum part part = 0; part < PART_COUNT; part++) {
        if (!parts_ns[part] && !(verdicts && verdicts[part]))
            continue;
        table_add(&table, (int)part, part_names[part]);
        table_add(&table, STYLE_PLAIN, units_time(parts_ns[part]).text);
        table_add(&table, STYLE_PLAIN, units_share(parts_ns[part], total_ns).text);
        table_add_length(&table, part, parts_ns[part] > total_ns / NEGLIGIBLE ? parts_ns[part] : 0);
        if (verdicts)
            table_add(&table, STYLE_PLAIN, units_count(verdicts[part]).text);
        table_add(&table, STYLE_FAINT, part_meanings[part]);
    }
    table_finish(&table);
}

void section_culprits(const struct terminal *terminal, const struct summary *summary)
{
    struct table table = {terminal, "lrrll", NULL};

    for (guint i = 0; i < MIN(list_length(summary->culprit_groups), MAX_CULPRITS); i++) {
        const struct culprit_group *total = LIST_AT(summary->culprit_groups, struct culprit_group, i);
        if (total->culprit.ns <= summary->totals.total_ns / NEGLIGIBLE)
            break;
        if (i == 0)
            terminal_heading(terminal, "Top culprits");
        table_add_owned(&table, STYLE_PLAIN, name_culprit_group(total));
        table_add(&table, STYLE_PLAIN, units_time(total->culprit.ns).text);
        table_add(&table, STYLE_PLAIN, units_plural(total->pauses, "pause").text);
        table_add(&table, STYLE_FAINT, culprit_kind_meanings[total->culprit.kind]);
        table_add(&table, STYLE_PLAIN, list_length(summary->hosts) > 1 && total->host ? total->host : "");
    }
    table_finish(&table);
}

static char *name_machine(const struct report_process *process)
{
    return g_strdup_printf("%s, boot %.8s", process->host ? process->host : "unnamed",
                           process->boot_id ? process->boot_id : "unknown");
}

static char *name_alone(const struct report_process *process)
{
    return name_process(process, false);
}

static char *name_with_host(const struct report_process *process)
{
    return name_process(process, true);
}

static enum part largest_part(const int64_t *parts_ns)
{
    enum part largest = PART_GC;

    for (enum part part = 0; part < PART_COUNT; part++)
        if (parts_ns[part] > parts_ns[largest])
            largest = part;
    return largest;
}

static void rank(const struct terminal *terminal, const char *title, const GArray *groups,
                 char *(*name)(const struct report_process *))
{
    struct table table = {terminal, "lrrrrlb", NULL};

    if (list_length(groups) < 2)
        return;
    terminal_heading(terminal, title);
    table_add_titles(&table, "\tpaused\tpauses\tp99\tlongest\tmostly\t");
    for (guint i = 0; i < MIN(groups->len, MAX_RANKED); i++) {
        const struct group_totals *group = LIST_AT(groups, struct group_totals, i);
        enum part mostly = largest_part(group->totals.parts_ns);
        table_add_owned(&table, STYLE_PLAIN, name(group->process));
        table_add(&table, STYLE_PLAIN, units_time(group->totals.total_ns).text);
        table_add(&table, STYLE_PLAIN, units_count(group->totals.pauses).text);
        table_add(&table, STYLE_PLAIN, units_time(group->totals.p99_ns).text);
        table_add(&table, STYLE_PLAIN, units_time(group->totals.max_ns).text);
        table_add(&table, (int)mostly, part_names[mostly]);
        table_add_bar(&table, group->totals.parts_ns);
    }
    table_finish(&table);
    if (groups->len > MAX_RANKED)
        terminal_say(terminal, STYLE_FAINT, "  ", "and %u more, in --format json", groups->len - MAX_RANKED);
}

void section_rankings(const struct terminal *terminal, const struct summary *summary)
{
    rank(terminal, "Hosts, by time paused", summary->hosts, name_machine);
    rank(terminal, "Processes, by time paused", summary->processes,
         list_length(summary->hosts) > 1 ? name_with_host : name_alone);
}
