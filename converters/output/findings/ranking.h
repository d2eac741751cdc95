/* Adds weights up by name, and finds the heaviest. */
#ifndef PAUSETRACE_OUTPUT_FINDINGS_RANKING_H
#define PAUSETRACE_OUTPUT_FINDINGS_RANKING_H

#include <glib.h>
#include <stdint.h>

/* All zeros is empty. The names must be interned. */
struct ranking {
    GHashTable *weights; /* To owned int64_t; NULL while it is empty. */
    int64_t total;
};

/* The weight of a NULL name counts only in the total. */
void ranking_add(struct ranking *ranking, const char *name, int64_t weight);
void ranking_finish(struct ranking *ranking);

/* The heaviest name other than `except`, and its weight; NULL if there is none. */
const char *ranking_first(const struct ranking *ranking, const char *except, int64_t *weight);

#endif
