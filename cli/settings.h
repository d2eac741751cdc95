/* What the user asks of a recording: the options that record, watch and env share. */
#ifndef PAUSETRACE_CLI_SETTINGS_H
#define PAUSETRACE_CLI_SETTINGS_H

#include "cli/options.h"

enum source_choice {
    SOURCE_AUTO,
    SOURCE_PROFILER,
    SOURCE_EVENTPIPE,
};

enum ranges_choice {
    RANGES_AUTO,
    RANGES_CALLBACKS,
    RANGES_EVENTS,
    RANGES_OFF,
};

enum joins_choice {
    JOINS_AUTO,
    JOINS_ON,
    JOINS_OFF,
};

enum switch_choice {
    SWITCH_ON,
    SWITCH_OFF,
};

enum range_cost_choice {
    RANGE_COST_ANY,
    RANGE_COST_LOW,
    RANGE_COST_UNSET, /* Not a choice: the command has yet to fill in its default. */
};

/* As on the command line. Each table ends with NULL. */
extern const char *const source_choices[];
extern const char *const ranges_choices[];
extern const char *const joins_choices[];
extern const char *const switch_choices[];
extern const char *const range_cost_choices[];

/* Strings are borrowed from argv. A string is NULL, and a number -1, unless it was given. */
struct settings {
    char **command;
    int64_t pid;
    int64_t duration_ns;
    enum source_choice source;
    enum ranges_choice ranges;
    bool per_range;
    enum range_cost_choice range_cost;
    bool unlimited_ranges;
    enum joins_choice joins;
    enum switch_choice types;
    enum switch_choice stacks;
    bool allocations;
    const char *kernel; /* Never NULL. The table of kernel tracers knows its values. */
    bool interrupts;
    int64_t buffer_bytes;
    const char *profiler_path; /* As the target sees it. */
    const char *relay_url;
};

#define SETTINGS_DEFAULT \
    ((struct settings){  \
        .pid = -1, .duration_ns = -1, .range_cost = RANGE_COST_UNSET, .kernel = "auto", .buffer_bytes = -1})

/* clang-format off */

/* Rows for a table of option_spec. */
#define SETTINGS_PROFILER_OPTIONS(settings) \
    {"ranges", 0, OPTION_CHOICE, &(settings).ranges, NULL, \
     "how survivors are listed, as ranges of addresses; types need them (auto)", ranges_choices}, \
    {"range-cost", 0, OPTION_CHOICE, &(settings).range_cost, NULL, \
     "any takes ranges in every GC, and low in fewer if they prove costly", range_cost_choices}, \
    {"unlimited-ranges", 0, OPTION_FLAG, &(settings).unlimited_ranges, NULL, \
     "go on with ranges after the runtime has leaked 16 MiB for them", NULL}, \
    {"joins", 0, OPTION_CHOICE, &(settings).joins, NULL, \
     "trace Server GC's waits between heaps; auto stops if that is costly", joins_choices}, \
    {"types", 0, OPTION_CHOICE, &(settings).types, NULL, "sample the types of survivors (on)", switch_choices}, \
    {"stacks", 0, OPTION_CHOICE, &(settings).stacks, NULL, \
     "take the stack that set off a GC or held it up (on)", switch_choices}, \
    {"allocations", 0, OPTION_FLAG, &(settings).allocations, NULL, \
     "sample allocations with their stacks, and name pinned types", NULL}, \
    {"profiler-path", 0, OPTION_STRING, &(settings).profiler_path, "FILE", \
     "where the process finds the profiler, if it sees other paths", NULL}

#define SETTINGS_OPTIONS(settings, kernel_choices) \
    {"pid", 'p', OPTION_COUNT, &(settings).pid, "PID", "attach to this running process", NULL}, \
    {"duration", 'd', OPTION_DURATION, &(settings).duration_ns, "TIME", \
     "stop recording after this long; the process goes on", NULL}, \
    {"source", 0, OPTION_CHOICE, &(settings).source, NULL, \
     "auto loads the profiler if it can; eventpipe loads nothing", source_choices}, \
    SETTINGS_PROFILER_OPTIONS(settings), \
    {"per-range", 0, OPTION_FLAG, &(settings).per_range, NULL, \
     "write one event for each range, which makes pauses longer", NULL}, \
    {"kernel", 0, OPTION_KEYWORD, &(settings).kernel, kernel_choices, \
     "what traces who had each CPU; auto takes the best that is allowed", NULL}, \
    {"interrupts", 0, OPTION_FLAG, &(settings).interrupts, NULL, "trace hardware interrupts too", NULL}, \
    {"buffer-size", 0, OPTION_SIZE, &(settings).buffer_bytes, "SIZE", \
     "the limit for LTTng's buffers of events (256M, or 4M a CPU if more)", NULL}

/* clang-format on */

/* Unless the user chose: what stays on for days must cost little, and a plain recording shows all. */
void settings_default_range_cost(struct settings *settings, enum range_cost_choice cost);

/* An option that was given and that only the profiler can serve, or NULL. */
const char *settings_profiler_option(const struct settings *settings);

/* Takes the operands as the command, and checks that the settings make sense together. */
bool settings_complete(struct settings *settings, char **operands, GError **error);

#endif
