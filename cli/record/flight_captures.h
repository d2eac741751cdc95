/* The flight recorder's folder: the rings are copied there as drafts, and those with a long pause become
 * captures. */
#ifndef PAUSETRACE_CLI_RECORD_FLIGHT_CAPTURES_H
#define PAUSETRACE_CLI_RECORD_FLIGHT_CAPTURES_H

#include "cli/os/clock.h"
#include "cli/read/analyse.h"
#include "cli/record/flight_window.h"
#include "cli/record/recording.h"
#include "cli/record/retention.h"

/* Events are kept from this much before a window, as a reader needs the state before. */
#define CAPTURES_LEAD_IN_NS (500 * MILLISECOND_NS)

/* Pointers are borrowed. */
struct captures {
    struct recording *recording;
    const struct folder *folder;
    struct window_rule rule;
    struct retention retention;
    int64_t draft_count;
    int64_t saved_count;
};

struct draft {
    char *path;             /* Owned; NULL if there is no draft. */
    int64_t start_ns;       /* About when the first long pause in it began. */
    int64_t whole_since_ns; /* No ring had overwritten anything later. */
    bool has_events;        /* Of the runtime's. */
    bool process_ended;     /* Before it was copied. */
    bool expected;          /* A long pause was heard of that no earlier capture can have. */
};

/* Copies all that has been traced since a while before `start_ns`. Says so if it cannot. */
bool captures_draft(struct captures *captures, int64_t start_ns, struct draft *draft);

/* Whether a later draft still has all that an earlier one has of its long pauses. */
bool draft_covers(const struct draft *later, const struct draft *earlier);

void draft_discard(struct draft *draft);

/* Uses the draft up. If it has long pauses that are not saved yet, tells their verdicts and keeps it. */
void captures_judge(struct captures *captures, struct draft *draft, const struct analyse_options *options);

#endif
