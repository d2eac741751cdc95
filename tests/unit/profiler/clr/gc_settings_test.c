/* Whether the environment asks for background GC, read as the runtime reads it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "profiler/clr/gc_settings.h"
#include "profiler/clr/host.h"
#include "tp/values.h"

static bool has_host = true;
static const char *property;

bool host_property(const char *name, const char **value)
{
    *value = property;
    return has_host;
}

static int background_with(const char *dotnet, const char *complus)
{
    unsetenv("DOTNET_gcConcurrent");
    unsetenv("COMPlus_gcConcurrent");
    if (dotnet)
        setenv("DOTNET_gcConcurrent", dotnet, 1);
    if (complus)
        setenv("COMPlus_gcConcurrent", complus, 1);
    return gc_settings_background();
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

/* As .NET 6, 8, 9 and 10 were found to behave. */
static void either_setting_turns_it_on(void **state)
{
    static const struct {
        const char *property;
        int unset, off, on;
    } cases[] = {{NULL, 1, 0, 1}, {"true", 1, 1, 1}, {"false", 0, 0, 1}, {"True", 0, 0, 1}, {"1", 0, 0, 1}};

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        property = cases[i].property;
        assert_int_equal(background_with(NULL, NULL), cases[i].unset);
        assert_int_equal(background_with("0", NULL), cases[i].off);
        assert_int_equal(background_with("1", NULL), cases[i].on);
    }
}

static void with_no_host_only_a_variable_that_turns_it_on_tells(void **state)
{
    has_host = false;
    assert_int_equal(background_with("1", NULL), 1);
    assert_true(background_with("0", NULL) == TP_UNKNOWN);
    assert_true(background_with(NULL, NULL) == TP_UNKNOWN);
    assert_true(background_with("", NULL) == TP_UNKNOWN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_new_prefix_wins_over_the_old),
        cmocka_unit_test(values_are_hexadecimal),
        cmocka_unit_test(either_setting_turns_it_on),
        cmocka_unit_test(with_no_host_only_a_variable_that_turns_it_on_tells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
