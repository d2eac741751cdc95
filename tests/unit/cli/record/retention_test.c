/* Which of a flight recorder's captures stay on the disk. */
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "cli/record/retention.h"
#include "tests/unit/support/scratch.h"

#define MIB (INT64_C(1) << 20)

/* Makes a capture that is named by one letter, and is a little larger than `mib` with its folders. */
static bool add(struct retention *retention, char letter, int64_t mib, int64_t pause_ns)
{
    char name[] = {letter, '\0'};
    g_autofree char *folder = g_build_filename(name, "lttng", NULL);
    g_autofree char *stream = g_build_filename(folder, "stream", NULL);

    assert_int_equal(g_mkdir_with_parents(folder, S_IRWXU), 0);
    assert_true(g_file_set_contents(stream, "", 0, NULL));
    assert_int_equal(truncate(stream, mib * MIB), 0);
    return retention_add(retention, name, pause_ns);
}

static const char *on_disk(void)
{
    static char letters[27];
    int count = 0;

    for (char name[] = "a"; name[0] <= 'z'; name[0]++)
        if (access(name, F_OK) == 0)
            letters[count++] = name[0];
    letters[count] = '\0';
    return letters;
}

static void the_oldest_goes_first_but_the_longest_pause_last(G_GNUC_UNUSED void **state)
{
    struct retention retention = {.max_captures = 3, .max_bytes = 100 * MIB};
    static const struct {
        int64_t pause_ns;
        const char *left;
    } steps[] = {{10, "a"},   {90, "ab"},  {20, "abc"}, {30, "bcd"}, {10, "bde"},
                 {99, "def"}, {10, "efg"}, {10, "fgh"}, {10, "fhi"}};

    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        assert_true(add(&retention, (char)('a' + i), 1, steps[i].pause_ns));
        assert_string_equal(on_disk(), steps[i].left);
    }
    retention_finish(&retention);
    assert_string_equal(on_disk(), "fhi");
}

static void the_limit_on_size_takes_as_many_as_it_must(G_GNUC_UNUSED void **state)
{
    struct retention retention = {.max_captures = 20, .max_bytes = 10 * MIB};

    for (int i = 0; i < 3; i++)
        assert_true(add(&retention, (char)('a' + i), 3, 10 + i));
    assert_string_equal(on_disk(), "abc");
    assert_true(add(&retention, 'd', 6, 1));
    assert_string_equal(on_disk(), "cd");
    retention_finish(&retention);
}

static void one_that_cannot_stay_costs_no_other_its_place(G_GNUC_UNUSED void **state)
{
    struct retention retention = {.max_captures = 1, .max_bytes = 10 * MIB};

    assert_true(add(&retention, 'a', 3, 50));
    assert_false(add(&retention, 'b', 11, 99));
    assert_false(add(&retention, 'c', 1, 49));
    assert_string_equal(on_disk(), "a");
    retention_finish(&retention);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(the_oldest_goes_first_but_the_longest_pause_last),
        SCRATCH_TEST(the_limit_on_size_takes_as_many_as_it_must),
        SCRATCH_TEST(one_that_cannot_stay_costs_no_other_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
