#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "profiler/base/cpu_clock.h"
#include "tp/values.h"

static void the_columns_of_irq_and_steal_tell_what_is_left_out(void **state)
{
    assert_int_equal(cpu_clock_omissions_in("cpu  9 9 9 9 9 0 9 0 9 9\ncpu0 1 1 1 1 1 1 1 1"), 0);
    assert_int_equal(cpu_clock_omissions_in("cpu  9 0 9 9 9 4 9 0 0 0"), TP_CLOCK_OMITS_INTERRUPTS);
    assert_int_equal(cpu_clock_omissions_in("cpu  9 0 9 9 9 0 9 4 0 0"), TP_CLOCK_OMITS_STEAL);
    assert_true(cpu_clock_omissions_in("cpu  9 0 9 9\ncpu0 1 1 1 1") == TP_UNKNOWN);
    assert_true(cpu_clock_omissions_in("") == TP_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_columns_of_irq_and_steal_tell_what_is_left_out)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
