/* Durations, sizes and the table of options. */
#include <getopt.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/options.h"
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

static struct {
    bool flag;
    const char *name;
    int colour;
    int64_t count;
} values;

/* Returns the operands with spaces between them. The next call frees them, and the strings in `values`. */
static const char *parse(const char *line, bool takes_command)
{
    static const char *const colours[] = {"red", "green", "blue", NULL};
    static const struct option_spec specs[] = {
        {"flag", 'f', OPTION_FLAG, &values.flag, NULL, "", NULL},
        {"name", 'n', OPTION_STRING, &values.name, "NAME", "", NULL},
        {"colour", 0, OPTION_CHOICE, &values.colour, NULL, "", colours},
        {"count", 0, OPTION_COUNT, &values.count, "N", "", NULL},
        {0},
    };
    static GStrv argv;
    static char *operands;

    g_strfreev(argv);
    g_free(operands);
    argv = g_strsplit(line, " ", -1);
    values.flag = false, values.name = "unset", values.colour = -1, values.count = -1;
    optind = 0;
    operands = g_strjoinv(" ", options_parse(&(struct command_syntax){"", specs, takes_command},
                                             (int)g_strv_length(argv), argv));
    return operands;
}

static void options_may_stand_among_the_operands(G_GNUC_UNUSED void **state)
{
    assert_string_equal(parse("report a --colour=Blue -fnx b --count 010 -- --name", false), "a b --name");
    assert_true(values.flag);
    assert_string_equal(values.name, "x");
    assert_int_equal(values.colour, 2);
    assert_int_equal(values.count, 10);
}

static void a_command_keeps_its_own_options(G_GNUC_UNUSED void **state)
{
    assert_string_equal(parse("record --colour red app -f --count 3", true), "app -f --count 3");
    assert_int_equal(values.colour, 0);
    assert_true(!values.flag && values.count == -1);
    assert_string_equal(values.name, "unset");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(durations_need_a_unit),
        cmocka_unit_test(sizes_are_in_powers_of_1024),
        cmocka_unit_test(options_may_stand_among_the_operands),
        cmocka_unit_test(a_command_keeps_its_own_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
