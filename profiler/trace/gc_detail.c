#include "profiler/trace/gc_detail.h"

#include "profiler/clr/abi.h"
#include "profiler/emit/emit.h"
#include "profiler/emit/process.h"
#include "profiler/trace/collections.h"

/* Reading a thread's CPU time is a system call, and a stretch shorter than this cannot hide a wait. */
#define CPU_TIME_INTERVAL_NS (200 * NS_PER_US)

static _Thread_local struct {
    uint64_t told_gc;  /* The GC of this thread's last history, */
    uint64_t ended_gc; /* and the one that it ended last. */
    int64_t mark_ns;
} self;

static _Atomic uint64_t latest_gc;

/* Under Server GC, a background GC's history comes after its end. */
static struct {
    _Atomic uint64_t process;
    _Atomic uint64_t number;
} last_background;

void gc_detail_triggered(uint32_t reason)
{
    if (reason != REASON_SMALL_ALLOCATION)
        EMIT(gc_request, (uint8_t)reason, this_thread_comm((char[COMM_SIZE]){0}));
}

void gc_detail_began(uint64_t gc, enum tp_gc_kind kind)
{
    if (kind == TP_GC_BACKGROUND) {
        last_background.number = gc;
        last_background.process = process_id();
    }
    latest_gc = gc;
    self.mark_ns = clock_ns(CLOCK_MONOTONIC);
}

uint64_t gc_detail_latest(void)
{
    return latest_gc;
}

void gc_detail_ended(uint64_t gc)
{
    self.ended_gc = gc;
}

void gc_detail_mark(struct tp_gc_mark mark)
{
    uint64_t gc = collections_current();
    if (!gc || !ENABLED(gc_mark))
        return;
    int64_t now_ns = clock_ns(CLOCK_MONOTONIC);

    if (now_ns - self.mark_ns >= CPU_TIME_INTERVAL_NS)
        mark.cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    self.mark_ns = now_ns;
    EMIT(gc_mark, gc, &mark);
}

void gc_detail_history(const struct tp_gc_history *history)
{
    if (history->mechanisms & TP_MECHANISM_CONCURRENT)
        self.told_gc = last_background.process == process_id() ? last_background.number : 0;
    else
        self.told_gc = collections_current();
    if (self.told_gc)
        EMIT(gc_history, self.told_gc, history);
}

void gc_detail_heap_history(const struct tp_heap_history *history)
{
    if (self.told_gc)
        EMIT(gc_heap_history, self.told_gc, history);
}

void gc_detail_stats(const struct tp_gc_stats *stats)
{
    if (self.ended_gc)
        EMIT(gc_stats, self.ended_gc, stats);
    self.ended_gc = 0;
}
