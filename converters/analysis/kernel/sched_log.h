/* The recent past of one kernel trace: its events since a horizon, and where it has holes. */
#ifndef PAUSETRACE_ANALYSIS_KERNEL_SCHED_LOG_H
#define PAUSETRACE_ANALYSIS_KERNEL_SCHED_LOG_H

#include "converters/analysis/model/events.h"
#include "converters/base/span.h"

/* The most that Linux can be built for. Events of a CPU with a higher number count as having none. */
#define MAX_CPUS 8192

#define IDLE_TID 0

/* A struct sched_event, without the names. A throttle has its group in `tid`, and `throttled` in `other`. */
struct sched_entry {
    int64_t time_ns;
    int32_t tid;
    int32_t other; /* The next thread of a switch, or the CPU that a migration leaves. */
    int16_t cpu;
    int16_t to_cpu;
    uint8_t type;      /* enum sched_event_type */
    uint8_t departure; /* enum departure */
    uint16_t stack;    /* For sched_log_stack(); 0 for none. */
};

struct task {
    int32_t pid;
    char comm[20];
    int64_t group;      /* 0 if it is not known. */
    const char *cgroup; /* Interned, as is the next; or NULL. */
    const char *container;
};

struct log_cpu {
    bool traced;
    struct span covered;
    int64_t tid;      /* Who ran at the horizon, or UNKNOWN, */
    int64_t since_ns; /* and since when. */
    bool in_window;   /* In a trace of windows. If not, */
    int64_t shut_ns;  /* since when. */
    GArray *switches; /* guint: the indexes of its switches among the entries */
};

struct loss {
    struct span span;
    int64_t cpu; /* UNKNOWN for any. */
};

struct sched_log {
    const struct trace_facts *trace; /* Borrowed. */
    GArray *entries;                 /* struct sched_entry; those before `first` are forgotten */
    guint first;
    GArray *cpus;              /* struct log_cpu, by number */
    GArray *losses;            /* struct loss */
    int64_t first_loss_end_ns; /* No loss ends before this. */
    GHashTable *tasks;         /* tid to an owned struct task */
    GPtrArray *stacks;         /* Interned, each once. */
    GHashTable *stack_numbers; /* Each of those to 1 + its index. */
    GHashTable *running;       /* Where switches name no CPU: the tids that ran at the horizon. */
    struct span covered;       /* By any CPU. */
    int unstarted; /* For its reader to keep: streams that have not yet said which CPU they cover. */
};

struct sched_log *sched_log_create(const struct trace_facts *trace);
void sched_log_destroy(struct sched_log *log);

void sched_log_add(struct sched_log *log, const struct sched_event *event);

/* The trace has a stream for this CPU, or with UNKNOWN for no CPU, that covers `span` as far as is known. */
void sched_log_cover(struct sched_log *log, int64_t cpu, struct span span);

void sched_log_lose(struct sched_log *log, int64_t cpu, struct span span);

/* Moves the horizon. If the log is still too long, its oldest events are forgotten too, as a loss. */
void sched_log_forget_before(struct sched_log *log, int64_t time_ns);

/* The index of the first entry that is not forgotten and is at `time_ns` or later; or the list's length. */
guint sched_log_search(const struct sched_log *log, int64_t time_ns);

/* The CPU's first switch at `index` or later, and its last before that; NULL if the log has none. */
const struct sched_entry *sched_log_switch_from(const struct sched_log *log, int64_t cpu, guint index);
const struct sched_entry *sched_log_switch_before(const struct sched_log *log, int64_t cpu, guint index);

/* As in a struct sched_event, or NULL. */
const char *sched_log_stack(const struct sched_log *log, uint16_t number);

/* NULL if the trace has not named the thread. */
const struct task *sched_log_task(const struct sched_log *log, int64_t tid);

#endif
