/* --format csv: a row for each pause. What is not known is an empty cell. */
#include <inttypes.h>

#include "converters/base/escape.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/blocked.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"
#include "converters/output/writers.h"

/* The header is a row like any other, but of the cells' names, so that the two cannot disagree. */
struct row {
    FILE *file;
    bool header;
    bool started;
};

static void put_text(struct row *row, const char *name, const char *value)
{
    g_autofree char *cell = escape_csv(row->header ? name : value ? value : "");

    fprintf(row->file, "%s%s", row->started ? "," : "", cell);
    row->started = true;
}

static void put_number(struct row *row, const char *name, int64_t value)
{
    put_text(row, name, NULL);
    if (!row->header && value != UNKNOWN)
        fprintf(row->file, "%" PRId64, value);
}

static void put_flag(struct row *row, const char *name, bool value)
{
    put_text(row, name, value ? "true" : "false");
}

static void put_gc(struct row *row, const struct gc *gc)
{
    put_number(row, "gc", gc ? gc->number : UNKNOWN);
    put_number(row, "generation", gc ? gc->generation : UNKNOWN);
    put_text(row, "gc_kind", gc ? gc_kind_names[gc->kind] : NULL);
    put_text(row, "gc_reason", gc ? gc->reason : NULL);
    put_number(row, "moved_ranges", gc ? gc->moved_ranges : UNKNOWN);
    put_number(row, "moved_bytes", gc ? gc->moved_bytes : UNKNOWN);
    put_text(row, "ranges_complete", !gc ? NULL : gc->ranges_complete ? "true" : "false");
}

static void put_culprit(struct row *row, const struct culprit *culprit)
{
    put_text(row, "culprit_comm", culprit ? culprit->comm : NULL);
    put_number(row, "culprit_pid", culprit ? culprit->pid : UNKNOWN);
    put_number(row, "culprit_tid", culprit ? culprit->tid : UNKNOWN);
    put_text(row, "culprit_kind", culprit ? culprit_kind_names[culprit->kind] : NULL);
    put_number(row, "culprit_ns", culprit ? culprit->ns : UNKNOWN);
}

/* A column PREFIXNAME_ns for each key. */
static void put_times(struct row *row, const char *prefix, struct keys keys, const int64_t *values)
{
    for (int i = keys.first; i < keys.end; i++) {
        char name[48] = "";
        if (row->header)
            g_snprintf(name, sizeof name, "%s%s_ns", prefix, keys.names[i]);
        put_number(row, name, values[i]);
    }
}

static void put_inside(struct row *row, const struct pause *pause)
{
    const struct gc *gc = summary_main_gc(pause);
    const struct survivor *survivor = NULL;

    if (gc && list_length(gc->survivors) && gc->survivor_samples >= MIN_SURVIVOR_SAMPLES)
        survivor = LIST_AT(gc->survivors, struct survivor, 0);
    put_text(row, "cause", cause_names[pause->cause]);
    put_text(row, "why", gc ? why_names[gc->why] : NULL);
    put_text(row, "request", request_names[gc ? gc->request : pause->request]);
    put_times(row, "phase_", phase_keys,
              pause->wall_phases_ns[0] == UNKNOWN ? pause->phases_ns : pause->wall_phases_ns);
    put_times(row, "cause_", cause_time_keys, pause->causes_ns);
    put_number(row, "promoted_bytes", gc ? gc->promoted_bytes : UNKNOWN);
    put_number(row, "heap_bytes", gc ? gc->heap_bytes : UNKNOWN);
    put_number(row, "pinned_objects", gc ? gc->pinned_objects : UNKNOWN);
    put_number(row, "survivor_samples", gc ? gc->survivor_samples : UNKNOWN);
    put_text(row, "survivor_type", survivor ? survivor->type : NULL);
    put_number(row, "survivor_bytes", survivor && survivor->type ? survivor->bytes : UNKNOWN);
    put_text(row, "triggered_in", gc ? name_own_frame(gc->stack) : NULL);
    put_number(row, "tracer_estimated_ns", pause->tracer_estimated_ns);
}

static void put_places(struct row *row, const struct pause *pause)
{
    const struct culprit *culprit =
        list_length(pause->culprits) ? LIST_AT(pause->culprits, struct culprit, 0) : NULL;
    const struct blocked_stack *blocked = blocked_main(pause);

    put_text(row, "culprit_cgroup", culprit ? culprit->cgroup : NULL);
    put_text(row, "culprit_container", culprit ? culprit->container : NULL);
    put_text(row, "blocked_reason", blocked ? sleep_reason_names[blocked->reason] : NULL);
}

static void put_row(struct row row, const struct pause *pause, const struct report_process *process)
{
    g_autofree char *explanation = explain_pause(pause);
    g_autofree char *advice = advice_for(pause, process);

    put_text(&row, "time", units_moment(pause->start_ns, process->epoch_offset_ns).text);
    put_text(&row, "host", process->host);
    put_text(&row, "comm", process->comm);
    put_number(&row, "pid", pause->pid);
    put_number(&row, "host_pid", pause->host_pid);
    put_number(&row, "process", pause->process);
    put_number(&row, "start_ns", pause->start_ns);
    put_number(&row, "duration_ns", pause->duration_ns);
    put_number(&row, "suspend_ns", pause->suspend_ns);
    put_number(&row, "resume_ns", pause->resume_ns);
    put_text(&row, "reason", pause->reason);
    put_flag(&row, "unfinished", pause->unfinished);
    put_text(&row, "evidence", evidence_names[pause->evidence]);
    put_number(&row, "gcs", list_length(pause->gcs));
    put_gc(&row, summary_main_gc(pause));
    put_times(&row, "", part_keys, pause->parts_ns);
    put_text(&row, "verdict", part_names[pause->verdict]);
    put_culprit(&row, list_length(pause->culprits) ? LIST_AT(pause->culprits, struct culprit, 0) : NULL);
    put_text(&row, "explanation", explanation);
    put_text(&row, "advice", advice);
    put_inside(&row, pause);
    put_places(&row, pause);
    fputc('\n', row.file);
}

void write_csv(const struct output_job *job)
{
    g_autoptr(GPtrArray) pauses = summary_slowest_in_order(job->report, job->options->top);

    put_row((struct row){.file = job->file, .header = true}, &(struct pause){0}, &(struct report_process){0});
    for (guint i = 0; i < pauses->len && !ferror(job->file); i++)
        put_row((struct row){.file = job->file}, pauses->pdata[i],
                report_process_of(job->report, pauses->pdata[i]));
}
