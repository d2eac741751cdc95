/* The variables that load the profiler, on top of those that are there. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "cli/record/target/environment.h"
#include "tp/launch.h"

#define LIST "CORECLR_NOTIFICATION_PROFILERS"
#define OURS "/p.so=" PROFILER_NOTIFICATION_CLSID ";"
#define PLACEHOLDER "/p.so=" PROFILER_PLACEHOLDER_CLSID ";"
#define VARIABLES(...) ((char *[]){__VA_ARGS__, NULL})

static struct settings settings_for(enum ranges_choice ranges)
{
    struct settings settings = SETTINGS_DEFAULT;

    settings.ranges = ranges;
    settings.profiler_path = "/p.so";
    settings_default_range_cost(&settings, RANGE_COST_ANY);
    return settings;
}

static GStrv changes_for(enum ranges_choice ranges, char **inherited)
{
    struct settings settings = settings_for(ranges);
    GStrv changes = environment_changes(&settings, 0xbeef, inherited, NULL);

    assert_non_null(changes);
    assert_true(environment_loads_profiler(changes));
    assert_int_equal(environment_tag(g_environ_getenv(changes, PROFILER_OPTIONS_VARIABLE)), 0xbeef);
    return changes;
}

static const char *value(GStrv changes, const char *name)
{
    const char *found = g_environ_getenv(changes, name);
    return found ? found : "untouched";
}

static void each_source_takes_its_slots(G_GNUC_UNUSED void **state)
{
    static const char *const slots[][2] = {
        [RANGES_AUTO] = {PROFILER_MAIN_CLSID, OURS},
        [RANGES_CALLBACKS] = {PROFILER_MAIN_CLSID, "untouched"},
        [RANGES_EVENTS] = {"untouched", OURS},
        [RANGES_OFF] = {"untouched", OURS},
    };

    for (enum ranges_choice ranges = RANGES_AUTO; ranges <= RANGES_OFF; ranges++) {
        g_auto(GStrv) changes = changes_for(ranges, VARIABLES("HOME=/"));
        assert_string_equal(value(changes, "CORECLR_PROFILER"), slots[ranges][0]);
        assert_string_equal(value(changes, LIST), slots[ranges][1]);
    }
}

static void a_rival_keeps_the_main_slot_under_either_prefix(G_GNUC_UNUSED void **state)
{
    char **rivals[] = {VARIABLES("CORECLR_ENABLE_PROFILING=1", "CORECLR_PROFILER={rival}"),
                       VARIABLES("DOTNET_ENABLE_PROFILING=0x1", "DOTNET_PROFILER={rival}")};
    struct settings callbacks = settings_for(RANGES_CALLBACKS);

    for (size_t i = 0; i < G_N_ELEMENTS(rivals); i++) {
        g_autoptr(GError) error = NULL;
        g_auto(GStrv) changes = changes_for(RANGES_AUTO, rivals[i]);
        assert_false(environment_loads_profiler(rivals[i]));
        assert_string_equal(value(changes, "CORECLR_PROFILER"), "untouched");
        assert_string_equal(value(changes, "CORECLR_ENABLE_PROFILING"), "untouched");
        assert_string_equal(value(changes, LIST), PLACEHOLDER OURS);
        assert_null(environment_changes(&callbacks, 0, rivals[i], &error));
        assert_non_null(strstr(error->message, "{rival}"));
    }
}

static void what_is_switched_off_is_not_switched_on(G_GNUC_UNUSED void **state)
{
    g_auto(GStrv) changes = changes_for(
        RANGES_AUTO, VARIABLES("CORECLR_ENABLE_PROFILING=0", "CORECLR_PROFILER={rival}",
                               "CORECLR_PROFILER_PATH_64=/rival.so", (LIST "=/other.so={other};")));

    assert_string_equal(value(changes, "CORECLR_PROFILER"), PROFILER_MAIN_CLSID);
    assert_string_equal(value(changes, "CORECLR_PROFILER_PATH_64"), "/p.so");
    assert_string_equal(value(changes, LIST), OURS);
}

static void an_earlier_recordings_variables_are_replaced(G_GNUC_UNUSED void **state)
{
    g_auto(GStrv) changes = changes_for(
        RANGES_EVENTS, VARIABLES("CORECLR_ENABLE_PROFILING=1", "CORECLR_PROFILER=" PROFILER_MAIN_CLSID,
                                 "CORECLR_ENABLE_NOTIFICATION_PROFILERS=1",
                                 LIST "=" PLACEHOLDER "/old.so=" PROFILER_NOTIFICATION_CLSID ";/a.so={a}",
                                 LIST "_64=/b.so={b};"));

    assert_string_equal(value(changes, "CORECLR_ENABLE_PROFILING"), "0");
    assert_string_equal(value(changes, LIST), "/a.so={a};" OURS);
    assert_string_equal(value(changes, LIST "_64"), "/b.so={b};" OURS);
    assert_string_equal(value(changes, LIST "_ARM64"), "untouched");
}

static void a_path_that_would_break_the_list_is_refused(G_GNUC_UNUSED void **state)
{
    struct settings settings = settings_for(RANGES_EVENTS);
    g_autoptr(GError) error = NULL;

    settings.profiler_path = "/a=b/p.so";
    assert_null(environment_changes(&settings, 0, VARIABLES("HOME=/"), &error));
    assert_non_null(strstr(error->message, "/a=b/p.so"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_source_takes_its_slots),
        cmocka_unit_test(a_rival_keeps_the_main_slot_under_either_prefix),
        cmocka_unit_test(what_is_switched_off_is_not_switched_on),
        cmocka_unit_test(an_earlier_recordings_variables_are_replaced),
        cmocka_unit_test(a_path_that_would_break_the_list_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
