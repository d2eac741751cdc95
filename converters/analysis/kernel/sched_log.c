#include "converters/analysis/kernel/sched_log.h"

#include <string.h>

#include "converters/base/name.h"

/* Bounds the memory that a pause with no end can hold on to, at 7 MB for each CPU and no less than 28. */
#define ENTRIES_PER_CPU 250000
#define LEAST_CPUS 4

struct sched_log *sched_log_create(const struct trace_facts *trace)
{
    struct sched_log *log = g_new0(struct sched_log, 1);

    log->trace = trace;
    log->entries = g_array_new(FALSE, FALSE, sizeof(struct sched_entry));
    log->tasks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    log->running = g_hash_table_new(NULL, NULL);
    log->stacks = g_ptr_array_new();
    log->stack_numbers = g_hash_table_new(g_str_hash, g_str_equal);
    log->covered = (struct span){FOREVER, FOREVER};
    return log;
}

void sched_log_destroy(struct sched_log *log)
{
    if (!log)
        return;
    list_clear(&log->entries);
    LIST_EACH(struct log_cpu, cpu, log->cpus)
        list_clear(&cpu->switches);
    list_clear(&log->cpus);
    list_clear(&log->losses);
    g_hash_table_unref(log->tasks);
    g_hash_table_unref(log->running);
    g_ptr_array_unref(log->stacks);
    g_hash_table_unref(log->stack_numbers);
    g_free(log);
}

static int16_t checked_cpu(int64_t cpu)
{
    return (int16_t)(cpu >= 0 && cpu < MAX_CPUS ? cpu : UNKNOWN);
}

static int32_t checked_tid(int64_t tid)
{
    return (int32_t)(tid >= 0 && tid <= INT32_MAX ? tid : UNKNOWN);
}

static struct log_cpu *reach_cpu(struct sched_log *log, int16_t number)
{
    while (list_length(log->cpus) <= (guint)number)
        *LIST_ADD(log->cpus, struct log_cpu) = (struct log_cpu){.tid = UNKNOWN};
    return LIST_AT(log->cpus, struct log_cpu, number);
}

const struct task *sched_log_task(const struct sched_log *log, int64_t tid)
{
    return g_hash_table_lookup(log->tasks, GINT_TO_POINTER(checked_tid(tid)));
}

static void learn_task(struct sched_log *log, int64_t tid, int64_t pid, const char *comm)
{
    if (checked_tid(tid) <= IDLE_TID || (!comm && pid <= 0))
        return;

    struct task *task = g_hash_table_lookup(log->tasks, GINT_TO_POINTER(tid));
    if (!task) {
        task = g_new0(struct task, 1);
        task->pid = UNKNOWN;
        g_hash_table_insert(log->tasks, GINT_TO_POINTER(tid), task);
    }
    if (pid > 0)
        task->pid = checked_tid(pid);
    if (comm && strcmp(task->comm, comm) != 0)
        g_strlcpy(task->comm, comm, sizeof task->comm);
}

static void index_entry(struct sched_log *log, guint index)
{
    const struct sched_entry *entry = LIST_AT(log->entries, struct sched_entry, index);
    struct log_cpu *cpu = entry->cpu == UNKNOWN ? NULL : reach_cpu(log, entry->cpu);

    if (cpu && entry->type == SCHED_SWITCH)
        *LIST_ADD(cpu->switches, guint) = index;
}

static void learn_place(struct sched_log *log, const struct sched_event *event)
{
    struct task *task = g_hash_table_lookup(log->tasks, GINT_TO_POINTER(checked_tid(event->tid)));

    if (!task || !event->cgroup)
        return;
    task->group = MAX(event->group, 0);
    task->cgroup = name_intern(event->cgroup);
    task->container = name_intern(event->container);
    if (event->pid != event->tid)
        learn_task(log, event->pid, event->pid, event->process_comm);
}

static uint16_t number_stack(struct sched_log *log, const char *stack)
{
    if (!stack || !*stack)
        return 0;

    guint number = GPOINTER_TO_UINT(g_hash_table_lookup(log->stack_numbers, stack));
    if (!number && log->stacks->len < UINT16_MAX) {
        char *kept = (char *)g_intern_string(stack);
        g_ptr_array_add(log->stacks, kept);
        g_hash_table_insert(log->stack_numbers, kept, GUINT_TO_POINTER(number = log->stacks->len));
    }
    return (uint16_t)number;
}

const char *sched_log_stack(const struct sched_log *log, uint16_t number)
{
    return number ? log->stacks->pdata[number - 1] : NULL;
}

static void add_entry(struct sched_log *log, const struct sched_event *event)
{
    const struct sched_entry *last = LIST_LAST(log->entries, struct sched_entry);
    struct sched_entry entry = {
        .time_ns = last ? MAX(event->time_ns, last->time_ns) : event->time_ns,
        .tid = checked_tid(event->tid),
        .other = event->type == SCHED_SWITCH ? checked_tid(event->next_tid) : checked_cpu(event->from_cpu),
        .cpu = checked_cpu(event->cpu),
        .to_cpu = checked_cpu(event->to_cpu),
        .type = (uint8_t)event->type,
        .departure = (uint8_t)event->departure,
        .stack = number_stack(log, event->stack),
    };
    if (event->type == SCHED_THROTTLE) {
        entry.tid = checked_tid(event->group);
        entry.other = event->throttled > 0;
    }
    g_array_append_val(log->entries, entry);
    index_entry(log, log->entries->len - 1);
}

/* The time between two windows is a loss, and the occupant arrives as if by a switch from an unknown thread.
 */
static void move_window(struct sched_log *log, const struct sched_event *event)
{
    if (checked_cpu(event->cpu) == UNKNOWN)
        return;

    struct log_cpu *cpu = reach_cpu(log, checked_cpu(event->cpu));
    const struct sched_entry *last = sched_log_switch_before(log, event->cpu, log->entries->len);
    bool was_in_window = cpu->in_window;

    cpu->in_window = event->type == SCHED_WINDOW_OPEN;
    if (!cpu->in_window && was_in_window)
        cpu->shut_ns = event->time_ns;
    if (!cpu->in_window || (was_in_window && (last ? last->other : cpu->tid) == event->tid))
        return;
    if (!was_in_window)
        sched_log_lose(log, event->cpu, (struct span){cpu->shut_ns, event->time_ns});

    struct sched_event arrival = {.type = SCHED_SWITCH,
                                  .time_ns = event->time_ns,
                                  .cpu = event->cpu,
                                  .tid = UNKNOWN,
                                  .next_tid = event->tid};
    add_entry(log, &arrival);
}

void sched_log_add(struct sched_log *log, const struct sched_event *event)
{
    learn_task(log, event->tid, event->pid, event->comm);
    if (event->type == SCHED_SWITCH)
        learn_task(log, event->next_tid, UNKNOWN, event->next_comm);

    if (event->type == SCHED_TASK)
        learn_place(log, event);
    else if (event->type == SCHED_WINDOW_OPEN || event->type == SCHED_WINDOW_SHUT)
        move_window(log, event);
    else
        add_entry(log, event);
}

guint sched_log_search(const struct sched_log *log, int64_t time_ns)
{
    guint index = list_search(log->entries, offsetof(struct sched_entry, time_ns), time_ns);

    return MAX(index, log->first);
}

/* The CPU's first switch at `index` or later, less `back` of its switches. */
static const struct sched_entry *find_switch(const struct sched_log *log, int64_t cpu, guint index,
                                             guint back)
{
    bool known = cpu >= 0 && cpu < list_length(log->cpus);
    GArray *switches = known ? LIST_AT(log->cpus, struct log_cpu, cpu)->switches : NULL;
    guint low = 0;
    guint high = list_length(switches);

    while (low < high) {
        guint middle = low + (high - low) / 2;
        if (*LIST_AT(switches, guint, middle) >= index)
            high = middle;
        else
            low = middle + 1;
    }
    if (low < back || low - back >= list_length(switches))
        return NULL;
    index = *LIST_AT(switches, guint, low - back);
    return index < log->first ? NULL : LIST_AT(log->entries, struct sched_entry, index);
}

const struct sched_entry *sched_log_switch_from(const struct sched_log *log, int64_t cpu, guint index)
{
    return find_switch(log, cpu, index, 0);
}

const struct sched_entry *sched_log_switch_before(const struct sched_log *log, int64_t cpu, guint index)
{
    return find_switch(log, cpu, index, 1);
}

void sched_log_cover(struct sched_log *log, int64_t cpu, struct span span)
{
    if (checked_cpu(cpu) != UNKNOWN) {
        struct log_cpu *covered = reach_cpu(log, checked_cpu(cpu));
        covered->traced = true;
        covered->covered = span;
    }

    log->covered = (struct span){MIN(log->covered.start_ns, span.start_ns), span.end_ns};
    LIST_EACH(const struct log_cpu, other, log->cpus)
        if (other->traced)
            log->covered.end_ns = MAX(log->covered.end_ns, other->covered.end_ns);
}

void sched_log_lose(struct sched_log *log, int64_t cpu, struct span span)
{
    /* The ends of a loss are inclusive, and may be one instant. */
    span.end_ns = MAX(span.start_ns, span.end_ns) + 1;
    *LIST_ADD(log->losses, struct loss) = (struct loss){span, checked_cpu(cpu)};
    log->first_loss_end_ns = MIN(log->first_loss_end_ns, span.end_ns);
}

static void forget_entry(struct sched_log *log, const struct sched_entry *entry)
{
    if (entry->type != SCHED_SWITCH)
        return;
    if (entry->cpu != UNKNOWN) {
        struct log_cpu *cpu = LIST_AT(log->cpus, struct log_cpu, entry->cpu);
        cpu->tid = entry->other;
        cpu->since_ns = entry->time_ns;
    } else {
        g_hash_table_remove(log->running, GINT_TO_POINTER(entry->tid));
        if (entry->other > IDLE_TID)
            g_hash_table_add(log->running, GINT_TO_POINTER(entry->other));
    }
}

/* A loss that is over still makes what was known of its CPU stale. */
static void forget_loss(struct sched_log *log, const struct loss *loss)
{
    guint count = list_length(log->cpus);
    guint end = loss->cpu == UNKNOWN ? count : MIN((guint)loss->cpu + 1, count);

    for (guint number = (guint)MAX(loss->cpu, 0); number < end; number++) {
        struct log_cpu *cpu = LIST_AT(log->cpus, struct log_cpu, number);
        if (cpu->since_ns < loss->span.end_ns - 1)
            cpu->tid = UNKNOWN;
    }
    g_hash_table_remove_all(log->running);
}

static void forget_losses_before(struct sched_log *log, int64_t time_ns)
{
    log->first_loss_end_ns = FOREVER;
    for (guint i = list_length(log->losses); i-- > 0;) {
        const struct loss *loss = LIST_AT(log->losses, struct loss, i);
        if (loss->span.end_ns <= time_ns) {
            forget_loss(log, loss);
            g_array_remove_index_fast(log->losses, i);
        } else {
            log->first_loss_end_ns = MIN(log->first_loss_end_ns, loss->span.end_ns);
        }
    }
}

static void drop_forgotten(struct sched_log *log)
{
    g_array_remove_range(log->entries, 0, log->first);
    log->first = 0;
    LIST_EACH(struct log_cpu, cpu, log->cpus)
        if (cpu->switches)
            g_array_set_size(cpu->switches, 0);
    for (guint index = 0; index < log->entries->len; index++)
        index_entry(log, index);
}

void sched_log_forget_before(struct sched_log *log, int64_t time_ns)
{
    guint most = MAX(list_length(log->cpus), LEAST_CPUS) * ENTRIES_PER_CPU;

    for (; log->first < log->entries->len; log->first++) {
        const struct sched_entry *entry = LIST_AT(log->entries, struct sched_entry, log->first);
        if (entry->time_ns >= time_ns && log->entries->len - log->first <= most)
            break;
        if (entry->time_ns >= time_ns)
            log->covered.start_ns = MAX(log->covered.start_ns, entry->time_ns + 1);
        forget_entry(log, entry);
    }
    if (log->first > log->entries->len / 2)
        drop_forgotten(log);
    if (log->first_loss_end_ns <= time_ns)
        forget_losses_before(log, time_ns);
}
