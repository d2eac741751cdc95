/*
 * --format perfetto: Trace Event JSON. Each traced process gives two groups of tracks, its own and the CPUs
 * during its pauses, so that the slices on a track nest even where the pauses of two processes overlap.
 * Process and track ids are made up, as real ones repeat across hosts and containers.
 */
#include <inttypes.h>

#include "converters/base/escape.h"
#include "converters/output/json/records.h"
#include "converters/output/thread_lanes.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/writers.h"

struct track {
    int64_t group;
    int64_t id;
};

struct exporter {
    struct json_stream json;
    const struct report *report;
    int64_t origin_ns;  /* Wall-clock. Times count from here, since a viewer reads them as doubles. */
    GHashTable *tracks; /* "group order" to struct track, both owned. */
};

/* The order of a process's tracks. Its threads follow, by tid, each with its stalls beneath. */
enum {
    TRACK_PAUSES,
    TRACK_BACKGROUND,
    TRACK_PHASES,
    TRACK_PATH,
    TRACK_THREADS,
};

/* PID_MAX_LIMIT. Threads with no id come after it. */
#define MAX_TID (1 << 22)

static int64_t thread_order(int64_t tid)
{
    return TRACK_THREADS + 2 * (tid < 0 ? MAX_TID - MAX(tid, -MAX_TID) : MIN(tid, INT32_MAX));
}

static int64_t own_group(int64_t process)
{
    return 2 * process + 1;
}

static int64_t cpu_group(int64_t process)
{
    return 2 * process + 2;
}

/* Leaves the event open for more members. */
static void open_event(struct json_stream *json, const char *phase, const char *name, struct track track)
{
    emit_open(json, NULL, '{');
    emit_string(json, "ph", phase);
    emit_owned(json, "name", escape_terminal(name));
    emit_number(json, "pid", track.group);
    emit_number(json, "tid", track.id);
}

static void close_event(struct json_stream *json)
{
    emit_close(json, '}');
    emit_close(json, '}');
}

/* `scope` is "process" or "thread". */
static void label(struct json_stream *json, const char *scope, struct track track, const char *name,
                  int64_t order)
{
    g_autofree char *name_event = g_strconcat(scope, "_name", NULL);
    g_autofree char *order_event = g_strconcat(scope, "_sort_index", NULL);

    open_event(json, "M", name_event, track);
    emit_open(json, "args", '{');
    emit_owned(json, "name", escape_terminal(name));
    close_event(json);
    open_event(json, "M", order_event, track);
    emit_open(json, "args", '{');
    emit_number(json, "sort_index", order);
    close_event(json);
}

/* A track keeps the name that it was first given. */
static struct track find_track(struct exporter *exporter, int64_t group, int64_t order, const char *name)
{
    g_autofree char *key = g_strdup_printf("%" PRId64 " %" PRId64, group, order);
    struct track *track = g_hash_table_lookup(exporter->tracks, key);

    if (!track) {
        /* Past the groups' ids, as a thread that shares its id with a process is taken for its main one. */
        int64_t first_id = own_group(list_length(exporter->report->processes));
        track = g_new(struct track, 1);
        *track = (struct track){group, first_id + g_hash_table_size(exporter->tracks)};
        g_hash_table_insert(exporter->tracks, g_steal_pointer(&key), track);
        label(&exporter->json, "thread", *track, name, order);
    }
    return *track;
}

struct slice {
    struct track track;
    const char *category;
    const char *name;
    int64_t start_ns;
    int64_t end_ns;
};

static int64_t wall_ns(const struct report *report, int64_t process, int64_t ns)
{
    return ns + report_process_at(report, process)->epoch_offset_ns;
}

/*
 * In whole eighths of a microsecond, which a double holds exactly. With thousandths, a viewer that adds a
 * slice's length to its start can land past the start of the next, and nest or drop that one.
 */
static int64_t export_time(const struct exporter *exporter, int64_t process, int64_t ns)
{
    return (wall_ns(exporter->report, process, ns) - exporter->origin_ns) / 125 * 125;
}

/* Leaves the slice's arguments open, for close_event(). */
static void open_slice(struct exporter *exporter, int64_t process, struct slice slice)
{
    struct json_stream *json = &exporter->json;
    int64_t start_ns = export_time(exporter, process, slice.start_ns);

    open_event(json, "X", slice.name, slice.track);
    emit_string(json, "cat", slice.category);
    emit_microseconds(json, "ts", start_ns);
    emit_microseconds(json, "dur", export_time(exporter, process, slice.end_ns) - start_ns);
    emit_open(json, "args", '{');
}

/* The same for the piece of the slice that is inside the pause. False, with nothing open, if none is. */
static bool open_inside(struct exporter *exporter, const struct pause *pause, struct slice slice)
{
    slice.start_ns = MAX(slice.start_ns, pause->start_ns);
    slice.end_ns = MIN(slice.end_ns, pause->start_ns + pause->duration_ns);
    if (export_time(exporter, pause->process, slice.start_ns) >=
        export_time(exporter, pause->process, slice.end_ns))
        return false;
    open_slice(exporter, pause->process, slice);
    return true;
}

static void export_pause(struct exporter *exporter, const struct pause *pause)
{
    struct json_stream *json = &exporter->json;
    struct track track = find_track(exporter, own_group(pause->process), TRACK_PAUSES, "Pauses");
    g_autofree char *name = g_strdup_printf("Pause: %s", part_names[pause->verdict]);
    g_autofree char *work = name_pause(pause);
    int64_t stopped_ns = pause->start_ns + MAX(pause->suspend_ns, 0);
    int64_t end_ns = pause->start_ns + pause->duration_ns;

    open_slice(exporter, pause->process, (struct slice){track, "pause", name, pause->start_ns, end_ns});
    emit_owned(json, "explanation", explain_pause(pause));
    emit_owned(json, "advice", advice_for(pause, report_process_of(exporter->report, pause)));
    emit_number(json, "start_ns", pause->start_ns);
    emit_keyed(json, "parts_ns", part_keys, pause->parts_ns);
    emit_string(json, "cause", pause->cause == CAUSE_UNRECORDED ? NULL : cause_names[pause->cause]);
    emit_keyed(json, "causes_ns", cause_time_keys, pause->causes_ns);
    emit_keyed(json, "phases_ns", phase_keys, pause->phases_ns);
    emit_keyed(json, "wall_phases_ns", phase_keys, pause->wall_phases_ns);
    close_event(json);

    if (open_inside(exporter, pause,
                    (struct slice){track, "suspend", "Stopping threads", pause->start_ns, stopped_ns})) {
        emit_optional_list(json, "stack", &string_schema, pause->last_to_stop.stack);
        close_event(json);
    }
    if (pause->gcs && open_inside(exporter, pause, (struct slice){track, "gc", work, stopped_ns, end_ns})) {
        emit_list(json, "gcs", &gc_schema, pause->gcs);
        close_event(json);
    }
}

static void export_phases(struct exporter *exporter, const struct pause *pause)
{
    LIST_EACH(const struct phase_span, span, pause->phase_spans) {
        struct track track = find_track(exporter, own_group(pause->process), TRACK_PHASES, "GC phases");
        if (!open_inside(
                exporter, pause,
                (struct slice){track, "phase", phase_names[span->phase], span->start_ns, span->end_ns}))
            continue;
        emit_string(&exporter->json, "meaning", phase_meanings[span->phase]);
        close_event(&exporter->json);
    }
}

/* The stalls of two threads may overlap, so each thread has a track. */
static void export_stall(struct exporter *exporter, const struct stall *stall)
{
    g_autofree char *name = g_strdup_printf("Stalls of thread %" PRId64, stall->tid);
    struct track track = find_track(exporter, own_group(stall->process), thread_order(stall->tid) + 1, name);

    open_slice(
        exporter, stall->process,
        (struct slice){track, "stall", "Stall", stall->start_ns, stall->start_ns + stall->duration_ns});
    emit_stall(&exporter->json, "stall", stall);
    close_event(&exporter->json);
}

static void export_path(struct exporter *exporter, const struct pause *pause)
{
    LIST_EACH(const struct path_span, span, pause->path) {
        struct track track = find_track(exporter, own_group(pause->process), TRACK_PATH, "Critical path");
        if (!open_inside(exporter, pause,
                         (struct slice){track, "path", part_names[span->part], span->start_ns, span->end_ns}))
            continue;
        emit_known(&exporter->json, "tid", span->tid);
        emit_known(&exporter->json, "cpu", span->cpu);
        close_event(&exporter->json);
    }
}

static void export_threads(struct exporter *exporter, const struct pause *pause)
{
    g_autoptr(GArray) lanes = thread_lanes_apart(pause);

    LIST_EACH(const struct thread_span, span, lanes) {
        g_autofree char *thread = name_task(span->name, MAX(span->tid, UNKNOWN));
        g_autofree char *state =
            g_strconcat(thread_state_names[span->state], span->joining ? " in a join" : "", NULL);
        struct track track = find_track(exporter, own_group(pause->process), thread_order(span->tid), thread);
        if (!open_inside(exporter, pause,
                         (struct slice){track, "thread", state, span->start_ns, span->end_ns}))
            continue;
        emit_known(&exporter->json, "heap", span->heap);
        close_event(&exporter->json);
    }
}

static void export_cpus(struct exporter *exporter, const struct pause *pause)
{
    LIST_EACH(const struct cpu_span, span, pause->cpu_lanes) {
        g_autofree char *cpu = g_strdup_printf("CPU %" PRId64, span->cpu);
        g_autofree char *thread = name_task(span->comm, span->tid);
        struct track track = find_track(exporter, cpu_group(pause->process), span->cpu, cpu);
        if (!open_inside(exporter, pause, (struct slice){track, "cpu", thread, span->start_ns, span->end_ns}))
            continue;
        emit_known(&exporter->json, "pid", span->pid);
        emit_string(&exporter->json, "kind", culprit_kind_names[span->kind]);
        emit_bool(&exporter->json, "culprit", span->culprit);
        close_event(&exporter->json);
    }
}

/* A background GC, from the start of its first pause to the end of the last one that lists it. */
struct background {
    const struct pause *first;
    int64_t number;
    int64_t end_ns;
};

static void export_background(struct exporter *exporter, const struct background *gc)
{
    if (!gc->first)
        return;
    g_autofree char *name = g_strdup_printf("Background GC %" PRId64, gc->number);
    struct track track =
        find_track(exporter, own_group(gc->first->process), TRACK_BACKGROUND, "Background GCs");
    open_slice(exporter, gc->first->process,
               (struct slice){track, "background", name, gc->first->start_ns, gc->end_ns});
    close_event(&exporter->json);
}

static void export_background_gcs(struct exporter *exporter)
{
    guint processes = list_length(exporter->report->processes);
    struct background *running = g_new0(struct background, processes + 1);

    LIST_EACH(const struct pause, pause, exporter->report->pauses)
        LIST_EACH(const struct gc, gc, pause->gcs) {
            struct background *background = &running[pause->process];
            if (gc->kind != GC_BACKGROUND)
                continue;
            if (!background->first || background->number != gc->number) {
                export_background(exporter, background);
                *background = (struct background){.first = pause, .number = gc->number};
            }
            background->end_ns = pause->start_ns + pause->duration_ns;
        }
    for (guint i = 0; i < processes; i++)
        export_background(exporter, &running[i]);
    g_free(running);
}

static void label_processes(struct exporter *exporter, const struct summary *summary)
{
    const struct report *report = exporter->report;
    bool with_host = name_needs_host(report);
    bool *labelled = g_new0(bool, list_length(report->processes) + 1);
    int64_t order = 0;

    LIST_EACH(const struct group_totals, group, summary->processes) {
        g_autofree char *name = name_process(group->process, with_host);
        g_autofree char *cpus = g_strconcat("CPUs in the pauses of ", name, NULL);
        label(&exporter->json, "process", (struct track){own_group(group->process->process), 0}, name,
              order++);
        label(&exporter->json, "process", (struct track){cpu_group(group->process->process), 0}, cpus,
              order++);
        labelled[group->process->process] = true;
    }
    LIST_EACH(const struct stall, stall, report->stalls) {
        if (labelled[stall->process])
            continue;
        g_autofree char *name = name_process(report_process_at(report, stall->process), with_host);
        label(&exporter->json, "process", (struct track){own_group(stall->process), 0}, name, order++);
        labelled[stall->process] = true;
    }
    g_free(labelled);
}

static int64_t find_origin(const struct report *report)
{
    int64_t origin_ns = INT64_MAX;

    LIST_EACH(const struct pause, pause, report->pauses)
        origin_ns = MIN(origin_ns, wall_ns(report, pause->process, pause->start_ns));
    LIST_EACH(const struct stall, stall, report->stalls)
        origin_ns = MIN(origin_ns, wall_ns(report, stall->process, stall->start_ns));
    return origin_ns;
}

void write_perfetto(const struct output_job *job)
{
    g_autoptr(GHashTable) tracks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    struct exporter exporter = {
        {.file = job->file, .line_depth = 2}, job->report, find_origin(job->report), tracks};
    struct json_stream *json = &exporter.json;

    emit_open(json, NULL, '{');
    emit_string(json, "displayTimeUnit", "ms");
    emit_open(json, "traceEvents", '[');
    label_processes(&exporter, job->summary);
    LIST_EACH(const struct pause, pause, job->report->pauses) {
        export_pause(&exporter, pause);
        export_phases(&exporter, pause);
        export_path(&exporter, pause);
        export_threads(&exporter, pause);
        export_cpus(&exporter, pause);
    }
    LIST_EACH(const struct stall, stall, job->report->stalls)
        export_stall(&exporter, stall);
    export_background_gcs(&exporter);
    emit_close(json, ']');
    emit_open(json, "otherData", '{');
    emit_overview(json, job->report, job->summary, UNKNOWN);
    emit_close(json, '}');
    emit_close(json, '}');
}
