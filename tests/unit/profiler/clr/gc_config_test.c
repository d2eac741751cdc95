/* Whether the environment asks for background GC, read as the runtime reads it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "profiler/clr/gc_config.h"
#include "tp/values.h"

static int background_with(const char *dotnet, const char *complus)
{
    unsetenv("DOTNET_gcConcurrent");
    unsetenv("COMPlus_gcConcurrent");
    if (dotnet)
        setenv("DOTNET_gcConcurrent", dotnet, 1);
    if (complus)
        setenv("COMPlus_gcConcurrent", complus, 1);
    return gc_config_background();
}

static void the_new_prefix_wins_over_the_old(void **state)
{
    assert_int_equal(background_with(NULL, "0"), 0);
    assert_int_equal(background_with(NULL, "1"), 1);
    assert_int_equal(background_with("0", "1"), 0);
    assert_int_equal(background_with("1", "0"), 1);
}

static void values_are_hexadecimal(void **state)
{
    assert_int_equal(background_with("a", NULL), 1);
    assert_int_equal(background_with("0x0", NULL), 0);
}

static void with_no_variable_and_no_host_it_is_unknown(void **state)
{
    assert_true(background_with(NULL, NULL) == TP_UNKNOWN);
    assert_true(background_with("", NULL) == TP_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_new_prefix_wins_over_the_old),
        cmocka_unit_test(values_are_hexadecimal),
        cmocka_unit_test(with_no_variable_and_no_host_it_is_unknown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
