/* The table of input formats. Each is read by a babeltrace2 source, and has one row. */
#ifndef PAUSETRACE_CLI_READ_FORMATS_H
#define PAUSETRACE_CLI_READ_FORMATS_H

#include <stdbool.h>

/* How a source is given the wall clock of the trace that it is joined with. */
enum format_clock {
    FORMAT_CLOCK_SHIFTED, /* "clock-class-offset-ns" is added to its own estimate. */
    FORMAT_CLOCK_SET,     /* "clock-offset-ns" replaces its own. It refuses if its clock is not monotonic. */
};

struct format {
    bool (*recognise)(const char *path);
    bool (*is_superseded)(const char *path); /* Such a one is read only if it is named. May be NULL. */
    const char *component;
    enum format_clock clock;
    const char *clock_advice; /* How to record it on CLOCK_MONOTONIC. */
    bool skips_to_windows;    /* It takes "windows", and leaves out the events elsewhere. */
    bool has_other_events;    /* It takes "pauses-only", and leaves out what the analysis has no use for. */
    bool scheduler_only;      /* It has no runtime events. It is probed only at need, which costs a scan. */

    /*
     * It is a folder of streams, which may come in chunks, and its source fails at the first damage. The
     * sources of the others have one port, go as far as they can, and take "quiet" and struct source_hooks.
     */
    bool needs_salvage;
};

/* NULL if the path is of no format. */
const struct format *format_recognise(const char *path);

/* Whether a walk over a folder should leave it out. */
bool format_is_superseded(const char *path);

/* A pipe cannot be looked into without using it up, so its format is fixed. */
const struct format *format_of_standard_input(void);

#endif
