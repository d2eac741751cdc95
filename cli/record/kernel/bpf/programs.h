/*
 * The BPF programs in the kernel, and their rings. Nothing is pinned, so all of it goes when its descriptors
 * are closed, however the recorder ends.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_PROGRAMS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_PROGRAMS_H

#include <sys/types.h>

#include "cli/record/kernel/bpf/windows.h"

struct program_options {
    const char *profiler; /* The file that the traced processes map, by a path of ours. */
    pid_t pid;            /* The only one, or 0 for all whose profiler has the tag. */
    uint32_t tag;
    bool interrupts;
    int64_t ring_bytes; /* The most for all CPUs together. */
};

struct programs;

/* Fails with the cause and the remedy. */
struct programs *programs_create(const struct program_options *options, GError **error);
void programs_destroy(struct programs *programs);

bool programs_see_throttling(const struct programs *programs);

/* Borrows the programs. */
struct window_names programs_names(struct programs *programs);

/* From now on the records go to these windows, which are borrowed. */
bool programs_connect(struct programs *programs, struct windows *windows, GError **error);

/* An epoll descriptor, edge-triggered, for rings that are filling up. */
int programs_fd(const struct programs *programs);

/* Takes what the rings hold. With `ask`, also interrupts the CPUs that have yet to say who is on them. */
void programs_read(struct programs *programs, bool ask);

int64_t programs_lost_events(const struct programs *programs);

#endif
