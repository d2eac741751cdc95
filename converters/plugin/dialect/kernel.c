/* The scheduler's events, as LTTng's kernel tracer, perf and our BPF tracer name them. */
#include "converters/plugin/dialect/dialect.h"
#include "tp/suspend_signal.h"

/*
 * The bit that marks a preemption in prev_state has moved with the kernel and the tracer, from 256 to 4096,
 * and bits up there also modify a sleep. The low eight have always been the states proper.
 */
#define TASK_STATE_BITS 0xff
#define TASK_INTERRUPTIBLE 1

/* The process of the thread that was running: a context in LTTng and our source, a field in perf's CTF. */
#define CURRENT \
    BIND("$pid", sched.pid), BIND("perf_pid", sched.pid), BIND("$tid", raw[1]), BIND("perf_tid", raw[1])

#define SWITCH(prev_tid, next_tid_)                                                                       \
    BINDINGS(BIND(prev_tid, sched.tid), BIND_STRING("prev_comm", sched.comm), BIND("prev_state", raw[0]), \
             BIND(next_tid_, sched.next_tid), BIND_STRING("next_comm", sched.next_comm), CURRENT)
#define WAKE(tid_) BINDINGS(BIND(tid_, sched.tid), BIND("target_cpu", sched.to_cpu))
#define MIGRATE(tid_) \
    BINDINGS(BIND(tid_, sched.tid), BIND("orig_cpu", sched.from_cpu), BIND("dest_cpu", sched.to_cpu))
#define SIGNAL BINDINGS(BIND("pid", sched.tid), BIND("sig", raw[0]))
#define TASK(tid_, pid_, comm_) \
    BINDINGS(BIND(tid_, sched.tid), BIND(pid_, sched.pid), BIND_STRING(comm_, sched.comm))
#define PLACE BIND_STRING("cgroup", sched.cgroup), BIND_STRING("container", sched.container)

static void finish_switch(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                          struct decoded *decoded)
{
    int64_t task_state = decoded->raw[0] & TASK_STATE_BITS;

    if (task_state)
        decoded->sched.departure = task_state == TASK_INTERRUPTIBLE ? DEPARTURE_SLEPT : DEPARTURE_HELD;
    /* perf inside a pid namespace numbers the current thread its own way, and the fields the kernel's. */
    if (decoded->raw[1] != UNKNOWN && decoded->raw[1] != decoded->sched.tid)
        decoded->sched.pid = UNKNOWN;
}

static void finish_signal(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                          struct decoded *decoded)
{
    if (decoded->raw[0] != GLIBC_SIGRTMIN && decoded->raw[0] != MUSL_SIGRTMIN)
        decoded->kind = DECODED_NOTHING;
}

/* A CPU-wide trace tells each switch twice, and one of a process tells only its own threads' side. */
static void finish_switch_record(G_GNUC_UNUSED struct dialect_state *state,
                                 G_GNUC_UNUSED const bt_field *payload, struct decoded *decoded)
{
    struct sched_event *event = &decoded->sched;

    if (decoded->raw[0] > 0) {
        event->departure = decoded->raw[1] > 0 ? DEPARTURE_PREEMPTED : DEPARTURE_SLEPT;
    } else if (event->next_tid != UNKNOWN) {
        decoded->kind = DECODED_NOTHING;
    } else {
        event->next_tid = event->tid;
        event->tid = event->pid = UNKNOWN;
    }
}

/* Our own traces have a dash where they have no text. */
static void clear_dash(const char **text)
{
    if (*text && g_str_equal(*text, "-"))
        *text = "";
}

static void finish_place(G_GNUC_UNUSED struct dialect_state *state, G_GNUC_UNUSED const bt_field *payload,
                         struct decoded *decoded)
{
    clear_dash(&decoded->sched.cgroup);
    clear_dash(&decoded->sched.container);
}

static void finish_bpf_switch(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    finish_switch(state, payload, decoded);
    clear_dash(&decoded->sched.stack);
}

static const struct dialect_event lttng_events[] = {
    {"sched_switch", SCHED_SWITCH, SWITCH("prev_tid", "next_tid"), finish_switch},
    {"sched_waking", SCHED_WAKE, WAKE("tid"), NULL},
    {"sched_wakeup", SCHED_WAKE, WAKE("tid"), NULL},
    {"sched_wakeup_new", SCHED_WAKE, WAKE("tid"), NULL},
    {"sched_migrate_task", SCHED_MIGRATE, MIGRATE("tid"), NULL},
    {"signal_generate", SCHED_SIGNAL, SIGNAL, finish_signal},
    {"sched_process_fork", SCHED_TASK, TASK("child_tid", "child_pid", "child_comm"), NULL},
    {"lttng_statedump_process_state", SCHED_TASK, TASK("tid", "pid", "name"), NULL},
    {"irq_handler_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"irq_handler_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {"irq_softirq_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"irq_softirq_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {"softirq_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"softirq_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {"x86_irq_vectors_local_timer_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"x86_irq_vectors_local_timer_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {0},
};

static const struct dialect_event perf_events[] = {
    {"sched:sched_switch", SCHED_SWITCH, SWITCH("prev_pid", "next_pid"), finish_switch},
    {"sched:sched_waking", SCHED_WAKE, WAKE("pid"), NULL},
    {"sched:sched_wakeup", SCHED_WAKE, WAKE("pid"), NULL},
    {"sched:sched_wakeup_new", SCHED_WAKE, WAKE("pid"), NULL},
    {"sched:sched_migrate_task", SCHED_MIGRATE, MIGRATE("pid"), NULL},
    {"signal:signal_generate", SCHED_SIGNAL, SIGNAL, finish_signal},
    {"perf:comm", SCHED_TASK, TASK("tid", "pid", "comm"), NULL},
    {"perf:fork", SCHED_TASK, TASK("tid", "pid", "comm"), NULL},
    {"irq:irq_handler_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"irq:irq_handler_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {"irq:softirq_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"irq:softirq_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {"irq_vectors:local_timer_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"irq_vectors:local_timer_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    {0},
};

static const struct dialect_event perf_switch_events[] = {
    {"perf:switch", SCHED_SWITCH,
     BINDINGS(BIND("$tid", sched.tid), BIND("$pid", sched.pid), BIND("other_tid", sched.next_tid),
              BIND("out", raw[0]), BIND("preempt", raw[1])),
     finish_switch_record},
    {0},
};

static const struct dialect_event bpf_events[] = {
    {"pausetrace_bpf:window_open", SCHED_WINDOW_OPEN, BINDINGS(BIND("tid", sched.tid)), NULL},
    {"pausetrace_bpf:window_shut", SCHED_WINDOW_SHUT, NULL, NULL},
    {"pausetrace_bpf:task", SCHED_TASK,
     BINDINGS(BIND("tid", sched.tid), BIND("pid", sched.pid), BIND_STRING("comm", sched.comm),
              BIND_STRING("process_comm", sched.process_comm), PLACE, BIND("group", sched.group)),
     finish_place},
    {"pausetrace_bpf:sched_switch", SCHED_SWITCH,
     BINDINGS(BIND("prev_tid", sched.tid), BIND("prev_state", raw[0]), BIND("next_tid", sched.next_tid),
              BIND_STRING("stack", sched.stack)),
     finish_bpf_switch},
    {"pausetrace_bpf:sched_waking", SCHED_WAKE, WAKE("tid"), NULL},
    {"pausetrace_bpf:sched_migrate_task", SCHED_MIGRATE, MIGRATE("tid"), NULL},
    {"pausetrace_bpf:signal_generate", SCHED_SIGNAL, BINDINGS(BIND("tid", sched.tid), BIND("sig", raw[0])),
     finish_signal},
    {"pausetrace_bpf:throttle", SCHED_THROTTLE,
     BINDINGS(BIND("group", sched.group), BIND("cpu", sched.to_cpu), BIND("throttled", sched.throttled)),
     NULL},
    {"pausetrace_bpf:interrupt_entry", SCHED_INTERRUPT_ENTRY, NULL, NULL},
    {"pausetrace_bpf:interrupt_exit", SCHED_INTERRUPT_EXIT, NULL, NULL},
    /* The recorder writes this beside the other tracers. */
    {"pausetrace_host:process_cgroup", SCHED_PLACE,
     BINDINGS(BIND("pid", sched.pid), PLACE, BIND("lasts_ms", sched.lasts_ms)), finish_place},
    {0},
};

const struct dialect bpf_dialect = {DECODED_SCHED, bpf_events, NULL};
const struct dialect lttng_kernel_dialect = {DECODED_SCHED, lttng_events, NULL};
const struct dialect perf_dialect = {DECODED_SCHED, perf_events, NULL};
const struct dialect perf_switch_dialect = {DECODED_SCHED, perf_switch_events, "sched:sched_switch"};
