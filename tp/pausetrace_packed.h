/* The `pausetrace_packed` provider: the ranges of tp/pausetrace.h in bulk, encoded as tp/packing.h says. */
#undef LTTNG_UST_TRACEPOINT_PROVIDER
#define LTTNG_UST_TRACEPOINT_PROVIDER pausetrace_packed

#undef LTTNG_UST_TRACEPOINT_INCLUDE
#define LTTNG_UST_TRACEPOINT_INCLUDE "tp/pausetrace_packed.h"

#if !defined(PAUSETRACE_TP_PAUSETRACE_PACKED_H) || defined(LTTNG_UST_TRACEPOINT_HEADER_MULTI_READ)
#define PAUSETRACE_TP_PAUSETRACE_PACKED_H

#include <lttng/tracepoint.h>
#include <stdint.h>

#include "tp/origin.h"

/* clang-format off */

/*
 * `count` ranges. The bytes travel as little-endian 64-bit words, padded with zeros, because a reader
 * pays for each element of a sequence. `legacy` is 1 if a length of 0xFFFFFFFF means a clamped one.
 * When both providers are on, a batch's packed event comes before its per-range events.
 */
LTTNG_UST_TRACEPOINT_EVENT_CLASS(pausetrace_packed, ranges,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint32_t, count, uint8_t, legacy,
                      const uint64_t *, words, uint32_t, word_count),
    LTTNG_UST_TP_FIELDS(
        TP_ORIGIN_FIELDS
        lttng_ust_field_integer(uint64_t, gc, gc)
        lttng_ust_field_integer(uint32_t, count, count)
        lttng_ust_field_integer(uint8_t, legacy, legacy)
        lttng_ust_field_sequence_hex(uint64_t, words, words, uint32_t, word_count)))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace_packed, ranges, pausetrace_packed, moved_ranges,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint32_t, count, uint8_t, legacy,
                      const uint64_t *, words, uint32_t, word_count))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(pausetrace_packed, ranges, pausetrace_packed, surviving_ranges,
    LTTNG_UST_TP_ARGS(uint64_t, process, uint32_t, tid, uint64_t, gc, uint32_t, count, uint8_t, legacy,
                      const uint64_t *, words, uint32_t, word_count))

/* clang-format on */

#endif

#include <lttng/tracepoint-event.h>
