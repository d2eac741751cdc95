/* Tracepoint formats: where the fields are in a sample's raw bytes. */
#ifndef PAUSETRACE_PERF_FORMATS_H
#define PAUSETRACE_PERF_FORMATS_H

#include "converters/base/cursor.h"

enum perf_field_shape {
    PERF_FIELD_INTEGER,
    PERF_FIELD_STRING,
    PERF_FIELD_ARRAY, /* Of integers. */
};

enum perf_field_place {
    PERF_FIELD_INLINE,
    PERF_FIELD_TAIL,     /* From its offset to the end of the raw bytes. */
    PERF_FIELD_DATA_LOC, /* Its offset holds a length, and a position counted from the start */
    PERF_FIELD_REL_LOC,  /* or from the end of that word. */
};

struct perf_field {
    char *name; /* Owned. */
    enum perf_field_shape shape;
    enum perf_field_place place;
    uint32_t offset;
    uint32_t size;
    uint32_t integer_size; /* Of the integer or of each element: 1, 2, 4 or 8. */
    bool is_signed;
    bool is_address;
};

struct perf_format {
    char *name;        /* Owned: "sched:sched_switch". */
    GArray *fields;    /* Owned struct perf_field with distinct names, without the common ones. */
    uint32_t min_size; /* Raw bytes that are fewer do not hold every field. */
};

/* The formats of one recording, by tracepoint id. Of two for one id, the first holds. */
struct perf_formats;

struct perf_formats *perf_formats_create(void);
void perf_formats_destroy(struct perf_formats *formats);

/* Adds all that is whole and well formed in perf's "tracing data". */
void perf_formats_add_tracing_data(struct perf_formats *formats, struct cursor data);

/* Adds FOLDER/SYSTEM/EVENT/format, if there are any. */
void perf_formats_add_folder(struct perf_formats *formats, const char *folder);

/* Borrowed, or NULL. */
const struct perf_format *perf_formats_find(const struct perf_formats *formats, uint64_t id);

/* The bytes of a field, in raw bytes of at least the format's min_size. None if it points outside them. */
static inline struct cursor perf_field_locate(const struct perf_field *field, struct cursor raw)
{
    size_t offset = field->offset;
    size_t size = field->size;

    if (field->place == PERF_FIELD_TAIL) {
        size = raw.left - offset;
    } else if (field->place != PERF_FIELD_INLINE) {
        uint32_t word = (uint32_t)load_unsigned(raw.at + offset, 4, raw.swapped);
        offset = (word & 0xffff) + (field->place == PERF_FIELD_REL_LOC ? offset + 4 : 0);
        size = word >> 16;
        if (offset + size > raw.left)
            offset = size = 0;
    }
    return cursor_over(raw.at + offset, size, raw.swapped);
}

#endif
