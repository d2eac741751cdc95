/* The inside of a GC, stalls, types and stacks in each format, on reports made by hand. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>
#include <json.h>

#include "converters/analysis/model/summary.h"
#include "tests/unit/support/samples.h"

#define MS SAMPLE_MS
#define MIB (INT64_C(1) << 20)

static struct report *report;

static int set_up(G_GNUC_UNUSED void **state)
{
    report = report_create();
    sample_process(report, "app", "web-1");
    return 0;
}

static int tear_down(G_GNUC_UNUSED void **state)
{
    report_destroy(report);
    return 0;
}

static void expect_phrase(struct output_options options, const char *said, const char *not_said)
{
    g_autofree char *text = sample_write(report, options);

    if (!strstr(text, said) || (not_said && strstr(text, not_said)))
        fail_msg("wanted '%s' and not '%s' in:\n%s", said, not_said ? not_said : "", text);
}

static void expect_in(const char *text, const char *pointer, const char *expected)
{
    json_object *root = json_tokener_parse(text);
    json_object *value = NULL;

    assert_int_equal(json_pointer_get(root, pointer, &value), 0);
    assert_string_equal(json_object_to_json_string_ext(value, JSON_C_TO_STRING_PLAIN), expected);
    json_object_put(root);
}

static void expect_json(const char *pointer, const char *expected)
{
    g_autofree char *text = sample_write(report, SAMPLE_OPTIONS(OUTPUT_JSON));

    expect_in(text, pointer, expected);
}

static struct output_options one_gc(enum output_format format, int64_t number)
{
    return (struct output_options){format, number, UNKNOWN};
}

static struct pause *add_pause(int64_t gc_ns, enum phase phase, enum cause cause, enum why why)
{
    struct pause *pause = sample_pause(report, gc_ns, PART_GC, 0);

    sample_inside(pause, phase, cause, why);
    return pause;
}

static void what_was_not_recorded_is_null(G_GNUC_UNUSED void **state)
{
    static const char *const pointers[] = {
        "/findings",           "/stalls",
        "/summary/phases_ns",  "/summary/causes_ns",
        "/summary/causes",     "/summary/whys",
        "/summary/stalls",     "/summary/stalls_ns",
        "/summary/survivors",  "/summary/pinned",
        "/summary/sites",      "/summary/survivor_samples",
        "/pauses/0/cause",     "/pauses/0/phases_ns",
        "/pauses/0/gcs/0/why", "/pauses/0/gcs/0/survivors",
    };

    sample_pause(report, 10 * MS, PART_GC, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(pointers); i++)
        expect_json(pointers[i], "null");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "\n100% of that was collecting.\n", "What made");

    list_ensure(&report->stalls, sizeof(struct stall));
    expect_json("/stalls", "[]");
    expect_json("/summary/stalls", "0");
}

static void the_summary_adds_up_those_that_tell(G_GNUC_UNUSED void **state)
{
    sample_pause(report, 500 * MS, PART_GC, 0);
    add_pause(30 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);
    add_pause(20 * MS, PHASE_CARDS, CAUSE_SURVIVORS, WHY_BUDGET);
    for (int i = 0; i < 2; i++) {
        struct pause *pause = add_pause(5 * MS, PHASE_STACKS, CAUSE_STACKS, WHY_LARGE_OBJECTS);
        LIST_AT(pause->gcs, struct gc, 0)->number = 4;
        LIST_AT(pause->gcs, struct gc, 0)->kind = GC_BACKGROUND;
    }

    expect_json("/summary/phases_ns/cards", "50000000");
    expect_json("/summary/phases_ns/sweep", "0");
    expect_json("/summary/causes_ns/cards", "30000000");
    expect_json("/summary/causes/stacks", "2");
    expect_json("/summary/whys/budget", "2");
    expect_json("/summary/whys/large_objects", "1");
    expect_json("/summary/whys_ns/large_objects", "10000000");
}

static void the_findings_come_first(G_GNUC_UNUSED void **state)
{
    add_pause(75 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);
    add_pause(25 * MS, PHASE_STACKS, CAUSE_STACKS, WHY_BUDGET);

    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "2 pauses took 100 ms.\n\n1. 75.0 ms (75%) ", "of that was");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "\n\n2. 25.0 ms (25%) ", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_HTML), "<li class=\"gc\"><p>75.0 ms (75%) ", "of that was");
    expect_json("/findings/0/kind", "\"cards\"");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "\n   Manual: docs/causes.md#cards\n\n2. ", NULL);
    expect_json("/findings/1/manual", "\"docs\\/causes.md#stacks\"");
    expect_json("/findings/1/ns", "25000000");
}

static void the_phases_are_the_pieces_of_one_bar(G_GNUC_UNUSED void **state)
{
    struct pause *pause = add_pause(80 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);

    pause->phases_ns[PHASE_CARDS] = pause->phases_ns[PHASE_PLAN] = 20 * MS;
    pause->phases_ns[PHASE_RELOCATE] = 40 * MS;
    expect_phrase(
        one_gc(OUTPUT_TEXT, 1),
        "  cards     20.0 ms  25%  ########                          marking from older generations\n"
        "  plan      20.0 ms  25%          ########                  planning where survivors go\n"
        "  relocate  40.0 ms  50%                  ################  updating references\n",
        NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_CSV),
                  ",cards,budget,,0,0,20000000,0,0,0,20000000,40000000,0,0,0,0,80000000,", NULL);

    g_autofree char *line = output_line(report, pause, OUTPUT_TEXT, -1);
    assert_true(g_str_has_suffix(line, "  cause=cards  why=budget\n"));
}

static void shares_need_enough_samples(G_GNUC_UNUSED void **state)
{
    struct pause *few = sample_pause(report, 10 * MS, PART_GC, 0);
    g_autoptr(GError) error = NULL;

    assert_false(output_write(report, &SAMPLE_OPTIONS(OUTPUT_FOLDED), "/dev/null", &error));
    assert_non_null(strstr(error->message, "does not say what survived"));
    g_clear_error(&error);

    sample_survivor(few, "Shop.Order", 30 << 10);
    sample_survivor(few, "System.String", 10 << 10);
    expect_phrase(one_gc(OUTPUT_TEXT, 1), "  Shop.Order\n  System.String\n  With only 40 samples", "75%");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "With only 40 samples", "75%");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_CSV), ",40,,", "Shop.Order");
    assert_false(output_write(report, &SAMPLE_OPTIONS(OUTPUT_FOLDED), "/dev/null", &error));
    assert_non_null(strstr(error->message, "has 40 samples"));

    sample_survivor(sample_pause(report, 20 * MS, PART_GC, 0), "System.String", 60 << 10);
    expect_phrase(
        SAMPLE_OPTIONS(OUTPUT_TEXT),
        "  70.0 KiB  70%  System.String\n  30.0 KiB  30%  Shop.Order\n  Estimated from 100 samples.\n", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "Survivors: 100% System.String (60 samples).", "75%");
    expect_json("/summary/survivors",
                "[{\"type\":\"System.String\",\"bytes\":71680},{\"type\":\"Shop.Order\",\"bytes\":30720}]");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_FOLDED), "System.String 71680\nShop.Order 30720\n", NULL);
}

static void sites_are_listed_by_the_users_own_method(G_GNUC_UNUSED void **state)
{
    sample_pause(report, 10 * MS, PART_GC, 0);
    sample_site(report, "Shop.Export.Run", "Shop.Row", 3 * MIB);
    sample_site(report, "System.String.Concat/Shop.Cache.Add/Shop.Main", "System.String", 2 * MIB);
    sample_site(report, "Shop.Cache.Add/Shop.Retry/Shop.Main", "System.String", 2 * MIB);
    sample_site(report, "Shop.Log", "System.Char[]", 0);

    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT),
                  "  4.00 MiB   8.01 MiB  Shop.Cache.Add: System.String\n"
                  "  3.00 MiB   6.00 MiB  Shop.Export.Run: Shop.Row\n",
                  NULL);
    expect_json("/summary/sites/1/stack", "[\"System.String.Concat\",\"Shop.Cache.Add\",\"Shop.Main\"]");

    g_autofree char *folded = sample_write(report, SAMPLE_OPTIONS(OUTPUT_FOLDED));
    assert_string_equal(folded, "Shop.Export.Run;Shop.Row 3145728\n"
                                "Shop.Main;Shop.Cache.Add;System.String.Concat;System.String 2097152\n"
                                "Shop.Main;Shop.Retry;Shop.Cache.Add;System.String 2097152\n");
}

static void a_name_is_one_frame_of_one_folded_line(G_GNUC_UNUSED void **state)
{
    sample_site(report, "a;b\nc 7/# note", "Map<K, V> 12", 5);

    g_autofree char *folded = sample_write(report, SAMPLE_OPTIONS(OUTPUT_FOLDED));
    assert_string_equal(folded, "\\x23 note;a\\x3bb\\x0ac\\x207;Map<K, V>\\x2012 5\n");
}

static void one_gc_has_its_stacks_and_pins(G_GNUC_UNUSED void **state)
{
    struct pause *pause = add_pause(10 * MS, PHASE_PLAN, CAUSE_PINNING, WHY_REQUESTED);
    struct gc *gc = LIST_AT(pause->gcs, struct gc, 0);

    gc->request = REQUEST_COLLECT;
    gc->stack = sample_stack("Pdf.Renderer.Dispose/Shop.Main");
    *LIST_ADD(gc->pinned, struct pinned_type) = (struct pinned_type){"System.Char[]", 55000, 9 * MIB};
    pause->suspend_ns = MS;
    pause->last_to_stop = (struct last_thread){20, "worker", MS, THREAD_RUNNING, sample_stack("Shop.Hash")};

    expect_phrase(one_gc(OUTPUT_TEXT, 1), "What set it off\n  at Pdf.Renderer.Dispose\n  at Shop.Main\n",
                  NULL);
    expect_phrase(one_gc(OUTPUT_TEXT, 1), "It ran because Pdf.Renderer.Dispose called", NULL);
    expect_phrase(one_gc(OUTPUT_TEXT, 1), "Where the last thread stopped\n  at Shop.Hash\n", NULL);
    expect_phrase(one_gc(OUTPUT_TEXT, 1), "  55,000 objects  9.00 MiB  System.Char[]\n", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_PERFETTO), "\"stack\":[\"Shop.Hash\"]", NULL);
}

static void a_stall_shows_even_with_no_pause(G_GNUC_UNUSED void **state)
{
    const struct stall *stall = sample_stall(report, 811 * MS, "System.GC.Allocate/Shop.Export\033.Run");
    g_autofree char *text = output_stall_line(report, stall, OUTPUT_TEXT, -1);
    g_autofree char *json = output_stall_line(report, stall, OUTPUT_JSON, -1);

    assert_non_null(
        strstr(text, "app (4013)  No pause  [stall]  811 ms: an allocation in Shop.Export\\x1b.Run"));
    assert_int_equal(strcspn(text, "\n\033"), strlen(text) - 1);
    assert_int_equal(strcspn(json, "\n\033"), strlen(json) - 1);
    expect_in(json, "/pid", "4013");
    expect_in(json, "/stall/duration_ns", "811000000");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_TEXT), "Longest stalls, outside any pause\n", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_PERFETTO), "\"cat\":\"stall\",\"ts\":0.000,\"dur\":811000.000", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_PERFETTO), "{\"name\":\"app (4013)\"}", NULL);
}

static void a_baseline_shows_the_cause_and_the_type_that_changed(G_GNUC_UNUSED void **state)
{
    struct report *before = report;
    struct output_options options = {OUTPUT_TEXT, UNKNOWN, UNKNOWN, before};
    struct pause *pause = add_pause(40 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_REQUESTED);

    sample_survivor(pause, "Shop.Order", 8 * MIB);
    sample_survivor(pause, "System.String", 2 * MIB);
    set_up(NULL);
    sample_pause(report, 10 * MS, PART_GC, 0);
    expect_phrase(options, "Since the baseline", "Causes");

    pause = LIST_AT(report->pauses, struct pause, 0);
    sample_inside(pause, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);
    sample_survivor(pause, "System.String", 3 * MIB);
    expect_phrase(options, "  cards   40.0 ms  10.0 ms  -30.0 ms  -75%\n", NULL);
    expect_phrase(options, "  requested         1    0      -1  -100%\n", NULL);
    expect_phrase(options, "  Shop.Order     8.00 MiB       0 B  -8.00 MiB  -100%\n  System.String", NULL);

    options.format = OUTPUT_JSON;
    g_autofree char *json = sample_write(report, options);
    expect_in(json, "/baseline/change/causes_ns/cards", "-30000000");
    expect_in(json, "/baseline/change/stalls", "null");
    expect_in(
        json, "/baseline/change/survivors",
        "[{\"type\":\"Shop.Order\",\"bytes\":-8388608},{\"type\":\"System.String\",\"bytes\":1048576}]");
    report_destroy(before);
}

static void threads_with_no_id_have_a_lane_each(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 10 * MS, PART_GC, 0);

    for (int i = 0; i < 4; i++) {
        int64_t start_ns = pause->start_ns + 5 * MS * (i % 2);
        *LIST_ADD(pause->thread_lanes, struct thread_span) = (struct thread_span){
            start_ns, start_ns + 5 * MS, UNKNOWN, ".NET Server GC", UNKNOWN, THREAD_RUNNING};
    }
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_HTML), "[5000000,5000000,-2,\".NET Server GC\",", "5000000,-4,");
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_HTML), "[0,5000000,-3,\".NET Server GC\",", NULL);

    g_autofree char *trace = sample_write(report, SAMPLE_OPTIONS(OUTPUT_PERFETTO));
    g_auto(GStrv) between_tracks = g_strsplit(trace, "{\"name\":\".NET Server GC\"}", -1);
    assert_int_equal(g_strv_length(between_tracks), 3);
}

static void a_finding_has_the_colour_of_its_part(G_GNUC_UNUSED void **state)
{
    sample_inside(sample_pause(report, 75 * MS, PART_UNKNOWN, 25 * MS), PHASE_OTHER, CAUSE_UNKNOWN,
                  WHY_BUDGET);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_HTML), "<li class=\"gc\"><p>75.0 ms (75%) ", NULL);
    expect_phrase(SAMPLE_OPTIONS(OUTPUT_HTML), "<li class=\"unknown\"><p>25.0 ms (25%) ", NULL);
}

static void a_baseline_has_no_table_without_rows(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 0, PART_UNKNOWN, 10 * MS);

    sample_inside(pause, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);
    memset(pause->wall_phases_ns, 0, sizeof pause->wall_phases_ns);
    pause->wall_phases_ns[PHASE_PLAN] = 10 * MS;
    expect_phrase((struct output_options){OUTPUT_TEXT, UNKNOWN, UNKNOWN, report},
                  "Phases of the average pause, with any waits in them\n", "Phases of the average pause\n");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(what_was_not_recorded_is_null),
        TEST(the_summary_adds_up_those_that_tell),
        TEST(the_findings_come_first),
        TEST(the_phases_are_the_pieces_of_one_bar),
        TEST(shares_need_enough_samples),
        TEST(sites_are_listed_by_the_users_own_method),
        TEST(a_name_is_one_frame_of_one_folded_line),
        TEST(one_gc_has_its_stacks_and_pins),
        TEST(a_stall_shows_even_with_no_pause),
        TEST(a_baseline_shows_the_cause_and_the_type_that_changed),
        TEST(threads_with_no_id_have_a_lane_each),
        TEST(a_finding_has_the_colour_of_its_part),
        TEST(a_baseline_has_no_table_without_rows),
    };

    g_unsetenv("COLUMNS");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
