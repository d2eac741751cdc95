/* --format json. docs/json.md has the keys. */
#include "converters/output/json/records.h"
#include "converters/output/writers.h"

#define SCHEMA_VERSION 1

static void emit_change(struct json_stream *json, const char *key, int64_t before, int64_t after)
{
    if (before == UNKNOWN || after == UNKNOWN)
        emit_null(json, key);
    else
        emit_number(json, key, after - before);
}

static void emit_keyed_changes(struct json_stream *json, const char *key, struct keys keys,
                               const int64_t *before, const int64_t *after)
{
    if (before[keys.first] == UNKNOWN || after[keys.first] == UNKNOWN) {
        emit_null(json, key);
        return;
    }
    emit_open(json, key, '{');
    for (int i = keys.first; i < keys.end; i++)
        emit_change(json, keys.names[i], before[i], after[i]);
    emit_close(json, '}');
}

static void emit_inside_changes(struct json_stream *json, const struct gc_totals *before,
                                const struct gc_totals *after)
{
    emit_keyed_changes(json, "phases_ns", phase_keys, before->phases_ns, after->phases_ns);
    emit_keyed_changes(json, "causes_ns", cause_time_keys, before->causes_ns, after->causes_ns);
    emit_keyed_changes(json, "causes", cause_keys, before->causes, after->causes);
    emit_keyed_changes(json, "whys", why_keys, before->whys, after->whys);
    emit_keyed_changes(json, "whys_ns", why_keys, before->whys_ns, after->whys_ns);
}

static void emit_survivor_changes(struct json_stream *json, const struct summary *before,
                                  const struct summary *after)
{
    g_autoptr(GArray) changes = summary_survivor_changes(before, after);

    if (!changes) {
        emit_null(json, "survivors");
        return;
    }
    emit_open(json, "survivors", '[');
    LIST_EACH(const struct survivor_change, change, changes) {
        emit_open(json, NULL, '{');
        emit_string(json, "type", change->type);
        emit_change(json, "bytes", change->before_bytes, change->after_bytes);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

static void emit_changes(struct json_stream *json, const struct summary *old, const struct summary *new)
{
    const struct totals *before = &old->totals;
    const struct totals *after = &new->totals;

    emit_open(json, "change", '{');
    emit_change(json, "pauses", before->pauses, after->pauses);
    emit_change(json, "total_ns", before->total_ns, after->total_ns);
    emit_change(json, "p50_ns", before->p50_ns, after->p50_ns);
    emit_change(json, "p90_ns", before->p90_ns, after->p90_ns);
    emit_change(json, "p99_ns", before->p99_ns, after->p99_ns);
    emit_change(json, "max_ns", before->max_ns, after->max_ns);
    emit_keyed_changes(json, "parts_ns", part_keys, before->parts_ns, after->parts_ns);
    emit_open(json, "mean_parts_ns", '{');
    for (enum part part = 0; part < PART_COUNT; part++)
        emit_change(json, part_names[part], totals_mean_ns(before, part), totals_mean_ns(after, part));
    emit_close(json, '}');
    emit_inside_changes(json, &old->inside, &new->inside);
    emit_change(json, "stalls", old->stalls, new->stalls);
    emit_change(json, "stalls_ns", old->stalls_ns, new->stalls_ns);
    emit_survivor_changes(json, old, new);
    emit_close(json, '}');
}

static void emit_baseline(struct json_stream *json, const struct report *baseline,
                          const struct summary *after)
{
    struct summary before;

    summary_init(&before, baseline);
    emit_open(json, "baseline", '{');
    emit_overview(json, baseline, &before, UNKNOWN);
    emit_changes(json, &before, after);
    emit_close(json, '}');
    summary_finish(&before);
}

static void emit_stalls(struct json_stream *json, const GArray *stalls)
{
    if (!stalls) {
        emit_null(json, "stalls");
        return;
    }
    emit_open(json, "stalls", '[');
    LIST_EACH(const struct stall, stall, stalls)
        emit_stall(json, NULL, stall);
    emit_close(json, ']');
}

void write_json(const struct output_job *job)
{
    struct json_stream json = {.file = job->file, .line_depth = 2};
    g_autoptr(GPtrArray) pauses = summary_slowest_in_order(job->report, job->options->top);

    emit_open(&json, NULL, '{');
    emit_number(&json, "schema", SCHEMA_VERSION);
    emit_overview(&json, job->report, job->summary, UNKNOWN);
    emit_stalls(&json, job->report->stalls);
    if (job->options->baseline)
        emit_baseline(&json, job->options->baseline, job->summary);
    emit_open(&json, "pauses", '[');
    for (guint i = 0; i < pauses->len && !ferror(job->file); i++)
        emit_pause(&json, NULL, job->report, pauses->pdata[i]);
    emit_close(&json, ']');
    emit_close(&json, '}');
}

void write_json_line(FILE *file, const struct report *report, const struct pause *pause)
{
    emit_pause(&(struct json_stream){.file = file}, NULL, report, pause);
}

/* A line has no list of processes to refer to, so it has the pids too, as a pause does. */
void write_json_stall_line(FILE *file, const struct report_process *process, const struct stall *stall)
{
    struct json_stream json = {.file = file};

    emit_open(&json, NULL, '{');
    emit_known(&json, "pid", process->pid);
    emit_known(&json, "host_pid", process->host_pid);
    emit_stall(&json, "stall", stall);
    emit_close(&json, '}');
}
