/* How each tracer names and lays out the events that the analysis needs. One table for each tracer. */
#ifndef PAUSETRACE_PLUGIN_DIALECT_H
#define PAUSETRACE_PLUGIN_DIALECT_H

#include <babeltrace2/babeltrace.h>

#include "converters/analysis/model/events.h"

enum decoded_kind {
    DECODED_NOTHING,
    DECODED_RUNTIME,
    DECODED_SCHED,
    DECODED_REPEAT,  /* A range that has already come in bulk. */
    DECODED_GARBLED, /* Ranges in bulk that do not decode. */
};

struct decoded {
    enum decoded_kind kind;
    bool bulk; /* Ranges that came many to an event. */
    union {
        struct runtime_event runtime;
        struct sched_event sched;
    };
    int64_t raw[4]; /* Fields that the dialect_event's `finish` has still to make sense of. */
};

/* What a dialect remembers of a process from one event to the next. */
struct process_memory {
    int64_t process;
    int64_t bulk_gc; /* The last GC whose ranges came in bulk. */
    int64_t blocking_gc;
    int64_t background_gc;

    /* For the runtime's own events, of which several carry no GC number. Each starts as 0. */
    int64_t last_background_gc;
    int64_t told_gc;
    int64_t ended_gc;
    int64_t heaps;
    int64_t compacting;
};

/* What finishing functions share. A decoded event's ranges and regions point into it. */
struct dialect_state {
    GHashTable *processes; /* To owned struct process_memory. */
    struct process_memory *last_process;
    GArray *ranges;               /* struct range */
    GArray *regions;              /* struct region */
    GArray *words;                /* uint64_t */
    struct dotnet_record *record; /* Owned, or NULL: see dotnet_detail.c. */
};

struct process_memory *dialect_remember(struct dialect_state *state, int64_t process);

/*
 * Where a field goes in a struct decoded. A name that begins with '$' is of the common context. If several
 * go to one place, the last that the event has wins; if it has none, the value is UNKNOWN or NULL.
 */
struct binding {
    const char *name; /* NULL ends a list. */
    size_t offset;
    bool is_string;
};

/* clang-format off */
#define BIND(name, member) {(name), offsetof(struct decoded, member), false}
#define BIND_STRING(name, member) {(name), offsetof(struct decoded, member), true}
#define BINDINGS(...) (const struct binding[]){__VA_ARGS__, {0}}
/* clang-format on */

struct dialect_event {
    const char *name; /* NULL ends a table. It also stands for itself with a version: NAME_V2. */
    int type;         /* enum runtime_event_type or enum sched_event_type */
    const struct binding *bindings;
    /* Completes the event, and may change its kind. May be NULL. */
    void (*finish)(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);
};

struct dialect {
    enum decoded_kind kind;
    const struct dialect_event *events;
    const char *yields_to; /* It is ignored in a trace that has this event, which tells the same better. */
};

extern const struct dialect pausetrace_dialect;
extern const struct dialect dotnet_dialect;
extern const struct dialect lttng_kernel_dialect;
extern const struct dialect perf_dialect;
extern const struct dialect bpf_dialect;
extern const struct dialect perf_switch_dialect;

#endif
