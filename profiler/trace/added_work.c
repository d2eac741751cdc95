#include "profiler/trace/added_work.h"

#include "profiler/sources/other_sessions.h"
#include "profiler/trace/collections.h"

/* The runtime hands over a batch as soon as it has this many ranges, and a smaller one as a walk ends. */
#define FULL_CALLBACK 512
#define FULL_MOVED_EVENT 2677
#define FULL_SURVIVING_EVENT 4016

/* Before the first event of a walk, the runtime allocates and clears 126 KiB. */
#define EVENT_BUFFER_NS (3 * NS_PER_US)

/* A longer time between two pins holds other work, or a wait for a CPU. */
#define LONGEST_PIN_NS (20 * NS_PER_US)

/* Of the time from one pin to the next, one part in so many is the GC's own marking, as untraced GCs show. */
#define MARKING_PARTS 5
#define MOST_MARKING_NS INT64_C(100)

/* Pins are booked in spans of this length, which is too short to hide a wait. */
#define PIN_SPAN_NS (100 * NS_PER_US)

#define PS_PER_NS INT64_C(1000)

/* Running means, which begin with typical values. */
static _Atomic int64_t range_ps = 15 * PS_PER_NS;
static _Atomic int64_t pin_ps = 250 * PS_PER_NS;

static _Thread_local struct {
    uint64_t walking_gc; /* The GC in whose walk this thread is, or 0. */
    struct span walk;    /* It begins where the last batch ended. */
    int64_t last_pin_ns;
    int64_t pins_ns;           /* Not yet booked, */
    int64_t pins_estimated_ns; /* and how much of that is an estimate. */
} self;

/* A sample in which the thread was preempted moves the mean only a little. */
static void learn(_Atomic int64_t *mean_ps, int64_t sample_ps)
{
    int64_t old_ps = atomic_load_explicit(mean_ps, memory_order_relaxed);

    if (sample_ps > 2 * old_ps)
        sample_ps = 2 * old_ps;
    atomic_store_explicit(mean_ps, old_ps + (sample_ps - old_ps) / 8, memory_order_relaxed);
}

struct span added_work_batch_begin(size_t count, bool slow)
{
    bool by_events = gc_mode.range_source == TP_RANGES_EVENTS;

    if (self.walking_gc && self.walking_gc == collections_current()) {
        if (count >= FULL_CALLBACK)
            learn(&range_ps, (clock_ns(CLOCK_MONOTONIC) - self.walk.start_ns) * PS_PER_NS / (int64_t)count);
        return self.walk;
    }
    struct span span = slow || count > FULL_CALLBACK ? span_begin_with_cpu() : span_begin();

    span.cost = COST_RANGES;
    if (other_sessions_take_ranges())
        return span;
    span.estimated_ns = (int64_t)count * range_ps / PS_PER_NS + (by_events ? EVENT_BUFFER_NS : 0);
    span.start_ns -= span.estimated_ns;
    if (span.start_cpu_ns != TP_UNKNOWN)
        span.start_cpu_ns = span.start_cpu_ns > span.estimated_ns ? span.start_cpu_ns - span.estimated_ns : 0;
    return span;
}

void added_work_batch_end(struct span span, enum range_kind kind, size_t count)
{
    size_t full = gc_mode.range_source != TP_RANGES_EVENTS ? FULL_CALLBACK
                  : kind == RANGE_MOVED                    ? FULL_MOVED_EVENT
                                                           : FULL_SURVIVING_EVENT;

    self.walk = span_end(span);
    self.walking_gc = count >= full && !other_sessions_take_ranges() ? collections_current() : 0;
}

static void book_pins(int64_t now_ns)
{
    span_end((struct span){.start_ns = now_ns - self.pins_ns,
                           .start_cpu_ns = TP_UNKNOWN,
                           .estimated_ns = self.pins_estimated_ns,
                           .cost = COST_JOINS});
    self.pins_ns = self.pins_estimated_ns = 0;
}

void added_work_pin(void)
{
    int64_t now_ns = clock_ns(CLOCK_MONOTONIC);
    int64_t spent_ns = now_ns - self.last_pin_ns;

    self.last_pin_ns = now_ns;
    if (spent_ns <= LONGEST_PIN_NS) {
        spent_ns -= spent_ns < MARKING_PARTS * MOST_MARKING_NS ? spent_ns / MARKING_PARTS : MOST_MARKING_NS;
        /* The mean is shared, so not every pin writes to it. */
        if (!self.pins_ns)
            learn(&pin_ps, spent_ns * PS_PER_NS);
    } else {
        spent_ns = pin_ps / PS_PER_NS;
        self.pins_estimated_ns += spent_ns;
    }
    self.pins_ns += spent_ns;
    if (self.pins_ns >= PIN_SPAN_NS)
        book_pins(now_ns);
}

void added_work_roots_marked(void)
{
    if (self.pins_ns)
        book_pins(clock_ns(CLOCK_MONOTONIC));
}
