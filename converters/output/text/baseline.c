/* The section of the text report that sets two runs side by side. */
#include "converters/base/duration.h"
#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

#define MAX_TYPES 8

static void add_change(struct table *table, int style, const char *name, struct figure (*unit)(int64_t),
                       int64_t before, int64_t after)
{
    bool changed = before != UNKNOWN && after != UNKNOWN && before != after;

    table_add(table, style, name);
    table_add(table, STYLE_PLAIN, unit(before).text);
    table_add(table, STYLE_PLAIN, unit(after).text);
    table_add_owned(table, STYLE_PLAIN,
                    changed
                        ? g_strdup_printf("%c%s", after > before ? '+' : '-', unit(ABS(after - before)).text)
                        : g_strdup(""));
    table_add_owned(table, STYLE_FAINT,
                    changed && before
                        ? g_strdup_printf("%+.0f%%", 100.0 * (double)(after - before) / (double)before)
                        : g_strdup(""));
}

static void compare_totals(const struct terminal *terminal, const struct summary *before,
                           const struct summary *after)
{
    const struct totals *old = &before->totals;
    const struct totals *new = &after->totals;
    struct table table = {terminal, "lrrrr", NULL};

    table_add_titles(&table, "\tbaseline\tnow\tchange\t");
    if (before->traced_ns != UNKNOWN && after->traced_ns != UNKNOWN)
        add_change(&table, STYLE_PLAIN, "traced", units_time, before->traced_ns, after->traced_ns);
    add_change(&table, STYLE_PLAIN, "pauses", units_count, old->pauses, new->pauses);
    add_change(&table, STYLE_PLAIN, "paused", units_time, old->total_ns, new->total_ns);
    add_change(&table, STYLE_PLAIN, "median", units_time, old->p50_ns, new->p50_ns);
    add_change(&table, STYLE_PLAIN, "p90", units_time, old->p90_ns, new->p90_ns);
    add_change(&table, STYLE_PLAIN, "p99", units_time, old->p99_ns, new->p99_ns);
    add_change(&table, STYLE_PLAIN, "longest", units_time, old->max_ns, new->max_ns);
    if (before->stalls > 0 || after->stalls > 0) {
        add_change(&table, STYLE_PLAIN, "stalls", units_count, before->stalls, after->stalls);
        add_change(&table, STYLE_PLAIN, "stalled", units_time, before->stalls_ns, after->stalls_ns);
    }
    table_finish(&table);
}

static int64_t total_ns(const struct totals *totals, enum part part)
{
    return totals->parts_ns[part];
}

static void compare_parts(const struct terminal *terminal, const char *title, const struct totals *before,
                          const struct totals *after, int64_t (*measure)(const struct totals *, enum part))
{
    struct table table = {terminal, "lrrrr", NULL};

    terminal_heading(terminal, title);
    table_add_titles(&table, "\tbaseline\tnow\tchange\t");
    for (enum part part = 0; part < PART_COUNT; part++)
        if (before->parts_ns[part] || after->parts_ns[part])
            add_change(&table, (int)part, part_names[part], units_time, measure(before, part),
                       measure(after, part));
    table_finish(&table);
}

/* An array of each summary, indexed by an enum. Nothing is shown unless both are known. */
struct comparison {
    const char *title;
    struct figure (*unit)(int64_t);
    struct keys keys;
    const int64_t *before;
    const int64_t *after;
};

static void compare_values(const struct terminal *terminal, struct comparison values, int64_t before_divisor,
                           int64_t after_divisor)
{
    struct table table = {terminal, "lrrrr", NULL};

    if (values.before[values.keys.first] == UNKNOWN || values.after[values.keys.first] == UNKNOWN)
        return;
    for (int i = values.keys.first; i < values.keys.end; i++) {
        int64_t before = values.before[i] / before_divisor;
        int64_t after = values.after[i] / after_divisor;
        if (MAX(before, after) < (values.unit == units_time ? MICROSECOND_NS : 1))
            continue;
        if (!table.cells) {
            terminal_heading(terminal, values.title);
            table_add_titles(&table, "\tbaseline\tnow\tchange\t");
        }
        add_change(&table, STYLE_PLAIN, values.keys.names[i], values.unit, before, after);
    }
    table_finish(&table);
}

/* Both runs must have paused. */
static void compare_inside(const struct terminal *terminal, const struct summary *before,
                           const struct summary *after)
{
    const struct gc_totals *old = &before->inside;
    const struct gc_totals *new = &after->inside;

    compare_values(terminal,
                   (struct comparison){"Causes in the average pause", units_time, cause_time_keys,
                                       old->causes_ns, new->causes_ns},
                   before->totals.pauses, after->totals.pauses);
    compare_values(terminal,
                   (struct comparison){"Phases of the average pause", units_time, phase_keys, old->phases_ns,
                                       new->phases_ns},
                   before->totals.pauses, after->totals.pauses);
    compare_values(terminal,
                   (struct comparison){"Phases of the average pause, with any waits in them", units_time,
                                       phase_keys, old->wall_phases_ns, new->wall_phases_ns},
                   before->totals.pauses, after->totals.pauses);
    compare_values(terminal,
                   (struct comparison){"GCs, by why they ran", units_count, why_keys, old->whys, new->whys},
                   1, 1);
}

static void compare_survivors(const struct terminal *terminal, const struct summary *before,
                              const struct summary *after)
{
    struct table table = {terminal, "lrrrr", NULL};
    g_autoptr(GArray) changes = summary_survivor_changes(before, after);

    if (!list_length(changes))
        return;
    terminal_heading(terminal, "Survivors in total, by the largest change");
    table_add_titles(&table, "\tbaseline\tnow\tchange\t");
    for (guint i = 0; i < MIN(changes->len, MAX_TYPES); i++) {
        const struct survivor_change *change = LIST_AT(changes, struct survivor_change, i);
        add_change(&table, STYLE_PLAIN, name_survivor(change->type), units_bytes, change->before_bytes,
                   change->after_bytes);
    }
    table_finish(&table);
    terminal_say(terminal, STYLE_FAINT, "  ", "Estimated from %s and %s.",
                 units_count(before->survivor_samples).text,
                 units_plural(after->survivor_samples, "sample").text);
}

static void say_largest_change(const struct terminal *terminal, const struct totals *before,
                               const struct totals *after)
{
    enum part largest = PART_GC;
    int64_t change_ns = 0;

    for (enum part part = 0; part < PART_COUNT; part++) {
        int64_t ns = totals_mean_ns(after, part) - totals_mean_ns(before, part);
        if (ABS(ns) > ABS(change_ns)) {
            largest = part;
            change_ns = ns;
        }
    }
    if (change_ns)
        terminal_say(terminal, STYLE_PLAIN, "  ",
                     "The largest change is in %s: the average pause has %s %s %s.", part_names[largest],
                     units_time(ABS(change_ns)).text, change_ns > 0 ? "more" : "less",
                     part_meanings[largest]);
    else
        terminal_say(terminal, STYLE_PLAIN, "  ", "No part of the average pause changed.");
}

void section_baseline(const struct terminal *terminal, const struct report *report,
                      const struct summary *summary, const struct report *baseline)
{
    struct summary before;

    summary_init(&before, baseline);
    bool both_paused = before.totals.pauses && summary->totals.pauses;
    terminal_heading(terminal, "Since the baseline");
    if (both_paused && before.traced_ns > 0 && summary->traced_ns > 0)
        terminal_say(terminal, STYLE_PLAIN, "  ", "Pauses take %s of the time, and took %s before.",
                     units_share(MIN(summary->totals.total_ns, summary->traced_ns), summary->traced_ns).text,
                     units_share(MIN(before.totals.total_ns, before.traced_ns), before.traced_ns).text);
    if (both_paused)
        say_largest_change(terminal, &before.totals, &summary->totals);
    if (baseline->evidence != report->evidence)
        terminal_say(terminal, STYLE_WARNING, "  Warning: ",
                     "the baseline's evidence is %s, not %s, which alone can move time between parts",
                     evidence_names[baseline->evidence], evidence_names[report->evidence]);
    LIST_EACH(const char *, warning, baseline->warnings)
        terminal_say(terminal, STYLE_WARNING, "  Warning: ", "in the baseline: %s", *warning);
    compare_totals(terminal, &before, summary);
    if (both_paused)
        compare_parts(terminal, "Parts of the average pause", &before.totals, &summary->totals,
                      totals_mean_ns);
    if (before.totals.pauses || summary->totals.pauses)
        compare_parts(terminal, "Parts in total", &before.totals, &summary->totals, total_ns);
    if (both_paused)
        compare_inside(terminal, &before, summary);
    compare_survivors(terminal, &before, summary);
    summary_finish(&before);
    section_sites(terminal, report->sites);
    section_culprits(terminal, summary);
}
