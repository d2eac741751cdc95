/* The events that a recording was asked for (perf's "attributes"), and the ids by which records name them. */
#ifndef PAUSETRACE_PERF_EVENTS_H
#define PAUSETRACE_PERF_EVENTS_H

#include "converters/perf/formats.h"
#include "converters/perf/layout.h"

#define PERF_NO_CPU (-1)

struct perf_attr {
    guint index;
    char *name;                       /* Owned. */
    const struct perf_format *format; /* Borrowed. NULL unless it is a tracepoint of known format. */
    uint32_t type;
    uint64_t config;
    uint64_t sample_type;
    uint64_t read_format;
    uint64_t period; /* 0 if it is sampled by frequency. */
    bool sample_id_all;
    bool backward; /* In an --overwrite ring. */
    bool monotonic;
    bool is_sched_switch;
};

/* One opening of an event, on one CPU or thread. */
struct perf_id {
    uint64_t id;
    guint attr;
    int32_t cpu; /* PERF_NO_CPU until the id index tells. */
};

struct perf_events {
    GArray *attrs; /* Owned struct perf_attr. */
    GArray *ids;   /* Owned struct perf_id, sorted by perf_events_sort_ids(). */
    /* Where a record's id is, in bytes, or 0 if it has none. All of a file's events agree on this. */
    size_t sample_id_end;    /* From the start of a sample's body to the id's end. */
    size_t trailer_id_start; /* From the end of any other record back to the id's start. */
};

/* Adds a struct perf_event_attr of any size, and its array of ids. */
bool perf_events_add(struct perf_events *events, struct cursor attr, struct cursor ids, GError **error);
void perf_events_sort_ids(struct perf_events *events);

/* Gives each event its format and its final name. Fails if their records could not be told apart. */
bool perf_events_resolve(struct perf_events *events, const struct perf_formats *formats, GError **error);
void perf_events_finish(struct perf_events *events);

struct perf_id *perf_events_search_id(const struct perf_events *events, uint64_t id);

/* Borrowed, or NULL. */
static inline struct perf_id *perf_events_find_id(const struct perf_events *events, uint64_t id)
{
    if (!events->ids)
        return NULL;
    /* The kernel counts ids up, so they seldom have gaps. */
    struct perf_id *ids = (struct perf_id *)(void *)events->ids->data;
    uint64_t guess = id - ids[0].id;
    return guess < events->ids->len && ids[guess].id == id ? &ids[guess] : perf_events_search_id(events, id);
}

static inline bool perf_attr_is_untyped(const struct perf_attr *attr)
{
    return attr->type == PERF_TYPE_TRACEPOINT && !attr->format;
}

#endif
