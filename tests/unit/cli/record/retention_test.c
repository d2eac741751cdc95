/* The limits on a flight recorder's captures. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <unistd.h>

#include "cli/record/retention.h"
#include "tests/unit/support/scratch.h"

static bool add(struct retention *retention, const char *name, gssize bytes, int64_t pause_ns)
{
    static const char zeros[200];

    assert_true(g_file_set_contents(name, zeros, bytes, NULL));
    return retention_add(retention, name, pause_ns);
}

static void assert_kept(const char *expected)
{
    g_autoptr(GString) kept = g_string_new(NULL);

    for (char name[] = "a"; *name <= 'z'; name[0]++)
        if (!access(name, F_OK))
            g_string_append(kept, name);
    assert_string_equal(kept->str, expected);
}

static void the_oldest_goes_first_but_the_longest_pause_last(G_GNUC_UNUSED void **state)
{
    struct retention retention = {.max_captures = 3, .max_bytes = 100};

    assert_true(add(&retention, "a", 10, 5) && add(&retention, "b", 10, 9) && add(&retention, "c", 10, 1));
    assert_true(add(&retention, "d", 10, 1));
    assert_kept("bcd");
    assert_true(add(&retention, "e", 10, 1));
    assert_kept("bde");
    assert_false(add(&retention, "f", 101, 99));
    assert_kept("bde");
    assert_true(add(&retention, "g", 85, 1));
    assert_kept("bg");
    retention_finish(&retention);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(the_oldest_goes_first_but_the_longest_pause_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
