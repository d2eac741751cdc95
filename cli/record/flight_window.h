/* Which pauses and stalls the flight recorder's next capture is to report. */
#ifndef PAUSETRACE_CLI_RECORD_FLIGHT_WINDOW_H
#define PAUSETRACE_CLI_RECORD_FLIGHT_WINDOW_H

#include "converters/analysis/model/report.h"

struct window_rule {
    int64_t slower_than_ns;
    int64_t before_ns;
    int64_t saved_until_ns; /* Those that end by then are dealt with. */
    bool process_ended;
};

struct window {
    int64_t start_ns;
    int64_t end_ns;
    int64_t first_long_ns; /* When the first of the long ones began. */
    int64_t longest_ns;    /* UNKNOWN if there is nothing to save. */
};

/* Whether it is a reason for a capture. */
bool window_wants_pause(const struct window_rule *rule, const struct pause *pause);
bool window_wants_stall(const struct window_rule *rule, const struct stall *stall);

struct window window_find(const struct window_rule *rule, const struct report *report);

#endif
