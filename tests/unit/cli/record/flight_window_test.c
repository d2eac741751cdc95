/* Which pauses and stalls go into a flight recorder's capture. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/record/flight_window.h"

static void add_pause(struct report *report, int64_t start_ns, int64_t duration_ns, bool unfinished)
{
    struct pause *pause = LIST_ADD(report->pauses, struct pause);

    pause_init(pause);
    pause->start_ns = start_ns;
    pause->duration_ns = duration_ns;
    pause->unfinished = unfinished;
    pause->reason = "gc";
}

static void assert_window(struct window window, int64_t start_ns, int64_t end_ns, int64_t longest_ns)
{
    assert_int_equal(window.start_ns, start_ns);
    assert_int_equal(window.end_ns, end_ns);
    assert_int_equal(window.longest_ns, longest_ns);
}

static void a_stall_counts_as_a_pause_does_and_no_pause_is_saved_twice(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    struct window_rule rule = {.slower_than_ns = 50, .before_ns = 200};

    add_pause(report, 700, 10, false);
    add_pause(report, 900, 50, false);
    assert_int_equal(window_find(&rule, report).longest_ns, UNKNOWN);

    *LIST_ADD(report->stalls, struct stall) = (struct stall){.start_ns = 1000, .duration_ns = 500};
    assert_window(window_find(&rule, report), 900, 1500, 500);

    /* A pause inside the stall was saved while that went on. */
    add_pause(report, 1100, 60, false);
    rule.saved_until_ns = 1160;
    assert_window(window_find(&rule, report), 1161, 1500, 500);

    rule.saved_until_ns = 1500;
    assert_int_equal(window_find(&rule, report).longest_ns, UNKNOWN);
    report_destroy(report);
}

static void a_pause_with_no_end_counts_only_if_the_process_has_ended(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    struct window_rule rule = {.slower_than_ns = 50};

    add_pause(report, 1000, 80, true);
    assert_int_equal(window_find(&rule, report).longest_ns, UNKNOWN);
    rule.process_ended = true;
    assert_window(window_find(&rule, report), 1000, 1080, 80);
    report_destroy(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stall_counts_as_a_pause_does_and_no_pause_is_saved_twice),
        cmocka_unit_test(a_pause_with_no_end_counts_only_if_the_process_has_ended),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
