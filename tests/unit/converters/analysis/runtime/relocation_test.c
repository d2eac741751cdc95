/* Moves made-up objects through random GCs, and checks `follow`'s mapping against where they really went. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/runtime/relocation.h"
#include "tests/unit/support/random.h"

#define ROUNDS 200
#define OBJECTS 60
#define GCS 4
#define HEAP_START UINT64_C(0x7f0000000000)
#define HEAP_BYTES (UINT64_C(1) << 39)

struct object {
    uint64_t first;
    uint64_t now;
    uint64_t length;
    int64_t died_in; /* 0 while it lives. */
    guint hops;
};

static void add(struct relocation *relocation, int64_t gc, struct runtime_event event)
{
    event.gc = gc;
    relocation_add(relocation, &event, true);
}

/* Lays the living objects end to end in a new order, so that destinations are other objects' sources. */
static void run_gc(struct relocation *relocation, int64_t gc, struct object *objects, bool lose_a_range)
{
    struct range_totals totals = {.ranges_observed = 1};
    struct region heap = {HEAP_START, HEAP_BYTES, 2};
    uint64_t next = HEAP_START;
    int64_t first = random_between(0, OBJECTS - 1);

    /* The runtime announces some blocking GCs as background ones. */
    add(relocation, gc,
        (struct runtime_event){RUNTIME_GC_BEGIN,
                               .begin = {2, gc % 2 ? TP_GC_BACKGROUND : TP_GC_BLOCKING, 1}});
    add(relocation, gc, (struct runtime_event){RUNTIME_GENERATIONS, .regions = {0, &heap, 1}});
    for (int64_t i = 0; i < OBJECTS; i++) {
        struct object *object = &objects[(first + i) % OBJECTS];
        if (!object->died_in && object != objects && random_between(0, 9) == 0)
            object->died_in = gc;
        if (object->died_in)
            continue;

        struct range range = {object->now, next, object->length};
        if (!lose_a_range || object != objects)
            add(relocation, gc,
                (struct runtime_event){RUNTIME_RANGES, .ranges = {RANGE_MOVED, &range, 1, false}});
        totals.moved_ranges++;
        totals.moved_bytes += (int64_t)object->length;
        object->hops += object->now != next;
        object->now = next;
        next += object->length;
    }
    add(relocation, gc, (struct runtime_event){RUNTIME_GC_END, .end = {2, totals, UNKNOWN}});
}

static struct relocation *run_gcs(unsigned round, struct object *objects, int64_t lossy_gc, bool backward)
{
    struct relocation *relocation = relocation_create(1, GCS);
    uint64_t next = HEAP_START;

    random_seed(round);
    for (struct object *object = objects; object < objects + OBJECTS; object++) {
        uint64_t length =
            (uint64_t)(random_between(0, 9) ? random_between(3, 100) * 8 : random_between(1, 1 << 30) * 8);
        *object = (struct object){next, next, length, 0, 0};
        next += length;
    }
    for (int64_t gc = 1; gc <= GCS; gc++)
        run_gc(relocation, gc, objects, gc == lossy_gc);
    relocation_prepare(relocation, backward);
    return relocation;
}

static void check_journeys(bool backward)
{
    struct journey journey = {0};

    for (unsigned round = 0; round < ROUNDS; round++) {
        struct object objects[OBJECTS];
        struct relocation *relocation = run_gcs(round, objects, 0, backward);

        for (const struct object *object = objects; object < objects + OBJECTS; object++) {
            uint64_t offsets[] = {0, object->length - 1, random_bits() % object->length};
            for (size_t i = 0; i < G_N_ELEMENTS(offsets) && !(backward && object->died_in); i++) {
                relocation_follow(relocation, (backward ? object->now : object->first) + offsets[i],
                                  &journey);
                assert_int_equal(list_length(journey.hops), object->hops);
                if (object->died_in) {
                    assert_int_equal(journey.fate, FATE_COLLECTED);
                    assert_int_equal(journey.last_gc, object->died_in);
                } else {
                    assert_int_equal(journey.fate, object->hops ? FATE_MOVED : FATE_UNMOVED);
                    assert_int_equal(journey.address, (backward ? object->first : object->now) + offsets[i]);
                }
            }
        }
        relocation_follow(relocation, HEAP_START - 1, &journey);
        assert_int_equal(journey.fate, FATE_UNMOVED);
        relocation_destroy(relocation);
    }
    list_clear(&journey.hops);
}

static void every_byte_of_every_object_is_followed(G_GNUC_UNUSED void **state)
{
    check_journeys(false);
}

static void and_followed_back(G_GNUC_UNUSED void **state)
{
    check_journeys(true);
}

static void one_missing_range_makes_all_that_reach_its_gc_unknown(G_GNUC_UNUSED void **state)
{
    struct object objects[OBJECTS];
    struct relocation *relocation = run_gcs(0, objects, 3, false);
    struct journey journey = {0};

    for (const struct object *object = objects; object < objects + OBJECTS; object++) {
        bool died_before = object->died_in && object->died_in < 3;
        relocation_follow(relocation, object->first, &journey);
        assert_int_equal(journey.fate, died_before ? FATE_COLLECTED : FATE_UNKNOWN);
        assert_int_equal(journey.last_gc, died_before ? object->died_in : 3);
    }
    list_clear(&journey.hops);
    relocation_destroy(relocation);
}

static enum fate fate_in_one_gc(int64_t condemned, int64_t generation, const struct range_batch *batch)
{
    struct relocation *relocation = relocation_create(1, 1);
    struct region heap = {HEAP_START, HEAP_BYTES, generation};
    struct range_totals totals = {1, (int64_t)batch->ranges->length, 0, 0, .ranges_observed = 1};
    struct journey journey = {0};

    add(relocation, 1, (struct runtime_event){RUNTIME_GENERATIONS, .regions = {0, &heap, 1}});
    add(relocation, 1, (struct runtime_event){RUNTIME_RANGES, .ranges = *batch});
    add(relocation, 1, (struct runtime_event){RUNTIME_GC_END, .end = {condemned, totals}});
    relocation_prepare(relocation, false);
    relocation_follow(relocation, HEAP_START, &journey);
    relocation_destroy(relocation);
    return journey.fate;
}

static void collected_needs_proof(G_GNUC_UNUSED void **state)
{
    struct range elsewhere = {0x1000, 0x2000, UINT32_MAX};
    struct range_batch batch = {RANGE_MOVED, &elsewhere, 1, false};

    assert_int_equal(fate_in_one_gc(1, 1, &batch), FATE_COLLECTED);
    assert_int_equal(fate_in_one_gc(1, 2, &batch), FATE_UNMOVED);
    assert_int_equal(fate_in_one_gc(2, 4, &batch), FATE_UNMOVED);
    batch.legacy = true;
    assert_int_equal(fate_in_one_gc(1, 1, &batch), FATE_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_byte_of_every_object_is_followed),
        cmocka_unit_test(and_followed_back),
        cmocka_unit_test(one_missing_range_makes_all_that_reach_its_gc_unknown),
        cmocka_unit_test(collected_needs_proof),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
