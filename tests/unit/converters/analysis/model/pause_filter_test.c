/* Which pauses --pid, --slower-than and a capture's window let through. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/report.h"

static const struct pause in_container = {.pid = 1, .host_pid = 4013, .start_ns = 100, .duration_ns = 50};

/* Whether the pause passes a filter that has only this member set. */
#define PASSES(member, value) \
    (filter = PAUSE_FILTER_ALL, filter.member = (value), pause_filter_accepts(&filter, &in_container))

static void a_process_goes_by_either_of_its_ids(G_GNUC_UNUSED void **state)
{
    struct pause_filter filter;

    assert_true(PASSES(pid, 1));
    assert_true(PASSES(pid, 4013));
    assert_false(PASSES(pid, 4014));
}

static void a_pause_that_only_touches_a_limit_is_left_out(G_GNUC_UNUSED void **state)
{
    struct pause_filter filter;

    assert_true(PASSES(slower_than_ns, 49));
    assert_false(PASSES(slower_than_ns, 50));
    assert_true(PASSES(ending_after_ns, 149));
    assert_false(PASSES(ending_after_ns, 150));
    assert_true(PASSES(starting_before_ns, 101));
    assert_false(PASSES(starting_before_ns, 100));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_process_goes_by_either_of_its_ids),
        cmocka_unit_test(a_pause_that_only_touches_a_limit_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
