/* The answer for a whole run: where its paused time went, in terms of what the user can change. */
#ifndef PAUSETRACE_OUTPUT_FINDINGS_FINDINGS_H
#define PAUSETRACE_OUTPUT_FINDINGS_FINDINGS_H

#include "converters/analysis/model/summary.h"

/* No time is in two findings. The texts are owned, and hold other people's names unescaped. */
struct finding {
    const char *kind; /* A cause, a `why`, a part, or one of those that docs/causes.md lists. */
    enum part part;   /* That its time is in. Stalls, which are in none, have `blocked`. */
    int64_t ns;
    int64_t pauses; /* For the kind "stalls", whose time is in no pause, this is 0. */
    char *text;     /* Whole sentences: "7.1 s (72%) went to ...". */
    char *advice;   /* Or NULL. */
};

/* Followed by a finding's kind, this is its section of the manual. */
#define FINDING_SECTION "docs/causes.md#"

/*
 * A list of struct finding, the most time first, which frees its texts with it. Those that took too little
 * to matter are left out. NULL for a trace of a kind that does not tell of the inside of a GC.
 */
GArray *findings_list(const struct report *report, const struct summary *summary);

#endif
