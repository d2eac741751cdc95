/* A long GC is called long for its work, or slow for it, only beside GCs like it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/report.h"
#include "converters/analysis/model/work.h"

static const struct gc *add_gc(struct report *report, int64_t generation, int64_t work_ns, int64_t bytes,
                               int64_t ranges)
{
    struct pause *pause = LIST_ADD(report->pauses, struct pause);

    pause_init(pause);

    struct gc *gc = LIST_ADD(pause->gcs, struct gc);
    gc_init(gc);
    gc->generation = generation;
    gc->work_ns = work_ns;
    gc->moved_bytes = bytes;
    gc->moved_ranges = ranges;
    gc->surviving_bytes = gc->surviving_ranges = 0;
    return gc;
}

static void more_work_is_told_from_slow_work(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();

    for (int i = 0; i < 9; i++)
        add_gc(report, 0, 1000 + i, 5000, 50);

    const struct gc *usual = add_gc(report, 0, 1400, 5000, 50);
    const struct gc *larger = add_gc(report, 0, 4000, 20000, 50);
    const struct gc *finer = add_gc(report, 0, 4000, 5000, 200);
    const struct gc *slow = add_gc(report, 0, 4000, 5000, 50);
    const struct gc *alone = add_gc(report, 2, 90000, 5000, 50);
    const struct gc *untraced = add_gc(report, 0, 90000, UNKNOWN, UNKNOWN);
    work_compare(report->pauses);

    assert_int_equal(usual->work, WORK_USUAL);
    assert_int_equal(larger->work, WORK_MORE);
    assert_int_equal(finer->work, WORK_MORE);
    assert_int_equal(slow->work, WORK_SLOW);
    assert_int_equal(slow->similar_gcs, 12);
    assert_int_equal(slow->typical_work_ns, 1006);
    assert_int_equal(slow->typical_survived_bytes, 5000);
    assert_int_equal(alone->work, WORK_UNKNOWN);
    assert_int_equal(untraced->work, WORK_UNKNOWN);
    report_destroy(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(more_work_is_told_from_slow_work)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
