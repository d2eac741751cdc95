/* The options that tp/launch.h describes, from text that anyone may have written. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "profiler/base/options.h"

/* From a copy that has no NUL, so that the sanitizers see any read past its end. */
static struct options parse(const char *text)
{
    size_t size = strlen(text);
    /* NOLINTNEXTLINE(bugprone-not-null-terminated-result) */
    char *copy = size ? memcpy(malloc(size), text, size) : NULL;
    struct options options = options_parse(copy, size);

    free(copy);
    return options;
}

static void expect_defaults(const char *text)
{
    struct options options = parse(text);

    assert_int_equal(options.ranges, RANGES_AUTO);
    assert_int_equal(options.joins, JOINS_AUTO);
    assert_true(options.range_limit && options.types && options.stacks);
    assert_false(options.low_range_cost || options.allocations || options.recording);
}

static void each_option_sets_its_own_member(void **state)
{
    assert_int_equal(parse("ranges=callbacks").ranges, RANGES_CALLBACKS);
    assert_int_equal(parse("ranges=events").ranges, RANGES_EVENTS);
    assert_int_equal(parse("ranges=off").ranges, RANGES_OFF);
    assert_int_equal(parse("joins=on").joins, JOINS_ON);
    assert_int_equal(parse("joins=off").joins, JOINS_OFF);
    assert_false(parse("range_limit=off").range_limit);
    assert_true(parse("range_cost=low").low_range_cost);
    assert_false(parse("types=off").types);
    assert_false(parse("stacks=off").stacks);
    assert_true(parse("allocations=on").allocations);
    assert_int_equal(parse("recording=7fffFFFF").recording, INT32_MAX);
}

static void what_makes_no_sense_leaves_the_defaults(void **state)
{
    static const char *const texts[] = {
        "",
        ",,",
        "=",
        "ranges",
        "ranges=",
        "ranges=of",
        "ranges=offf",
        "ranges=OFF",
        "xranges=off",
        "types=0",
        "recording=80000000",
        "recording=1234567",
        "recording=123456789",
        "recording=0x123456",
        "recording=-1234567",
        "ranges=off                      ",
        "a_name_that_is_longer_than_any_buffer_for_it=ranges=off",
    };

    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        expect_defaults(texts[i]);
}

static void the_last_good_value_wins_whatever_lies_between(void **state)
{
    struct options options =
        parse("ranges=off,from_a_later_version_with_a_long_name=1,,ranges=events,ranges=x,types=off,");

    assert_int_equal(options.ranges, RANGES_EVENTS);
    assert_false(options.types);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_option_sets_its_own_member),
        cmocka_unit_test(what_makes_no_sense_leaves_the_defaults),
        cmocka_unit_test(the_last_good_value_wins_whatever_lies_between),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
