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

static void emit_changes(struct json_stream *json, const struct totals *before, const struct totals *after)
{
    emit_open(json, "change", '{');
    emit_change(json, "pauses", before->pauses, after->pauses);
    emit_change(json, "total_ns", before->total_ns, after->total_ns);
    emit_change(json, "p50_ns", before->p50_ns, after->p50_ns);
    emit_change(json, "p90_ns", before->p90_ns, after->p90_ns);
    emit_change(json, "p99_ns", before->p99_ns, after->p99_ns);
    emit_change(json, "max_ns", before->max_ns, after->max_ns);
    emit_open(json, "parts_ns", '{');
    for (enum part part = 0; part < PART_COUNT; part++)
        emit_change(json, part_names[part], before->parts_ns[part], after->parts_ns[part]);
    emit_close(json, '}');
    emit_open(json, "mean_parts_ns", '{');
    for (enum part part = 0; part < PART_COUNT; part++)
        emit_change(json, part_names[part], totals_mean_ns(before, part), totals_mean_ns(after, part));
    emit_close(json, '}');
    emit_close(json, '}');
}

static void emit_baseline(struct json_stream *json, const struct report *baseline,
                          const struct summary *after)
{
    struct summary before;

    summary_init(&before, baseline);
    emit_open(json, "baseline", '{');
    emit_overview(json, baseline, &before);
    emit_changes(json, &before.totals, &after->totals);
    emit_close(json, '}');
    summary_finish(&before);
}

void write_json(const struct output_job *job)
{
    struct json_stream json = {.file = job->file, .line_depth = 2};
    g_autoptr(GPtrArray) pauses = summary_slowest_in_order(job->report, job->options->top);

    emit_open(&json, NULL, '{');
    emit_number(&json, "schema", SCHEMA_VERSION);
    emit_overview(&json, job->report, job->summary);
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
