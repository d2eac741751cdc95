#include "profiler/inspect/census.h"

#include "profiler/base/numbers.h"
#include "profiler/base/system.h"
#include "profiler/inspect/objects.h"

#define ROUND 32
#define LEAST_SAMPLES 64
#define MAX_SAMPLES 2048

/*
 * The usual time is a share of the GC's own, in thousandths, or a least time if that is more. It is CPU time,
 * so that losing the CPU, which would have happened anyway, costs no samples.
 */
#define USUAL_SHARE 12
#define LEAST_USUAL_NS (40 * NS_PER_US)

/*
 * A class that lies only deep in long ranges takes a long walk to learn, once. Such walks, and what it takes
 * to reach the least number of samples, are paid from savings, to which each GC adds.
 */
#define MAX_SAVINGS_NS (100 * NS_PER_MS)
#define SAVED_SHARE 3
#define LEAST_SAVED_NS (10 * NS_PER_US)
#define MAX_SPENT_SHARE 250
#define LEAST_SPENT_NS (500 * NS_PER_US)

/* A long walk is worth it once this many points are waiting for one, and they are one in so many. */
#define LEAST_MISSES 2
#define SAMPLES_PER_MISS 40
#define MAX_MISSES (MAX_SAMPLES / SAMPLES_PER_MISS + LEAST_MISSES + ROUND)

struct misses {
    size_t count;
    struct point points[MAX_MISSES];
};

static int64_t savings_ns;

void census_init(void)
{
    savings_ns = MAX_SAVINGS_NS;
}

static int64_t share_or_least(int64_t gc_ns, int64_t thousandths, int64_t least_ns)
{
    return larger(gc_ns / 1000 * thousandths, least_ns);
}

static void count(struct census *census, struct point point, uintptr_t class)
{
    tally_add(&census->tally, class, 0);
    if (class && census->place_count < TP_MAX_PLACES) {
        census->places[census->place_count].at = point.at;
        census->places[census->place_count++].class = class;
    }
}

static void take_round(struct census *census, size_t size, struct misses *misses)
{
    struct point points[ROUND];

    for (size_t i = 0; i < size; i++) {
        points[i] = points_draw(census->samples++);
        objects_prefetch(points[i]);
    }
    for (size_t i = 0; i < size; i++) {
        uintptr_t class = objects_class_at(points[i]);
        if (class)
            count(census, points[i], class);
        else
            misses->points[misses->count++] = points[i];
    }
}

static void settle_misses(struct census *census, struct misses *misses, int64_t deadline_ns)
{
    for (size_t i = 0; i < misses->count; i++) {
        struct point point = misses->points[i];
        uintptr_t class = clock_ns(CLOCK_THREAD_CPUTIME_ID) < deadline_ns ? objects_class_at(point) : 0;
        count(census, point, class ? class : objects_walk_to(point, deadline_ns));
    }
    misses->count = 0;
}

void census_take(struct census *census, size_t available, int64_t gc_ns, uint32_t era)
{
    int64_t now_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    int64_t usual_end_ns = now_ns + share_or_least(gc_ns, USUAL_SHARE, LEAST_USUAL_NS);
    int64_t last_end_ns =
        usual_end_ns + smaller(savings_ns, share_or_least(gc_ns, MAX_SPENT_SHARE, LEAST_SPENT_NS));
    int64_t end_ns = usual_end_ns;
    size_t wanted = available < MAX_SAMPLES ? available : MAX_SAMPLES;
    struct misses misses;

    if (!wanted || !objects_begin(points_draw(0), era))
        return;
    misses.count = 0;
    while (census->samples < wanted && now_ns < (census->samples < LEAST_SAMPLES ? last_end_ns : end_ns)) {
        take_round(census, wanted - census->samples < ROUND ? wanted - census->samples : ROUND, &misses);
        now_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
        if (misses.count >= LEAST_MISSES && misses.count * SAMPLES_PER_MISS > census->samples) {
            int64_t before_ns = now_ns;
            settle_misses(census, &misses, last_end_ns - larger(end_ns - now_ns, 0));
            now_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
            end_ns = smaller(end_ns + now_ns - before_ns, last_end_ns);
        }
    }
    settle_misses(census, &misses, end_ns);
    if (!objects_are_sound())
        census_clear(census);

    int64_t spent_ns = smaller(clock_ns(CLOCK_THREAD_CPUTIME_ID), last_end_ns) - usual_end_ns;
    savings_ns += share_or_least(gc_ns, SAVED_SHARE, LEAST_SAVED_NS) - larger(spent_ns, 0);
    savings_ns = smaller(savings_ns, MAX_SAVINGS_NS);
}

void census_clear(struct census *census)
{
    tally_clear(&census->tally);
    census->samples = census->place_count = 0;
}
