/* The members of the kernel's structures that the programs read. libbpf finds where the running kernel has
 * them. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_KERNEL_TYPES_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_KERNEL_TYPES_H

#include <linux/types.h>

#define TASK_INTERRUPTIBLE 0x1
#define TASK_STATE_BITS 0xff

#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)

struct kernfs_node {
    const char *name;
    __u64 id;
};

struct cgroup_root {
    int hierarchy_id;
};

struct cgroup_subsys_state {
    struct cgroup *cgroup;
    struct cgroup_subsys_state *parent;
    int id;
};

struct cgroup {
    struct cgroup_subsys_state self;
    struct kernfs_node *kn;
    struct cgroup_root *root;
};

struct css_set {
    struct cgroup *dfl_cgrp;
};

struct cfs_rq {
    int throttle_count;
};

struct rq {
    int cpu;
};

struct task_group {
    struct cgroup_subsys_state css;
    struct cfs_rq **cfs_rq;
};

typedef struct {
    int counter;
} atomic_t;

struct signal_struct {
    atomic_t live;
};

struct thread_info {
    __u32 cpu;
};

struct task_struct {
    struct thread_info thread_info;
    unsigned int __state;
    int pid;
    int tgid;
    char comm[16];
    struct task_struct *group_leader;
    struct signal_struct *signal;
    struct css_set *cgroups;
    struct task_group *sched_task_group;
};

/* Before Linux 5.14 and 5.16. */
struct task_struct___old {
    long state;
    unsigned int cpu;
};

#pragma clang attribute pop

#endif
