/* Writing and reading capture.json. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>

#include "cli/capture.h"
#include "tests/unit/support/scratch.h"

static void notes_come_back_as_written(G_GNUC_UNUSED void **state)
{
    struct capture_manifest manifest = {
        .command = (char *[]){"not UTF-8: \xff", NULL},
        .kernel = "lttng,perf",
        .notes = {INT64_MAX - 2, INT64_MAX - 1, (char *[]){"it rained", NULL}},
    };
    struct capture_notes notes;

    assert_int_equal(g_mkdir_with_parents("lttng", 0700), 0);
    assert_true(capture_write_manifest(".", &manifest, NULL));
    assert_true(capture_read_notes(".", &notes, NULL));
    assert_int_equal(notes.window_start_ns, INT64_MAX - 2);
    assert_int_equal(notes.window_end_ns, INT64_MAX - 1);
    assert_int_equal(g_strv_length(notes.warnings), 3);
    assert_string_equal(notes.warnings[0], ".: it rained");
    assert_non_null(strstr(notes.warnings[1], "did not finish"));
    assert_non_null(strstr(notes.warnings[2], "perf.data is missing"));
    capture_notes_finish(&notes);
}

static void a_flight_recorders_warnings_are_one_line_and_the_same_in_each_capture(G_GNUC_UNUSED void **state)
{
    static const char *const captures[] = {"night/pause-1", "night/pause-2/"};
    struct capture_manifest manifest = {
        .relay = "net://collector",
        .finished = true,
        .notes = {1, 2, (char *[]){"allow it with\nsudo sysctl\nGoing on.\nReally.", NULL}},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(captures); i++) {
        struct capture_notes notes;
        g_mkdir_with_parents(captures[i], 0700);
        assert_true(capture_write_manifest(captures[i], &manifest, NULL));
        assert_true(capture_read_notes(captures[i], &notes, NULL));
        assert_int_equal(g_strv_length(notes.warnings), 1);
        assert_string_equal(notes.warnings[0], "night: allow it with sudo sysctl. Going on. Really.");
        capture_notes_finish(&notes);
    }
}

static void damage_is_a_warning_and_hides_no_pause(G_GNUC_UNUSED void **state)
{
    static const char *const damaged[] = {"", "{\"format\": 1, \"window_st", "[1]", "7",
                                          "{\"format\": \"1\"}"};

    for (size_t i = 0; i < G_N_ELEMENTS(damaged); i++) {
        struct capture_notes notes;
        assert_true(g_file_set_contents(CAPTURE_MANIFEST, damaged[i], -1, NULL));
        assert_true(capture_read_notes(".", &notes, NULL));
        assert_true(notes.window_start_ns == -1 && notes.window_end_ns == -1);
        assert_non_null(strstr(notes.warnings[0], "damaged"));
        capture_notes_finish(&notes);
    }
}

static void a_newer_format_is_refused(G_GNUC_UNUSED void **state)
{
    g_autoptr(GError) error = NULL;
    struct capture_notes notes;

    assert_true(g_file_set_contents(CAPTURE_MANIFEST, "{\"format\": 3}", -1, NULL));
    assert_false(capture_read_notes(".", &notes, &error));
    assert_non_null(strstr(error->message, "format 3"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(notes_come_back_as_written),
        SCRATCH_TEST(a_flight_recorders_warnings_are_one_line_and_the_same_in_each_capture),
        SCRATCH_TEST(damage_is_a_warning_and_hides_no_pause),
        SCRATCH_TEST(a_newer_format_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
