#include "profiler/inspect/census.h"

#include "profiler/inspect/inspect.h"
#include "profiler/inspect/objects.h"

#define ROUND 16
#define LEAST_SAMPLES 64
#define MAX_SAMPLES 2048

/* The usual time is a share of the GC's own, in thousandths, or a least time if that is more. */
#define USUAL_SHARE 12
#define LEAST_USUAL_NS (40 * NS_PER_US)

/*
 * A class that lies only deep in long ranges takes a long walk to learn, once. Such walks, and what it takes
 * to reach the least number of samples, are paid from savings, to which each GC adds.
 */
#define MAX_SAVINGS_NS (100 * NS_PER_MS)
#define SAVED_SHARE 3
#define MAX_SPENT_SHARE 250
#define LEAST_SPENT_NS (500 * NS_PER_US)

/* A long walk is worth it once this many points are waiting for one, and they are one in so many. */
#define LEAST_MISSES 2
#define SAMPLES_PER_MISS 40
#define MAX_MISSES (MAX_SAMPLES / SAMPLES_PER_MISS + LEAST_MISSES + ROUND)

struct census {
    struct tally *tally; /* Borrowed. */
    uint32_t samples;
    size_t miss_count;
    struct point misses[MAX_MISSES];
};

static int64_t savings_ns;

void census_init(void)
{
    savings_ns = MAX_SAVINGS_NS;
}

static int64_t share_or_least(int64_t gc_ns, int64_t thousandths, int64_t least_ns)
{
    int64_t share_ns = gc_ns / 1000 * thousandths;

    return share_ns > least_ns ? share_ns : least_ns;
}

static int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static void take_round(struct census *census, size_t count)
{
    struct point points[ROUND];

    for (size_t i = 0; i < count; i++) {
        points[i] = points_draw(census->samples++);
        objects_prefetch(points[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uintptr_t class = objects_class_at(points[i]);
        if (class)
            tally_add(census->tally, class, 0);
        else
            census->misses[census->miss_count++] = points[i];
    }
}

static void settle_misses(struct census *census, int64_t deadline_ns)
{
    for (size_t i = 0; i < census->miss_count; i++) {
        struct point point = census->misses[i];
        uintptr_t class = clock_ns(CLOCK_MONOTONIC) < deadline_ns ? objects_class_at(point) : 0;
        tally_add(census->tally, class ? class : objects_walk_to(point, deadline_ns), 0);
    }
    census->miss_count = 0;
}

uint32_t census_take(struct tally *tally, size_t available, int64_t gc_ns, uint32_t era)
{
    int64_t now_ns = clock_ns(CLOCK_MONOTONIC);
    int64_t usual_end_ns = now_ns + share_or_least(gc_ns, USUAL_SHARE, LEAST_USUAL_NS);
    int64_t last_end_ns =
        usual_end_ns + lesser(savings_ns, share_or_least(gc_ns, MAX_SPENT_SHARE, LEAST_SPENT_NS));
    int64_t end_ns = usual_end_ns;
    struct census census = {.tally = tally};

    if (!available || !objects_begin(points_draw(0), era))
        return 0;
    available = available < MAX_SAMPLES ? available : MAX_SAMPLES;
    while (census.samples < available && now_ns < (census.samples < LEAST_SAMPLES ? last_end_ns : end_ns)) {
        take_round(&census, available - census.samples < ROUND ? available - census.samples : ROUND);
        now_ns = clock_ns(CLOCK_MONOTONIC);
        if (census.miss_count >= LEAST_MISSES && census.miss_count * SAMPLES_PER_MISS > census.samples) {
            int64_t before_ns = now_ns;
            settle_misses(&census, last_end_ns - (end_ns > now_ns ? end_ns - now_ns : 0));
            now_ns = clock_ns(CLOCK_MONOTONIC);
            end_ns = lesser(end_ns + now_ns - before_ns, last_end_ns);
        }
    }
    settle_misses(&census, end_ns);

    int64_t spent_ns = lesser(clock_ns(CLOCK_MONOTONIC), last_end_ns) - usual_end_ns;
    savings_ns = lesser(savings_ns - (spent_ns > 0 ? spent_ns : 0) +
                            share_or_least(gc_ns, SAVED_SHARE, 10 * NS_PER_US),
                        MAX_SAVINGS_NS);
    return objects_are_sound() ? census.samples : 0;
}
