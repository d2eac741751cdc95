/* The table of options. */
#include <getopt.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/options.h"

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
        cmocka_unit_test(options_may_stand_among_the_operands),
        cmocka_unit_test(a_command_keeps_its_own_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
