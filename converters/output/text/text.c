/* --format text: what comes in which order, and what was traced. */

#include "converters/output/findings/findings.h"
#include "converters/output/text/sections.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/stalls.h"
#include "converters/output/words/units.h"
#include "converters/output/writers.h"

#define DEFAULT_TOP 5
#define MAX_LISTED 10
#define MAX_FINDINGS 6

static void say_findings(const struct terminal *terminal, const GArray *findings)
{
    for (guint i = 0; i < MIN(findings->len, MAX_FINDINGS); i++) {
        const struct finding *finding = LIST_AT(findings, struct finding, i);
        g_autofree char *number = g_strdup_printf("%u. ", i + 1);
        fputc('\n', terminal->file);
        terminal_say(terminal, STYLE_PLAIN, number, "%s", finding->text);
        if (finding->advice)
            terminal_say(terminal, STYLE_BOLD, "   ", "%s", finding->advice);
        terminal_say(terminal, STYLE_FAINT, "   ", "Manual: " FINDING_SECTION "%s", finding->kind);
    }
    if (findings->len > MAX_FINDINGS)
        terminal_say(terminal, STYLE_FAINT, "   ", "and %u more, in --format json",
                     findings->len - MAX_FINDINGS);
    fputc('\n', terminal->file);
}

static void say_answer(const struct terminal *terminal, const struct output_job *job)
{
    const struct summary *summary = job->summary;
    const struct totals *totals = &summary->totals;
    g_autoptr(GArray) findings = findings_list(job->report, summary);

    terminal_say_owned(terminal, STYLE_BOLD, "", explain_cost(summary, job->options->slower_than_ns));
    if (list_length(findings))
        say_findings(terminal, findings);
    else if (totals->pauses)
        terminal_say_owned(terminal, STYLE_BOLD, "", explain_cause(summary));
    if (!totals->pauses)
        return;
    terminal_say(terminal, STYLE_PLAIN, "", "Median %s, p90 %s, p99 %s, longest %s; %s.",
                 units_time(totals->p50_ns).text, units_time(totals->p90_ns).text,
                 units_time(totals->p99_ns).text, units_time(totals->max_ns).text,
                 units_plural(summary->gcs, "GC").text);
}

static void say_process(const struct terminal *terminal, const struct report_process *process, bool with_host)
{
    g_autofree char *name = name_process(process, with_host);
    g_autofree char *setup = explain_process(process);

    terminal_say(terminal, STYLE_PLAIN, "Process:  ", "%s, %s", name, setup);
}

static void say_processes(const struct terminal *terminal, const struct output_job *job)
{
    const GArray *ranked = job->summary->processes;
    guint count = list_length(ranked ? ranked : job->report->processes);
    bool with_host = name_needs_host(job->report);
    guint forced_off = 0;

    for (guint i = 0; i < count; i++) {
        const struct report_process *process =
            ranked ? LIST_AT(ranked, struct group_totals, i)->process : report_process_at(job->report, i);
        if (i < MAX_LISTED)
            say_process(terminal, process, with_host);
        else
            forced_off += process->background_gc_forced_off == 1;
    }
    if (forced_off)
        terminal_say(terminal, STYLE_PLAIN, "          ",
                     "and %u more; tracing turned background GC off in %u of them.", count - MAX_LISTED,
                     forced_off);
    else if (count > MAX_LISTED)
        terminal_say(terminal, STYLE_PLAIN, "          ", "and %u more.", count - MAX_LISTED);
}

static void say_inputs(const struct terminal *terminal, const struct report *report)
{
    LIST_EACH(const struct report_input, input, report->inputs) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_string_printf(text, "%s (%s): %s", input->path ? input->path : "unnamed",
                        input->kind ? input->kind : "unknown", units_plural(input->events, "event").text);
        if (input->switches > 0)
            g_string_append_printf(text, ", %s", units_plural(input->switches, "switch").text);
        if (input->lost > 0)
            g_string_append_printf(text, ", %s lost", units_count(input->lost).text);
        if (input->lost_packets > 0)
            g_string_append_printf(text, ", %s lost", units_plural(input->lost_packets, "packet").text);
        terminal_say(terminal, STYLE_PLAIN, "Input:    ", "%s", text->str);
    }
}

static void say_sources(const struct terminal *terminal, const struct output_job *job)
{
    fputc('\n', terminal->file);
    say_processes(terminal, job);
    terminal_say(terminal, STYLE_PLAIN, "Evidence: ", "%s", explain_evidence(job->report->evidence));
    g_autoptr(GPtrArray) missing = explain_missing_ranges(job->report);
    for (guint i = 0; i < missing->len; i++)
        terminal_say(terminal, STYLE_PLAIN, "Ranges:   ", "%s", (const char *)missing->pdata[i]);
    if (!job->summary->totals.pauses)
        say_inputs(terminal, job->report);
    LIST_EACH(const char *, warning, job->report->warnings)
        terminal_say(terminal, STYLE_WARNING, "Warning:  ", "%s", *warning);
}

static void say_totals(const struct terminal *terminal, const struct output_job *job)
{
    const struct summary *summary = job->summary;

    section_rankings(terminal, summary);
    section_parts(terminal, summary->totals.parts_ns, summary->totals.verdicts);
    section_causes(terminal, summary->inside.causes_ns, summary->inside.causes);
    section_whys(terminal, &summary->inside);
    section_survivors(terminal, summary->survivors, summary->survivor_samples);
    section_sites(terminal, job->report->sites);
    section_pinned(terminal, "What was pinned, at most in one GC", summary->pinned);
    section_histogram(terminal, job->report);
    section_culprits(terminal, summary);
}

void write_text(const struct output_job *job)
{
    const struct output_options *options = job->options;
    const struct summary *summary = job->summary;
    int64_t top = options->top == UNKNOWN ? DEFAULT_TOP : options->top;
    struct terminal terminal;

    terminal_init(&terminal, job->file);
    if (options->gc != UNKNOWN && summary->totals.pauses) {
        section_gc(&terminal, job->report, options->gc);
        say_sources(&terminal, job);
    } else {
        say_answer(&terminal, job);
        say_sources(&terminal, job);
        if (summary->totals.pauses && !options->baseline) {
            say_totals(&terminal, job);
            section_slowest(&terminal, job->report, top);
        }
        if (!options->baseline)
            section_stalls(&terminal, job->report, top);
    }
    if (options->baseline)
        section_baseline(&terminal, job->report, summary, options->baseline);
}

static struct terminal line_terminal(FILE *file, int final_fd)
{
    struct terminal terminal;

    terminal_init(&terminal, file);
    terminal.wraps = false;
    terminal.colour = terminal_has_colour(final_fd);
    return terminal;
}

void write_text_line(FILE *file, int final_fd, const struct report *report, const struct pause *pause)
{
    const struct report_process *process = report_process_of(report, pause);
    g_autofree char *who = name_process(process, false);
    g_autofree char *what = name_pause(pause);
    g_autofree char *why = explain_pause(pause);
    const struct gc *gc = summary_main_gc(pause);
    g_autoptr(GString) tags = g_string_new(NULL);
    struct terminal terminal = line_terminal(file, final_fd);

    if (pause->cause != CAUSE_UNRECORDED)
        g_string_append_printf(tags, "  cause=%s", cause_names[pause->cause]);
    if (gc && gc->why != WHY_UNRECORDED)
        g_string_append_printf(tags, "  why=%s", why_names[gc->why]);
    terminal_say(&terminal, pause->verdict == PART_GC ? STYLE_PLAIN : (int)pause->verdict, "",
                 "%s  %s  %s  [%s]  %s%s", units_moment(pause->start_ns, process->epoch_offset_ns).text, who,
                 what, part_names[pause->verdict], why, tags->str);
}

void write_text_stall_line(FILE *file, int final_fd, const struct report_process *process,
                           const struct stall *stall)
{
    g_autofree char *who = name_process(process, false);
    g_autofree char *why = explain_stall(stall);
    struct terminal terminal = line_terminal(file, final_fd);

    terminal_say(&terminal, STYLE_WARNING, "", "%s  %s  No pause  [stall]  %s",
                 units_moment(stall->start_ns, process->epoch_offset_ns).text, who, why);
}
