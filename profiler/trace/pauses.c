#include "profiler/trace/pauses.h"

#include "profiler/clr/runtime.h"
#include "profiler/counters/cgroup.h"
#include "profiler/counters/threads.h"
#include "profiler/emit/emit.h"
#include "profiler/emit/gate.h"
#include "profiler/sources/helpers.h"
#include "profiler/sources/other_sessions.h"
#include "profiler/sources/sessions.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/thread_names.h"

#define JOIN_DELIVERY_NS 300

enum pause_kind {
    PAUSE_OTHER,
    PAUSE_FOR_GC,
    PAUSE_SECOND, /* A background GC's final marking. */
    PAUSE_THIRD,  /* Its walk of the survivors, which it makes only for a tracer. */
};

/* Each thread has its own, because the next pause can begin before this one's suspender has finished. */
static _Thread_local struct {
    uint64_t process; /* The identity under which this thread is suspending the runtime, or 0. */
    enum pause_kind kind;
    int64_t start_ns;
    bool stopped; /* This thread has emitted thread_suspended, and not yet thread_resumed. */
} self;

static uint64_t gc_past_second_pause;

void pauses_init(void)
{
    gc_past_second_pause = 0;
    gate_init();
}

static bool suspending(void)
{
    return self.process == process_id();
}

static enum pause_kind classify(uint32_t reason)
{
    if (reason == TP_SUSPEND_GC)
        return PAUSE_FOR_GC;
    /* Other threads give the same reason: for DATAS to change the heap count, and to grow the card table. */
    uint64_t gc = collections_background();
    if (reason != TP_SUSPEND_GC_PREP || !gc || !threads_caller_is_background_gc())
        return PAUSE_OTHER;
    if (gc == gc_past_second_pause)
        return PAUSE_THIRD;
    gc_past_second_pause = gc;
    return PAUSE_SECOND;
}

void pauses_suspend_started(uint32_t reason)
{
    self.process = process_id();
    self.kind = classify(reason);
    if (self.kind == PAUSE_FOR_GC && gc_mode.server != 1)
        gc_mode.server = runtime_knows_this_thread() ? 0 : 1;
    process_announce();
    gate_open();

    self.start_ns = clock_ns(CLOCK_MONOTONIC);
    EMIT(suspend_begin, (uint8_t)reason);
    if (self.kind == PAUSE_OTHER)
        EMIT(suspend_caller, this_thread_comm((char[COMM_SIZE]){0}));
    struct span span = span_begin();
    /* Reading a thread's CPU time can set off its throttling, so the cgroup's samples go round those. */
    cgroup_sample_at_start();
    threads_sample_suspender();
    span_end(span);
}

static void sample_collectors(void)
{
    threads_sample_suspender();
    if (self.kind == PAUSE_FOR_GC && gc_mode.server == 1 && !process_has_joins())
        threads_sample_other_collectors();
}

void pauses_suspend_finished(void)
{
    EMIT(suspend_end);
    if (!suspending())
        return;
    struct span span = span_begin_with_cpu();
    sample_collectors();
    span_end(span);
    if (self.kind == PAUSE_FOR_GC)
        sessions_gc_starting();
    else if (self.kind == PAUSE_SECOND)
        sessions_second_pause_started();
}

void pauses_suspend_aborted(void)
{
    if (suspending() && self.kind == PAUSE_SECOND)
        gc_past_second_pause = 0;
    self.process = 0;
    EMIT(suspend_abort);
    gate_release();
}

void pauses_resume_started(void)
{
    if (!suspending()) {
        EMIT(resume_begin, 0, false);
        return;
    }
    if (self.kind == PAUSE_SECOND)
        sessions_second_pause_ending();
    struct span span = span_begin();
    if (self.kind == PAUSE_FOR_GC)
        collections_pause_ending();
    sample_collectors();
    cgroup_sample_at_end();
    span_end(span);

    /* A third pause that another session asks for would be there without the profiler too. */
    bool added =
        self.kind == PAUSE_THIRD && gc_mode.range_source == TP_RANGES_EVENTS && !other_sessions_take_ranges();
    int64_t pause_ns = clock_ns(CLOCK_MONOTONIC) - self.start_ns;
    int64_t refused_ns = collections_account_for_pause(pause_ns);

    sessions_pause_ending(added ? pause_ns : refused_ns);
    EMIT(resume_begin, (uint64_t)(clock_ns(CLOCK_MONOTONIC) - self.start_ns), added);
}

void pauses_resume_finished(void)
{
    EMIT(resume_end);
    gate_release();
    self.process = 0;
}

void pauses_thread_suspended(uintptr_t thread)
{
    if (helpers_note_suspension() || suspending() || !ENABLED(thread_suspended))
        return;
    char name[THREAD_NAME_SIZE];

    gate_hold();
    thread_names_get(thread, name);
    EMIT(thread_suspended, name);
    self.stopped = true;
}

void pauses_thread_resumed(void)
{
    if (self.stopped) {
        EMIT(thread_resumed);
        gate_release();
    }
    self.stopped = false;
}

void pauses_join(int32_t heap, int32_t id, uint8_t role, bool end)
{
    if (!ENABLED(join) || !process_has_joins())
        return;
    struct span span = span_begin();

    /* The runtime's own time to deliver the event comes before the callback. */
    span.cost = COST_JOINS;
    span.estimated_ns = JOIN_DELIVERY_NS;
    span.start_ns -= JOIN_DELIVERY_NS;
    EMIT(join, heap, id, role, end);
    threads_sample_collector();
    span_end(span);
}
