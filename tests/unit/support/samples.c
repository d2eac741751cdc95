#include "tests/unit/support/samples.h"

#include <string.h>
#include <unistd.h>

#include "converters/analysis/model/schema.h"
#include "converters/analysis/model/summary.h"
#include "tests/unit/support/random.h"

#define DETAILED_PAUSES 500
#define STRETCHES 6 /* For each part of a detailed pause. */
#define MOVES 200

struct report_process *sample_process(struct report *report, const char *comm, const char *host)
{
    struct report_process *process = LIST_ADD(report->processes, struct report_process);

    schema_init(&report_process_schema, process);
    process->process = report->processes->len - 1;
    process->pid = process->host_pid = 4013 + process->process;
    process->comm = g_intern_string(comm);
    process->host = g_intern_string(host);
    process->gc_mode = "workstation";
    process->ranges = "events";
    process->epoch_offset_ns = 1700000000000 * SAMPLE_MS;
    return process;
}

struct pause *sample_pause(struct report *report, int64_t gc_ns, enum part other, int64_t other_ns)
{
    const struct report_process *process = LIST_LAST(report->processes, const struct report_process);
    struct pause *pause = LIST_ADD(report->pauses, struct pause);

    g_assert(process);
    pause_init(pause);
    pause->process = process->process;
    pause->pid = pause->host_pid = process->pid;
    pause->start_ns = 1000 * SAMPLE_MS * report->pauses->len;
    pause->duration_ns = gc_ns + other_ns;
    pause->parts_ns[PART_GC] = gc_ns;
    pause->parts_ns[other] += other_ns;
    pause->reason = "gc";
    pause->evidence = report->evidence = EVIDENCE_PERF;
    pause->verdict = pause_verdict(pause);

    struct gc *gc = LIST_ADD(pause->gcs, struct gc);
    gc_init(gc);
    gc->number = report->pauses->len;
    gc->generation = 0;
    return pause;
}

void sample_culprit(struct pause *pause, const char *comm, int64_t pid, enum culprit_kind kind, int64_t ns)
{
    int64_t tid = pid + list_length(pause->culprits);

    *LIST_ADD(pause->culprits, struct culprit) =
        (struct culprit){g_intern_string(comm), pid, tid, kind, ns, 1};
    pause->wait_cpu = 1;
}

GArray *sample_stack(const char *frames)
{
    g_auto(GStrv) names = g_strsplit(frames, "/", -1);
    GArray *stack = NULL;

    for (char **name = names; *name; name++)
        *LIST_ADD(stack, const char *) = g_intern_string(*name);
    return stack;
}

void sample_inside(struct pause *pause, enum phase phase, enum cause cause, enum why why)
{
    memset(pause->phases_ns, 0, sizeof pause->phases_ns);
    memset(pause->causes_ns, 0, sizeof pause->causes_ns);
    pause->phases_ns[phase] = pause->causes_ns[cause] = pause->parts_ns[PART_GC];
    pause->cause = cause;
    LIST_AT(pause->gcs, struct gc, 0)->why = why;
}

void sample_survivor(struct pause *pause, const char *type, int64_t bytes)
{
    struct gc *gc = LIST_AT(pause->gcs, struct gc, 0);

    *LIST_ADD(gc->survivors, struct survivor) = (struct survivor){g_intern_string(type), bytes};
    gc->survivor_samples = MAX(gc->survivor_samples, 0) + bytes / 1024;
}

struct stall *sample_stall(struct report *report, int64_t duration_ns, const char *frames)
{
    struct stall *stall = LIST_ADD(report->stalls, struct stall);

    *stall = (struct stall){
        .process = report->processes->len - 1,
        .tid = 4020,
        .start_ns = 1000 * SAMPLE_MS * list_length(report->pauses) + 500 * SAMPLE_MS,
        .duration_ns = duration_ns,
        .reason = "large_objects",
        .stack = sample_stack(frames),
    };
    return stall;
}

void sample_site(struct report *report, const char *frames, const char *type, int64_t survived_bytes)
{
    *LIST_ADD(report->sites, struct site) = (struct site){.stack = sample_stack(frames),
                                                          .type = g_intern_string(type),
                                                          .allocated_bytes = 2 * survived_bytes + 4096,
                                                          .survived_bytes = survived_bytes};
}

/* The name may hold a slash. */
static GArray *ending_in(GArray *stack, const char *name)
{
    *LIST_ADD(stack, const char *) = name;
    return stack;
}

static void add_inside(struct pause *pause, const char *name)
{
    struct gc *gc = LIST_AT(pause->gcs, struct gc, 0);
    enum cause cause = (enum cause)random_between(CAUSE_SURVIVORS, CAUSE_PAGE_FAULTS);
    enum phase longest = (enum phase)random_between(0, PHASE_COUNT - 1);

    sample_inside(pause, longest, cause, (enum why)random_between(WHY_BUDGET, WHY_UNKNOWN));
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++) {
        int64_t ns = random_between(SAMPLE_MS / 100, pause->parts_ns[PART_GC] / 16);
        pause->phases_ns[longest] -= ns;
        pause->phases_ns[phase] += ns;
    }
    gc->promoted_bytes = gc->moved_bytes;
    gc->heap_bytes = 4 * gc->moved_bytes;
    gc->pinned_objects = 12;
    sample_survivor(pause, "Shop.Order", gc->moved_bytes / 8 * 5);
    sample_survivor(pause, "System.String", gc->moved_bytes / 8 * 2);
    sample_survivor(pause, name, gc->moved_bytes / 8);
    *LIST_ADD(gc->pinned, struct pinned_type) = (struct pinned_type){name, 12, 49152};
    if (gc->why == WHY_REQUESTED) {
        gc->request = REQUEST_COLLECT;
        gc->stack = ending_in(sample_stack("Pdf.Renderer.Dispose"), name);
    }
    if (pause->verdict == PART_STRAGGLER)
        pause->last_to_stop.stack = ending_in(sample_stack("Shop.Native.Hash"), name);
}

static void add_sites(struct report *report, const char *name)
{
    sample_site(report, "Shop.OrderCache.Add/Shop.Checkout.Run/Shop.Program.Main", "Shop.Order", 6 << 20);
    sample_site(report, "System.String.Concat/Shop.OrderCache.Add/Shop.Checkout.Run/Shop.Program.Main",
                "System.String", 3 << 20);
    sample_site(report, "Shop.Export.Run", name, 1 << 20);
    ending_in(LIST_AT(report->sites, struct site, 2)->stack, name);
    sample_site(report, "Shop.Log.Format/Shop.Program.Main", "System.Char[]", 0);
}

static void add_ranges(struct gc *gc, const char *name)
{
    gc->generation = random_between(0, 2);
    gc->reason = name;
    gc->ranges_complete = true;
    gc->moved_ranges = random_between(MOVES, 100000);
    gc->moved_bytes = gc->relocated_bytes = gc->moved_ranges * 256;
    gc->surviving_ranges = gc->surviving_bytes = gc->stayed_bytes = 0;
    *LIST_ADD(gc->flows, struct flow) = (struct flow){0, 1, gc->moved_bytes};
    *LIST_ADD(gc->range_sizes, struct size_class) = (struct size_class){256, gc->moved_ranges};
}

static void add_random_pause(struct report *report, const char *name)
{
    enum part other = (enum part)random_between(0, PART_COUNT - 1);
    int64_t gc_ns = random_between(SAMPLE_MS, 40 * SAMPLE_MS);
    struct pause *pause = sample_pause(report, gc_ns, other, random_between(0, 90 * SAMPLE_MS));

    for (enum part part = 0; part < PART_COUNT; part++) {
        int64_t ns = random_between(SAMPLE_MS / 10, 3 * SAMPLE_MS);
        pause->parts_ns[part] += ns;
        pause->duration_ns += ns;
    }
    pause->verdict = pause_verdict(pause);
    pause->process = random_between(0, report->processes->len - 1);
    pause->pid = pause->host_pid = report_process_of(report, pause)->pid;
    pause->suspend_ns = pause->parts_ns[PART_STRAGGLER];
    pause->last_to_stop = (struct last_thread){20, name, pause->suspend_ns, THREAD_RUNNING};
    sample_culprit(pause, name, random_between(100, 1100), CULPRIT_PROCESS, pause->parts_ns[PART_RUNQUEUE]);
    add_ranges(LIST_AT(pause->gcs, struct gc, 0), name);
    LIST_AT(pause->gcs, struct gc, 0)->work_ns = gc_ns;
    add_inside(pause, name);
    if (report->pauses->len % 1000 == 2)
        ending_in(sample_stall(report, 300 * SAMPLE_MS, "Shop.Export.Run")->stack, name);
}

static void add_stretch(struct pause *pause, enum part part, int64_t start_ns, int64_t end_ns)
{
    const struct culprit *culprit = LIST_AT(pause->culprits, struct culprit, 0);
    bool waiting = part == PART_RUNQUEUE;

    *LIST_ADD(pause->path, struct path_span) = (struct path_span){start_ns, end_ns, 10, 1, part};
    *LIST_ADD(pause->thread_lanes, struct thread_span) = (struct thread_span){
        start_ns, end_ns, 10, culprit->comm, 0, waiting ? THREAD_RUNNABLE : THREAD_RUNNING, false};
    *LIST_ADD(pause->cpu_lanes, struct cpu_span) =
        waiting ? (struct cpu_span){start_ns,      end_ns,          1,   culprit->pid, culprit->tid,
                                    culprit->comm, CULPRIT_PROCESS, true}
                : (struct cpu_span){start_ns, end_ns, 1, pause->pid, 10, culprit->comm, CULPRIT_GC, false};
}

static void add_detail(struct pause *pause)
{
    const GArray *survivors = LIST_AT(pause->gcs, struct gc, 0)->survivors;
    const char *types[] = {LIST_AT(survivors, struct survivor, 2)->type,
                           LIST_AT(survivors, struct survivor, 0)->type, NULL};
    int64_t ns = pause->start_ns;

    for (int64_t turn = 0; turn < STRETCHES; turn++)
        for (enum part part = 0; part < PART_COUNT; part++) {
            int64_t length = (pause->parts_ns[part] + turn) / STRETCHES;
            add_stretch(pause, part, ns, ns + length);
            ns += length;
        }
    ns = pause->start_ns + pause->suspend_ns;
    for (enum phase phase = 0; phase < PHASE_COUNT; ns += pause->phases_ns[phase++])
        *LIST_ADD(pause->phase_spans, struct phase_span) =
            (struct phase_span){ns, ns + pause->phases_ns[phase], phase};
    for (int64_t i = 0; i < MOVES; i++) {
        int64_t from = 0x7f1000000000 + i * 8192;
        int64_t to = 0x7e0000000000 + i * 4096;
        *LIST_ADD(LIST_AT(pause->gcs, struct gc, 0)->moves, struct move) = (struct move){
            from, from + 4096, to, to + 4096, 4096, 16, 0, 1, types[i / 20 % G_N_ELEMENTS(types)]};
    }
}

struct report *sample_report(unsigned round, int64_t pauses, const char *name)
{
    struct report *report = report_create();

    random_seed(round);
    name = g_intern_string(name);
    for (int i = 0; i < 3; i++) {
        struct report_process *process = sample_process(report, name, i ? name : "web-1");
        process->boot_id = process->runtime = name;
    }
    struct report_input *input = LIST_ADD(report->inputs, struct report_input);
    schema_init(&report_input_schema, input);
    input->path = name;
    input->kind = "perf";
    report_warn(report, "%s", name);
    for (int64_t i = 0; i < pauses; i++)
        add_random_pause(report, name);
    if (pauses)
        add_sites(report, name);
    report_conclude(report);

    g_autoptr(GPtrArray) slowest = summary_slowest(report, DETAILED_PAUSES);
    for (guint i = 0; i < slowest->len; i++)
        add_detail(slowest->pdata[i]);
    return report;
}

char *sample_write(const struct report *report, struct output_options options)
{
    g_autofree char *path = NULL;
    g_autoptr(GError) error = NULL;
    char *text = NULL;

    close(g_file_open_tmp("pausetrace-XXXXXX", &path, NULL));
    if (!output_write(report, &options, path, &error) || !g_file_get_contents(path, &text, NULL, &error))
        g_error("%s", error->message);
    unlink(path);
    return text;
}
