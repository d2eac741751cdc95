/*
 * The events of the `pausetrace` provider that tell of the inside of a GC. This is a part of tp/pausetrace.h,
 * which LTTng reads several times, and so has no guard. tp/gc_records.h explains the fields.
 */

/* clang-format off */

#ifndef TP_RECORD_FIELD
#define TP_RECORD_FIELD(name) lttng_ust_field_integer(int64_t, name, record->name)
#endif

/* The thread has asked for a GC. `reason` is as in gc_begin, and `name` is the kernel's name for the thread. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_request,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint8_t, reason, const char *, name),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint8_t, reason, reason)
        lttng_ust_field_string(name, name)))

/* Follows the suspend_begin of a pause that is not for a GC. `name` is the kernel's name for the thread. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, suspend_caller,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, const char *, name),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_string(name, name)))

/* A heap has marked all that one kind of root leads to. A background GC has no such events. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_mark,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_gc_mark *, record),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(int32_t, heap, (int32_t)record->heap)
        lttng_ust_field_integer(int8_t, root, (int8_t)record->root)
        TP_RECORD_FIELD(promoted_bytes)
        TP_RECORD_FIELD(cpu_ns)))

/* The GC has done its work. That of a background GC comes at its end, outside any pause. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_history,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_gc_history *, record),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        TP_RECORD_FIELD(heaps)
        TP_RECORD_FIELD(gen0_budget_bytes)
        TP_RECORD_FIELD(mechanisms)
        TP_RECORD_FIELD(pause_mode)
        TP_RECORD_FIELD(memory_load)
        TP_RECORD_FIELD(condemn_conditions)
        TP_RECORD_FIELD(sized_refs_us)
        TP_RECORD_FIELD(mark_roots_us)
        TP_RECORD_FIELD(short_weak_us)
        TP_RECORD_FIELD(finalization_us)
        TP_RECORD_FIELD(long_weak_us)
        TP_RECORD_FIELD(plan_us)
        TP_RECORD_FIELD(relocate_us)
        TP_RECORD_FIELD(compact_us)
        TP_RECORD_FIELD(sweep_us)))

/* One for each heap, after gc_history. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_heap_history,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_heap_history *, record),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        TP_RECORD_FIELD(heap)
        TP_RECORD_FIELD(condemn_generations)
        TP_RECORD_FIELD(condemn_conditions)
        TP_RECORD_FIELD(survived_bytes)
        TP_RECORD_FIELD(pinned_bytes)
        TP_RECORD_FIELD(fragmented_bytes)
        TP_RECORD_FIELD(loh_before_bytes)
        TP_RECORD_FIELD(loh_after_bytes)
        TP_RECORD_FIELD(loh_budget_bytes)
        TP_RECORD_FIELD(poh_before_bytes)
        TP_RECORD_FIELD(poh_after_bytes)
        TP_RECORD_FIELD(poh_budget_bytes)))

/* Follows gc_end. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_stats,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_gc_stats *, record),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        TP_RECORD_FIELD(gen0_bytes)
        TP_RECORD_FIELD(gen1_bytes)
        TP_RECORD_FIELD(gen2_bytes)
        TP_RECORD_FIELD(loh_bytes)
        TP_RECORD_FIELD(poh_bytes)
        TP_RECORD_FIELD(finalizable_objects)
        TP_RECORD_FIELD(pinned_objects)
        TP_RECORD_FIELD(sync_blocks)
        TP_RECORD_FIELD(handles)))

/* An allocation begins to wait for a background GC, while other threads run. `reason` is the runtime's. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, stall_begin,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint8_t, reason),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint8_t, reason, reason)))

/* The wait is over. `stall_ns` is its length, for triggers, or 0 if its start was not seen. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, stall_end,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint8_t, reason, uint64_t, stall_ns),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint8_t, reason, reason)
        lttng_ust_field_integer(uint64_t, stall_ns, stall_ns)))

/* clang-format on */
