#include "converters/output/prometheus.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "converters/analysis/model/summary.h"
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

struct histogram {
    bool recorded;
    int64_t within[G_N_ELEMENTS(buckets)];
    int64_t total_ns;
};

/* A counter with one more label, whose values are those of an enum. It has no series until it is recorded. */
struct tally {
    bool recorded;
    int64_t values[CAUSE_COUNT];
};

enum {
    TALLY_PARTS,
    TALLY_VERDICTS,
    TALLY_PHASES,
    TALLY_CAUSE_TIMES,
    TALLY_CAUSES,
    TALLY_WHYS,
    TALLY_COUNT,
};

G_STATIC_ASSERT((int)CAUSE_COUNT >= MAX(MAX((int)PART_COUNT, (int)PHASE_COUNT), (int)WHY_COUNT));

static const struct counter {
    const char *name; /* It counts time if this ends in _seconds_total. */
    const char *help;
    const char *label;
    const struct keys *keys;
} counters[TALLY_COUNT] = {
    [TALLY_PARTS] = {"part_seconds_total", "Paused time, by what the pause was waiting for.", "part",
                     &part_keys},
    [TALLY_VERDICTS] = {"verdicts_total", "Pauses, by verdict.", "verdict", &part_keys},
    [TALLY_PHASES] = {"phase_seconds_total", "Time spent collecting, by the phase of the GC.", "phase",
                      &phase_keys},
    [TALLY_CAUSE_TIMES] = {"cause_seconds_total", "Time spent collecting, by what made it long.", "cause",
                           &cause_time_keys},
    [TALLY_CAUSES] = {"causes_total", "Pauses, by what made the collecting long.", "cause", &cause_keys},
    [TALLY_WHYS] = {"why_seconds_total", "Paused time, by why the GC ran.", "why", &why_keys},
};

struct series {
    char *labels; /* Owned. */
    struct histogram pauses;
    struct histogram stalls;
    struct tally tallies[TALLY_COUNT];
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
    series->pauses.recorded = true;
    series->tallies[TALLY_PARTS].recorded = series->tallies[TALLY_VERDICTS].recorded = true;
    return series;
}

void prometheus_add_process(struct prometheus *prometheus, const struct report_process *process)
{
    if (process->comm)
        series_of(prometheus, process->comm);
}

static void observe(struct histogram *histogram, int64_t ns)
{
    histogram->recorded = true;
    histogram->total_ns += ns;
    for (size_t i = 0; i < G_N_ELEMENTS(buckets); i++)
        histogram->within[i] += ns <= buckets[i].most_ns;
}

static void add_one(struct series *series, int tally, int index, int64_t amount)
{
    if (amount == UNKNOWN || index < counters[tally].keys->first)
        return;
    series->tallies[tally].recorded = true;
    series->tallies[tally].values[index] += amount;
}

static void add_all(struct series *series, int tally, const int64_t *amounts)
{
    for (int i = counters[tally].keys->first; i < counters[tally].keys->end; i++)
        add_one(series, tally, i, amounts[i]);
}

void prometheus_add_stall(struct prometheus *prometheus, const struct report *report,
                          const struct stall *stall)
{
    const struct report_process *process = report_process_at(report, stall->process);

    observe(&series_of(prometheus, process->comm)->stalls, stall->duration_ns);
}

void prometheus_add_pause(struct prometheus *prometheus, const struct report *report,
                          const struct pause *pause)
{
    struct series *series = series_of(prometheus, report_process_of(report, pause)->comm);
    const struct gc *main_gc = summary_main_gc(pause);

    observe(&series->pauses, pause->duration_ns);
    series->stalls.recorded |= report->stalls != NULL;
    add_all(series, TALLY_PARTS, pause->parts_ns);
    add_one(series, TALLY_VERDICTS, (int)pause->verdict, 1);
    add_all(series, TALLY_PHASES, pause->phases_ns);
    add_all(series, TALLY_CAUSE_TIMES, pause->causes_ns);
    add_one(series, TALLY_CAUSES, (int)pause->cause, 1);
    if (main_gc)
        add_one(series, TALLY_WHYS, (int)main_gc->why, pause->duration_ns);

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

static void write_histogram(FILE *file, const char *name, const char *labels,
                            const struct histogram *histogram)
{
    if (!histogram->recorded)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(buckets); i++)
        fprintf(file, "pausetrace_%s_bucket{%s,le=\"%s\"} %" PRId64 "\n", name, labels, buckets[i].label,
                histogram->within[i]);
    fprintf(file, "pausetrace_%s_sum{%s}", name, labels);
    end_with_seconds(file, histogram->total_ns);
    fprintf(file, "pausetrace_%s_count{%s} %" PRId64 "\n", name, labels,
            histogram->within[G_N_ELEMENTS(buckets) - 1]);
}

static void write_histograms(FILE *file, const struct prometheus *prometheus)
{
    describe(file, "pause_seconds", "histogram", "How long the runtime paused the process.");
    LIST_EACH(struct series, series, prometheus->series)
        write_histogram(file, "pause_seconds", series->labels, &series->pauses);
    describe(file, "stall_seconds", "histogram", "How long allocations waited for a background GC.");
    LIST_EACH(struct series, series, prometheus->series)
        write_histogram(file, "stall_seconds", series->labels, &series->stalls);
}

static void write_counter(FILE *file, const struct prometheus *prometheus, int index)
{
    const struct counter *counter = &counters[index];

    describe(file, counter->name, "counter", counter->help);
    LIST_EACH(struct series, series, prometheus->series) {
        const struct tally *tally = &series->tallies[index];
        for (int i = counter->keys->first; tally->recorded && i < counter->keys->end; i++) {
            fprintf(file, "pausetrace_%s{%s,%s=\"%s\"}", counter->name, series->labels, counter->label,
                    counter->keys->names[i]);
            if (g_str_has_suffix(counter->name, "_seconds_total"))
                end_with_seconds(file, tally->values[i]);
            else
                fprintf(file, " %" PRId64 "\n", tally->values[i]);
        }
    }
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
    write_histograms(file, prometheus);
    for (int i = 0; i < TALLY_COUNT; i++)
        write_counter(file, prometheus, i);
    write_totals(file, prometheus, lost_events);

    bool written = !fchmod(fd, 0644) && !ferror(file);
    if (!fclose(file) && written && !rename(draft, path))
        return true;

    int failure = errno;
    unlink(draft);
    return FAIL(error, "cannot write the metrics: %s", g_strerror(failure));
}
