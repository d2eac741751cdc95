/*
 * Turns the records of the BPF programs into a CTF trace, in which each CPU's stream says for itself which
 * windows of time it covers, and who held the CPU as each began. docs/events.md describes the events.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_WINDOWS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_WINDOWS_H

#include "cli/record/kernel/bpf/records.h"
#include "cli/record/kernel/ctf_trace.h"

/* Each is NULL if it is not known. */
struct place {
    const char *cgroup;
    const char *container;
};

/* What the numbers in records stand for. The strings hold until the next call. */
struct window_names {
    struct place (*place)(void *context, struct cgroup_key key);
    const char *(*stack)(void *context, int32_t id); /* Functions between semicolons, the innermost first. */
    void *context;
};

extern const struct ctf_event_class window_events[];

struct windows;
struct lane;

/* Borrows the trace. */
struct windows *windows_create(struct ctf_trace *trace, struct window_names names, int64_t start_ns);
void windows_destroy(struct windows *windows);

/* A CPU, which the windows own. */
struct lane *windows_add_lane(struct windows *windows, uint32_t cpu);

/*
 * A round is: note the time; add all the gate's records, and then all of each CPU's; read the CPU's count of
 * lost records; and advance its lane to that time.
 */
void windows_add_gate(struct windows *windows, const struct gate_record *record);
void lane_add(struct lane *lane, const void *record, size_t size);

/* False if it cannot get there until the CPU says who is on it. */
bool lane_advance(struct lane *lane, int64_t until_ns, uint32_t lost);
void windows_end_round(struct windows *windows, int64_t until_ns);

/* For a CPU that has gone offline, and so can say nothing. */
void lane_set_idle(struct lane *lane);

/* Ends each packet that has events, or with `all` each, as far as its lane has come. */
void windows_end_packets(struct windows *windows, bool all);

#endif
