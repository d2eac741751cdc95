/*
 * The runtime's own events, as perfcollect records them with LTTng and as source.pausetrace.nettrace gives
 * them. They name their process and thread only through contexts, and most of them name no GC.
 */
#include "converters/plugin/dialect/dotnet_detail.h"
#include "converters/plugin/fields.h"

#define ORIGIN BIND("$vpid", runtime.process), BIND("$vpid", runtime.pid), BIND("$vtid", runtime.tid)

#define VERSIONED BINDINGS(ORIGIN, BIND("$version", raw[3]))

/* The Reason of GCTriggered when a small allocation used up the budget, which is no request. */
#define REASON_SMALL_ALLOCATION 0

/* An event holds at most 64 KB. */
#define MAX_BULK_BYTES 65536

static const char *if_known(const char *text)
{
    return text && *text ? text : NULL;
}

static void finish_process(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                           struct decoded *decoded)
{
    struct process_facts *about = &decoded->runtime.about;

    about->comm = if_known(about->comm);
    about->runtime = if_known(about->runtime);
    about->pid_namespace = about->background_gc = about->background_gc_forced_off = about->range_source =
        about->joins = about->cpus = UNKNOWN;
}

static void finish_host_process(G_GNUC_UNUSED struct dialect_state *state,
                                G_GNUC_UNUSED const bt_field *payload, struct decoded *decoded)
{
    struct process_facts *about = &decoded->runtime.about;

    about->comm = if_known(about->comm);
    about->runtime = if_known(about->runtime);
    about->pid_namespace = about->background_gc = about->cpus = about->cpu_clock_omits = UNKNOWN;
}

static void finish_request(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                           struct decoded *decoded)
{
    if (decoded->runtime.request.reason == REASON_SMALL_ALLOCATION)
        decoded->kind = DECODED_NOTHING;
}

/* A sample is taken by the runtime's diagnostics thread, in a pause of its own making. */
static void finish_sample(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                          struct decoded *decoded)
{
    decoded->runtime.thread_name = ".NET EventPipe";
}

static void finish_stall(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                         struct decoded *decoded)
{
    decoded->runtime.stall.duration_ns = UNKNOWN;
}

static void finish_suspend(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                           struct decoded *decoded)
{
    static const enum tp_suspend_reason reasons[] = {
        TP_SUSPEND_OTHER,         TP_SUSPEND_GC,       TP_SUSPEND_APPDOMAIN_SHUTDOWN,
        TP_SUSPEND_CODE_PITCHING, TP_SUSPEND_SHUTDOWN, TP_SUSPEND_DEBUGGER,
        TP_SUSPEND_GC_PREP,       TP_SUSPEND_DEBUGGER,
    };
    uint64_t reason = (uint64_t)decoded->raw[0];

    decoded->runtime.suspend_reason = reason < G_N_ELEMENTS(reasons) ? reasons[reason] : TP_SUSPEND_OTHER;
}

static void finish_resume(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                          struct decoded *decoded)
{
    decoded->runtime.resume.pause_ns = decoded->runtime.resume.added = UNKNOWN;
}

static void finish_begin(struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                         struct decoded *decoded)
{
    struct process_memory *memory = dialect_remember(state, decoded->runtime.process);

    *(decoded->runtime.begin.kind == TP_GC_BACKGROUND ? &memory->background_gc : &memory->blocking_gc) =
        decoded->runtime.gc;
    if (decoded->runtime.begin.kind == TP_GC_BACKGROUND)
        memory->last_background_gc = decoded->runtime.gc;
    decoded->runtime.begin.by_tracer = UNKNOWN;
}

static void finish_end(struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                       struct decoded *decoded)
{
    struct process_memory *memory = dialect_remember(state, decoded->runtime.process);

    *(decoded->runtime.gc == memory->background_gc ? &memory->background_gc : &memory->blocking_gc) = UNKNOWN;
    decoded->runtime.end.totals = RANGE_TOTALS_UNKNOWN;
    decoded->runtime.end.kind = UNKNOWN;
    memory->ended_gc = decoded->runtime.gc;
    if (memory->told_gc > 0 && memory->told_gc == decoded->runtime.gc) {
        decoded->runtime.end.totals.compacting = memory->compacting;
        decoded->runtime.end.totals.heaps = memory->heaps;
    }
}

/* The ranges are the last field. In LTTng it is raw memory, which versions declare as bytes or as 32-bit
 * words. */
static const bt_field *last_field(const bt_field *payload)
{
    uint64_t count = bt_field_class_structure_get_member_count(bt_field_borrow_class_const(payload));

    return count ? bt_field_structure_borrow_member_field_by_index_const(payload, count - 1) : NULL;
}

static uint64_t element_bytes(const bt_field *array)
{
    const bt_field *element =
        field_length(array) ? bt_field_array_borrow_element_field_by_index_const(array, 0) : NULL;
    uint64_t bits = field_is(element, BT_FIELD_CLASS_TYPE_INTEGER)
                        ? bt_field_class_integer_get_field_value_range(bt_field_borrow_class_const(element))
                        : 0;

    return bits == 8 || bits == 32 ? bits / 8 : 0;
}

/* Reads a little-endian number of `size` bytes, and moves `index` past it. */
static uint64_t take_number(const bt_field *array, uint64_t unit, uint64_t size, uint64_t *index)
{
    uint64_t value = 0;

    for (uint64_t done = 0; done < size; done += unit)
        value |= ((uint64_t)field_element(array, (*index)++) & ((UINT64_C(1) << unit * 8) - 1)) << done * 8;
    return value;
}

/* An entry is one or two addresses, of the process's size, and a 64-bit length. */
static bool read_raw_ranges(const bt_field *array, enum range_kind kind, struct range *ranges, uint64_t count)
{
    uint64_t unit = element_bytes(array);
    uint64_t bytes = field_length(array) * unit;
    uint64_t addresses = kind == RANGE_MOVED ? 2 : 1;
    uint64_t address_size = bytes == count * (addresses * 4 + 8) ? 4 : 8;

    uint64_t index = 0;

    if (bytes != count * (addresses * address_size + 8))
        return false;
    for (struct range *range = ranges; range < ranges + count; range++) {
        range->old_start = take_number(array, unit, address_size, &index);
        range->new_start =
            kind == RANGE_MOVED ? take_number(array, unit, address_size, &index) : range->old_start;
        range->length = take_number(array, unit, 8, &index);
    }
    return true;
}

static bool is_range_structure(const bt_field *entry, uint64_t members)
{
    if (!field_is(entry, BT_FIELD_CLASS_TYPE_STRUCTURE) ||
        bt_field_class_structure_get_member_count(bt_field_borrow_class_const(entry)) != members)
        return false;
    for (uint64_t i = 0; i < members; i++)
        if (!field_is(bt_field_structure_borrow_member_field_by_index_const(entry, i),
                      BT_FIELD_CLASS_TYPE_UNSIGNED_INTEGER))
            return false;
    return true;
}

static uint64_t member_value(const bt_field *entry, uint64_t index)
{
    return bt_field_integer_unsigned_get_value(
        bt_field_structure_borrow_member_field_by_index_const(entry, index));
}

static bool read_range_structures(const bt_field *array, enum range_kind kind, struct range *ranges,
                                  uint64_t count)
{
    uint64_t addresses = kind == RANGE_MOVED ? 2 : 1;

    if (!count || field_length(array) != count ||
        !is_range_structure(bt_field_array_borrow_element_field_by_index_const(array, 0), addresses + 1))
        return false;
    for (uint64_t i = 0; i < count; i++) {
        const bt_field *entry = bt_field_array_borrow_element_field_by_index_const(array, i);
        ranges[i].old_start = member_value(entry, 0);
        ranges[i].new_start = kind == RANGE_MOVED ? member_value(entry, 1) : ranges[i].old_start;
        ranges[i].length = member_value(entry, addresses);
    }
    return true;
}

static void finish_bulk(struct dialect_state *state, const bt_field *payload, struct decoded *decoded,
                        enum range_kind kind)
{
    const bt_field *array = payload ? last_field(payload) : NULL;
    uint64_t count = (uint64_t)decoded->raw[0];

    if (count <= MAX_BULK_BYTES)
        g_array_set_size(state->ranges, MAX(state->ranges->len, (guint)count));

    struct range *ranges = LIST_AT(state->ranges, struct range, 0);
    if (count > MAX_BULK_BYTES ||
        !(read_range_structures(array, kind, ranges, count) || read_raw_ranges(array, kind, ranges, count))) {
        decoded->kind = DECODED_GARBLED;
        return;
    }
    decoded->runtime.gc = dotnet_running_gc(state, decoded->runtime.process);
    decoded->bulk = true;
    decoded->runtime.ranges = (struct range_batch){kind, ranges, count, false};
}

static void finish_moved(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    finish_bulk(state, payload, decoded, RANGE_MOVED);
}

static void finish_surviving(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    finish_bulk(state, payload, decoded, RANGE_SURVIVING);
}

static void finish_generation(struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                              struct decoded *decoded)
{
    struct region *region = LIST_AT(g_array_set_size(state->regions, 1), struct region, 0);

    *region = (struct region){(uint64_t)decoded->raw[0], (uint64_t)decoded->raw[1], decoded->raw[2]};
    decoded->runtime.gc = dotnet_running_gc(state, decoded->runtime.process);
    decoded->runtime.regions = (struct region_batch){UNKNOWN, region, 1};
}

/* With no thread ids, the joins of different threads cannot be told apart. */
static void finish_join(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                        struct decoded *decoded)
{
    if (decoded->runtime.tid == UNKNOWN)
        decoded->kind = DECODED_NOTHING;
}

static const struct dialect_event events[] = {
    {"DotNETRuntime:GCSuspendEEBegin", RUNTIME_SUSPEND_REQUEST, BINDINGS(ORIGIN, BIND("Reason", raw[0])),
     finish_suspend},
    {"DotNETRuntime:GCSuspendEEEnd", RUNTIME_SUSPEND_END, BINDINGS(ORIGIN), NULL},
    {"DotNETRuntime:GCRestartEEBegin", RUNTIME_RESUME_BEGIN, BINDINGS(ORIGIN), finish_resume},
    {"DotNETRuntime:GCRestartEEEnd", RUNTIME_RESUME_END, BINDINGS(ORIGIN), NULL},
    {"DotNETRuntime:GCStart", RUNTIME_GC_BEGIN,
     BINDINGS(ORIGIN, BIND("Count", runtime.gc), BIND("Depth", runtime.begin.generation),
              BIND("Type", runtime.begin.kind), BIND("Reason", runtime.begin.reason)),
     finish_begin},
    {"DotNETRuntime:GCEnd", RUNTIME_GC_END,
     BINDINGS(ORIGIN, BIND("Count", runtime.gc), BIND("Depth", runtime.end.generation)), finish_end},
    {"DotNETRuntime:GCBulkMovedObjectRanges", RUNTIME_RANGES, BINDINGS(ORIGIN, BIND("Count", raw[0])),
     finish_moved},
    {"DotNETRuntime:GCBulkSurvivingObjectRanges", RUNTIME_RANGES, BINDINGS(ORIGIN, BIND("Count", raw[0])),
     finish_surviving},
    {"DotNETRuntime:GCGenerationRange", RUNTIME_GENERATIONS,
     BINDINGS(ORIGIN, BIND("RangeStart", raw[0]), BIND("RangeUsedLength", raw[1]),
              BIND("Generation", raw[2])),
     finish_generation},
    {"DotNETRuntime:GCJoin", RUNTIME_JOIN,
     BINDINGS(ORIGIN, BIND("Heap", runtime.join.heap), BIND("JoinID", runtime.join.id),
              BIND("JoinType", runtime.join.role), BIND("JoinTime", runtime.join.end)),
     finish_join},
    {"DotNETRuntime:GCTriggered", RUNTIME_GC_REQUEST,
     BINDINGS(ORIGIN, BIND("Reason", runtime.request.reason)), finish_request},
    {"DotNETRuntime:GCMarkWithType", RUNTIME_GC_MARK, VERSIONED, dotnet_finish_detail},
    {"DotNETRuntime:GCGlobalHeapHistory", RUNTIME_GC_HISTORY, VERSIONED, dotnet_finish_detail},
    {"DotNETRuntime:GCGlobalHeapHistory_V3_1", RUNTIME_GC_HISTORY, VERSIONED, dotnet_finish_detail_rest},
    {"DotNETRuntime:GCGlobalHeapHistory_V4_1", RUNTIME_GC_HISTORY, VERSIONED, dotnet_finish_detail_rest},
    {"DotNETRuntime:GCPerHeapHistory", RUNTIME_GC_HEAP_HISTORY, VERSIONED, dotnet_finish_detail},
    {"DotNETRuntime:GCPerHeapHistory_V3_1", RUNTIME_GC_HEAP_HISTORY, VERSIONED, dotnet_finish_detail_rest},
    {"DotNETRuntime:GCHeapStats", RUNTIME_GC_STATS, VERSIONED, dotnet_finish_detail},
    {"DotNETRuntime:GCHeapStats_V1_1", RUNTIME_GC_STATS, VERSIONED, dotnet_finish_detail_rest},
    {"DotNETRuntime:GCHeapStats_V2_1", RUNTIME_GC_STATS, VERSIONED, dotnet_finish_detail_rest},
    {"DotNETRuntimePrivate:BGCAllocWaitBegin", RUNTIME_STALL_BEGIN,
     BINDINGS(ORIGIN, BIND("Reason", runtime.stall.reason)), finish_stall},
    {"DotNETRuntimePrivate:BGCAllocWaitEnd", RUNTIME_STALL_END,
     BINDINGS(ORIGIN, BIND("Reason", runtime.stall.reason)), finish_stall},
    {"Microsoft-DotNETCore-SampleProfiler:ThreadSample", RUNTIME_SUSPEND_CALLER, BINDINGS(ORIGIN),
     finish_sample},
    {"nettrace:process", RUNTIME_PROCESS,
     BINDINGS(ORIGIN, BIND_STRING("name", runtime.about.comm), BIND_STRING("runtime", runtime.about.runtime),
              BIND("server_gc", runtime.about.server_gc)),
     finish_process},
    {"Pausetrace:Process", RUNTIME_PROCESS,
     BINDINGS(ORIGIN, BIND("host_pid", runtime.about.host_pid), BIND("server_gc", runtime.about.server_gc),
              BIND("range_source", runtime.about.range_source), BIND("joins", runtime.about.joins),
              BIND_STRING("comm", runtime.about.comm), BIND_STRING("runtime", runtime.about.runtime),
              BIND_STRING("boot_id", runtime.about.boot_id)),
     finish_host_process},
    {"Pausetrace:Thread", RUNTIME_HOST_THREAD, BINDINGS(ORIGIN, BIND("host_tid", runtime.host_tid)), NULL},
    {"Pausetrace:StallEnd", RUNTIME_STALL_END,
     BINDINGS(ORIGIN, BIND("reason", runtime.stall.reason), BIND("stall_ns", runtime.stall.duration_ns)),
     NULL},
    {"Pausetrace:CgroupCounters", RUNTIME_CGROUP_COUNTERS,
     BINDINGS(ORIGIN, BIND("quota_us", runtime.cgroup.quota_us), BIND("period_us", runtime.cgroup.period_us),
              BIND("throttled_ns", runtime.cgroup.throttled_ns),
              BIND("throttled_periods", runtime.cgroup.throttled_periods),
              BIND("all_seen", runtime.cgroup.all_seen)),
     NULL},
    {0},
};

const struct dialect dotnet_dialect = {DECODED_RUNTIME, events, "pausetrace:suspend_begin"};
