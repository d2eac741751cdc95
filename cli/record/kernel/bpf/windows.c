#include "cli/record/kernel/bpf/windows.h"

#include <string.h>

#include "converters/base/span.h"

#define PACKET_BYTES (256 << 10)
#define UNKNOWN_TID (-1)

enum event_id {
    EVENT_OPEN,
    EVENT_SHUT,
    EVENT_TASK,
    EVENT_SWITCH,
    EVENT_WAKE,
    EVENT_MIGRATE,
    EVENT_SIGNAL,
    EVENT_THROTTLE,
    EVENT_INTERRUPT_ENTRY,
    EVENT_INTERRUPT_EXIT,
    EVENT_COUNT,
};

#define INTERRUPT_FIELDS "enum : int32_t { device, soft, timer } kind;"

const struct ctf_event_class window_events[] = {
    [EVENT_OPEN] = {"pausetrace_bpf:window_open", "int32_t tid;"},
    [EVENT_SHUT] = {"pausetrace_bpf:window_shut", ""},
    [EVENT_TASK] = {"pausetrace_bpf:task", "int32_t tid; int32_t pid; string comm; string process_comm; "
                                           "string cgroup; string container; int32_t group;"},
    [EVENT_SWITCH] = {"pausetrace_bpf:sched_switch",
                      "int32_t prev_tid; int32_t prev_state; int32_t next_tid; string stack;"},
    [EVENT_WAKE] = {"pausetrace_bpf:sched_waking", "int32_t tid; int32_t target_cpu;"},
    [EVENT_MIGRATE] = {"pausetrace_bpf:sched_migrate_task",
                       "int32_t tid; int32_t orig_cpu; int32_t dest_cpu;"},
    [EVENT_SIGNAL] = {"pausetrace_bpf:signal_generate", "int32_t tid; int32_t sig;"},
    [EVENT_THROTTLE] = {"pausetrace_bpf:throttle", "int32_t group; int32_t cpu; int32_t throttled;"},
    [EVENT_INTERRUPT_ENTRY] = {"pausetrace_bpf:interrupt_entry", INTERRUPT_FIELDS},
    [EVENT_INTERRUPT_EXIT] = {"pausetrace_bpf:interrupt_exit", INTERRUPT_FIELDS},
    [EVENT_COUNT] = {0},
};

/* The event that each brief record becomes, and how many of its numbers that has. */
static const struct {
    uint8_t id;
    uint8_t fields;
} brief_events[] = {
    [RECORD_WAKE] = {EVENT_WAKE, 2},
    [RECORD_MIGRATE] = {EVENT_MIGRATE, 3},
    [RECORD_SIGNAL] = {EVENT_SIGNAL, 2},
    [RECORD_THROTTLE] = {EVENT_THROTTLE, 3},
    [RECORD_INTERRUPT_ENTRY] = {EVENT_INTERRUPT_ENTRY, 1},
    [RECORD_INTERRUPT_EXIT] = {EVENT_INTERRUPT_EXIT, 1},
};

struct window {
    struct span span; /* It ends at FOREVER while it is open. */
    uint32_t epoch;
};

struct lane {
    struct windows *windows;
    struct ctf_stream *stream;
    GArray *records;   /* struct record: those that are yet to be taken */
    GHashTable *tasks; /* tid to an owned struct task_record: those that the packet under way has told of */
    guint window;      /* The one that it is in, or the next. */
    bool open;         /* It is in it, */
    bool stated;       /* and the packet under way has said so. */
    int64_t now_ns;
    uint32_t epoch; /* It knows the occupant for windows up to this one. */
    uint32_t lost;
    struct task_record occupant;
};

struct windows {
    struct ctf_trace *trace;
    struct window_names names;
    GArray *list; /* struct window: those that some lane has yet to leave */
    int holders;
    int64_t now_ns;
    GPtrArray *lanes;
};

static void destroy_lane(void *data)
{
    struct lane *lane = data;

    list_clear(&lane->records);
    g_hash_table_unref(lane->tasks);
    g_free(lane);
}

struct windows *windows_create(struct ctf_trace *trace, struct window_names names, int64_t start_ns)
{
    struct windows *windows = g_new(struct windows, 1);

    *windows = (struct windows){.trace = trace,
                                .names = names,
                                .now_ns = start_ns,
                                .lanes = g_ptr_array_new_with_free_func(destroy_lane)};
    return windows;
}

void windows_destroy(struct windows *windows)
{
    if (!windows)
        return;
    g_ptr_array_unref(windows->lanes);
    list_clear(&windows->list);
    g_free(windows);
}

struct lane *windows_add_lane(struct windows *windows, uint32_t cpu)
{
    struct lane *lane = g_new(struct lane, 1);

    *lane = (struct lane){
        .windows = windows,
        .stream = ctf_trace_add_stream(windows->trace, cpu, windows->now_ns),
        .tasks = g_hash_table_new_full(NULL, NULL, NULL, g_free),
        .now_ns = windows->now_ns,
        .occupant.tid = UNKNOWN_TID,
    };
    g_ptr_array_add(windows->lanes, lane);
    return lane;
}

/* A record can be a moment late, and the gate was then still as it had been. */
void windows_add_gate(struct windows *windows, const struct gate_record *record)
{
    int64_t time_ns = windows->now_ns = MAX(windows->now_ns, record->time_ns);

    if (record->opens && windows->holders++ == 0)
        *LIST_ADD(windows->list, struct window) = (struct window){{time_ns, FOREVER}, record->epoch};
    else if (!record->opens && windows->holders && --windows->holders == 0)
        LIST_AT(windows->list, struct window, windows->list->len - 1)->span.end_ns = time_ns;
}

void lane_add(struct lane *lane, const void *record, size_t size)
{
    memcpy(LIST_ADD(lane->records, struct record), record, MIN(size, sizeof(struct record)));
}

static void tell_task(struct lane *lane, int64_t time_ns, const struct task_record *task)
{
    if (task->tid <= 0)
        return;

    const struct task_record *told = g_hash_table_lookup(lane->tasks, GINT_TO_POINTER(task->tid));
    if (told && !memcmp(told, task, sizeof *task))
        return;

    const struct window_names *names = &lane->windows->names;
    struct place place = names->place(names->context, task->cgroup);
    g_hash_table_insert(lane->tasks, GINT_TO_POINTER(task->tid), g_memdup2(task, sizeof *task));
    ctf_put_event(lane->stream, EVENT_TASK, time_ns);
    ctf_put_integer(lane->stream, task->tid);
    ctf_put_integer(lane->stream, task->pid);
    ctf_put_string(lane->stream, task->comm);
    ctf_put_string(lane->stream, task->process_comm);
    ctf_put_string(lane->stream, place.cgroup);
    ctf_put_string(lane->stream, place.container);
    ctf_put_integer(lane->stream, task->group);
}

static void tell_occupant(struct lane *lane, int64_t time_ns)
{
    tell_task(lane, time_ns, &lane->occupant);
    ctf_put_event(lane->stream, EVENT_OPEN, time_ns);
    ctf_put_integer(lane->stream, lane->occupant.tid);
    lane->open = lane->stated = true;
}

/* A ring may have dropped the packets before, so each that begins inside a window says again who is there. */
static void restate(struct lane *lane)
{
    if (lane->open && !lane->stated)
        tell_occupant(lane, 0);
}

static void begin_packet(struct lane *lane)
{
    g_hash_table_remove_all(lane->tasks);
    lane->stated = false;
}

static void shut(struct lane *lane, int64_t time_ns)
{
    restate(lane);
    if (lane->open)
        ctf_put_event(lane->stream, EVENT_SHUT, time_ns);
    lane->open = false;
}

/* Goes in and out of the windows until a time. False if it has to wait before one, for its occupant. */
static bool pass(struct lane *lane, int64_t time_ns)
{
    for (; lane->window < list_length(lane->windows->list); lane->window++) {
        const struct window *window = LIST_AT(lane->windows->list, struct window, lane->window);
        if (window->span.start_ns > time_ns)
            break;
        if (!lane->open && window->span.end_ns > lane->now_ns) {
            if ((int32_t)(window->epoch - lane->epoch) > 0)
                return false;
            tell_occupant(lane, MAX(window->span.start_ns, lane->now_ns));
        }
        if (window->span.end_ns > time_ns)
            break;
        shut(lane, window->span.end_ns);
    }
    return true;
}

static void take_loss(struct lane *lane, const struct record *record)
{
    shut(lane, lane->now_ns);
    ctf_end_packet(lane->stream, lane->now_ns);
    ctf_put_loss(lane->stream, record->occupant.lost - lane->lost, record->time_ns);
    begin_packet(lane);
    lane->lost = record->occupant.lost;
    lane->now_ns = record->time_ns;
}

/* The CPU has not switched since the windows began that were waiting for this. */
static void take_occupant(struct lane *lane, const struct record *record)
{
    bool after_loss = record->occupant.lost != lane->lost;

    if (after_loss)
        take_loss(lane, record);
    else
        pass(lane, record->time_ns);
    restate(lane);

    int32_t told_tid = lane->occupant.tid;
    bool was_open = lane->open;
    lane->epoch = record->occupant.epoch;
    lane->occupant = record->task;
    if (!record->occupant.followed && !after_loss)
        lane->occupant.tid = UNKNOWN_TID;
    pass(lane, record->time_ns);
    if (!was_open)
        told_tid = lane->occupant.tid;
    lane->occupant = record->task;
    if (lane->open && told_tid != lane->occupant.tid)
        tell_occupant(lane, record->time_ns);
}

static void tell_switch(struct lane *lane, const struct record *record)
{
    const struct window_names *names = &lane->windows->names;
    struct task_record *leaving = &lane->occupant;

    /* It may have run another program meanwhile. */
    if (leaving->tid == record->leaving.tid && strcmp(leaving->comm, record->leaving_comm) != 0) {
        memcpy(leaving->comm, record->leaving_comm, RECORD_COMM_BYTES);
        if (leaving->tid == leaving->pid)
            memcpy(leaving->process_comm, record->leaving_comm, RECORD_COMM_BYTES);
        tell_task(lane, record->time_ns, leaving);
    }
    tell_task(lane, record->time_ns, &record->task);
    ctf_put_event(lane->stream, EVENT_SWITCH, record->time_ns);
    ctf_put_integer(lane->stream, record->leaving.tid);
    ctf_put_integer(lane->stream, record->leaving.state);
    ctf_put_integer(lane->stream, record->task.tid);
    ctf_put_string(lane->stream,
                   record->leaving.stack < 0 ? NULL : names->stack(names->context, record->leaving.stack));
}

static void tell_briefly(struct lane *lane, const struct record *record)
{
    const int32_t fields[] = {record->brief.subject, record->brief.first, record->brief.second};

    g_assert(record->type < G_N_ELEMENTS(brief_events));
    ctf_put_event(lane->stream, brief_events[record->type].id, record->time_ns);
    for (size_t i = 0; i < MIN(brief_events[record->type].fields, G_N_ELEMENTS(fields)); i++)
        ctf_put_integer(lane->stream, fields[i]);
}

static void take_record(struct lane *lane, struct record *record)
{
    /* A name can be read while it is being changed. */
    record->task.comm[RECORD_COMM_BYTES - 1] = record->task.process_comm[RECORD_COMM_BYTES - 1] = '\0';
    record->leaving_comm[RECORD_COMM_BYTES - 1] = '\0';
    record->task.unused = 0;
    record->time_ns = MAX(record->time_ns, lane->now_ns);
    if (record->type == RECORD_OCCUPANT) {
        take_occupant(lane, record);
    } else if (pass(lane, record->time_ns) && lane->open) {
        restate(lane);
        (record->type == RECORD_SWITCH ? tell_switch : tell_briefly)(lane, record);
    }
    if (record->type == RECORD_SWITCH)
        lane->occupant = record->task;
    lane->now_ns = record->time_ns;
    if (ctf_packet_bytes(lane->stream) >= PACKET_BYTES) {
        ctf_end_packet(lane->stream, lane->now_ns);
        begin_packet(lane);
    }
}

/* A record from after the time may belong to a window that has yet to be heard of, and waits. */
bool lane_advance(struct lane *lane, int64_t until_ns, uint32_t lost)
{
    guint taken = 0;

    LIST_EACH(struct record, record, lane->records) {
        if (record->time_ns > until_ns)
            break;
        take_record(lane, record);
        taken++;
    }
    if (taken)
        g_array_remove_range(lane->records, 0, taken);
    if (lost != lane->lost || !pass(lane, until_ns))
        return false;
    lane->now_ns = MAX(lane->now_ns, until_ns);
    return true;
}

void lane_set_idle(struct lane *lane)
{
    const struct window *last = LIST_LAST(lane->windows->list, struct window);

    if (last && !list_length(lane->records)) {
        lane->epoch = last->epoch;
        lane->occupant = (struct task_record){0};
    }
}

void windows_end_round(struct windows *windows, int64_t until_ns)
{
    guint passed = list_length(windows->list);

    windows->now_ns = MAX(windows->now_ns, until_ns);
    for (guint i = 0; i < windows->lanes->len; i++)
        passed = MIN(passed, ((struct lane *)windows->lanes->pdata[i])->window);
    if (!passed)
        return;
    g_array_remove_range(windows->list, 0, passed);
    for (guint i = 0; i < windows->lanes->len; i++)
        ((struct lane *)windows->lanes->pdata[i])->window -= passed;
}

void windows_end_packets(struct windows *windows, bool all)
{
    for (guint i = 0; i < windows->lanes->len; i++) {
        struct lane *lane = windows->lanes->pdata[i];
        restate(lane);
        if (all || ctf_packet_bytes(lane->stream)) {
            ctf_end_packet(lane->stream, lane->now_ns);
            begin_packet(lane);
        }
    }
}
