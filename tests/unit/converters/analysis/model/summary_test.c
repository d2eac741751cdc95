#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/summary.h"
#include "tests/unit/support/samples.h"

#define MS SAMPLE_MS

static void percentiles_are_by_nearest_rank(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    struct summary summary;

    sample_process(report, "app", "web-1");
    for (int64_t i = 0; i < 200; i++)
        sample_pause(report, (i * 77 % 200 + 1) * MS, PART_GC, 0);
    summary_init(&summary, report);
    assert_int_equal(summary.totals.p50_ns, 100 * MS);
    assert_int_equal(summary.totals.p90_ns, 180 * MS);
    assert_int_equal(summary.totals.p99_ns, 198 * MS);
    assert_int_equal(summary.totals.max_ns, 200 * MS);
    assert_int_equal(summary.totals.total_ns, 20100 * MS);
    summary_finish(&summary);
    report_destroy(report);
}

static void no_pause_gives_no_percentile(G_GNUC_UNUSED void **state)
{
    struct summary summary;

    summary_init(&summary, &(struct report){0});
    assert_int_equal(summary.totals.pauses, 0);
    assert_true(summary.totals.p50_ns == UNKNOWN && summary.totals.max_ns == UNKNOWN);
    summary_finish(&summary);
}

static void add_disturbed(struct report *report, const char *host, const char *boot_id, int64_t ns)
{
    sample_process(report, "app", host)->boot_id = boot_id;
    struct pause *pause = sample_pause(report, MS, PART_RUNQUEUE, ns);
    sample_culprit(pause, "backup", 977, CULPRIT_PROCESS, ns / 2);
    sample_culprit(pause, "backup-io", 977, CULPRIT_PROCESS, ns / 2);
}

static void hosts_and_boots_are_kept_apart_and_ranked(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    const char *monday = g_intern_string("monday");
    struct summary summary;

    add_disturbed(report, "web-1", monday, 20 * MS);
    add_disturbed(report, "web-2", monday, 30 * MS);
    add_disturbed(report, "web-1", monday, 20 * MS);
    add_disturbed(report, "web-1", g_intern_string("tuesday"), 10 * MS);
    summary_init(&summary, report);

    assert_int_equal(summary.processes->len, 4);
    assert_int_equal(LIST_AT(summary.processes, struct group_totals, 0)->process->process, 1);
    assert_int_equal(summary.hosts->len, 3);
    assert_string_equal(LIST_AT(summary.hosts, struct group_totals, 0)->process->host, "web-1");
    assert_int_equal(LIST_AT(summary.hosts, struct group_totals, 0)->totals.total_ns, 42 * MS);
    assert_int_equal(summary.culprits->len, 3);
    assert_int_equal(LIST_AT(summary.culprits, struct culprit_total, 0)->culprit.ns, 40 * MS);
    assert_int_equal(LIST_AT(summary.culprits, struct culprit_total, 0)->pauses, 2);
    summary_finish(&summary);
    report_destroy(report);
}

static void a_background_gc_counts_once(G_GNUC_UNUSED void **state)
{
    static const struct {
        int64_t number;
        enum gc_kind kind;
    } gcs[] = {{1, GC_BACKGROUND}, {2, GC_FOREGROUND}, {1, GC_BACKGROUND}, {3, GC_BLOCKING}};
    struct report *report = report_create();
    struct summary summary;

    sample_process(report, "app", "web-1");
    for (size_t i = 0; i < G_N_ELEMENTS(gcs); i++) {
        struct gc *gc = LIST_AT(sample_pause(report, MS, PART_GC, 0)->gcs, struct gc, 0);
        gc->number = gcs[i].number;
        gc->kind = gcs[i].kind;
    }
    summary_init(&summary, report);
    assert_int_equal(summary.gcs, 3);
    summary_finish(&summary);
    report_destroy(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(percentiles_are_by_nearest_rank),
        cmocka_unit_test(no_pause_gives_no_percentile),
        cmocka_unit_test(hosts_and_boots_are_kept_apart_and_ranked),
        cmocka_unit_test(a_background_gc_counts_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
