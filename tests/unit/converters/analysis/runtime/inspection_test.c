/* Types, stacks and sites, from the events of one process. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/site_list.h"
#include "converters/analysis/runtime/process.h"
#include "tp/inspect_values.h"

#define NUMBERS(...) \
    ((struct numbers){(int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__}) / sizeof(int64_t)})
#define RANGES(...) \
    (struct range[]){__VA_ARGS__}, sizeof((struct range[]){__VA_ARGS__}) / sizeof(struct range)
#define FEED(...) process_add(process, &(struct runtime_event){__VA_ARGS__}, NULL)

enum {
    ORDER = 1,
    TEXT,
    CACHE_ADD,
    PARSE,
    NAMELESS
};
enum {
    INDUCED = 1,
    LARGE = 4
};

static struct process *process;
static struct pause found;
static int64_t gcs;

static int create(void **state)
{
    static const char *const names[] = {NULL, "Order", "String", "Cache.Add", "Parse"};

    process = process_create(&(struct trace_facts){0}, 0);
    pause_init(&found);
    gcs = 0;
    for (int64_t id = ORDER; id < NAMELESS; id++)
        FEED(RUNTIME_NAME, .name = {id, names[id]});
    return 0;
}

static int destroy(void **state)
{
    process_destroy(process);
    pause_finish(&found);
    return 0;
}

static const struct gc *describe(int64_t number, enum gc_kind kind)
{
    pause_finish(&found);
    pause_init(&found);
    struct gc *gc = LIST_ADD(found.gcs, struct gc);

    gc_init(gc);
    gc->number = number;
    gc->kind = kind;
    *LIST_ADD(gc->moves, struct move) = (struct move){.new_start = 100, .new_end = 200};
    inspection_describe(&process->inspection, &found);
    return gc;
}

static void assert_survivor(const struct gc *gc, guint index, const char *type, int64_t bytes)
{
    assert_ptr_equal(LIST_AT(gc->survivors, struct survivor, index)->type, g_intern_string(type));
    assert_int_equal(LIST_AT(gc->survivors, struct survivor, index)->bytes, bytes);
}

static void survivors_add_up_with_the_nameless_last(void **state)
{
    FEED(RUNTIME_SURVIVORS, .gc = 1,
         .types = {1000, 100, NUMBERS(NAMELESS, TEXT, ORDER, ORDER), NUMBERS(40, 20, 15, 15),
                   .places = NUMBERS(100, 150, 199, 200, 200, 120),
                   .place_types = NUMBERS(2, 1, 1, 2, 2, 99)});
    const struct gc *gc = describe(1, GC_BLOCKING);

    assert_int_equal(gc->survivors->len, 3);
    assert_survivor(gc, 0, "Order", 300);
    assert_survivor(gc, 1, "String", 200);
    assert_survivor(gc, 2, NULL, 500);
    assert_string_equal(LIST_AT(gc->moves, struct move, 0)->type, "String");
    assert_null(gc->pinned);
}

static void too_few_samples_or_impossible_ones_give_no_shares(void **state)
{
    FEED(RUNTIME_SURVIVORS, .gc = 1, .types = {1000, 49, NUMBERS(ORDER), NUMBERS(49)});
    FEED(RUNTIME_SURVIVORS, .gc = 2, .types = {1000, 100, NUMBERS(ORDER), NUMBERS(101)});
    const struct gc *gc = describe(1, GC_BLOCKING);

    assert_null(gc->survivors);
    assert_int_equal(gc->survivor_samples, 49);
    gc = describe(2, GC_BLOCKING);
    assert_null(gc->survivors);
    assert_int_equal(gc->survivor_samples, UNKNOWN);
}

static void a_stack_goes_only_to_the_gc_that_its_thread_set_off(void **state)
{
    FEED(RUNTIME_STACK, .stack = {TP_STACK_TRIGGER, INDUCED, NUMBERS(PARSE)});
    FEED(RUNTIME_GC_BEGIN, .gc = 1, .begin = {0, TP_GC_BLOCKING, 0});
    FEED(RUNTIME_STACK, .stack = {TP_STACK_TRIGGER, LARGE, NUMBERS(NAMELESS, CACHE_ADD)});
    FEED(RUNTIME_GC_BEGIN, .gc = 2, .begin = {2, TP_GC_BACKGROUND, LARGE});
    FEED(RUNTIME_GC_BEGIN, .gc = 3, .begin = {1, TP_GC_BLOCKING, LARGE});
    FEED(RUNTIME_STACK, .gc = 4, .stack = {TP_STACK_TRIGGER, INDUCED, NUMBERS(PARSE)});

    assert_null(describe(1, GC_BLOCKING)->stack);
    assert_string_equal(*LIST_AT(describe(2, GC_BACKGROUND)->stack, const char *, 0), "(unknown)");
    assert_null(describe(3, GC_BLOCKING)->stack);
    assert_string_equal(*LIST_AT(describe(4, GC_FOREGROUND)->stack, const char *, 0), "Parse");
    assert_string_equal(*LIST_AT(describe(2, GC_BACKGROUND)->stack, const char *, 1), "Cache.Add");
}

static void allocate(int64_t method, int64_t address, int64_t generation)
{
    FEED(RUNTIME_ALLOCATION, .allocation = {address, generation, 100, ORDER, NUMBERS(method)});
}

/* With no ranges, it is a GC whose ranges were not traced. */
static void collect(int64_t generation, const struct range *ranges, size_t count)
{
    struct range_totals totals = {.moved_ranges = (int64_t)count, .ranges_observed = ranges != NULL};

    for (size_t i = 0; i < count; i++)
        totals.moved_bytes += (int64_t)ranges[i].length;
    FEED(RUNTIME_GC_BEGIN, .gc = ++gcs, .begin = {generation, TP_GC_BLOCKING});
    if (ranges)
        FEED(RUNTIME_RANGES, .gc = gcs, .ranges = {RANGE_MOVED, ranges, count});
    FEED(RUNTIME_GC_END, .gc = gcs, .end = {generation, totals, TP_GC_BLOCKING});
}

static void assert_first_site(const char *method, int64_t allocated, int64_t survived, guint warnings)
{
    struct report *report = report_create();

    sites_report(&process->sites, &process->inspection.names, 0, report);
    site_list_conclude(report->sites);
    const struct site *site = LIST_AT(report->sites, struct site, 0);
    assert_string_equal(*LIST_AT(site->stack, const char *, 0), method);
    assert_int_equal(site->allocated_bytes, allocated);
    assert_int_equal(site->survived_bytes, survived);
    assert_int_equal(list_length(report->warnings), warnings);
    report_destroy(report);
}

static void an_object_counts_once_for_each_gc_that_it_survives(void **state)
{
    allocate(CACHE_ADD, 1010, 0);
    allocate(PARSE, 1050, 0);
    allocate(PARSE, 999, 0);
    /* One range lands where the next was, and the move is not applied twice. */
    collect(0, RANGES({1000, 2000, 50}, {2000, 3000, 50}));
    collect(0, RANGES({1000, 4000, 100}));
    collect(1, RANGES({2010, 5000, 24}));
    collect(1, RANGES({7000, 6000, 24}));
    collect(2, RANGES({5000, 5000, 24}));
    collect(2, RANGES({6000, 5000, 24}));
    collect(2, RANGES({5000, 5000, 24}));
    assert_first_site("Cache.Add", 100, 300, 0);
}

static void a_sample_that_a_background_gc_may_have_freed_is_not_credited(void **state)
{
    allocate(CACHE_ADD, 1000, 0);
    allocate(PARSE, 9000, 3);
    collect(0, RANGES({1000, 2000, 24}));
    collect(1, RANGES({2000, 3000, 24}));
    FEED(RUNTIME_GC_BEGIN, .gc = ++gcs, .begin = {2, TP_GC_BACKGROUND});
    FEED(RUNTIME_GC_END, .gc = gcs, .end = {2, RANGE_TOTALS_UNKNOWN, TP_GC_BACKGROUND});
    collect(1, RANGES({2000, 2992, 48}));
    for (int i = 0; i < 3; i++)
        collect(2, RANGES({2992, 2992, 48}, {9000, 9000, 100000}));
    assert_first_site("Cache.Add", 100, 200, 0);
}

static void samples_are_given_up_where_ranges_or_whole_gcs_are_missing(void **state)
{
    allocate(CACHE_ADD, 1000, 0);
    collect(0, NULL, 0);
    assert_first_site("Cache.Add", 100, UNKNOWN, 1);

    allocate(CACHE_ADD, 1100, 0);
    collect(1, RANGES({1000, 1000, 200}));
    gcs++;
    collect(2, RANGES({1000, 1000, 200}));
    assert_first_site("Cache.Add", 200, 100, 1);
}

static void only_living_samples_are_held(void **state)
{
    for (int round = 0; round < 1000; round++) {
        for (int i = 0; i < 10; i++)
            allocate(PARSE, 1000 + i * 100, 0);
        collect(1, RANGES({1000, 5000, 24}));
    }
    assert_int_equal(list_length(process->sites.young) + list_length(process->sites.old), 1);
    assert_first_site("Parse", 1000000, 100000, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, create, destroy)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(survivors_add_up_with_the_nameless_last),
        TEST(too_few_samples_or_impossible_ones_give_no_shares),
        TEST(a_stack_goes_only_to_the_gc_that_its_thread_set_off),
        TEST(an_object_counts_once_for_each_gc_that_it_survives),
        TEST(a_sample_that_a_background_gc_may_have_freed_is_not_credited),
        TEST(samples_are_given_up_where_ranges_or_whole_gcs_are_missing),
        TEST(only_living_samples_are_held),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
