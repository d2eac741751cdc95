#include "converters/analysis/model/pause.h"

#include <string.h>

#include "converters/analysis/model/schema.h"

const char *const part_names[] = {"gc",        "tracer",  "straggler", "runqueue",
                                  "throttled", "blocked", "unknown",   NULL};
const char *const evidence_names[] = {"none", "counters", "perf", "lttng", "bpf", NULL};
const char *const gc_kind_names[] = {"blocking", "background", "foreground", NULL};
const char *const culprit_kind_names[] = {"process", "own", "gc", "tracer", NULL};
const char *const thread_state_names[] = {"unknown", "running", "runnable", "throttled", "blocked", NULL};
const char *const work_finding_names[] = {"unknown", "usual", "more", "slow", NULL};

const struct keys part_keys = {part_names, 0, PART_COUNT};

void gc_init(struct gc *gc)
{
    schema_init(&gc_schema, gc);
}

void pause_init(struct pause *pause)
{
    schema_init(&pause_schema, pause);
    memset(pause->parts_ns, 0, sizeof pause->parts_ns);
}

void pause_finish(struct pause *pause)
{
    schema_finish(&pause_schema, pause);
}

bool pause_has_detail(const struct pause *pause)
{
    LIST_EACH(const struct gc, gc, pause->gcs)
        if (gc->moves)
            return true;
    return pause->path || pause->thread_lanes || pause->cpu_lanes || pause->phase_spans;
}

void pause_drop_detail(struct pause *pause)
{
    LIST_EACH(struct gc, gc, pause->gcs)
        list_clear(&gc->moves);
    list_clear(&pause->path);
    list_clear(&pause->thread_lanes);
    list_clear(&pause->cpu_lanes);
    list_clear(&pause->phase_spans);
}

const struct gc *pause_find_gc(const struct pause *pause, int64_t number)
{
    LIST_EACH(const struct gc, gc, pause->gcs)
        if (gc->number == number)
            return gc;
    return NULL;
}

enum part pause_verdict(const struct pause *pause)
{
    enum part largest = PART_TRACER;
    for (enum part part = PART_TRACER; part < PART_COUNT; part++)
        if (pause->parts_ns[part] > pause->parts_ns[largest])
            largest = part;
    int64_t ns = pause->parts_ns[largest];
    return ns > 0 && ns >= (pause->duration_ns + 4) / 5 ? largest : PART_GC;
}
