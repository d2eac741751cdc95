/* What the BPF programs and their reader share. Times are CLOCK_MONOTONIC, and ids those of the host. */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BPF_RECORDS_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BPF_RECORDS_H

#include <linux/types.h>

#define RECORD_COMM_BYTES 16
#define RECORD_STACK_FRAMES 32
#define RECORD_SYMBOL_BYTES 128
#define RECORD_PATH_BYTES 1024
#define RECORD_NO_STACK (-1)

/* The reader is woken only once a ring is this full. */
#define WAKE_FRACTION 4

/*
 * The gate is open while any traced process is in a pause. Each opening begins an epoch. These go to one ring
 * for all CPUs, where a process's shutting is never lost.
 */
struct gate_record {
    __s64 time_ns;
    __u32 epoch;
    __u32 opens;
};

/* The ids of a thread's cgroups. The first is 0 unless the cpu controller is on cgroup v1. */
struct cgroup_key {
    __u64 cpu;
    __u64 unified;
};

/* The steps of a path, the innermost first, each ended by a zero. A step begins within RECORD_PATH_BYTES. */
struct cgroup_steps {
    __u32 bytes;
    __u32 whole;
    char names[RECORD_PATH_BYTES + 256];
};

struct cgroup_paths {
    struct cgroup_steps cpu;
    struct cgroup_steps unified;
    __u32 ready;
};

struct task_record {
    __s32 tid;
    __s32 pid;
    char comm[RECORD_COMM_BYTES];
    char process_comm[RECORD_COMM_BYTES];
    struct cgroup_key cgroup;
    __s32 group; /* The scheduler's number for its cgroup, plus 1; or 0. */
    __s32 unused;
};

enum record_type {
    /*
     * Who is on the CPU. It is the CPU's first record in an epoch, or after a loss. If the gate shuts before
     * the CPU has had anything to say, it comes with the next switch, or when the reader asks.
     */
    RECORD_OCCUPANT,
    RECORD_SWITCH,
    RECORD_WAKE,
    RECORD_MIGRATE,
    RECORD_SIGNAL,
    RECORD_THROTTLE,
    RECORD_INTERRUPT_ENTRY,
    RECORD_INTERRUPT_EXIT,
};

/* These go to a ring for each CPU. All but the first two types end after `brief`. */
struct record {
    __s64 time_ns;
    __u32 type;
    union {
        struct {
            __s32 subject; /* A thread; a group for a throttle; a kind for an interrupt. */
            __s32 first;
            __s32 second;
        } brief;
        struct {
            __u32 epoch;
            __u32 lost;     /* By this CPU so far. */
            __u32 followed; /* The last switch that the kernel told of was to this thread. */
        } occupant;
        struct {
            __s32 tid;
            __s32 state; /* The low bits of the kernel's: 0 if it is still runnable. */
            __s32 stack;
        } leaving;
    };
    struct task_record task; /* The occupant, or the thread that is switched to. */
    char leaving_comm[RECORD_COMM_BYTES];
};

#define RECORD_BRIEF_BYTES __builtin_offsetof(struct record, task)

enum interrupt_kind {
    INTERRUPT_DEVICE,
    INTERRUPT_SOFT,
    INTERRUPT_TIMER,
};

/* What each CPU keeps, and writes at every switch. It fills two cache lines, since CPUs fetch them in pairs.
 */
struct cpu_slot {
    __u32 epoch;
    __u32 lost;
    __u32 told_lost;
    __u32 switched;
    __s32 tid;
    __u32 unused[27];
};

#endif
