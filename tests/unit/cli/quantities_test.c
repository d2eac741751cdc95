/* Durations and sizes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <glib.h>

#include "cli/quantities.h"

struct quantity {
    const char *text;
    int64_t value; /* -1 if it must be refused. */
};

static void check(bool (*parse)(const char *, int64_t *), const struct quantity *cases)
{
    for (; cases->text; cases++) {
        int64_t value = -1;
        if (parse(cases->text, &value) != (cases->value >= 0) || value != cases->value)
            fail_msg("'%s' gave %" G_GINT64_FORMAT, cases->text, value);
    }
}

static void durations_need_a_unit(G_GNUC_UNUSED void **state)
{
    const int64_t second = 1000000000;
    const struct quantity cases[] = {
        {"0", 0},
        {"7ns", 7},
        {"7us", 7000},
        {"7µs", 7000},
        {"0.29ms", 290000},
        {".5s", second / 2},
        {"2m", 120 * second},
        {"2min", 120 * second},
        {"1.5h", 5400 * second},
        {"", -1},
        {"7", -1},
        {"ms", -1},
        {".s", -1},
        {"7 m s", -1},
        {"100MS", second / 10},
        {"100 ms", second / 10},
        {"100\u00a0ms\r", second / 10},
        {"7\u03bcs", 7000},
        {"7\xb5s", -1},
        {"0.1sec", second / 10},
        {"3 Seconds", 3 * second},
        {"00:00:00.1", second / 10},
        {"01:02:03", 3723 * second},
        {"01:00:00:30", 86430 * second},
        {"1.00:00:30", 86430 * second},
        {"01:30", -1},
        {"00:61:00", -1},
        {"7M", -1},
        {"-1s", -1},
        {"1e3s", -1},
        {"1,5s", -1},
        {"1.2.3s", -1},
        {"2562048h", -1},
        {0},
    };

    check(quantities_parse_duration, cases);
}

static void sizes_are_in_powers_of_1024(G_GNUC_UNUSED void **state)
{
    const struct quantity cases[] = {
        {"512", 512},        {"2k", 2048},         {"2KB", 2048},
        {"2 Ki", 2048},      {"2KiB", 2048},       {"1.5M", 1572864},
        {"1mb", 1048576},    {"1MiB", 1048576},    {"4G", 4294967296},
        {"1GB", 1073741824}, {"1gib", 1073741824}, {"", -1},
        {"M", -1},           {"-1", -1},           {"1X", -1},
        {"0x10", -1},        {"8589934592G", -1},  {0},
    };

    check(quantities_parse_size, cases);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(durations_need_a_unit),
        cmocka_unit_test(sizes_are_in_powers_of_1024),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
