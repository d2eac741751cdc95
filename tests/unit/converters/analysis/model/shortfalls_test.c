/* The warnings about pauses that lack their end. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/shortfalls.h"

/* Pauses of process 7, one for each letter: u lacks its end. The warnings were made of more. */
static void assert_warnings(const char *pauses, int64_t running_pid, const char *expected)
{
    struct report *report = report_create();
    g_autoptr(GArray) running = NULL;
    g_autoptr(GString) said = g_string_new(NULL);

    *LIST_ADD(running, int64_t) = running_pid;
    *LIST_ADD(report->processes, struct report_process) = (struct report_process){.pid = 7};
    for (const char *letter = pauses; *letter; letter++) {
        struct pause *pause = LIST_ADD(report->pauses, struct pause);
        pause_init(pause);
        pause->process = 0;
        pause->pid = 7;
        pause->start_ns = letter - pauses + 1;
        pause->unfinished = *letter == 'u';
    }
    shortfalls_warn(report, 5, 5);
    shortfalls_recount(report, running);
    LIST_EACH(const char *, warning, report->warnings)
        g_string_append_printf(said, "%s.", *warning);
    assert_string_equal(said->str, expected);
    report_destroy(report);
}

static void only_a_process_that_is_gone_may_have_died(G_GNUC_UNUSED void **state)
{
    static const char died[] = "the trace lacks the end of 1 pause: the process died, or events are missing.";

    assert_warnings("..", 7, "");
    assert_warnings(".u", 7, "the recording ended during a pause, which was longer than is shown.");
    assert_warnings(".u", 8, died);
    assert_warnings("u.", 7, died);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_process_that_is_gone_may_have_died),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
