#include "profiler/trace/pauses.h"

#include "profiler/clr/runtime.h"
#include "profiler/counters/cgroup.h"
#include "profiler/counters/threads.h"
#include "profiler/emit/emit.h"
#include "profiler/sources/helpers.h"
#include "profiler/sources/sessions.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/gc_detail.h"
#include "profiler/trace/thread_names.h"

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

static uint32_t gc_suspender_tid;
static uint64_t gc_past_second_pause;

void pauses_init(void)
{
    gc_suspender_tid = 0;
    gc_past_second_pause = 0;
}

static bool suspending(void)
{
    return self.process == process_id();
}

static enum pause_kind classify(uint32_t reason)
{
    if (reason == TP_SUSPEND_GC) {
        gc_suspender_tid = this_tid();
        return PAUSE_FOR_GC;
    }
    /* DATAS changes the heap count under the same reason, but on the thread that suspends for other GCs. */
    uint64_t gc = collections_background();
    if (reason != TP_SUSPEND_GC_PREP || !gc || this_tid() == gc_suspender_tid)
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

    self.start_ns = clock_ns(CLOCK_MONOTONIC);
    EMIT(suspend_begin, (uint8_t)reason);
    if (self.kind == PAUSE_OTHER)
        gc_detail_suspend_caller();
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
    if (self.kind == PAUSE_FOR_GC)
        sessions_gc_starting();
    else if (self.kind == PAUSE_SECOND)
        sessions_second_pause_started();
    span_end(span);
}

void pauses_suspend_aborted(void)
{
    if (suspending() && self.kind == PAUSE_SECOND)
        gc_past_second_pause = 0;
    self.process = 0;
    EMIT(suspend_abort);
}

void pauses_resume_started(void)
{
    if (!suspending()) {
        EMIT(resume_begin, 0, false);
        return;
    }
    struct span span = span_begin();
    if (self.kind == PAUSE_FOR_GC)
        collections_pause_ending();
    sample_collectors();
    cgroup_sample_at_end();
    span_end(span);
    EMIT(resume_begin, (uint64_t)(clock_ns(CLOCK_MONOTONIC) - self.start_ns),
         self.kind == PAUSE_THIRD && gc_mode.range_source == TP_RANGES_EVENTS);
}

void pauses_resume_finished(void)
{
    EMIT(resume_end);
    if (suspending() && self.kind == PAUSE_SECOND)
        sessions_second_pause_ended();
    self.process = 0;
}

void pauses_thread_suspended(uintptr_t thread)
{
    if (helpers_note_suspension() || suspending() || !ENABLED(thread_suspended))
        return;
    char name[THREAD_NAME_SIZE];

    thread_names_get(thread, name);
    EMIT(thread_suspended, name);
    self.stopped = true;
}

void pauses_thread_resumed(void)
{
    if (self.stopped)
        EMIT(thread_resumed);
    self.stopped = false;
}

void pauses_join(int32_t heap, int32_t id, uint8_t role, bool end)
{
    if (!ENABLED(join))
        return;
    EMIT(join, heap, id, role, end);
    struct span span = span_begin();
    threads_sample_collector();
    span_end(span);
}
