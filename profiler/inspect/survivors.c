#include "profiler/inspect/survivors.h"

#include "profiler/inspect/allocations.h"
#include "profiler/inspect/census.h"
#include "profiler/inspect/inspect.h"
#include "profiler/inspect/names.h"
#include "profiler/inspect/points.h"

/* A pause holds at most two blocking GCs. */
#define MAX_PENDING 2

/* A map of a small GC needs few. */
#define BYTES_PER_PLACE 32768

/* While it marks, the GC keeps flags in these bits of an object's first word. */
#define MARK_BITS ((uintptr_t)7)

/* What one GC has shown, until it is written. */
struct gc_types {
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
static struct gc_types pending[MAX_PENDING];
static struct gc_types *_Atomic current; /* The one that is FILLING, or NULL. */

static bool advance(struct gc_types *found, unsigned from, unsigned to)
{
    return found->state == from && atomic_compare_exchange_strong(&found->state, &from, to);
}

static void free_gc_types(struct gc_types *found)
{
    census_clear(&found->survivors);
    tally_clear(&found->pins);
    found->state = FREE;
}

void survivors_init(bool wanted)
{
    types_wanted = wanted;
    current = NULL;
    census_init();
    for (size_t i = 0; i < MAX_PENDING; i++)
        free_gc_types(&pending[i]);
}

void survivors_begin(uint64_t gc)
{
    struct gc_types *found = atomic_exchange(&current, NULL);
    bool sampling = types_wanted && INSPECT_ENABLED(survivors);
    bool counts_pins = allocations_wanted() && INSPECT_ENABLED(pinned);

    if (found)
        free_gc_types(found);
    for (found = pending; (sampling || counts_pins) && found < pending + MAX_PENDING; found++) {
        if (!advance(found, FREE, FILLING))
            continue;
        found->gc = gc;
        found->start_ns = clock_ns(CLOCK_MONOTONIC);
        found->sampling = sampling;
        found->counts_pins = counts_pins;
        points_begin((uint64_t)found->start_ns);
        current = found;
        return;
    }
}

void survivors_add_ranges(struct range_columns ranges, size_t count, uint64_t bytes, bool clamped)
{
    struct gc_types *found = current;

    if (found && clamped)
        found->sampling = false;
    else if (found && found->sampling && count)
        points_add(ranges, count, bytes);
}

/* The runtime has just read the same word, to put the size and the name of the type in its event. */
void survivors_add_pin(uintptr_t object, uint64_t size)
{
    struct gc_types *found = current;

    if (found && found->counts_pins && object) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        tally_add(&found->pins, *(const volatile uintptr_t *)object & ~MARK_BITS, size);
}

void survivors_end(uint64_t gc, bool complete)
{
    struct gc_types *found = atomic_exchange(&current, NULL);
    if (!found)
        return;
    if (found->gc != gc) {
        free_gc_types(found);
        return;
    }
    found->era = names_era();
    found->sampling = found->sampling && complete;
    if (found->sampling) {
        struct span span = span_begin_with_cpu();
        span.cost = COST_RANGES;
        census_take(&found->survivors, points_end(&found->bytes), span.start_ns - found->start_ns,
                    found->era);
        found->walk_ns = span_end(span).start_ns - span.start_ns;
    }
    found->state = READY;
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

static void tell_survivors(struct gc_types *found)
{
    struct class_count counts[TP_MAX_TYPES];
    size_t count = tally_take(&found->survivors.tally, counts, TP_MAX_TYPES);
    struct tp_survivors survivors = {
        .bytes = found->bytes, .walk_ns = (uint64_t)found->walk_ns, .samples = found->survivors.samples};

    for (size_t i = 0; i < count && counts[i].class; i++) {
        survivors.types[i] = names_of_type(counts[i].class, TELL_NOW);
        survivors.hits[survivors.count++] = (uint16_t)counts[i].count;
    }
    add_places(&survivors, &found->survivors, counts);
    INSPECT_EMIT(survivors, found->gc, &survivors);
}

static void tell_pins(struct gc_types *found)
{
    struct class_count counts[TP_MAX_TYPES];
    struct tp_pinned pinned = {.count = (uint32_t)tally_take(&found->pins, counts, TP_MAX_TYPES)};

    for (size_t i = 0; i < pinned.count; i++) {
        pinned.types[i] = names_of_type(counts[i].class, TELL_NOW);
        pinned.pins[i] = counts[i].count;
        pinned.bytes[i] = counts[i].bytes;
    }
    /* No pin proves nothing until the events of that level are known to come. */
    if (pinned.count || allocations_are_heard())
        INSPECT_EMIT(pinned, found->gc, &pinned);
}

void survivors_tell(void)
{
    for (struct gc_types *found = pending; found < pending + MAX_PENDING; found++) {
        if (!advance(found, READY, TELLING))
            continue;
        if (names_hold(found->era)) {
            if (found->sampling)
                tell_survivors(found);
            if (found->counts_pins)
                tell_pins(found);
            names_release();
        }
        free_gc_types(found);
    }
}
