/* Our own providers, as tp/ defines them. */
#include "converters/plugin/dialect/dialect.h"
#include "converters/plugin/dialect/inspect.h"
#include "converters/plugin/fields.h"

#define ORIGIN BIND("process", runtime.process), BIND("tid", runtime.tid)
#define NAMING BINDINGS(ORIGIN, BIND("id", runtime.name.id), BIND_STRING("name", runtime.name.text))
#define OF_GC ORIGIN, BIND("gc", runtime.gc)

/* Binds a field to the member of the same name. NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define AS(record, field) BIND(#field, runtime.record.field)

static void set_ranges(struct dialect_state *state, struct decoded *decoded, enum range_kind kind,
                       size_t count)
{
    decoded->runtime.ranges =
        (struct range_batch){kind, LIST_AT(state->ranges, struct range, 0), count, decoded->raw[3] > 0};
}

/* With both providers on, a batch's packed event comes before the same ranges one by one. */
static void finish_range(struct dialect_state *state, struct decoded *decoded, enum range_kind kind)
{
    if (dialect_remember(state, decoded->runtime.process)->bulk_gc == decoded->runtime.gc)
        decoded->kind = DECODED_REPEAT;
    *LIST_AT(state->ranges, struct range, 0) = (struct range){
        (uint64_t)decoded->raw[0], (uint64_t)decoded->raw[kind == RANGE_MOVED], (uint64_t)decoded->raw[2]};
    set_ranges(state, decoded, kind, 1);
}

static void finish_moved(struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                         struct decoded *decoded)
{
    finish_range(state, decoded, RANGE_MOVED);
}

static void finish_surviving(struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                             struct decoded *decoded)
{
    finish_range(state, decoded, RANGE_SURVIVING);
}

static void unpack(struct dialect_state *state, const bt_field *payload, struct decoded *decoded,
                   enum range_kind kind)
{
    const bt_field *words = field_member(payload, "words");
    uint64_t word_count = field_length(words);
    size_t count = (size_t)decoded->raw[0];

    g_array_set_size(state->words, (guint)MIN(word_count, PACKING_MAX_WORDS));
    for (guint i = 0; i < state->words->len; i++)
        *LIST_AT(state->words, uint64_t, i) = (uint64_t)field_element(words, i);
    if (!packing_decode(kind, (const void *)state->words->data, word_count, count,
                        (void *)state->ranges->data)) {
        decoded->kind = DECODED_GARBLED;
        return;
    }
    dialect_remember(state, decoded->runtime.process)->bulk_gc = decoded->runtime.gc;
    decoded->bulk = true;
    set_ranges(state, decoded, kind, count);
}

static void unpack_moved(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    unpack(state, payload, decoded, RANGE_MOVED);
}

static void unpack_surviving(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    unpack(state, payload, decoded, RANGE_SURVIVING);
}

static void finish_generations(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    const bt_field *generations = field_member(payload, "generation");
    const bt_field *starts = field_member(payload, "start");
    const bt_field *lengths = field_member(payload, "length");
    uint64_t count = MIN(field_length(generations), field_length(starts));

    g_array_set_size(state->regions, (guint)MIN(count, field_length(lengths)));
    for (guint i = 0; i < state->regions->len; i++)
        *LIST_AT(state->regions, struct region, i) =
            (struct region){(uint64_t)field_element(starts, i), (uint64_t)field_element(lengths, i),
                            field_element(generations, i)};
    decoded->runtime.regions.regions = (const void *)state->regions->data;
    decoded->runtime.regions.count = state->regions->len;
}

static const struct dialect_event events[] = {
    {"pausetrace:process", RUNTIME_PROCESS,
     BINDINGS(ORIGIN, BIND("pid", runtime.pid), AS(about, pid_namespace),
              BIND_STRING("boot_id", runtime.about.boot_id), BIND_STRING("comm", runtime.about.comm),
              BIND_STRING("runtime", runtime.about.runtime), AS(about, server_gc), AS(about, background_gc),
              AS(about, background_gc_forced_off), AS(about, range_source), AS(about, joins), AS(about, cpus),
              AS(about, cpu_clock_omits), BIND_STRING("gc_settings", runtime.about.gc_settings)),
     NULL},
    {"pausetrace:suspend_begin", RUNTIME_SUSPEND_BEGIN,
     BINDINGS(ORIGIN, BIND("reason", runtime.suspend_reason)), NULL},
    {"pausetrace:suspend_end", RUNTIME_SUSPEND_END, BINDINGS(ORIGIN), NULL},
    {"pausetrace:suspend_abort", RUNTIME_SUSPEND_ABORT, BINDINGS(ORIGIN), NULL},
    {"pausetrace:resume_begin", RUNTIME_RESUME_BEGIN,
     BINDINGS(ORIGIN, AS(resume, pause_ns), AS(resume, added)), NULL},
    {"pausetrace:resume_end", RUNTIME_RESUME_END, BINDINGS(ORIGIN), NULL},
    {"pausetrace:thread_suspended", RUNTIME_THREAD_SUSPENDED,
     BINDINGS(ORIGIN, BIND_STRING("name", runtime.thread_name)), NULL},
    {"pausetrace:thread_resumed", RUNTIME_THREAD_RESUMED, BINDINGS(ORIGIN), NULL},
    {"pausetrace:gc_begin", RUNTIME_GC_BEGIN,
     BINDINGS(OF_GC, AS(begin, generation), AS(begin, kind), AS(begin, reason), AS(begin, by_tracer)), NULL},
    {"pausetrace:gc_end", RUNTIME_GC_END,
     BINDINGS(OF_GC, AS(end, generation), AS(end, kind), AS(end.totals, moved_ranges),
              AS(end.totals, moved_bytes), AS(end.totals, surviving_ranges), AS(end.totals, surviving_bytes),
              AS(end.totals, ranges_observed), AS(end.totals, compacting), AS(end.totals, heaps),
              AS(end.totals, ranges_missing)),
     NULL},
    {"pausetrace:moved_range", RUNTIME_RANGES,
     BINDINGS(OF_GC, BIND("old_start", raw[0]), BIND("new_start", raw[1]), BIND("length", raw[2]),
              BIND("clamped", raw[3])),
     finish_moved},
    {"pausetrace:surviving_range", RUNTIME_RANGES,
     BINDINGS(OF_GC, BIND("start", raw[0]), BIND("length", raw[2]), BIND("clamped", raw[3])),
     finish_surviving},
    {"pausetrace_packed:moved_ranges", RUNTIME_RANGES,
     BINDINGS(OF_GC, BIND("count", raw[0]), BIND("legacy", raw[3])), unpack_moved},
    {"pausetrace_packed:surviving_ranges", RUNTIME_RANGES,
     BINDINGS(OF_GC, BIND("count", raw[0]), BIND("legacy", raw[3])), unpack_surviving},
    {"pausetrace:generations", RUNTIME_GENERATIONS, BINDINGS(OF_GC, AS(regions, after)), finish_generations},
    {"pausetrace:join", RUNTIME_JOIN,
     BINDINGS(ORIGIN, AS(join, heap), AS(join, id), AS(join, role), AS(join, end)), NULL},
    {"pausetrace:tracer_time", RUNTIME_TRACER_TIME,
     BINDINGS(ORIGIN, AS(tracer, duration_ns), AS(tracer, cpu_ns), AS(tracer, estimated_ns)), NULL},
    {"pausetrace:thread_counters", RUNTIME_THREAD_COUNTERS,
     BINDINGS(ORIGIN, AS(counters, subject), AS(counters, cpu_ns), AS(counters, run_delay_ns),
              AS(counters, kernel_ns), AS(counters, minor_faults), AS(counters, major_faults),
              AS(counters, voluntary_switches)),
     NULL},
    {"pausetrace:cgroup_counters", RUNTIME_CGROUP_COUNTERS,
     BINDINGS(ORIGIN, AS(cgroup, quota_us), AS(cgroup, period_us), AS(cgroup, throttled_ns),
              AS(cgroup, throttled_periods), AS(cgroup, all_seen)),
     NULL},
    {"pausetrace:gc_request", RUNTIME_GC_REQUEST,
     BINDINGS(ORIGIN, AS(request, reason), BIND_STRING("name", runtime.request.thread_name)), NULL},
    {"pausetrace:suspend_caller", RUNTIME_SUSPEND_CALLER,
     BINDINGS(ORIGIN, BIND_STRING("name", runtime.thread_name)), NULL},
    {"pausetrace:gc_mark", RUNTIME_GC_MARK,
     BINDINGS(OF_GC, AS(mark, heap), AS(mark, root), AS(mark, promoted_bytes), AS(mark, cpu_ns)), NULL},
    {"pausetrace:gc_history", RUNTIME_GC_HISTORY,
     BINDINGS(OF_GC, AS(history, heaps), AS(history, gen0_budget_bytes), AS(history, mechanisms),
              AS(history, pause_mode), AS(history, memory_load), AS(history, condemn_conditions),
              AS(history, sized_refs_us), AS(history, mark_roots_us), AS(history, short_weak_us),
              AS(history, finalization_us), AS(history, long_weak_us), AS(history, plan_us),
              AS(history, relocate_us), AS(history, compact_us), AS(history, sweep_us)),
     NULL},
    {"pausetrace:gc_heap_history", RUNTIME_GC_HEAP_HISTORY,
     BINDINGS(OF_GC, AS(heap_history, heap), AS(heap_history, condemn_generations),
              AS(heap_history, condemn_conditions), AS(heap_history, survived_bytes),
              AS(heap_history, pinned_bytes), AS(heap_history, fragmented_bytes),
              AS(heap_history, loh_before_bytes), AS(heap_history, loh_after_bytes),
              AS(heap_history, loh_budget_bytes), AS(heap_history, poh_before_bytes),
              AS(heap_history, poh_after_bytes), AS(heap_history, poh_budget_bytes)),
     NULL},
    {"pausetrace:gc_stats", RUNTIME_GC_STATS,
     BINDINGS(OF_GC, AS(stats, gen0_bytes), AS(stats, gen1_bytes), AS(stats, gen2_bytes),
              AS(stats, loh_bytes), AS(stats, poh_bytes), AS(stats, finalizable_objects),
              AS(stats, pinned_objects), AS(stats, sync_blocks), AS(stats, handles)),
     NULL},
    {"pausetrace:stall_begin", RUNTIME_STALL_BEGIN, BINDINGS(ORIGIN, AS(stall, reason)), NULL},
    {"pausetrace:stall_end", RUNTIME_STALL_END,
     BINDINGS(ORIGIN, AS(stall, reason), BIND("stall_ns", runtime.stall.duration_ns)), NULL},
    {"pausetrace_inspect:type_name", RUNTIME_NAME, NAMING, NULL},
    {"pausetrace_inspect:method_name", RUNTIME_NAME, NAMING, NULL},
    {"pausetrace_inspect:survivors", RUNTIME_SURVIVORS,
     BINDINGS(OF_GC, BIND("bytes", runtime.types.total_bytes), BIND("samples", runtime.types.samples)),
     inspect_finish_survivors},
    {"pausetrace_inspect:pinned", RUNTIME_PINNED, BINDINGS(OF_GC), inspect_finish_pinned},
    {"pausetrace_inspect:stack", RUNTIME_STACK,
     BINDINGS(OF_GC, BIND("occasion", runtime.stack.occasion), BIND("reason", runtime.stack.reason)),
     inspect_finish_stack},
    {"pausetrace_inspect:allocation", RUNTIME_ALLOCATION,
     BINDINGS(ORIGIN, BIND("address", runtime.allocation.address),
              BIND("generation", runtime.allocation.generation), BIND("bytes", runtime.allocation.bytes),
              BIND("type", runtime.allocation.type)),
     inspect_finish_allocation},
    {0},
};

const struct dialect pausetrace_dialect = {DECODED_RUNTIME, events, NULL};
