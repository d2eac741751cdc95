/* Finding the error among perf's messages. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <glib.h>

#include "cli/record/kernel/perf_log.h"

#define RESTRICTED                                                              \
    "WARNING: Kernel address maps (/proc/{kallsyms,modules}) are restricted,\n" \
    "check /proc/sys/kernel/kptr_restrict.\n\n"                                 \
    "Couldn't record kernel reference relocation symbol\n"
#define USAGE \
    "\n Usage: perf record [<options>] [<command>]\n\n    -e, --event <event>   invalid events fail\n"
#define NO_TRACEPOINTS                                                                                \
    "event syntax error: 'sched:sched_switch'\n                     \\___ unsupported tracepoint\n\n" \
    "libtraceevent is necessary for tracepoint support\n" USAGE

static void the_cause_is_the_error(G_GNUC_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {RESTRICTED "Error:\nNo permission to enable it.\n\nMore advice.\n", "No permission to enable it."},
        {RESTRICTED "failed to mmap with 12 (Cannot allocate memory)\n[ perf record: Woken up ]\n",
         "failed to mmap with 12 (Cannot allocate memory)"},
        {RESTRICTED "Permission error mapping pages.\nConsider increasing the limit.\n",
         "Permission error mapping pages."},
        {RESTRICTED "Something new went wrong\n[ perf record: Woken up ]\n", "Something new went wrong"},
        {"  Error: unknown option `synth=task'\n" USAGE, "Error: unknown option `synth=task'"},
        {NO_TRACEPOINTS, "unsupported tracepoint"},
        {"WARNING: perf not found for kernel 6.2.0-34\n\n  You may need to install:\n    linux-tools\n",
         "perf not found for kernel 6.2.0-34"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *cause = perf_log_cause(cases[i][0]);
        assert_string_equal(cause, cases[i][1]);
    }
    assert_null(perf_log_cause(""));
    assert_null(perf_log_cause("[ perf record: Woken up 1 times to write data ]\n"));
}

static void a_missing_tracepoint_is_not_a_build_without_any(G_GNUC_UNUSED void **state)
{
    assert_true(perf_log_lacks_tracepoints(NO_TRACEPOINTS));
    assert_false(perf_log_lacks_tracepoints("event syntax error: 'a:b'\n  \\___ unknown tracepoint\n"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cause_is_the_error),
        cmocka_unit_test(a_missing_tracepoint_is_not_a_build_without_any),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
