/*
 * The `pausetrace` provider: the trace's schema. tp/origin.h explains the fields `process` and `tid`, and
 * tp/values.h the coded values and the records.
 */
#undef LTTNG_UST_TRACEPOINT_PROVIDER
#define LTTNG_UST_TRACEPOINT_PROVIDER pausetrace

#undef LTTNG_UST_TRACEPOINT_INCLUDE
#define LTTNG_UST_TRACEPOINT_INCLUDE "tp/pausetrace.h"

#if !defined(PAUSETRACE_TP_PAUSETRACE_H) || defined(LTTNG_UST_TRACEPOINT_HEADER_MULTI_READ)
#define PAUSETRACE_TP_PAUSETRACE_H

#include <lttng/tracepoint.h>

#include "tp/gc_records.h"
#include "tp/origin.h"
#include "tp/receipt.h"
#include "tp/values.h"

/* clang-format off */

/*
 * Comes before every pause, so that a late start or a snapshot has it, and four times a second from an
 * attached profiler. The receipt and the two fields that are not written are explained in tp/receipt.h.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, process,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, const struct tp_process *, about,
                      struct tp_receipt *, receipt),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint32_t, pid, about->pid)
        lttng_ust_field_integer(uint64_t, pid_namespace, about->pid_namespace)
        lttng_ust_field_string(boot_id, about->boot_id)
        lttng_ust_field_string(comm, about->comm)
        lttng_ust_field_string(runtime, about->runtime)
        lttng_ust_field_integer_nowrite(uint8_t, receipt_save, tp_receipt_save(receipt))
        lttng_ust_field_string(recording, tp_receipt_sign(receipt, about->recording))
        lttng_ust_field_integer_nowrite(uint8_t, receipt_restore, tp_receipt_restore(receipt))
        lttng_ust_field_integer(int8_t, server_gc, about->server_gc)
        lttng_ust_field_integer(int8_t, background_gc, about->background_gc)
        lttng_ust_field_integer(int8_t, background_gc_forced_off, about->background_gc_forced_off)
        lttng_ust_field_integer(uint8_t, range_source, about->range_source)
        lttng_ust_field_integer(uint8_t, joins, about->joins)
        lttng_ust_field_integer(int32_t, cpus, about->cpus)
        lttng_ust_field_string(gc_settings, about->gc_settings)
        lttng_ust_field_integer(int8_t, cpu_clock_omits, about->cpu_clock_omits)))

LTTNG_UST_TRACEPOINT_EVENT_CLASS(pausetrace, moment,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid),
    LTTNG_UST_TP_FIELDS(TP_ORIGIN_FIELDS))

/* RuntimeSuspendStarted: a pause begins. `reason` is an enum tp_suspend_reason. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, suspend_begin,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint8_t, reason),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint8_t, reason, reason)))

/* RuntimeSuspendFinished: no thread runs managed code any more. */
LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace, moment, pausetrace, suspend_end,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid))

/* RuntimeSuspendAborted: the runtime gave the suspension up. */
LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace, moment, pausetrace, suspend_abort,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid))

/*
 * RuntimeResumeStarted: the pause ends.
 *   pause_ns  its length, for triggers and to prove which suspend_begin it answers; 0 if that was not seen.
 *   added     1 if the pause exists only because ranges are traced (a background GC's third).
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, resume_begin,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, pause_ns, uint8_t, added),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, pause_ns, pause_ns)
        lttng_ust_field_integer(uint8_t, added, added)))

/* RuntimeResumeFinished. Another thread's suspend_begin can come before it: pair them by tid. */
LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace, moment, pausetrace, resume_end,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid))

/* A thread other than the suspender has stopped itself. `name` is its managed name, or else its comm. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, thread_suspended,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, const char *, name),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_string(name, name)))

/* That thread runs again. */
LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace, moment, pausetrace, thread_resumed,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid))

/*
 * `gc` is the runtime's own count, `kind` an enum tp_gc_kind, and `reason` the Reason of GCStart.
 * `by_tracer` is 1 if the profiler set it off, by opening or closing an EventPipe session.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_begin,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint8_t, generation, uint8_t, kind,
                      uint8_t, reason, uint8_t, by_tracer),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(uint8_t, generation, generation)
        lttng_ust_field_integer(uint8_t, kind, kind)
        lttng_ust_field_integer(uint8_t, reason, reason)
        lttng_ust_field_integer(uint8_t, by_tracer, by_tracer)))

/* Comes after the GC's last range. A background GC ends outside any pause. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, gc_end,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint8_t, generation,
                      const struct tp_gc_totals *, totals),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(uint8_t, generation, generation)
        lttng_ust_field_integer(uint64_t, moved_ranges, totals->moved_ranges)
        lttng_ust_field_integer(uint64_t, moved_bytes, totals->moved_bytes)
        lttng_ust_field_integer(uint64_t, surviving_ranges, totals->surviving_ranges)
        lttng_ust_field_integer(uint64_t, surviving_bytes, totals->surviving_bytes)
        lttng_ust_field_integer(uint8_t, ranges_observed, totals->ranges_observed)
        lttng_ust_field_integer(int8_t, compacting, totals->compacting)
        lttng_ust_field_integer(int32_t, heaps, totals->heaps)
        lttng_ust_field_integer(uint8_t, kind, totals->kind)
        lttng_ust_field_integer(uint8_t, ranges_missing, totals->ranges_missing)))

/*
 * `length` bytes at `old_start` will be at `new_start` when the GC ends; the two may be equal.
 * `clamped` is 1 if a legacy callback cut the length to 0xFFFFFFFF, so that the true one is unknown.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, moved_range,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint64_t, old_start, uint64_t, new_start,
                      uint64_t, length, uint8_t, clamped),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer_hex(uint64_t, old_start, old_start)
        lttng_ust_field_integer_hex(uint64_t, new_start, new_start)
        lttng_ust_field_integer(uint64_t, length, length)
        lttng_ust_field_integer(uint8_t, clamped, clamped)))

/* `length` bytes at `start` survive a sweep. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, surviving_range,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint64_t, start, uint64_t, length,
                      uint8_t, clamped),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer_hex(uint64_t, start, start)
        lttng_ust_field_integer(uint64_t, length, length)
        lttng_ust_field_integer(uint8_t, clamped, clamped)))

/*
 * Where the generations lie before (`after` 0) or after a GC: the used part of each region or segment.
 * Generation 3 is the large object heap and 4 the pinned one. A table may take several events, all of
 * which come before the GC's gc_end; those with `after` 0 also come before its first range.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, generations,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint8_t, after, uint32_t, count,
                      const uint8_t *, generation, const uint64_t *, start, const uint64_t *, length),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(uint8_t, after, after)
        lttng_ust_field_sequence(uint8_t, generation, generation, uint32_t, count)
        lttng_ust_field_sequence_hex(uint64_t, start, start, uint32_t, count)
        lttng_ust_field_sequence(uint64_t, length, length, uint32_t, count)))

/*
 * A Server GC thread arrives at a join (`end` 0) or leaves it. `role` is an enum tp_join_role, and
 * `heap` and `id` are the runtime's; neither means anything for a restart.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, join,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, int32_t, heap, int32_t, id, uint8_t, role, uint8_t, end),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(int32_t, heap, heap)
        lttng_ust_field_integer(int32_t, id, id)
        lttng_ust_field_integer(uint8_t, role, role)
        lttng_ust_field_integer(uint8_t, end, end)))

/*
 * The thread has spent the last `duration_ns` in the profiler, or on work that the runtime does only for it.
 * `cpu_ns` is how much of that it was on a CPU, or TP_UNKNOWN where a callback is too short to be worth the
 * asking. The first `estimated_ns` of it are an estimate, because no event marks where that work began.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, tracer_time,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, duration_ns, int64_t, cpu_ns,
                      uint64_t, estimated_ns),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, duration_ns, duration_ns)
        lttng_ust_field_integer(int64_t, cpu_ns, cpu_ns)
        lttng_ust_field_integer(uint64_t, estimated_ns, estimated_ns)))

/*
 * The counters of thread `subject`. The suspender samples itself just after suspend_begin and suspend_end,
 * and just before resume_begin; a Server GC thread does so just after each of its join events. With joins
 * off, the suspender samples the other GC threads too, after suspend_end and before resume_begin.
 * In a pause that begins a background GC, that GC's threads are sampled after its gc_begin and before
 * resume_begin. Of another thread, only cpu_ns and run_delay_ns are known.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, thread_counters,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint32_t, subject,
                      const struct tp_thread_counters *, counters),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint32_t, subject, subject)
        lttng_ust_field_integer(int64_t, cpu_ns, counters->cpu_ns)
        lttng_ust_field_integer(int64_t, run_delay_ns, counters->run_delay_ns)
        lttng_ust_field_integer(int64_t, kernel_ns, counters->kernel_ns)
        lttng_ust_field_integer(int64_t, minor_faults, counters->minor_faults)
        lttng_ust_field_integer(int64_t, major_faults, counters->major_faults)
        lttng_ust_field_integer(int64_t, voluntary_switches, counters->voluntary_switches)))

/* Sampled just after suspend_begin and, if there is a quota, just before resume_begin. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace, cgroup_counters,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, const struct tp_cgroup_counters *, counters),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(int64_t, quota_us, counters->quota_us)
        lttng_ust_field_integer(int64_t, period_us, counters->period_us)
        lttng_ust_field_integer(int64_t, throttled_ns, counters->throttled_ns)
        lttng_ust_field_integer(int64_t, throttled_periods, counters->throttled_periods)
        lttng_ust_field_integer(int8_t, all_seen, counters->all_seen)))

/* clang-format on */

#include "tp/pausetrace_gc.h"

#endif

#include <lttng/tracepoint-event.h>
