/* What the two halves of perf_writer.h share: its events, and values laid out in a form's byte order. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_BYTES_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_BYTES_H

#include <string.h>

#include "tests/unit/support/perf_writer.h"

#define SHAPES_ID 317

enum event {
    SCHED_SWITCH,
    SHAPES,
    CPU_CLOCK,
    EVENT_COUNT,
};

struct out {
    GByteArray *bytes;
    const struct perf_form *form;
};

static inline void set(struct out out, size_t offset, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        out.bytes->data[offset + (out.form->big_endian ? size - 1 - i : i)] = (uint8_t)(value >> 8 * i);
}

static inline size_t put_zeros(struct out out, size_t size)
{
    size_t offset = out.bytes->len;

    for (size_t i = 0; i < size; i++)
        g_byte_array_append(out.bytes, (const uint8_t *)"", 1);
    return offset;
}

static inline void put(struct out out, size_t size, uint64_t value)
{
    set(out, put_zeros(out, size), size, value);
}

static inline void put_text(struct out out, const char *text, size_t size)
{
    g_byte_array_append(out.bytes, (const uint8_t *)text, (guint)strlen(text));
    put_zeros(out, size - strlen(text));
}

static inline void pad_from(struct out out, size_t start)
{
    put_zeros(out, (start - out.bytes->len) % 8);
}

static inline size_t begin_record(struct out out, uint32_t type, uint16_t misc)
{
    put(out, 4, type);
    put(out, 2, misc);
    return put_zeros(out, 2) - 6;
}

static inline void end_record(struct out out, size_t start)
{
    set(out, start + 6, 2, out.bytes->len - start);
}

static inline size_t long_size(const struct perf_form *form)
{
    return form->long_is_32_bits ? 4 : 8;
}

/* With gaps between the events. */
static inline uint64_t id_of(enum event event, int cpu)
{
    return 100 * (uint64_t)(event + 1) + (uint64_t)cpu;
}

#endif
