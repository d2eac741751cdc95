#include "converters/analysis/explain/thread_match.h"

#include <string.h>

#include "converters/base/name.h"

/* PROC_PID_INIT_INO: the kernel gives the first pid namespace this inode. */
#define INITIAL_PID_NAMESPACE INT64_C(0xEFFFFFFC)

static int64_t task_pid(const struct thread_match *match, int64_t host_tid)
{
    const struct task *task = sched_log_task(match->schedule.log, host_tid);

    return task ? task->pid : UNKNOWN;
}

/* Who held the CPU at most of the thread's sightings: IDLE_TID if they disagree, UNKNOWN if none shows. */
static int64_t vote(const struct thread_match *match, const struct runtime_thread *thread)
{
    int64_t leader = UNKNOWN;
    int lead = 0;

    LIST_EACH(const struct sighting, sighting, thread->sightings) {
        int64_t occupant = schedule_occupant(&match->schedule, sighting->cpu, sighting->time_ns);
        if (occupant == UNKNOWN)
            continue;
        if (lead == 0)
            leader = occupant;
        lead += occupant == leader ? 1 : -1;
    }
    return lead || leader == UNKNOWN ? leader : IDLE_TID;
}

static int64_t find_host_tid(const struct thread_match *match, const struct process *process,
                             const struct runtime_thread *thread)
{
    if (match->same_ids)
        return thread->tid;
    if (process->told_host_pid)
        return process_host_tid(process, thread->tid);

    int64_t host_tid = vote(match, thread);
    int64_t pid = task_pid(match, host_tid);
    bool stranger = pid != UNKNOWN && match->host_pid != UNKNOWN && pid != match->host_pid;
    return host_tid == IDLE_TID || stranger ? UNKNOWN : host_tid;
}

static bool has_gc_name(const struct thread_match *match, int64_t host_tid)
{
    const struct task *task = sched_log_task(match->schedule.log, host_tid);

    return task && task->pid == match->host_pid && task->pid != UNKNOWN &&
           (g_str_has_prefix(task->comm, ".NET BGC") || g_str_has_prefix(task->comm, ".NET Server GC"));
}

static void add_thread(struct thread_match *match, struct matched_thread matched)
{
    *LIST_ADD(match->threads, struct matched_thread) = matched;

    void *place = GUINT_TO_POINTER(match->threads->len);
    if (!thread_match_find(match, matched.host_tid))
        g_hash_table_insert(match->by_host_tid, GINT_TO_POINTER(matched.host_tid), place);
    g_hash_table_insert(match->by_runtime, (void *)matched.runtime, place);
}

/* Background GC threads, and Server GC's with joins off, work without a word. */
static void add_silent_collectors(struct thread_match *match)
{
    LIST_EACH(const struct cpu_lane, lane, match->schedule.lanes)
        SPAN_EACH(const struct occupancy, occupant, lane->occupants, match->suspension->span)
            if (occupant->tid > IDLE_TID && has_gc_name(match, occupant->tid) &&
                !thread_match_find(match, occupant->tid))
                add_thread(match, (struct matched_thread){occupant->tid, NULL, true});
}

/* Whether the kernel trace's process can be the traced one, going by its name. */
static bool has_name_of(const struct thread_match *match, const struct process *process)
{
    const char *comm = thread_match_comm_of(match, match->host_pid);

    return !comm || !process->record.comm || comm == process->record.comm;
}

static bool is_on_a_cpu(const struct schedule *schedule, int64_t tid, int64_t time_ns)
{
    for (guint cpu = 0; cpu < list_length(schedule->lanes); cpu++)
        if (schedule_occupant(schedule, cpu, time_ns) == tid)
            return true;
    return false;
}

/*
 * A nettrace's events name no CPU. Its ids and its clock are the kernel trace's if that has the suspender
 * running both when it said that all had stopped and when it ended the pause.
 */
static bool runs_under_own_id(const struct thread_match *match, const struct process *process)
{
    const struct suspension *suspension = match->suspension;
    int64_t tid = suspension->suspender;
    int64_t pid = task_pid(match, tid);

    return tid > IDLE_TID && !suspension_thread(suspension, tid)->sightings && !suspension->unfinished &&
           suspension->suspended_ns != UNKNOWN && (pid == UNKNOWN || pid == process->record.pid) &&
           is_on_a_cpu(&match->schedule, tid, suspension->suspended_ns) &&
           is_on_a_cpu(&match->schedule, tid, suspension->span.end_ns);
}

/* `voted` is who the trace has on the CPU where the suspender was seen. */
static enum thread_match_fit judge_fit(struct thread_match *match, const struct process *process,
                                       int64_t voted)
{
    int64_t suspender = thread_match_suspender(match)->host_tid;
    struct span pause = match->suspension->span;

    if (!match->same_ids && !process->told_host_pid && (voted == IDLE_TID || !has_name_of(match, process)))
        return MATCH_CONTRADICTS;
    /* A trace that knows the thread and has another in its place has only dropped a switch. */
    if (match->same_ids && voted != UNKNOWN && voted != suspender &&
        (task_pid(match, suspender) != match->host_pid || !has_name_of(match, process)))
        return MATCH_CONTRADICTS;
    return schedule_time_in(&match->schedule, suspender, pause, THREAD_UNKNOWN) < span_length(pause)
               ? MATCH_FITS
               : MATCH_UNSEEN;
}

enum thread_match_fit thread_match_init(struct thread_match *match, const struct process *process,
                                        const struct suspension *suspension, const struct sched_log *log)
{
    const struct runtime_thread *suspender = suspension_thread(suspension, suspension->suspender);

    *match = (struct thread_match){
        .suspension = suspension,
        .host_pid = UNKNOWN,
        .by_host_tid = g_hash_table_new(NULL, NULL),
        .by_runtime = g_hash_table_new(NULL, NULL),
    };
    schedule_init(&match->schedule, log,
                  (struct span){suspension->span.start_ns, suspension_settled_ns(suspension) + 1});

    /* A trace of the process alone was made from inside its namespace, or it will show no such thread. */
    int64_t voted = vote(match, suspender);
    match->same_ids = process->pid_namespace == INITIAL_PID_NAMESPACE || runs_under_own_id(match, process) ||
                      (voted == UNKNOWN ? !log->trace->system_wide : voted == suspender->tid);
    match->host_pid = match->same_ids ? process->record.pid : task_pid(match, voted);
    if (process->told_host_pid) {
        match->host_pid = process->told_host_pid;
        match->same_ids = match->host_pid == process->record.pid;
    }

    RUNTIME_THREAD_EACH(thread, suspension) {
        struct matched_thread matched = {find_host_tid(match, process, thread), thread, thread->collects};
        add_thread(match, matched);
        if (matched.host_tid == voted || task_pid(match, matched.host_tid) == match->host_pid)
            schedule_add_sightings(&match->schedule, matched.host_tid, thread->sightings);
    }
    add_silent_collectors(match);
    return judge_fit(match, process, voted);
}

void thread_match_finish(struct thread_match *match)
{
    schedule_finish(&match->schedule);
    list_clear(&match->threads);
    g_hash_table_unref(match->by_host_tid);
    g_hash_table_unref(match->by_runtime);
}

const struct matched_thread *thread_match_suspender(const struct thread_match *match)
{
    return LIST_AT(match->threads, struct matched_thread, 0);
}

const struct matched_thread *thread_match_of(const struct thread_match *match,
                                             const struct runtime_thread *thread)
{
    guint place = GPOINTER_TO_UINT(g_hash_table_lookup(match->by_runtime, thread));

    g_assert(place);
    return LIST_AT(match->threads, struct matched_thread, place - 1);
}

const struct matched_thread *thread_match_find(const struct thread_match *match, int64_t host_tid)
{
    guint place = GPOINTER_TO_UINT(g_hash_table_lookup(match->by_host_tid, GINT_TO_POINTER(host_tid)));

    return place && host_tid != UNKNOWN ? LIST_AT(match->threads, struct matched_thread, place - 1) : NULL;
}

bool thread_match_is_inside(const struct thread_match *match, int64_t host_tid)
{
    return thread_match_find(match, host_tid) ||
           (match->host_pid != UNKNOWN && task_pid(match, host_tid) == match->host_pid);
}

static const char *raw_comm(const struct thread_match *match, int64_t host_tid)
{
    const struct task *task = sched_log_task(match->schedule.log, host_tid);

    return task ? task->comm : "";
}

/*
 * The profiler's threads, liblttng-ust's and EventPipe's, in any process. One that has no name of its own has
 * the program's.
 */
static bool is_tracer_thread(const char *comm, const char *program)
{
    return (g_str_has_prefix(comm, "pausetrace") || g_str_has_suffix(comm, "-ust") ||
            g_str_equal(comm, ".NET EventPipe")) &&
           !g_str_equal(comm, program);
}

/* Older Debian releases name perf for its version, as in perf_5.10. */
static bool is_tracer_program(const char *comm)
{
    static const char *const names[] = {"pausetrace",      "pausetrace-end", "perf",
                                        "lttng-consumerd", "lttng-sessiond", "lttng-runas",
                                        "lttng-relayd",    "dotnet-trace",   NULL};

    return g_strv_contains(names, comm) ||
           (g_str_has_prefix(comm, "perf_") && g_ascii_isdigit(comm[strlen("perf_")]));
}

enum culprit_kind thread_match_kind_of(const struct thread_match *match, int64_t host_tid)
{
    const struct matched_thread *matched = thread_match_find(match, host_tid);
    const char *comm = raw_comm(match, host_tid);
    const char *program = raw_comm(match, thread_match_pid_of(match, host_tid));

    if (matched && matched->collects)
        return CULPRIT_GC;
    if (is_tracer_thread(comm, program))
        return CULPRIT_TRACER;
    if (thread_match_is_inside(match, host_tid))
        return CULPRIT_OWN;
    return is_tracer_program(*program ? program : comm) ? CULPRIT_TRACER : CULPRIT_PROCESS;
}

const char *thread_match_comm_of(const struct thread_match *match, int64_t host_tid)
{
    const struct task *task = sched_log_task(match->schedule.log, host_tid);

    return task ? name_intern(task->comm) : NULL;
}

int64_t thread_match_pid_of(const struct thread_match *match, int64_t host_tid)
{
    return thread_match_find(match, host_tid) ? match->host_pid : task_pid(match, host_tid);
}

int64_t thread_match_own_tid(const struct thread_match *match, const struct matched_thread *matched)
{
    if (matched->runtime)
        return matched->runtime->tid;
    return match->same_ids ? matched->host_tid : UNKNOWN;
}

const char *thread_match_name_of(const struct thread_match *match, const struct matched_thread *matched)
{
    return matched->runtime && matched->runtime->name ? matched->runtime->name
                                                      : thread_match_comm_of(match, matched->host_tid);
}
