/*
 * The `pausetrace_inspect` provider: the types and the code behind a GC.
 *
 * A type or a method is given by an id, which is a hash of its name, so that an id means the same for ever
 * and in every process. 0 is one that has no name. The names that an event uses are written just before it,
 * each time, so that a trace which starts late or is cut from a ring has them. Those of `allocation` are
 * written before their first use, and within a quarter of a second of any other.
 */
#undef LTTNG_UST_TRACEPOINT_PROVIDER
#define LTTNG_UST_TRACEPOINT_PROVIDER pausetrace_inspect

#undef LTTNG_UST_TRACEPOINT_INCLUDE
#define LTTNG_UST_TRACEPOINT_INCLUDE "tp/pausetrace_inspect.h"

#if !defined(PAUSETRACE_TP_PAUSETRACE_INSPECT_H) || defined(LTTNG_UST_TRACEPOINT_HEADER_MULTI_READ)
#define PAUSETRACE_TP_PAUSETRACE_INSPECT_H

#include <lttng/tracepoint.h>
#include <stdint.h>

#include "tp/inspect_values.h"
#include "tp/origin.h"

/* clang-format off */

/* `name` is as C# writes it, in UTF-8. */
LTTNG_UST_TRACEPOINT_EVENT_CLASS(pausetrace_inspect, naming,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, id, const char *, name),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer_hex(uint64_t, id, id)
        lttng_ust_field_string(name, name)))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace_inspect, naming, pausetrace_inspect, type_name,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, id, const char *, name))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace_inspect, naming, pausetrace_inspect, method_name,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, id, const char *, name))

/*
 * Of `samples` points spread evenly over the `bytes` that survived a blocking GC, `hits` lay in objects of each
 * `type`. The rest lay in rarer types, or were not told. It comes between resume_begin and resume_end.
 *   walk_ns  how much of the pause it took to find the types.
 *   place    where some of the points are after the GC, each with the index of its type in `place_type`.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace_inspect, survivors,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_survivors *, survivors),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(uint64_t, bytes, survivors->bytes)
        lttng_ust_field_integer(uint32_t, samples, survivors->samples)
        lttng_ust_field_integer(uint64_t, walk_ns, survivors->walk_ns)
        lttng_ust_field_sequence_hex(uint64_t, type, survivors->types, uint32_t, survivors->count)
        lttng_ust_field_sequence(uint16_t, hits, survivors->hits, uint32_t, survivors->count)
        lttng_ust_field_sequence_hex(uint64_t, place, survivors->places, uint32_t, survivors->place_count)
        lttng_ust_field_sequence(uint8_t, place_type, survivors->place_types, uint32_t, survivors->place_count)))

/* For each `type`, how many pins a blocking GC met and the sizes of their objects. It comes with `survivors`. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace_inspect, pinned,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, const struct tp_pinned *, pinned),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_sequence_hex(uint64_t, type, pinned->types, uint32_t, pinned->count)
        lttng_ust_field_sequence(uint64_t, pins, pinned->pins, uint32_t, pinned->count)
        lttng_ust_field_sequence(uint64_t, bytes, pinned->bytes, uint32_t, pinned->count)))

/* The thread's own methods, innermost first. `occasion` is an enum tp_stack_occasion. */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace_inspect, stack,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint8_t, occasion, uint8_t, reason, uint64_t, gc,
                      const struct tp_stack *, stack),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint8_t, occasion, occasion)
        lttng_ust_field_integer(uint8_t, reason, reason)
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_sequence_hex(uint64_t, method, stack->methods, uint32_t, stack->count)))

/*
 * The thread is allocating an object at `address`, which stands for `bytes` of allocations like it.
 * `generation` is 0, or 3 for the large object heap and 4 for the pinned one.
 */
LTTNG_UST_TRACEPOINT_EVENT(pausetrace_inspect, allocation,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, address, uint8_t, generation, uint64_t, bytes,
                      uint64_t, type, const struct tp_stack *, stack),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer_hex(uint64_t, address, address)
        lttng_ust_field_integer(uint8_t, generation, generation)
        lttng_ust_field_integer(uint64_t, bytes, bytes)
        lttng_ust_field_integer_hex(uint64_t, type, type)
        lttng_ust_field_sequence_hex(uint64_t, method, stack->methods, uint32_t, stack->count)))

/* clang-format on */

#endif

#include <lttng/tracepoint-event.h>
