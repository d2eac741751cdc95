/* The sections of the text report that are about single pauses. */
#include <inttypes.h>

#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/blocked.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/types.h"
#include "converters/output/words/units.h"

#define MAX_BAR 60

#define MAX_BLOCKED_STACKS 3

static void say_title(const struct terminal *terminal, const char *lead, const struct report *report,
                      const struct pause *pause)
{
    const struct report_process *process = report_process_of(report, pause);
    g_autofree char *what = name_pause(pause);
    g_autofree char *who = name_process(process, name_needs_host(report));
    bool several = list_length(report->processes) > 1;

    terminal_say(terminal, STYLE_BOLD, lead, "%s%s%s at %s: %s", what, several ? " of " : "",
                 several ? who : "", units_moment(pause->start_ns, process->epoch_offset_ns).text,
                 part_names[pause->verdict]);
}

static void say_gcs(const struct terminal *terminal, const struct pause *pause)
{
    LIST_EACH(const struct gc, gc, pause->gcs) {
        g_autofree char *ranges = explain_ranges(gc);
        if (gc == summary_main_gc(pause) && gc->why != WHY_BUDGET)
            terminal_say_owned(terminal, STYLE_PLAIN, "    ", cause_explain_why(gc));
        if (ranges && pause->gcs->len > 1)
            terminal_say(terminal, STYLE_FAINT, "    ", "GC %" PRId64 ": %s", gc->number, ranges);
        else if (ranges)
            terminal_say(terminal, STYLE_FAINT, "    ", "%s", ranges);
        if (gc->work != WORK_USUAL)
            terminal_say_owned(terminal, STYLE_FAINT, "    ", explain_work(gc));
        g_autofree char *types = explain_survivors(gc->survivors, gc->survivor_samples);
        if (types)
            terminal_say(terminal, STYLE_FAINT, "    ", "Survivors: %s (%s).", types,
                         units_plural(gc->survivor_samples, "sample").text);
    }
}

void section_slowest(const struct terminal *terminal, const struct report *report, int64_t count)
{
    g_autoptr(GPtrArray) slowest = summary_slowest(report, count);

    if (slowest->len)
        terminal_heading(terminal, "Slowest pauses");
    for (guint i = 0; i < slowest->len && !ferror(terminal->file); i++) {
        const struct pause *pause = slowest->pdata[i];
        const struct pause *first = slowest->pdata[0];
        if (i)
            fputc('\n', terminal->file);
        say_title(terminal, "  ", report, pause);
        fputs("    ", terminal->file);
        terminal_bar(terminal, pause->parts_ns, first->duration_ns, MIN(terminal->width - 4, MAX_BAR));
        fputc('\n', terminal->file);
        terminal_say_owned(terminal, STYLE_PLAIN, "    ", explain_pause(pause));
        terminal_say_owned(terminal, STYLE_FAINT, "    ", explain_notable_facts(pause));
        say_gcs(terminal, pause);
        terminal_say_owned(terminal, STYLE_PLAIN,
                           "    Next: ", advice_for(pause, report_process_of(report, pause)));
    }
}

static void list_culprits(const struct terminal *terminal, const struct pause *pause)
{
    struct table table = {terminal, "lrrrll", NULL};

    if (!list_length(pause->culprits))
        return;
    terminal_heading(terminal, "Culprits");
    table_add_titles(&table, "\ttime\tthread\tCPU\t\t");
    LIST_EACH(const struct culprit, culprit, pause->culprits) {
        const char *place =
            culprit->container || !g_strcmp0(culprit->cgroup, "/") ? culprit->container : culprit->cgroup;
        table_add_owned(&table, STYLE_PLAIN, name_task(culprit->comm, culprit->pid));
        table_add(&table, STYLE_PLAIN, units_time(culprit->ns).text);
        table_add_owned(&table, STYLE_PLAIN, g_strdup_printf("%" PRId64, culprit->tid));
        table_add(&table, STYLE_PLAIN, units_count(culprit->cpu).text);
        table_add(&table, STYLE_FAINT, culprit_kind_meanings[culprit->kind]);
        table_add(&table, STYLE_PLAIN, place ? place : "");
    }
    table_finish(&table);
}

static void list_blocked_stacks(const struct terminal *terminal, const struct pause *pause)
{
    for (guint i = 0; i < MIN(list_length(pause->blocked_stacks), MAX_BLOCKED_STACKS); i++) {
        const struct blocked_stack *blocked = LIST_AT(pause->blocked_stacks, struct blocked_stack, i);
        g_autofree char *activity = blocked_activity(blocked);
        g_autofree char *title =
            g_strdup_printf("Blocked for %s, %s", units_time(blocked->ns).text, activity);
        section_stack(terminal, title, blocked->stack);
    }
}

static void say_pause_in_full(const struct terminal *terminal, const struct report *report,
                              const struct pause *pause)
{
    g_autoptr(GPtrArray) facts = explain_facts(pause);

    say_title(terminal, "", report, pause);
    terminal_say_owned(terminal, STYLE_PLAIN, "  ", explain_pause(pause));
    terminal_say_owned(terminal, STYLE_PLAIN,
                       "  Next: ", advice_for(pause, report_process_of(report, pause)));
    section_parts(terminal, pause->parts_ns, NULL);
    section_phases(terminal, "Phases of the collecting", pause->phases_ns);
    section_phases(terminal, "Phases, with any waits for a CPU in them", pause->wall_phases_ns);
    section_causes(terminal, pause->causes_ns, NULL);
    list_culprits(terminal, pause);
    list_blocked_stacks(terminal, pause);
    section_stack(terminal, "Where the last thread stopped", pause->last_to_stop.stack);
    if (facts->len)
        terminal_heading(terminal, "Around it");
    for (guint i = 0; i < facts->len; i++)
        terminal_say(terminal, STYLE_PLAIN, "  ", "%s", (const char *)facts->pdata[i]);
}

static void list_flows(const struct terminal *terminal, const struct gc *gc)
{
    struct table table = {terminal, "lrb", NULL};

    if (list_length(gc->flows))
        terminal_heading(terminal, "Survivors by generation");
    LIST_EACH(const struct flow, flow, gc->flows) {
        table_add_owned(&table, STYLE_PLAIN,
                        g_strdup_printf("%s to %s", name_generation(flow->from), name_generation(flow->to)));
        table_add(&table, STYLE_PLAIN, units_bytes(flow->bytes).text);
        table_add_length(&table, PART_GC, flow->bytes);
    }
    table_finish(&table);
}

static void list_range_sizes(const struct terminal *terminal, const struct gc *gc)
{
    struct table table = {terminal, "rrb", NULL};

    if (list_length(gc->range_sizes))
        terminal_heading(terminal, "Ranges by size, from");
    LIST_EACH(const struct size_class, size, gc->range_sizes) {
        table_add(&table, STYLE_PLAIN, units_bytes(size->min_bytes).text);
        table_add(&table, STYLE_PLAIN, units_count(size->ranges).text);
        table_add_length(&table, PART_GC, size->ranges);
    }
    table_finish(&table);
}

static void say_gc_in_full(const struct terminal *terminal, const struct gc *gc)
{
    g_autofree char *ranges = explain_ranges(gc);
    g_autofree char *work = explain_work(gc);

    terminal_heading(terminal, "What the GC did");
    terminal_say_owned(terminal, STYLE_PLAIN, "  ", cause_explain_why(gc));
    if (gc->compacting != UNKNOWN)
        terminal_say(terminal, STYLE_PLAIN, "  ", "It %s%s%s.", gc->compacting ? "compacted" : "swept",
                     gc->heaps > 1 ? " " : "", gc->heaps > 1 ? units_plural(gc->heaps, "heap").text : "");
    terminal_say(terminal, STYLE_PLAIN, "  ", "%s", ranges ? ranges : "The trace has none of its ranges.");
    if (gc->relocated_bytes != UNKNOWN)
        terminal_say(terminal, STYLE_PLAIN, "  ", "Of the survivors, %s really moved and %s stayed.",
                     units_bytes(gc->relocated_bytes).text, units_bytes(gc->stayed_bytes).text);
    if (work || gc->similar_gcs != UNKNOWN)
        terminal_say(terminal, STYLE_PLAIN, "  ", "%s",
                     work ? work : "There are too few similar GCs to compare it with.");
    terminal_say_owned(terminal, STYLE_PLAIN, "  ", explain_heap(gc));
    section_stack(terminal, "What set it off", gc->stack);
    section_survivors(terminal, gc->survivors, gc->survivor_samples);
    section_pinned(terminal, "What was pinned", gc->pinned);
    list_flows(terminal, gc);
    list_range_sizes(terminal, gc);
}

void section_gc(const struct terminal *terminal, const struct report *report, int64_t number)
{
    const char *gap = "";

    LIST_EACH(const struct report_process, process, report->processes) {
        /* A background GC is listed in each of its pauses, and the last knows the most. */
        const struct gc *gc = NULL;
        LIST_EACH(const struct pause, pause, report->pauses) {
            if (pause->process != process->process || !pause_find_gc(pause, number))
                continue;
            gc = pause_find_gc(pause, number);
            fputs(gap, terminal->file);
            gap = "\n";
            say_pause_in_full(terminal, report, pause);
        }
        if (gc)
            say_gc_in_full(terminal, gc);
    }
    section_sites(terminal, report->sites);
}
