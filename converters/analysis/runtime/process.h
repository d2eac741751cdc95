/* Follows one traced process through its events, and cuts them into suspensions. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_PROCESS_H
#define PAUSETRACE_ANALYSIS_RUNTIME_PROCESS_H

#include "converters/analysis/model/report.h"
#include "converters/analysis/runtime/collection.h"
#include "converters/analysis/runtime/gc_log.h"
#include "converters/analysis/runtime/inspection.h"
#include "converters/analysis/runtime/sites.h"
#include "converters/analysis/runtime/stalls.h"
#include "converters/analysis/runtime/suspension.h"

struct process {
    struct report_process record;
    int64_t pid_namespace;
    int64_t cpu_clock_omits;
    int64_t told_host_pid; /* These two are the kernel's ids, if a recorder has told them. Else 0 and NULL. */
    GHashTable *host_tids;
    bool has_gc_detail;
    bool server;
    bool ranges_seen;
    struct suspension *open; /* Owned, or NULL. */
    int64_t last_end_ns;
    GPtrArray *collections;        /* Owned struct collection: those of the open suspension. */
    struct collection *background; /* Owned: the background GC that is running, or NULL. */
    GArray *requests;              /* struct runtime_event: suspensions that are waiting their turn */
    GArray *last_samples;          /* struct counter_sample: the latest of each Server GC thread */
    struct stalls stalls;
    struct inspection inspection;
    struct sites sites;
    struct gc_logs gc_logs;
};

struct process *process_create(const struct trace_facts *trace, int64_t index);
void process_destroy(struct process *process);

/*
 * Takes an event. `losses` is a list of the struct span in which its trace may lack events.
 * Returns the suspension that the event ended, which the caller then owns, or NULL.
 */
struct suspension *process_add(struct process *process, const struct runtime_event *event, GArray *losses);

/* The kernel's id for a thread, as a recorder has told it; or UNKNOWN. */
int64_t process_host_tid(const struct process *process, int64_t tid);

/* The start of the earliest suspension that has not ended, or FOREVER. */
int64_t process_needs_from_ns(const struct process *process);

/* At the end of the trace: the suspension that was still going on, or NULL. */
struct suspension *process_end(struct process *process, GArray *losses);

#endif
