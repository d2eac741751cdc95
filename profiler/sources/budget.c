#include "profiler/sources/budget.h"

#include <stdatomic.h>

#include "profiler/base/numbers.h"
#include "profiler/base/system.h"

#define GENERATIONS 3

/* 16 MiB are promised. The rest is for the GCs that pass before a session has closed. */
#define ALLOWANCE_BYTES (INT64_C(15) << 20)

/* Two pointers from malloc, and the runtime's buffer for events: see EndMovedReferences in vm/eventtrace. */
#define WALK_BYTES 32
#define BUFFER_BYTES (INT64_C(128) << 10)

/* A gen2 GC also walks the large and the pinned object heap. */
#define WALKS_OF_FULL_GC 3

/* With half of the allowance gone, a kind of GC must be this slow. Each further halving quadruples that. */
#define FIRST_SLOW_NS NS_PER_MS
#define LAST_SLOW_NS (64 * NS_PER_MS)

/*
 * In thousandths of pause time: what all tracing may take under range_cost=low, what is left to ranges even
 * if the rest takes that much, and what joins may take.
 */
#define TRACER_SHARE 35
#define LEAST_RANGES_SHARE 10
#define JOINS_SHARE 30

/* Ranges that cost a GC less than this are not worth the change of a session. */
#define CHEAP_RANGES_NS (50 * NS_PER_US)

/* What may be spent before any has been earned, and the most that joins can save up. */
#define RANGES_GRACE_NS NS_PER_MS
#define JOINS_GRACE_NS (10 * NS_PER_MS)

/* The means are running ones, and 0 before the first GC. */
struct kind {
    _Atomic int64_t pause_ns;  /* The mean, without what tracing added. */
    _Atomic int64_t ranges_ns; /* The mean cost of ranges, where they were taken. */
    _Atomic int64_t credit_ns; /* What may be spent on them now. */
};

static struct kind kinds[GENERATIONS];
static _Atomic int64_t leaked_bytes;
static int64_t joins_credit_ns;
static atomic_bool joins_refused;
static struct options settings;

void budget_init(const struct options *options)
{
    settings = *options;
    for (struct kind *kind = kinds; kind < kinds + GENERATIONS; kind++)
        *kind = (struct kind){.credit_ns = RANGES_GRACE_NS};
    joins_credit_ns = JOINS_GRACE_NS;
    joins_refused = false;
}

static struct kind *kind_of(uint8_t generation)
{
    return &kinds[generation < GENERATIONS ? generation : GENERATIONS - 1];
}

bool budget_is_spent(void)
{
    return settings.range_limit && leaked_bytes >= ALLOWANCE_BYTES;
}

/* How slow a kind of GC must have been to be worth some of what is left. */
static int64_t slow_enough_ns(void)
{
    int64_t left_bytes = ALLOWANCE_BYTES - leaked_bytes;
    int64_t slow_ns = 0;

    for (int64_t bytes = ALLOWANCE_BYTES / 2; left_bytes <= bytes && slow_ns < LAST_SLOW_NS; bytes /= 2)
        slow_ns = slow_ns ? slow_ns * 4 : FIRST_SLOW_NS;
    return slow_ns;
}

enum tp_ranges_missing budget_ranges_refusal(uint8_t generation)
{
    const struct kind *kind = kind_of(generation);

    if (budget_is_spent() || (settings.range_limit && kind->pause_ns && kind->pause_ns < slow_enough_ns()))
        return TP_RANGES_MISSING_MEMORY;
    if (settings.low_range_cost && kind->ranges_ns > CHEAP_RANGES_NS && kind->ranges_ns > kind->credit_ns)
        return TP_RANGES_MISSING_COST;
    return TP_RANGES_NOT_MISSING;
}

void budget_note_walk(uint8_t generation, int32_t heaps, bool cut_short)
{
    int64_t walks = generation >= 2 ? WALKS_OF_FULL_GC : 1;

    leaked_bytes += (heaps > 1 ? heaps : 1) * (walks * WALK_BYTES + (cut_short ? BUFFER_BYTES : 0));
}

/* The new sample counts for one part in `parts`. */
static void blend(_Atomic int64_t *mean_ns, int64_t sample_ns, int64_t parts)
{
    *mean_ns = larger(*mean_ns ? *mean_ns + (sample_ns - *mean_ns) / parts : sample_ns, 1);
}

static void earn_ranges(struct kind *kind, int64_t pause_ns, const int64_t *cost_ns)
{
    int64_t earned_ns = larger(pause_ns * TRACER_SHARE / 1000 - cost_ns[COST_OTHER] - cost_ns[COST_JOINS],
                               pause_ns * LEAST_RANGES_SHARE / 1000);
    int64_t credit_ns = kind->credit_ns + earned_ns - cost_ns[COST_RANGES];

    /* Ranges that are taken for being cheap run up no debt, and a quiet time pays for no burst. */
    if (kind->ranges_ns <= CHEAP_RANGES_NS)
        credit_ns = larger(credit_ns, 0);
    kind->credit_ns = smaller(credit_ns, 2 * kind->ranges_ns + RANGES_GRACE_NS);
}

int64_t budget_note_pause(uint8_t generation, bool had_ranges, int64_t pause_ns, struct costs costs)
{
    struct kind *kind = kind_of(generation);
    const int64_t *cost_ns = costs.ns;
    int64_t refused_ns = (budget_ranges_refusal(generation) ? cost_ns[COST_RANGES] : 0) +
                         (joins_refused ? cost_ns[COST_JOINS] : 0);
    int64_t untraced_ns =
        larger(pause_ns - cost_ns[COST_OTHER] - cost_ns[COST_RANGES] - cost_ns[COST_JOINS], 0);

    blend(&kind->pause_ns, untraced_ns, 8);
    if (had_ranges)
        blend(&kind->ranges_ns, cost_ns[COST_RANGES], 2);
    earn_ranges(kind, untraced_ns, cost_ns);

    joins_credit_ns =
        smaller(joins_credit_ns + untraced_ns * JOINS_SHARE / 1000 - cost_ns[COST_JOINS], JOINS_GRACE_NS);
    if (settings.joins == JOINS_AUTO && joins_credit_ns < 0)
        joins_refused = true;
    return refused_ns;
}

bool budget_refuses_joins(void)
{
    return joins_refused;
}

int64_t budget_full_gc_ns(void)
{
    return kind_of(2)->pause_ns;
}
