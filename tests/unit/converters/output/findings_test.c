/* The answer for a whole run: its order, and advice only where it fits. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "converters/output/findings/findings.h"
#include "tests/unit/support/samples.h"

#define MS SAMPLE_MS

static struct report *report;
static struct report_process *process;
static GArray *findings;

static int set_up(G_GNUC_UNUSED void **state)
{
    report = report_create();
    process = sample_process(report, "app", "web-1");
    return 0;
}

static int tear_down(G_GNUC_UNUSED void **state)
{
    list_clear(&findings);
    report_destroy(report);
    return 0;
}

static struct gc *collect(int64_t ns, enum phase phase, enum cause cause, enum why why)
{
    struct pause *pause = sample_pause(report, ns, PART_TRACER, 0);

    sample_inside(pause, phase, cause, why);
    LIST_AT(pause->gcs, struct gc, 0)->promoted_bytes = 1 << 20;
    return LIST_AT(pause->gcs, struct gc, 0);
}

/* The finding at that place is of that kind and has those words; `advice` is NULL if it must give none. */
static void expect(guint place, const char *kind, const char *text, const char *advice)
{
    struct summary summary;

    list_clear(&findings);
    summary_init(&summary, report);
    findings = findings_list(report, &summary);
    summary_finish(&summary);
    assert_in_range(place + 1, 1, list_length(findings));

    const struct finding *found = LIST_AT(findings, struct finding, place);
    assert_string_equal(found->kind, kind);
    if (!strstr(found->text, text) || !advice != !found->advice || (advice && !strstr(found->advice, advice)))
        fail_msg("wanted '%s' in '%s', and '%s' in '%s'", text, found->text, advice ? advice : "",
                 found->advice ? found->advice : "");
}

static void the_most_time_comes_first(G_GNUC_UNUSED void **state)
{
    collect(30 * MS, PHASE_STACKS, CAUSE_STACKS, WHY_BUDGET);
    collect(25 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);
    collect(44 * MS, PHASE_CARDS, CAUSE_CARDS, WHY_BUDGET);
    collect(MS, PHASE_HANDLES, CAUSE_HANDLES, WHY_BUDGET);
    expect(0, "cards", "69.0 ms (69%)", "long-lived array");
    expect(1, "stacks", "30.0 ms (30%)", "await");
    assert_int_equal(findings->len, 2);
}

static void short_gcs_get_no_advice(G_GNUC_UNUSED void **state)
{
    for (int i = 0; i < 10; i++) {
        collect(MS / 5, PHASE_STACKS, CAUSE_STACKS, WHY_BUDGET);
        LIST_AT(report->pauses, struct pause, i)->cause = CAUSE_NONE;
    }
    expect(0, "none", "10 pauses that each collected for under a millisecond", NULL);
}

static void a_request_names_the_users_own_frame(G_GNUC_UNUSED void **state)
{
    struct gc *gc = collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_REQUESTED);

    gc->request = REQUEST_COLLECT;
    gc->stack = sample_stack("System.IO.Stream.Dispose/Pdf.Renderer.Close/Program.Main");
    expect(0, "requested", "Pdf.Renderer.Close called GC.Collect", "Remove the call");
}

static void a_type_goes_with_a_site_that_allocates_it(G_GNUC_UNUSED void **state)
{
    collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);
    sample_survivor(LIST_LAST(report->pauses, struct pause), "Shop.Customer", 6 << 20);
    sample_survivor(LIST_LAST(report->pauses, struct pause), "Shop.Order", 4 << 20);
    sample_site(report, "Shop.Cache.Fill", "Shop.Order", 9 << 20);
    sample_site(report, "Shop.Login.Run", "Shop.Customer", 6 << 20);
    expect(0, "survivors",
           "Of the Shop.Customer objects that survived, 100% were allocated in Shop.Login.Run", "Keep fewer");
}

static void background_gc_is_advised_only_for_a_heap_that_would_get_it(G_GNUC_UNUSED void **state)
{
    struct gc *gc = collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);

    process->background_gc = 0;
    process->gc_settings = "DOTNET_gcConcurrent=0";
    gc->generation = 2;
    gc->heap_bytes = 3 << 20;
    expect(0, "survivors", "survive", "Keep fewer objects");
    gc->heap_bytes = 300 << 20;
    expect(0, "survivors", "survive", "Remove DOTNET_gcConcurrent=0");
}

static void advice_fits_the_generation_that_took_the_more_time(G_GNUC_UNUSED void **state)
{
    collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET)->generation = 2;
    collect(30 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET)->generation = 0;
    expect(0, "survivors", "GC 1 spent", "Keep fewer objects");
    collect(29 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET)->generation = 1;
    expect(0, "survivors", "GC 2 spent", "Keep fewer new objects");
}

static void a_heap_near_its_limit_names_the_setting(G_GNUC_UNUSED void **state)
{
    struct gc *gc = collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);

    process->gc_settings = "System.GC.HeapHardLimit=104857600";
    gc->generation = 2;
    gc->heap_bytes = 90 << 20;
    expect(0, "heap_limit", "90.0 MiB of 100 MiB", "Raise System.GC.HeapHardLimit=104857600");
}

static void the_advice_is_about_the_culprit_that_the_finding_names(G_GNUC_UNUSED void **state)
{
    static const struct {
        const char *comm;
        int64_t pid;
        int64_t ns;
    } waits[] = {{"backup", 70, 30 * MS}, {"indexer", 80, 40 * MS}, {"backup", 70, 30 * MS}};

    for (size_t i = 0; i < G_N_ELEMENTS(waits); i++) {
        struct pause *pause = sample_pause(report, 2 * MS, PART_RUNQUEUE, waits[i].ns);
        sample_inside(pause, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);
        sample_culprit(pause, waits[i].comm, waits[i].pid, CULPRIT_PROCESS, waits[i].ns);
    }
    expect(0, "runqueue", "60% of that time, the CPU was running backup (70)", "Move backup (70)");
}

static void change_heaps(int64_t heaps)
{
    struct pause *pause = sample_pause(report, 2 * MS, PART_TRACER, 0);

    sample_inside(pause, PHASE_OTHER, CAUSE_NO_GC, WHY_BUDGET);
    list_clear(&pause->gcs);
    pause->request = REQUEST_HEAP_COUNT;
    collect(MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET)->heaps = heaps;
}

static void only_a_restless_heap_count_gets_advice(G_GNUC_UNUSED void **state)
{
    change_heaps(1);
    change_heaps(4);
    expect(0, "heap_count", "changed it 1 time, between 1 and 4", NULL);
    change_heaps(2);
    change_heaps(8);
    expect(0, "heap_count", "changed it 3 times, between 1 and 8", "GCDynamicAdaptationMode=0");
}

static void stalls_are_advised_on_by_the_reason_with_the_most_time(G_GNUC_UNUSED void **state)
{
    sample_stall(report, 50 * MS, "Shop.Export.Run");
    expect(0, "stalls", "1 large allocation, mostly in Shop.Export.Run,", "ArrayPool");
    for (int i = 0; i < 9; i++)
        sample_stall(report, 40 * MS, "Shop.Cart.Add")->reason = "high_memory_load";
    expect(0, "stalls", "10 allocations, mostly in Shop.Cart.Add, waited 410 ms", "more memory");
}

static void what_held_up_a_pause_with_no_gc_is_no_culprit_of_the_others(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, MS, PART_RUNQUEUE, 90 * MS);

    sample_inside(pause, PHASE_OTHER, CAUSE_NO_GC, WHY_BUDGET);
    list_clear(&pause->gcs);
    sample_culprit(pause, "indexer", 80, CULPRIT_PROCESS, 90 * MS);
    pause->quota_possible = true;

    pause = sample_pause(report, MS, PART_RUNQUEUE, 40 * MS);
    sample_inside(pause, PHASE_PLAN, CAUSE_SURVIVORS, WHY_BUDGET);
    sample_culprit(pause, "backup", 70, CULPRIT_PROCESS, 30 * MS);
    expect(1, "runqueue", "75% of that time, the CPU was running backup (70).", "Move backup (70)");
    assert_null(strstr(LIST_AT(findings, struct finding, 1)->text, "quota"));
}

static void a_limit_of_zero_is_not_to_be_raised(G_GNUC_UNUSED void **state)
{
    collect(50 * MS, PHASE_PLAN, CAUSE_SURVIVORS, WHY_MEMORY_LIMIT);
    process->gc_settings = "DOTNET_GCHeapHardLimit=0";
    expect(0, "memory_limit", "memory was short", "Give the process more memory");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_most_time_comes_first),
        TEST(short_gcs_get_no_advice),
        TEST(a_request_names_the_users_own_frame),
        TEST(a_type_goes_with_a_site_that_allocates_it),
        TEST(background_gc_is_advised_only_for_a_heap_that_would_get_it),
        TEST(advice_fits_the_generation_that_took_the_more_time),
        TEST(a_heap_near_its_limit_names_the_setting),
        TEST(the_advice_is_about_the_culprit_that_the_finding_names),
        TEST(only_a_restless_heap_count_gets_advice),
        TEST(stalls_are_advised_on_by_the_reason_with_the_most_time),
        TEST(what_held_up_a_pause_with_no_gc_is_no_culprit_of_the_others),
        TEST(a_limit_of_zero_is_not_to_be_raised),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
