#include "profiler/inspect/survivors.h"

#include "profiler/inspect/allocations.h"
#include "profiler/inspect/census.h"
#include "profiler/inspect/inspect.h"
#include "profiler/inspect/names.h"
#include "profiler/inspect/points.h"

/* A pause holds at most two blocking GCs. */
#define FINDINGS 2

/* A map of a small GC needs few. */
#define BYTES_PER_PLACE 32768

/* While it marks, the GC keeps flags in these bits of an object's first word. */
#define MARK_BITS ((uintptr_t)7)

struct finding {
    _Atomic enum {
        FREE,
        FILLING,
        READY,
        TELLING
    } state;
    uint64_t gc;
    uint32_t era;
    int64_t start_ns;
    atomic_bool sampling;
    bool counts_pins;
    uint64_t bytes;
    int64_t walk_ns;
    struct census survivors;
    struct tally pins;
};

static bool types_wanted;
static struct finding findings[FINDINGS];
static struct finding *_Atomic current; /* The one that is FILLING, or NULL. */

static bool advance(struct finding *finding, unsigned from, unsigned to)
{
    return finding->state == from && atomic_compare_exchange_strong(&finding->state, &from, to);
}

static void free_finding(struct finding *finding)
{
    census_clear(&finding->survivors);
    tally_clear(&finding->pins);
    finding->state = FREE;
}

void survivors_init(bool wanted)
{
    types_wanted = wanted;
    current = NULL;
    census_init();
    for (size_t i = 0; i < FINDINGS; i++)
        free_finding(&findings[i]);
}

void survivors_begin(uint64_t gc)
{
    struct finding *finding = atomic_exchange(&current, NULL);
    bool sampling = types_wanted && INSPECT_ENABLED(survivors);
    bool counts_pins = allocations_wanted() && INSPECT_ENABLED(pinned);

    if (finding)
        free_finding(finding);
    for (finding = findings; (sampling || counts_pins) && finding < findings + FINDINGS; finding++) {
        if (!advance(finding, FREE, FILLING))
            continue;
        finding->gc = gc;
        finding->start_ns = clock_ns(CLOCK_MONOTONIC);
        finding->sampling = sampling;
        finding->counts_pins = counts_pins;
        points_begin((uint64_t)finding->start_ns);
        current = finding;
        return;
    }
}

void survivors_add_ranges(struct range_columns ranges, size_t count, uint64_t bytes, bool clamped)
{
    struct finding *finding = current;

    if (finding && clamped)
        finding->sampling = false;
    else if (finding && finding->sampling && count)
        points_add(ranges, count, bytes);
}

/* The runtime has just read the same word, to put the size and the name of the type in its event. */
void survivors_add_pin(uintptr_t object, uint64_t size)
{
    struct finding *finding = current;

    if (finding && finding->counts_pins && object) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        tally_add(&finding->pins, *(const volatile uintptr_t *)object & ~MARK_BITS, size);
}

void survivors_end(uint64_t gc, bool complete)
{
    struct finding *finding = atomic_exchange(&current, NULL);
    if (!finding)
        return;
    if (finding->gc != gc) {
        free_finding(finding);
        return;
    }
    finding->era = names_era();
    finding->sampling = finding->sampling && complete;
    if (finding->sampling) {
        struct span span = span_begin_with_cpu();
        span.cost = COST_RANGES;
        census_take(&finding->survivors, points_end(&finding->bytes), span.start_ns - finding->start_ns,
                    finding->era);
        finding->walk_ns = span_end(span).start_ns - span.start_ns;
    }
    finding->state = READY;
}

static void add_places(struct tp_survivors *survivors, const struct census *census,
                       const struct class_count *counts)
{
    for (size_t i = 0; i < census->place_count && i < survivors->bytes / BYTES_PER_PLACE; i++) {
        uint8_t type = 0;
        while (type < survivors->count && counts[type].class != census->places[i].class)
            type++;
        if (type < survivors->count) {
            survivors->places[survivors->place_count] = census->places[i].at;
            survivors->place_types[survivors->place_count++] = type;
        }
    }
}

static void tell_survivors(struct finding *finding)
{
    struct class_count counts[TP_MAX_TYPES];
    size_t count = tally_take(&finding->survivors.tally, counts, TP_MAX_TYPES);
    struct tp_survivors survivors = {.bytes = finding->bytes,
                                     .walk_ns = (uint64_t)finding->walk_ns,
                                     .samples = finding->survivors.samples};

    for (size_t i = 0; i < count && counts[i].class; i++) {
        survivors.types[i] = names_of_type(counts[i].class, TELL_NOW);
        survivors.hits[survivors.count++] = (uint16_t)counts[i].count;
    }
    add_places(&survivors, &finding->survivors, counts);
    INSPECT_EMIT(survivors, finding->gc, &survivors);
}

static void tell_pins(struct finding *finding)
{
    struct class_count counts[TP_MAX_TYPES];
    struct tp_pinned pinned = {.count = (uint32_t)tally_take(&finding->pins, counts, TP_MAX_TYPES)};

    for (size_t i = 0; i < pinned.count; i++) {
        pinned.types[i] = names_of_type(counts[i].class, TELL_NOW);
        pinned.pins[i] = counts[i].count;
        pinned.bytes[i] = counts[i].bytes;
    }
    /* No pin proves nothing until the events of that level are known to come. */
    if (pinned.count || allocations_are_heard())
        INSPECT_EMIT(pinned, finding->gc, &pinned);
}

void survivors_tell(void)
{
    for (struct finding *finding = findings; finding < findings + FINDINGS; finding++) {
        if (!advance(finding, READY, TELLING))
            continue;
        if (names_hold(finding->era)) {
            if (finding->sampling)
                tell_survivors(finding);
            if (finding->counts_pins)
                tell_pins(finding);
            names_release();
        }
        free_finding(finding);
    }
}
