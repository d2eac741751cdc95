/* The text file for node_exporter. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>
#include <unistd.h>

#include "converters/output/prometheus.h"
#include "tests/unit/support/samples.h"

static void add_pause(struct prometheus *metrics, const char *comm, int64_t duration_ns, int64_t moved_bytes)
{
    struct report *report = report_create();
    struct pause *pause = LIST_ADD(report->pauses, struct pause);

    LIST_ADD(report->processes, struct report_process)->comm = comm;
    pause_init(pause);
    pause->process = 0;
    pause->verdict = PART_RUNQUEUE;
    pause->duration_ns = pause->parts_ns[PART_RUNQUEUE] = duration_ns;
    *LIST_ADD(pause->gcs, struct gc) = (struct gc){.moved_bytes = moved_bytes};
    prometheus_add_pause(metrics, report, pause);
    report_destroy(report);
}

static char *write_and_destroy(struct prometheus *metrics)
{
    g_autofree char *path = NULL;
    char *text = NULL;

    close(g_file_open_tmp(NULL, &path, NULL));
    assert_true(prometheus_write(metrics, 12, path, NULL));
    assert_true(g_file_get_contents(path, &text, NULL, NULL));
    unlink(path);
    prometheus_destroy(metrics);
    return text;
}

static void buckets_are_cumulative_and_include_their_bound(G_GNUC_UNUSED void **state)
{
    struct prometheus *metrics = prometheus_create("t");

    add_pause(metrics, "a", 1000000, 100);
    add_pause(metrics, "a", 1000001, 11);
    add_pause(metrics, "a", 20000000000, UNKNOWN);
    add_pause(metrics, "b", 1, UNKNOWN);

    g_autofree char *text = write_and_destroy(metrics);
    assert_non_null(strstr(text, "_bucket{target=\"t\",process=\"a\",le=\"0.001\"} 1\n"));
    assert_non_null(strstr(text, "_bucket{target=\"t\",process=\"a\",le=\"10\"} 2\n"));
    assert_non_null(strstr(text, "_bucket{target=\"t\",process=\"a\",le=\"+Inf\"} 3\n"));
    assert_non_null(strstr(text, "process=\"a\",part=\"runqueue\"} 20.002000001\n"));
    assert_non_null(strstr(text, "moved_bytes_total{target=\"t\",process=\"a\"} 111\n"));
    assert_null(strstr(text, "moved_bytes_total{target=\"t\",process=\"b\"}"));
    assert_non_null(strstr(text, "lost_events_total{target=\"t\"} 12\n"));
}

static void names_stay_inside_their_label_and_are_bounded(G_GNUC_UNUSED void **state)
{
    struct prometheus *metrics = prometheus_create("t");

    add_pause(metrics, "\"} 1\n\\\xff", 1, 1);
    for (int i = 1; i < PROMETHEUS_MAX_NAMES + 5; i++) {
        g_autofree char *name = g_strdup_printf("worker%d", i);
        add_pause(metrics, name, 1, 1);
    }

    g_autofree char *text = write_and_destroy(metrics);
    assert_true(g_utf8_validate(text, -1, NULL));
    assert_true(g_regex_match_simple(
        "\\A(# .*\\n|\\w+\\{(\\w+=\"([^\"\\\\\\n]|\\\\[\"\\\\])*\",?)+\\} [0-9.]+\\n)+\\z", text, 0, 0));
    assert_non_null(strstr(text, "_count{target=\"t\",process=\"other\"} 5\n"));
}

static void causes_and_stalls_have_series_only_once_recorded(G_GNUC_UNUSED void **state)
{
    struct prometheus *metrics = prometheus_create("t");
    struct report *report = report_create();

    add_pause(metrics, "old", 1000, 1);
    sample_process(report, "new", "web-1");
    for (int i = 0; i < 2; i++) {
        struct pause *pause = sample_pause(report, 30 * SAMPLE_MS, PART_RUNQUEUE, 5 * SAMPLE_MS);
        sample_inside(pause, PHASE_RELOCATE, CAUSE_CARDS, WHY_BUDGET);
        prometheus_add_pause(metrics, report, pause);
    }
    prometheus_add_stall(metrics, report, sample_stall(report, 811 * SAMPLE_MS, "Shop.Export.Run"));
    report_destroy(report);

    g_autofree char *text = write_and_destroy(metrics);
    assert_non_null(
        strstr(text, "phase_seconds_total{target=\"t\",process=\"new\",phase=\"relocate\"} 0.060000000\n"));
    assert_non_null(
        strstr(text, "cause_seconds_total{target=\"t\",process=\"new\",cause=\"cards\"} 0.060000000\n"));
    assert_non_null(strstr(text, "causes_total{target=\"t\",process=\"new\",cause=\"cards\"} 2\n"));
    assert_non_null(
        strstr(text, "why_seconds_total{target=\"t\",process=\"new\",why=\"budget\"} 0.070000000\n"));
    assert_non_null(strstr(text, "stall_seconds_sum{target=\"t\",process=\"new\"} 0.811000000\n"));
    assert_non_null(strstr(text, "pause_seconds_count{target=\"t\",process=\"new\"} 2\n"));
    assert_false(
        g_regex_match_simple("^pausetrace_(phase|cause|why|stall).*\"old\"", text, G_REGEX_MULTILINE, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(buckets_are_cumulative_and_include_their_bound),
        cmocka_unit_test(names_stay_inside_their_label_and_are_bounded),
        cmocka_unit_test(causes_and_stalls_have_series_only_once_recorded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
