#include "converters/output/prometheus.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "converters/base/duration.h"
#include "converters/base/error.h"
#include "converters/base/escape.h"

static const struct bucket {
    const char *label;
    int64_t most_ns;
} buckets[] = {
    {"0.0001", 100000}, {"0.0005", 500000},  {"0.001", 1000000},  {"0.0025", 2500000}, {"0.005", 5000000},
    {"0.01", 10000000}, {"0.025", 25000000}, {"0.05", 50000000},  {"0.1", 100000000},  {"0.25", 250000000},
    {"0.5", 500000000}, {"1", 1000000000},   {"2.5", 2500000000}, {"10", 10000000000}, {"+Inf", INT64_MAX},
};

struct series {
    char *labels; /* Owned. */
    int64_t pauses_within[G_N_ELEMENTS(buckets)];
    int64_t paused_ns;
    int64_t parts_ns[PART_COUNT];
    int64_t verdicts[PART_COUNT];
    int64_t moved_bytes; /* UNKNOWN until a GC has told. */
};

struct prometheus {
    char *target_label; /* Owned. */
    GArray *series;     /* struct series */
};

/* NAME="VALUE". With control characters spelled out, only backslashes and quotes are left to escape. */
static char *make_label(const char *name, const char *value)
{
    g_autofree char *text = escape_terminal(value);
    GString *label = g_string_new(name);

    g_string_append(label, "=\"");
    for (const char *byte = text; *byte; byte++) {
        if (*byte == '\\' || *byte == '"')
            g_string_append_c(label, '\\');
        g_string_append_c(label, *byte);
    }
    return g_string_free(g_string_append_c(label, '"'), FALSE);
}

struct prometheus *prometheus_create(const char *target)
{
    struct prometheus *prometheus = g_new0(struct prometheus, 1);

    prometheus->target_label = make_label("target", target);
    return prometheus;
}

void prometheus_destroy(struct prometheus *prometheus)
{
    if (!prometheus)
        return;
    LIST_EACH(struct series, series, prometheus->series)
        g_free(series->labels);
    list_clear(&prometheus->series);
    g_free(prometheus->target_label);
    g_free(prometheus);
}

static struct series *series_of(struct prometheus *prometheus, const char *comm)
{
    g_autofree char *process = make_label("process", comm ? comm : "unknown");
    g_autofree char *labels = g_strjoin(",", prometheus->target_label, process, NULL);

    LIST_EACH(struct series, series, prometheus->series)
        if (!strcmp(series->labels, labels))
            return series;
    if (list_length(prometheus->series) >= PROMETHEUS_MAX_NAMES && g_strcmp0(comm, "other") != 0)
        return series_of(prometheus, "other");

    struct series *series = LIST_ADD(prometheus->series, struct series);
    series->labels = g_steal_pointer(&labels);
    series->moved_bytes = UNKNOWN;
    return series;
}

void prometheus_add_process(struct prometheus *prometheus, const struct report_process *process)
{
    if (process->comm)
        series_of(prometheus, process->comm);
}

void prometheus_add_pause(struct prometheus *prometheus, const struct report *report,
                          const struct pause *pause)
{
    struct series *series = series_of(prometheus, report_process_of(report, pause)->comm);

    for (size_t i = 0; i < G_N_ELEMENTS(buckets); i++)
        series->pauses_within[i] += pause->duration_ns <= buckets[i].most_ns;
    series->paused_ns += pause->duration_ns;
    for (int part = 0; part < PART_COUNT; part++)
        series->parts_ns[part] += pause->parts_ns[part];
    series->verdicts[pause->verdict]++;

    /* A background GC moves nothing, and is listed in each of its pauses. */
    LIST_EACH(struct gc, gc, pause->gcs)
        if (gc->kind != GC_BACKGROUND && gc->moved_bytes != UNKNOWN)
            series->moved_bytes = MAX(series->moved_bytes, 0) + gc->moved_bytes;
}

static void describe(FILE *file, const char *name, const char *type, const char *help)
{
    fprintf(file, "# HELP pausetrace_%s %s\n# TYPE pausetrace_%s %s\n", name, help, name, type);
}

static void end_with_seconds(FILE *file, int64_t ns)
{
    fprintf(file, " %" PRId64 ".%09" PRId64 "\n", ns / SECOND_NS, ns % SECOND_NS);
}

static void write_histogram(FILE *file, const struct prometheus *prometheus)
{
    describe(file, "pause_seconds", "histogram", "How long the runtime paused the process.");
    LIST_EACH(struct series, series, prometheus->series) {
        for (size_t i = 0; i < G_N_ELEMENTS(buckets); i++)
            fprintf(file, "pausetrace_pause_seconds_bucket{%s,le=\"%s\"} %" PRId64 "\n", series->labels,
                    buckets[i].label, series->pauses_within[i]);
        fprintf(file, "pausetrace_pause_seconds_sum{%s}", series->labels);
        end_with_seconds(file, series->paused_ns);
        fprintf(file, "pausetrace_pause_seconds_count{%s} %" PRId64 "\n", series->labels,
                series->pauses_within[G_N_ELEMENTS(buckets) - 1]);
    }
}

static void write_parts(FILE *file, const struct prometheus *prometheus)
{
    describe(file, "part_seconds_total", "counter", "Paused time, by what the pause was waiting for.");
    LIST_EACH(struct series, series, prometheus->series) {
        for (int part = 0; part < PART_COUNT; part++) {
            fprintf(file, "pausetrace_part_seconds_total{%s,part=\"%s\"}", series->labels, part_names[part]);
            end_with_seconds(file, series->parts_ns[part]);
        }
    }
    describe(file, "verdicts_total", "counter", "Pauses, by verdict.");
    LIST_EACH(struct series, series, prometheus->series)
        for (int part = 0; part < PART_COUNT; part++)
            fprintf(file, "pausetrace_verdicts_total{%s,verdict=\"%s\"} %" PRId64 "\n", series->labels,
                    part_names[part], series->verdicts[part]);
}

static void write_totals(FILE *file, const struct prometheus *prometheus, int64_t lost_events)
{
    describe(file, "moved_bytes_total", "counter", "Bytes in the ranges that GCs reported as moved.");
    LIST_EACH(struct series, series, prometheus->series)
        if (series->moved_bytes != UNKNOWN)
            fprintf(file, "pausetrace_moved_bytes_total{%s} %" PRId64 "\n", series->labels,
                    series->moved_bytes);
    describe(file, "lost_events_total", "counter", "Events that the tracers dropped.");
    fprintf(file, "pausetrace_lost_events_total{%s} %" PRId64 "\n", prometheus->target_label, lost_events);
}

bool prometheus_write(const struct prometheus *prometheus, int64_t lost_events, const char *path,
                      GError **error)
{
    /* node_exporter reads only names that end in .prom, so it never sees the draft. */
    g_autofree char *draft = g_strconcat(path, ".XXXXXX", NULL);
    int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0600);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "w");

    if (!file)
        return FAIL(error, "cannot write the metrics: %s", g_strerror(errno));
    write_histogram(file, prometheus);
    write_parts(file, prometheus);
    write_totals(file, prometheus, lost_events);

    bool written = !fchmod(fd, 0644) && !ferror(file);
    if (!fclose(file) && written && !rename(draft, path))
        return true;

    int failure = errno;
    unlink(draft);
    return FAIL(error, "cannot write the metrics: %s", g_strerror(failure));
}
