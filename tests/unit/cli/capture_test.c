/* capture.json, and the limits on a flight recorder's captures. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>
#include <unistd.h>

#include "cli/capture.h"
#include "cli/os/folder.h"
#include "cli/record/retention.h"

static int enter_new_folder(void **state)
{
    *state = g_dir_make_tmp(NULL, NULL);
    return chdir(*state) || g_mkdir_with_parents("lttng", 0700);
}

static int remove_folder(void **state)
{
    tree_remove(*state);
    g_free(*state);
    return 0;
}

static void notes_come_back_as_written(G_GNUC_UNUSED void **state)
{
    struct capture_manifest manifest = {
        .command = (char *[]){"not UTF-8: \xff", NULL},
        .kernel = "lttng,perf",
        .notes = {INT64_MAX - 2, INT64_MAX - 1, (char *[]){"it rained", NULL}},
    };
    struct capture_notes notes;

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

static bool shelve(struct retention *retention, const char *name, gssize bytes, int64_t pause_ns)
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

    assert_true(shelve(&retention, "a", 10, 5) && shelve(&retention, "b", 10, 9) &&
                shelve(&retention, "c", 10, 1));
    assert_true(shelve(&retention, "d", 10, 1));
    assert_kept("bcd");
    assert_true(shelve(&retention, "e", 10, 1));
    assert_kept("bde");
    assert_false(shelve(&retention, "f", 101, 99));
    assert_kept("bde");
    assert_true(shelve(&retention, "g", 85, 1));
    assert_kept("bg");
    retention_finish(&retention);
}

#define IN_NEW_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_new_folder, remove_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_NEW_FOLDER(notes_come_back_as_written),
        IN_NEW_FOLDER(a_flight_recorders_warnings_are_one_line_and_the_same_in_each_capture),
        IN_NEW_FOLDER(damage_is_a_warning_and_hides_no_pause),
        IN_NEW_FOLDER(a_newer_format_is_refused),
        IN_NEW_FOLDER(the_oldest_goes_first_but_the_longest_pause_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
