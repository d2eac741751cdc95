/*
 * What survived and where it was allocated, for people. Results hold other people's names unescaped; free
 * the strings with g_free().
 */
#ifndef PAUSETRACE_OUTPUT_TYPES_H
#define PAUSETRACE_OUTPUT_TYPES_H

#include "converters/analysis/model/gc_totals.h"

/* "61% Shop.Order, 24% System.String", or NULL if there are too few samples for shares. */
char *explain_survivors(const GArray *survivors, int64_t samples);

/* "Estimated from 412 samples.", or that there are too few. NULL for UNKNOWN. */
char *explain_samples(int64_t samples);

/* The sites that have the same type and the same first frame of the user's own, together. */
struct site_group {
    const char *frame; /* NULL if they have no stack. */
    const char *type;
    int64_t allocated_bytes;
    int64_t survived_bytes;
};

/* Takes struct site and gives struct site_group, the most surviving first. NULL if there is none. */
GArray *site_groups(const GArray *sites);

#endif
