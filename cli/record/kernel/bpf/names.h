/* Looks up the cgroups and the kernel stacks that the BPF programs have noted, and remembers them. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_NAMES_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_NAMES_H

#include "cli/record/kernel/bpf/windows.h"

/* The caller sets the first four, which are borrowed. */
struct bpf_names {
    int cgroups_fd;
    int stacks_fd;
    int symbol_program_fd;
    const char *symbol; /* Where that program leaves its answer. */
    GHashTable *places;
    GHashTable *stacks;
};

struct window_names bpf_names_init(struct bpf_names *names);
void bpf_names_finish(struct bpf_names *names);

#endif
