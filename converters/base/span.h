/* Half-open stretches of time, and lists of records that begin with one. */
#ifndef PAUSETRACE_BASE_SPAN_H
#define PAUSETRACE_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "converters/base/duration.h"
#include "converters/base/list.h"

/* Past any real time, yet safe to add a clock's offset to. */
#define FOREVER (INT64_MAX / 2)

struct span {
    int64_t start_ns;
    int64_t end_ns;
};

/* 0 for a span that ends before it starts. */
static inline int64_t span_length(struct span span)
{
    return MAX(span.end_ns - span.start_ns, 0);
}

static inline struct span span_clip(struct span span, struct span limits)
{
    return (struct span){MAX(span.start_ns, limits.start_ns), MIN(span.end_ns, limits.end_ns)};
}

static inline int64_t span_overlap(struct span a, struct span b)
{
    return span_length(span_clip(a, b));
}

static inline bool span_holds(struct span span, int64_t time_ns)
{
    return span.start_ns <= time_ns && time_ns < span.end_ns;
}

/* Orders records that each begin with a span. */
static inline int span_compare_starts(const void *left, const void *right)
{
    return COMPARE(((const struct span *)left)->start_ns, ((const struct span *)right)->start_ns);
}

/*
 * In a list of records that each begin with a span, in order and disjoint: the index of the first that
 * ends after `time_ns`, or the list's length.
 */
static inline guint span_search(GArray *list, int64_t time_ns)
{
    return list_search(list, offsetof(struct span, end_ns), MIN(time_ns, INT64_MAX - 1) + 1);
}

/* Visits the records of such a list that overlap `range`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type name. */
#define SPAN_EACH(type, item, list, range)                                                        \
    for (type *item = (list) ? LIST_AT(list, type, span_search((list), (range).start_ns)) : NULL; \
         item && item < LIST_AT(list, type, (list)->len) &&                                       \
         ((const struct span *)item)->start_ns < (range).end_ns;                                  \
         item++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
