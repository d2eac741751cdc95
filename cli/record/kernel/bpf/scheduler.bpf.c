/* The kernel's side: a gate that the profiler opens for each pause, and the scheduler's events while it is
 * open. */
#include <asm/ptrace.h>
#include <linux/bpf.h>
#include <stdbool.h>

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

#include "cli/record/kernel/bpf/kernel_types.h"
#include "cli/record/kernel/bpf/records.h"
#include "tp/suspend_signal.h"

#define MOST_PROCESSES 4096
#define MOST_CGROUPS 512
#define MOST_STACKS 4096
#define MOST_STEPS 16

/* Half of it holds the shutting of every process. */
#define GATE_RING_BYTES (1 << 20)

/* The low half of `gate` counts the processes that hold it open, and the high half is the epoch. */
#define ONE_OPENING ((1ULL << 32) + 1)

char LICENSE[] SEC("license") = "Dual MIT/GPL";

const volatile __u32 recording_tag;
const volatile __u64 wake_bytes;
const struct cgroup_paths no_paths;

__u64 gate;
char symbol[RECORD_SYMBOL_BYTES];

/* For each traced process, the number of the pause for which it holds the gate open, or 0. */
struct {
    __uint(type, BPF_MAP_TYPE_HASH);
    __uint(max_entries, MOST_PROCESSES);
    __type(key, __u32);
    __type(value, __u64);
} processes SEC(".maps");

struct {
    __uint(type, BPF_MAP_TYPE_RINGBUF);
    __uint(max_entries, GATE_RING_BYTES);
} gate_ring SEC(".maps");

/* The reader sizes this and the next by the CPUs. */
struct {
    __uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
    __type(key, __u32);
    __type(value, __u32);
} cpu_rings SEC(".maps");

struct {
    __uint(type, BPF_MAP_TYPE_ARRAY);
    __uint(map_flags, BPF_F_MMAPABLE);
    __type(key, __u32);
    __type(value, struct cpu_slot);
} cpu_slots SEC(".maps");

/* Paths are noted here at first sight, so that they outlive their cgroups. */
struct {
    __uint(type, BPF_MAP_TYPE_LRU_HASH);
    __uint(max_entries, MOST_CGROUPS);
    __type(key, struct cgroup_key);
    __type(value, struct cgroup_paths);
} cgroups SEC(".maps");

struct {
    __uint(type, BPF_MAP_TYPE_STACK_TRACE);
    __uint(max_entries, MOST_STACKS);
    __uint(key_size, sizeof(__u32));
    __uint(value_size, RECORD_STACK_FRAMES * sizeof(__u64));
} stacks SEC(".maps");

static __always_inline __u64 read_gate(void)
{
    return *(volatile __u64 *)&gate;
}

static __always_inline bool is_open(__u64 state)
{
    return (__u32)state != 0;
}

static __always_inline struct cpu_slot *this_slot(void)
{
    __u32 cpu = bpf_get_smp_processor_id();
    return bpf_map_lookup_elem(&cpu_slots, &cpu);
}

static __always_inline void *this_ring(void)
{
    __u32 cpu = bpf_get_smp_processor_id();
    return bpf_map_lookup_elem(&cpu_rings, &cpu);
}

/* Waking costs an interrupt, so only the few records that take a ring past its mark do so. */
static __always_inline void submit(void *ring, void *record, __u64 mark_bytes)
{
    __u64 past_bytes = bpf_ringbuf_query(ring, BPF_RB_AVAIL_DATA) - mark_bytes;

    bpf_ringbuf_submit(record,
                       past_bytes < 2 * sizeof(struct record) ? BPF_RB_FORCE_WAKEUP : BPF_RB_NO_WAKEUP);
}

static __always_inline void note_steps(struct cgroup_steps *steps, struct cgroup *cgroup)
{
    for (int step = 0; cgroup && step < MOST_STEPS; step++) {
        struct cgroup_subsys_state *parent = BPF_CORE_READ(cgroup, self.parent);
        __u32 used = *(volatile __u32 *)&steps->bytes;
        steps->whole = !parent;
        if (!parent || used >= RECORD_PATH_BYTES)
            return;

        long size = bpf_probe_read_kernel_str(steps->names + used, sizeof steps->names - RECORD_PATH_BYTES,
                                              BPF_CORE_READ(cgroup, kn, name));
        if (size <= 0)
            return;
        steps->bytes = used + size;
        cgroup = BPF_CORE_READ(parent, cgroup);
    }
}

static __always_inline void describe_cgroups(struct task_record *record, struct task_struct *task)
{
    struct cgroup *unified = task->cgroups->dfl_cgrp;
    struct cgroup *cpu = NULL;

    record->group = 0;
    if (bpf_core_field_exists(task->sched_task_group)) {
        record->group = task->sched_task_group->css.id + 1;
        cpu = task->sched_task_group->css.cgroup;
    }

    struct cgroup_key key = {cpu && cpu->root->hierarchy_id ? cpu->kn->id : 0, unified->kn->id};
    record->cgroup = key;
    if (bpf_map_lookup_elem(&cgroups, &key) || bpf_map_update_elem(&cgroups, &key, &no_paths, BPF_NOEXIST))
        return;

    struct cgroup_paths *paths = bpf_map_lookup_elem(&cgroups, &key);
    if (!paths)
        return;
    if (key.cpu)
        note_steps(&paths->cpu, cpu);
    note_steps(&paths->unified, unified);
    __sync_lock_test_and_set(&paths->ready, 1);
}

static __always_inline void describe(struct task_record *record, struct task_struct *task)
{
    record->tid = task->pid;
    record->pid = task->tgid;
    if (!task->pid)
        return;
    __builtin_memcpy(record->comm, task->comm, RECORD_COMM_BYTES);
    __builtin_memcpy(record->process_comm, task->group_leader->comm, RECORD_COMM_BYTES);
    describe_cgroups(record, task);
}

static __always_inline bool owes_occupant(const struct cpu_slot *slot, __u64 state)
{
    return slot->epoch != state >> 32 || slot->told_lost != slot->lost;
}

/* False if the ring is full. */
static __noinline bool tell_occupant(struct cpu_slot *slot, void *ring, __u64 state)
{
    struct task_struct *task = bpf_get_current_task_btf();
    __s64 now_ns = bpf_ktime_get_ns();
    struct record *record = bpf_ringbuf_reserve(ring, sizeof *record, 0);

    if (!record)
        return false;
    record->time_ns = now_ns;
    record->type = RECORD_OCCUPANT;
    record->occupant.epoch = slot->epoch = state >> 32;
    record->occupant.lost = slot->told_lost = slot->lost;
    record->occupant.followed = !slot->switched || slot->tid == task->pid;
    slot->tid = task->pid;
    describe(&record->task, task);
    submit(ring, record, wake_bytes);
    return true;
}

/* NULL if it is lost. */
static __always_inline struct record *begin(struct cpu_slot *slot, void *ring, __u64 state, __u32 type,
                                            __u64 size)
{
    struct record *record = NULL;
    __s64 now_ns = 0;

    if (ring && (!owes_occupant(slot, state) || tell_occupant(slot, ring, state))) {
        now_ns = bpf_ktime_get_ns();
        record = bpf_ringbuf_reserve(ring, size, 0);
    }
    if (!record) {
        __sync_fetch_and_add(&slot->lost, 1);
        return NULL;
    }
    record->time_ns = now_ns;
    record->type = type;
    return record;
}

static __always_inline int tell_briefly(__u32 type, __s32 subject, __s32 first, __s32 second)
{
    struct cpu_slot *slot = this_slot();
    void *ring = this_ring();
    struct record *record = slot ? begin(slot, ring, read_gate(), type, RECORD_BRIEF_BYTES) : NULL;

    if (record) {
        record->brief.subject = subject;
        record->brief.first = first;
        record->brief.second = second;
        submit(ring, record, wake_bytes);
    }
    return 0;
}

/* Between pauses the arguments are not evaluated. */
#define TELL(...) (is_open(read_gate()) ? tell_briefly(__VA_ARGS__) : 0)

static __always_inline __s32 cpu_of(struct task_struct *task)
{
    struct task_struct___old *old = (void *)task;
    return bpf_core_field_exists(old->cpu) ? old->cpu : task->thread_info.cpu;
}

/* A waker can have marked a thread that is on its way to sleep already, in the bits above. */
static __always_inline __s32 state_of(struct task_struct *task)
{
    struct task_struct___old *old = (void *)task;
    __u32 state = bpf_core_field_exists(task->__state) ? task->__state : old->state;

    return state && !(state & TASK_STATE_BITS) ? TASK_INTERRUPTIBLE : state & TASK_STATE_BITS;
}

static __always_inline void tell_switch(void *context, struct cpu_slot *slot, __u64 state, bool preempted,
                                        struct task_struct *prev, struct task_struct *next)
{
    void *ring = this_ring();
    __u32 pid = prev->tgid;
    __s32 task_state = preempted ? 0 : state_of(prev);
    __s32 stack = RECORD_NO_STACK;

    /* The walk takes microseconds, in which the thread is still running, so the time is read after it. */
    if (task_state && bpf_map_lookup_elem(&processes, &pid))
        stack = bpf_get_stackid(context, &stacks, 0);

    struct record *record = begin(slot, ring, state, RECORD_SWITCH, sizeof *record);
    if (!record)
        return;
    record->leaving.tid = prev->pid;
    record->leaving.state = task_state;
    record->leaving.stack = stack;
    __builtin_memcpy(record->leaving_comm, prev->comm, RECORD_COMM_BYTES);
    describe(&record->task, next);
    submit(ring, record, wake_bytes);
}

SEC("tp_btf/sched_switch")
int BPF_PROG(on_switch, bool preempted, struct task_struct *prev, struct task_struct *next)
{
    struct cpu_slot *slot = this_slot();
    __u64 state = read_gate();

    if (!slot)
        return 0;
    if (is_open(state)) {
        tell_switch(ctx, slot, state, preempted, prev, next);
    } else if (owes_occupant(slot, state)) {
        void *ring = this_ring();
        if ((!ring || !tell_occupant(slot, ring, state)) && slot->told_lost == slot->lost)
            __sync_fetch_and_add(&slot->lost, 1);
    }
    slot->tid = next->pid;
    slot->switched = 1;
    return 0;
}

SEC("tp_btf/sched_waking")
int BPF_PROG(on_waking, struct task_struct *task)
{
    return TELL(RECORD_WAKE, task->pid, cpu_of(task), 0);
}

SEC("tp_btf/sched_wakeup_new")
int BPF_PROG(on_wakeup_new, struct task_struct *task)
{
    return TELL(RECORD_WAKE, task->pid, cpu_of(task), 0);
}

SEC("tp_btf/sched_migrate_task")
int BPF_PROG(on_migrate, struct task_struct *task, int to_cpu)
{
    return TELL(RECORD_MIGRATE, task->pid, cpu_of(task), to_cpu);
}

SEC("tp_btf/signal_generate")
int BPF_PROG(on_signal, int signal, void *info, struct task_struct *task)
{
    return signal == GLIBC_SIGRTMIN || signal == MUSL_SIGRTMIN ? TELL(RECORD_SIGNAL, task->pid, signal, 0)
                                                               : 0;
}

/* The kernel calls these for a throttled cgroup and each one below it, which counts its throttled ancestors.
 */
static __always_inline int tell_throttle(struct task_group *group, struct rq *rq, bool throttles)
{
    int cpu = BPF_CORE_READ(rq, cpu);
    struct cfs_rq *queue = NULL;

    if (bpf_probe_read_kernel(&queue, sizeof queue, BPF_CORE_READ(group, cfs_rq) + cpu) ||
        BPF_CORE_READ(queue, throttle_count) != !throttles)
        return 0;
    return tell_briefly(RECORD_THROTTLE, group->css.id + 1, cpu, throttles);
}

SEC("fentry/tg_throttle_down")
int BPF_PROG(on_throttle, struct task_group *group, struct rq *rq)
{
    return is_open(read_gate()) ? tell_throttle(group, rq, true) : 0;
}

SEC("fentry/tg_unthrottle_up")
int BPF_PROG(on_unthrottle, struct task_group *group, struct rq *rq)
{
    return is_open(read_gate()) ? tell_throttle(group, rq, false) : 0;
}

#define INTERRUPT(tracepoint, kind)                                              \
    SEC("tp_btf/" #tracepoint "_entry") int irq_##tracepoint##_in(void *context) \
    {                                                                            \
        return TELL(RECORD_INTERRUPT_ENTRY, kind, 0, 0);                         \
    }                                                                            \
    SEC("tp_btf/" #tracepoint "_exit") int irq_##tracepoint##_out(void *context) \
    {                                                                            \
        return TELL(RECORD_INTERRUPT_EXIT, kind, 0, 0);                          \
    }

INTERRUPT(irq_handler, INTERRUPT_DEVICE)
INTERRUPT(softirq, INTERRUPT_SOFT)
INTERRUPT(local_timer, INTERRUPT_TIMER)

static __always_inline void tell_gate(__u64 state, bool opens)
{
    __s64 now_ns = bpf_ktime_get_ns();
    struct gate_record *record = bpf_ringbuf_reserve(&gate_ring, sizeof *record, 0);

    if (record) {
        *record = (struct gate_record){now_ns, state >> 32, opens};
        submit(&gate_ring, record, GATE_RING_BYTES / 2 / WAKE_FRACTION);
    }
}

static __always_inline void tell_occupant_if_owed(void)
{
    struct cpu_slot *slot = this_slot();
    void *ring = this_ring();
    __u64 state = read_gate();

    if (slot && ring && owes_occupant(slot, state))
        tell_occupant(slot, ring, state);
}

/* The gate is open before the reader is told so, and the reader is told before it shuts. */
static __always_inline void open_gate(__u32 pid, __u64 pause)
{
    __u64 none = 0;
    __u64 *held = bpf_map_lookup_elem(&processes, &pid);

    if (!held) {
        bpf_map_update_elem(&processes, &pid, &none, BPF_NOEXIST);
        held = bpf_map_lookup_elem(&processes, &pid);
    }
    if (!held || (!*held && bpf_ringbuf_query(&gate_ring, BPF_RB_AVAIL_DATA) > GATE_RING_BYTES / 2)) {
        struct cpu_slot *slot = this_slot();
        if (slot)
            __sync_fetch_and_add(&slot->lost, 1);
        return;
    }

    __u64 state = __sync_fetch_and_add(&gate, ONE_OPENING) + ONE_OPENING;
    tell_occupant_if_owed();
    if (__sync_lock_test_and_set(held, pause))
        __sync_fetch_and_add(&gate, -1);
    else
        tell_gate(state, true);
}

static __always_inline void shut_gate(void)
{
    tell_gate(0, false);
    __sync_fetch_and_add(&gate, -1);
}

/* See tp/gate.h. A pause that has been followed by another leaves the shutting to that one. */
SEC("uprobe")
int BPF_KPROBE(on_gate, __u64 process, __u32 pause, __u32 opens)
{
    __u32 pid = bpf_get_current_pid_tgid() >> 32;
    __u64 mark = (__u64)pause + 1;

    if (process >> 32 != recording_tag)
        return 0;
    if (opens) {
        open_gate(pid, mark);
        return 0;
    }

    __u64 *held = bpf_map_lookup_elem(&processes, &pid);
    if (held && __sync_val_compare_and_swap(held, mark, 0) == mark)
        shut_gate();
    return 0;
}

static __always_inline int forget_process(__u32 pid)
{
    __u64 *held = bpf_map_lookup_elem(&processes, &pid);

    if (!held)
        return 0;
    if (__sync_lock_test_and_set(held, 0))
        shut_gate();
    bpf_map_delete_elem(&processes, &pid);
    return 0;
}

SEC("tp_btf/sched_process_exit")
int BPF_PROG(on_exit, struct task_struct *task)
{
    return task->signal->live.counter ? 0 : forget_process(task->tgid);
}

SEC("tp_btf/sched_process_exec")
int BPF_PROG(on_exec, struct task_struct *task)
{
    return forget_process(task->tgid);
}

/* The reader runs the last two itself. This one on a CPU that owes it a record. */
SEC("raw_tp")
int ask_cpu(void *context)
{
    tell_occupant_if_owed();
    return 0;
}

SEC("raw_tp")
int ask_symbol(struct bpf_raw_tracepoint_args *context)
{
    static const char format[] = "%pB";
    __u64 address = context->args[0];

    return bpf_snprintf(symbol, sizeof symbol, format, &address, sizeof address) <= 0;
}
