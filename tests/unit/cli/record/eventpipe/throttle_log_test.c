/* Which of a cgroup's throttlings are laid to a pause, from readings that were taken around it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/record/eventpipe/throttle_log.h"
#include "converters/base/duration.h"

#define MS MILLISECOND_NS

/* A reading at each so many milliseconds of a second. Throttlings of 20 ms end at the listed times. */
static struct throttle_log read_each(int64_t period_ms, const int64_t *ends_ms)
{
    struct throttle_log log = {0};
    struct tp_cgroup_counters counters = {5000, 25000, 0, 0, 1};

    for (int64_t ms = 100; ms <= 1000; ms += period_ms) {
        for (; *ends_ms && *ends_ms <= ms; ends_ms++) {
            counters.throttled_ns += 20 * MS;
            counters.throttled_periods++;
        }
        throttle_log_add(&log, (struct span){ms * MS, ms * MS + 1}, &counters);
    }
    return log;
}

static void expect(struct throttle_log log, int64_t start_ms, int64_t end_ms, int64_t throttled_ms, bool sure)
{
    struct tp_cgroup_counters ends[2];

    assert_true(throttle_log_find(&log, (struct span){start_ms * MS, end_ms * MS}, ends));
    assert_int_equal(ends[1].throttled_ns - ends[0].throttled_ns, throttled_ms * MS);
    assert_int_equal(ends[1].throttled_periods - ends[0].throttled_periods, throttled_ms / 20);
    assert_int_equal(ends[0].all_seen, sure);
    throttle_log_finish(&log);
}

static void those_that_end_inside_count(G_GNUC_UNUSED void **state)
{
    expect(read_each(2, (int64_t[]){475, 525, 550, 600, 0}), 500, 560, 40, true);
    expect(read_each(20, (int64_t[]){0}), 501, 503, 0, true);
}

static void one_that_ended_just_before_the_pause_does_not(G_GNUC_UNUSED void **state)
{
    expect(read_each(4, (int64_t[]){501, 0}), 502, 530, 0, true);
}

static void one_that_ended_just_before_its_end_does(G_GNUC_UNUSED void **state)
{
    expect(read_each(4, (int64_t[]){525, 0}), 502, 526, 20, true);
}

static void one_that_may_lie_on_either_side_is_left_out_and_doubted(G_GNUC_UNUSED void **state)
{
    expect(read_each(50, (int64_t[]){540, 0}), 510, 600, 0, false);
    expect(read_each(50, (int64_t[]){540, 0}), 490, 510, 0, false);
    expect(read_each(50, (int64_t[]){480, 540, 0}), 420, 510, 20, false);
}

static void a_pause_outside_the_readings_has_no_counters(G_GNUC_UNUSED void **state)
{
    struct throttle_log log = read_each(2, (int64_t[]){0});
    struct tp_cgroup_counters ends[2];

    assert_false(throttle_log_find(&log, (struct span){90 * MS, 110 * MS}, ends));
    assert_false(throttle_log_find(&log, (struct span){990 * MS, 1010 * MS}, ends));
    throttle_log_finish(&log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(those_that_end_inside_count),
        cmocka_unit_test(one_that_ended_just_before_the_pause_does_not),
        cmocka_unit_test(one_that_ended_just_before_its_end_does),
        cmocka_unit_test(one_that_may_lie_on_either_side_is_left_out_and_doubted),
        cmocka_unit_test(a_pause_outside_the_readings_has_no_counters),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
