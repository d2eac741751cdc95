/* The writers, on reports made by hand. json-c is the judge of what is JSON. */
#include <pty.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>
#include <json.h>

#include "converters/base/escape.h"
#include "converters/output/json/stream.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/samples.h"

#define MS SAMPLE_MS

static json_object *parse(const char *text)
{
    json_tokener *tokener = json_tokener_new();
    /* The strict mode of json-c 0.18 refuses all that is not ASCII. */
    int strict = JSON_C_MAJOR_VERSION == 0 && JSON_C_MINOR_VERSION == 18 ? 0 : JSON_TOKENER_STRICT;

    json_tokener_set_flags(tokener, strict | JSON_TOKENER_VALIDATE_UTF8);
    json_object *root = json_tokener_parse_ex(tokener, text, -1);
    json_tokener_free(tokener);
    assert_non_null(root);
    return root;
}

static json_object *write_and_parse(const struct report *report, struct output_options options)
{
    g_autofree char *text = sample_write(report, options);

    return parse(text);
}

static void expect_json(json_object *root, const char *pointer, const char *expected)
{
    json_object *value = NULL;

    assert_int_equal(json_pointer_get(root, pointer, &value), 0);
    assert_string_equal(json_object_to_json_string_ext(value, JSON_C_TO_STRING_PLAIN), expected);
}

static void expect_phrase(const char *text, const char *phrase)
{
    if (!strstr(text, phrase))
        fail_msg("no '%s' in:\n%s", phrase, text);
}

static struct report *one_pause(int64_t runqueue_ns)
{
    struct report *report = report_create();

    sample_process(report, "app", "web-1");
    sample_pause(report, 60 * MS, PART_RUNQUEUE, runqueue_ns);
    return report;
}

static void the_unknown_is_null_and_lists_are_arrays(G_GNUC_UNUSED void **state)
{
    struct report *report = one_pause(40 * MS);
    json_object *root = write_and_parse(report, SAMPLE_OPTIONS(OUTPUT_JSON));

    expect_json(root, "/schema", "1");
    expect_json(root, "/warnings", "[]");
    expect_json(root, "/pauses/0/culprits", "[]");
    expect_json(root, "/pauses/0/last_to_stop", "null");
    expect_json(root, "/pauses/0/resume_ns", "null");
    expect_json(root, "/pauses/0/gcs/0/moved_bytes", "null");
    expect_json(root, "/pauses/0/gcs/0/compacting", "null");
    expect_json(root, "/pauses/0/parts_ns",
                "{\"gc\":60000000,\"tracer\":0,\"straggler\":0,\"runqueue\":40000000,\"throttled\":0,"
                "\"blocked\":0,\"unknown\":0}");
    expect_json(root, "/pauses/0/verdict", "\"runqueue\"");
    assert_int_not_equal(json_pointer_get(root, "/pauses/0/path", NULL), 0);
    json_object_put(root);
    report_destroy(report);
}

static void top_keeps_the_slowest_in_time_order(G_GNUC_UNUSED void **state)
{
    struct report *report = one_pause(0);
    struct output_options options = SAMPLE_OPTIONS(OUTPUT_JSON);

    sample_pause(report, MS, PART_GC, 0);
    sample_pause(report, 90 * MS, PART_GC, 0);
    options.top = 2;
    json_object *root = write_and_parse(report, options);
    expect_json(root, "/pauses/0/gcs/0/number", "1");
    expect_json(root, "/pauses/1/gcs/0/number", "3");
    assert_int_equal(json_object_array_length(json_object_object_get(root, "pauses")), 2);
    expect_json(root, "/summary/pauses", "3");
    json_object_put(root);
    report_destroy(report);
}

static void any_name_survives_json(G_GNUC_UNUSED void **state)
{
    for (unsigned round = 0; round < 500; round++) {
        g_autoptr(GString) name = g_string_new(NULL);
        char *text = NULL;
        size_t length = 0;
        struct json_stream json = {.file = open_memstream(&text, &length)};

        random_seed(round);
        for (int i = 0; i < 20; i++) {
            static const int64_t ranges[][2] = {
                {1, 0xff}, {0x2000, 0x2070}, {0xe0000, 0xe0080}, {0x10000, 0x1ffff}};
            const int64_t *range = ranges[random_between(0, 3)];
            g_string_append_unichar(name, (gunichar)random_between(range[0], range[1]));
        }
        emit_strings(&json, NULL, (const char *[]){name->str, "a\377b"}, 2);
        fclose(json.file);

        json_object *root = parse(text);
        assert_string_equal(json_object_get_string(json_object_array_get_idx(root, 0)), name->str);
        assert_string_equal(json_object_get_string(json_object_array_get_idx(root, 1)), "a\357\277\275b");
        assert_int_equal(strcspn(text, "<\033\n\177"), length - 1);
        json_object_put(root);
        free(text);
    }
}

static void no_format_lets_a_name_out(G_GNUC_UNUSED void **state)
{
    struct report *report = sample_report(0, 30, SAMPLE_HOSTILE_NAME);

    for (enum output_format format = 0; output_format_names[format]; format++)
        for (int64_t gc = UNKNOWN; gc <= 1; gc += 2) {
            g_autofree char *text = sample_write(report, (struct output_options){format, gc, UNKNOWN});
            assert_true(g_utf8_validate(text, -1, NULL));
            expect_phrase(text, "onerror");
            assert_null(strchr(text, '\033'));
            assert_null(strstr(text, "\302\233"));
            assert_null(g_utf8_strchr(text, -1, 0x202e));
            if (format == OUTPUT_HTML)
                assert_null(strstr(text, "<img"));
        }
    report_destroy(report);
}

static void no_cell_is_a_formula(G_GNUC_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"backup", "backup"},       {"=cmd()", "'=cmd()"},     {"+1", "'+1"},
        {"-bash", "'-bash"},        {"@SUM(A1)", "'@SUM(A1)"}, {"  =1", "  '=1"},
        {"\t=1", "\\x09=1"},        {"a;=1", "\"a;'=1\""},     {"a,\"b\"", "\"a,\"\"b\"\"\""},
        {"a\r\nb", "a\\x0d\\x0ab"}, {"a-b=c", "a-b=c"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *cell = escape_csv(cases[i][0]);
        assert_string_equal(cell, cases[i][1]);
    }
}

static void csv_has_a_row_for_each_pause(G_GNUC_UNUSED void **state)
{
    struct report *report = one_pause(40 * MS);

    sample_culprit(LIST_AT(report->pauses, struct pause, 0), "=backup", 977, CULPRIT_PROCESS, 40 * MS);
    g_autofree char *text = sample_write(report, SAMPLE_OPTIONS(OUTPUT_CSV));
    assert_string_equal(
        text,
        "time,host,comm,pid,host_pid,process,start_ns,duration_ns,suspend_ns,resume_ns,reason,unfinished,"
        "evidence,gcs,gc,generation,gc_kind,gc_reason,moved_ranges,moved_bytes,ranges_complete,gc_ns,"
        "tracer_ns,straggler_ns,runqueue_ns,throttled_ns,blocked_ns,unknown_ns,verdict,culprit_comm,"
        "culprit_pid,culprit_tid,culprit_kind,culprit_ns,explanation,advice,cause,why,request,"
        "phase_stacks_ns,phase_handles_ns,phase_cards_ns,phase_dependent_handles_ns,phase_weak_handles_ns,"
        "phase_finalization_ns,phase_plan_ns,phase_relocate_ns,phase_compact_ns,phase_sweep_ns,"
        "phase_other_ns,cause_survivors_ns,cause_cards_ns,cause_stacks_ns,cause_handles_ns,"
        "cause_dependent_handles_ns,cause_finalization_ns,cause_pinning_ns,cause_imbalance_ns,"
        "cause_page_faults_ns,cause_no_gc_ns,cause_unknown_ns,promoted_bytes,heap_bytes,pinned_objects,"
        "survivor_samples,survivor_type,survivor_bytes,triggered_in,tracer_estimated_ns,"
        "culprit_cgroup,culprit_container,blocked_reason\n"
        "2023-11-14 22:13:21.000 UTC,web-1,app,4013,4013,0,1000000000,100000000,,,gc,false,"
        "perf,1,1,0,blocking,,,,false,60000000,0,0,40000000,0,0,0,runqueue,'=backup,977,977,process,40000000,"
        "\"100 ms: 60 collecting, 40 waiting for CPU 1, which ran =backup (977)\","
        "\"Move =backup (977) to other CPUs (taskset, cpuset), or lower its priority.\""
        ",,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,,\n");
    report_destroy(report);
}

/* In this program's "C" locale all is ASCII, so that a byte is a column. */
static void text_fits_any_width(G_GNUC_UNUSED void **state)
{
    struct report *report = sample_report(1, 40, SAMPLE_HOSTILE_NAME);

    for (int width = 20; width <= 120; width++) {
        g_autofree char *columns = g_strdup_printf("%d", width);
        struct output_options options = {OUTPUT_TEXT, width % 3 == 1 ? 7 : UNKNOWN, UNKNOWN,
                                         width % 3 == 2 ? report : NULL};
        g_setenv("COLUMNS", columns, TRUE);
        g_autofree char *text = sample_write(report, options);
        g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
        assert_true(g_str_is_ascii(text));
        for (char **line = lines; *line; line++)
            if ((int)strlen(*line) > width)
                fail_msg("wider than %d: %s", width, *line);
    }
    g_unsetenv("COLUMNS");
    report_destroy(report);
}

static void the_histogram_suits_the_spread(G_GNUC_UNUSED void **state)
{
    struct report *report = one_pause(0);

    sample_pause(report, 44 * MS, PART_GC, 0);
    sample_pause(report, 4 * MS, PART_RUNQUEUE, 37 * MS);
    g_autofree char *narrow = sample_write(report, SAMPLE_OPTIONS(OUTPUT_TEXT));
    expect_phrase(narrow, "  under 45.0 ms  2  ################================\n"
                          "  under 50.0 ms  0\n"
                          "  under 55.0 ms  0\n"
                          "  under 60.0 ms  0\n"
                          "  under 65.0 ms  1  ################\n\n");

    sample_pause(report, 3 * MS, PART_GC, 0);
    g_autofree char *wide = sample_write(report, SAMPLE_OPTIONS(OUTPUT_TEXT));
    expect_phrase(wide, "  under 5.00 ms  1  ################\n"
                        "  under 10.0 ms  0\n"
                        "  under 20.0 ms  0\n"
                        "  under 50.0 ms  2  ################================\n"
                        "  under  100 ms  1  ################\n\n");
    report_destroy(report);
}

static void a_baseline_shows_the_part_that_changed(G_GNUC_UNUSED void **state)
{
    struct report *before = one_pause(40 * MS);
    struct report *after = one_pause(10 * MS);
    struct output_options options = {OUTPUT_TEXT, UNKNOWN, UNKNOWN, before};
    g_autoptr(GError) error = NULL;

    before->evidence = EVIDENCE_COUNTERS;
    g_autofree char *text = sample_write(after, options);
    expect_phrase(text, "The largest change is in runqueue: the average pause has 30.0 ms less");
    expect_phrase(text, "  runqueue   40.0 ms  10.0 ms  -30.0 ms  -75%\n");
    expect_phrase(text, "the baseline's evidence is counters, not perf");

    options.format = OUTPUT_JSON;
    json_object *root = write_and_parse(after, options);
    expect_json(root, "/baseline/summary/total_ns", "100000000");
    expect_json(root, "/baseline/change/parts_ns/runqueue", "-30000000");
    expect_json(root, "/baseline/change/parts_ns/gc", "0");
    json_object_put(root);

    options.format = OUTPUT_CSV;
    assert_false(output_write(after, &options, NULL, &error));
    expect_phrase(error->message, "use --format text or json");
    report_destroy(before);
    report_destroy(after);
}

static void no_pause_is_said_with_the_inputs(G_GNUC_UNUSED void **state)
{
    struct report *report = sample_report(0, 0, "perf.data");
    struct output_options options = SAMPLE_OPTIONS(OUTPUT_TEXT);
    g_autofree char *text = sample_write(report, options);

    expect_phrase(text, "Found no pause.\n");
    expect_phrase(text, "Input:    perf.data (perf)");
    options.slower_than_ns = 50 * MS;
    g_autofree char *filtered = sample_write(report, options);
    expect_phrase(filtered, "Found no pause longer than 50.0 ms.\n");
    json_object_put(write_and_parse(report, SAMPLE_OPTIONS(OUTPUT_JSON)));
    json_object_put(write_and_parse(report, SAMPLE_OPTIONS(OUTPUT_PERFETTO)));
    report_destroy(report);
}

static void a_pause_on_a_line_is_one_line(G_GNUC_UNUSED void **state)
{
    struct report *report = sample_report(0, 1, SAMPLE_HOSTILE_NAME);

    for (enum output_format format = OUTPUT_TEXT; format <= OUTPUT_JSON; format++) {
        g_autofree char *text = output_line(report, LIST_AT(report->pauses, struct pause, 0), format, -1);
        assert_int_equal(strcspn(text, "\n"), strlen(text) - 1);
        expect_phrase(text, " collecting");
    }
    report_destroy(report);
}

static void a_line_has_colour_only_on_its_way_to_a_terminal(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    int screen;
    int terminal;

    sample_process(report, "app", "web-1");
    g_unsetenv("NO_COLOR");
    g_unsetenv("TERM");
    assert_int_equal(openpty(&screen, &terminal, NULL, NULL, NULL), 0);

    const struct pause *pause = sample_pause(report, MS, PART_RUNQUEUE, MS);
    g_autofree char *coloured = output_line(report, pause, OUTPUT_TEXT, terminal);
    g_autofree char *plain = output_line(report, pause, OUTPUT_TEXT, -1);
    assert_non_null(strchr(coloured, '\033'));
    assert_null(strchr(plain, '\033'));
    close(screen);
    close(terminal);
    report_destroy(report);
}

static void a_failed_write_is_reported(G_GNUC_UNUSED void **state)
{
    struct report *report = sample_report(0, 100, "app");

    for (enum output_format format = 0; output_format_names[format]; format++) {
        g_autoptr(GError) full = NULL;
        g_autoptr(GError) missing = NULL;
        assert_false(output_write(report, &SAMPLE_OPTIONS(format), "/dev/full", &full));
        assert_string_equal(full->message, "cannot write to /dev/full: No space left on device");
        assert_false(output_write(report, &SAMPLE_OPTIONS(format), "/nonexistent/out", &missing));
        assert_string_equal(missing->message, "cannot create /nonexistent/out: No such file or directory");
    }
    report_destroy(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_unknown_is_null_and_lists_are_arrays),
        cmocka_unit_test(top_keeps_the_slowest_in_time_order),
        cmocka_unit_test(any_name_survives_json),
        cmocka_unit_test(no_format_lets_a_name_out),
        cmocka_unit_test(no_cell_is_a_formula),
        cmocka_unit_test(csv_has_a_row_for_each_pause),
        cmocka_unit_test(text_fits_any_width),
        cmocka_unit_test(the_histogram_suits_the_spread),
        cmocka_unit_test(a_baseline_shows_the_part_that_changed),
        cmocka_unit_test(no_pause_is_said_with_the_inputs),
        cmocka_unit_test(a_pause_on_a_line_is_one_line),
        cmocka_unit_test(a_line_has_colour_only_on_its_way_to_a_terminal),
        cmocka_unit_test(a_failed_write_is_reported),
    };

    g_unsetenv("COLUMNS");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
