/* The inside of a pause in words. Results hold other people's names unescaped; free them with g_free(). */
#ifndef PAUSETRACE_OUTPUT_WORDS_CAUSE_WORDS_H
#define PAUSETRACE_OUTPUT_WORDS_CAUSE_WORDS_H

#include "converters/analysis/model/report.h"

/* By enum cause, to follow "went to": "marking and moving objects that survive". */
extern const char *const cause_activities[];

/* The other cause that has a large share of the pause, or CAUSE_UNKNOWN. */
enum cause cause_second(const struct pause *pause);

/*
 * What follows "63 collecting", to be put in brackets: "mostly walking thread stacks", or both causes with
 * their times. For a pause with no GC, who suspended. NULL if there is nothing to say.
 */
char *cause_clause(const struct pause *pause);

/* "Shop.Pdf.Dispose called GC.Collect", to follow "because". NULL if it is not known. */
char *cause_why_clause(enum why why, enum requester request, const char *caller);

/* "It ran because ...", or NULL. */
char *cause_explain_why(const struct gc *gc);

/* Who suspended without collecting, "a sampling profiler", or NULL. Borrowed. */
const char *cause_suspender(enum requester request);

#endif
