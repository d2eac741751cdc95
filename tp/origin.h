/*
 * Every event begins with two fields, so that it can be placed with no LTTng context:
 *   process  tells this process from any other, in any pid namespace. The high 32 bits are the tag of the
 *            recording (0 for one made by hand), so that a session can filter on it. The rest is random.
 *   tid      the emitting thread, as the process sees it.
 */
#ifndef PAUSETRACE_TP_ORIGIN_H
#define PAUSETRACE_TP_ORIGIN_H

/* clang-format off */
#define TP_ORIGIN_FIELDS \
    lttng_ust_field_integer_hex(uint64_t, process, process) \
    lttng_ust_field_integer(uint32_t, tid, tid)
/* clang-format on */

#endif
