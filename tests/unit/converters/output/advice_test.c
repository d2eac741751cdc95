/* The sentences: each must fit the evidence of its pause, and claim no more. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "converters/output/words/advice.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/units.h"
#include "tests/unit/support/samples.h"

#define MS SAMPLE_MS
#define FIRM "The OS was not the cause"

static struct report *report;
static struct report_process *process;

static int set_up(G_GNUC_UNUSED void **state)
{
    report = report_create();
    process = sample_process(report, "app", "web-1");
    return 0;
}

static int tear_down(G_GNUC_UNUSED void **state)
{
    report_destroy(report);
    return 0;
}

static void expect_advice(const struct pause *pause, const char *said, const char *not_said)
{
    g_autofree char *advice = advice_for(pause, process);

    assert_non_null(advice);
    if (!strstr(advice, said) || (not_said && strstr(advice, not_said)))
        fail_msg("wanted '%s' and not '%s' in: %s", said, not_said ? not_said : "", advice);
}

static void expect_text(char *text, const char *expected)
{
    assert_string_equal(text, expected);
    g_free(text);
}

static void figures_keep_three_digits(G_GNUC_UNUSED void **state)
{
    assert_string_equal(units_time(126382000).text, "126 ms");
    assert_string_equal(units_time(999499).text, "999 us");
    assert_string_equal(units_time(999500).text, "1.00 ms");
    assert_string_equal(units_time(9996000).text, "10.0 ms");
    assert_string_equal(units_time(7200000 * MS).text, "7200 s");
    assert_string_equal(units_time(UNKNOWN).text, "unknown");
    assert_string_equal(units_bytes(512568).text, "501 KiB");
    assert_string_equal(units_bytes(INT64_C(4320000024)).text, "4.02 GiB");
    assert_string_equal(units_plural(1002003, "switch").text, "1,002,003 switches");
    assert_string_equal(units_share(1, 1000).text, "<1%");
    assert_string_equal(units_share(999, 1000).text, ">99%");
    assert_string_equal(units_moment(1123 * MS, 1700000000000 * MS).text, "2023-11-14 22:13:21.123 UTC");
    assert_string_equal(units_moment(1123 * MS, UNKNOWN).text, "1.123 s after boot");
}

static void a_neighbour_is_named(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 62772000, PART_RUNQUEUE, 63610000);

    sample_culprit(pause, "backup", 977, CULPRIT_PROCESS, 63610000);
    expect_text(explain_pause(pause), "126 ms: 63 collecting, 64 waiting for CPU 1, which ran backup (977)");
    expect_advice(pause, "Move backup (977)", "idle");
    pause->idle_cpu_ns = 60 * MS;
    expect_advice(pause, "Move backup (977) to the CPU that was idle", NULL);
    expect_text(explain_notable_facts(pause), "Another CPU was idle for 60.0 ms of the wait.");
}

static void the_threads_of_a_neighbour_count_together(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 10 * MS, PART_RUNQUEUE, 90 * MS);

    sample_culprit(pause, "cron", 5, CULPRIT_PROCESS, 30 * MS);
    for (int i = 0; i < 3; i++)
        sample_culprit(pause, "backup", 977, CULPRIT_PROCESS, 20 * MS);
    expect_text(explain_pause(pause),
                "100 ms: 10 collecting, 90 waiting for CPU 1, which ran backup (977) for 60.0 ms of that");
    expect_advice(pause, "Move backup (977)", "cron");
}

static void each_kind_of_culprit_has_its_own_remedy(G_GNUC_UNUSED void **state)
{
    static const struct {
        const char *comm;
        enum culprit_kind kind;
        int64_t ns;
        const char *remedy;
    } cases[] = {
        {".NET BGC", CULPRIT_GC, 50 * MS, "another thread of the GC"},
        {".NET Tiered Com", CULPRIT_OWN, 50 * MS, "once the process has warmed up"},
        {".NET EventPipe", CULPRIT_TRACER, 50 * MS, "end its session"},
        {"spinner", CULPRIT_OWN, 50 * MS, "own threads, such as spinner (977)"},
        {"kworker/1:0", CULPRIT_PROCESS, 50 * MS, "kernel thread"},
        {"perf", CULPRIT_TRACER, 50 * MS, "is a tracing tool"},
        {"bystander", CULPRIT_PROCESS, MS, "no other thread"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct pause *pause = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);
        sample_culprit(pause, cases[i].comm, 977, cases[i].kind, cases[i].ns);
        expect_advice(pause, cases[i].remedy, "Move ");
    }

    struct pause *crowded = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);
    for (int pid = 100; pid < 110; pid++)
        sample_culprit(crowded, "cc1", pid, CULPRIT_PROCESS, 5 * MS);
    expect_advice(crowded, "Move 10 cc1 processes to other CPUs", "none stands out");
    LIST_EACH(struct culprit, culprit, crowded->culprits)
        culprit->comm = part_names[culprit->pid % 5];
    expect_advice(crowded, "Many processes", "Move ");
}

static void counters_say_how_to_get_a_name(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);

    pause->evidence = EVIDENCE_COUNTERS;
    expect_text(explain_pause(pause), "100 ms: 50 collecting, 50 waiting for a CPU");
    expect_advice(pause, "To learn what had the CPU, record the kernel's scheduler too", NULL);
}

static void who_has_a_scheduler_trace_is_not_told_to_get_one(G_GNUC_UNUSED void **state)
{
    static const enum part verdicts[] = {PART_RUNQUEUE, PART_UNKNOWN};

    for (size_t i = 0; i < G_N_ELEMENTS(verdicts); i++) {
        struct pause *pause = sample_pause(report, 50 * MS, verdicts[i], 50 * MS);
        pause->evidence = EVIDENCE_COUNTERS;
        pause->best_evidence = EVIDENCE_PERF;
        expect_advice(pause, "record again", "root");
    }
}

static void the_os_is_cleared_only_by_evidence(G_GNUC_UNUSED void **state)
{
    expect_advice(sample_pause(report, 99 * MS, PART_RUNQUEUE, MS), FIRM, NULL);
    expect_advice(sample_pause(report, 85 * MS, PART_RUNQUEUE, 15 * MS), "the OS took 15%", FIRM);
    expect_advice(sample_pause(report, 85 * MS, PART_UNKNOWN, 15 * MS), "15% is unexplained", FIRM);

    struct pause *pause = sample_pause(report, 100 * MS, PART_GC, 0);
    pause->unfinished = true;
    expect_advice(pause, "The trace ends inside", FIRM);
    pause->unfinished = false;
    pause->steal_ns = 40 * MS;
    expect_advice(pause, "hypervisor", FIRM);
    pause->steal_ns = 0;
    pause->interrupt_ns = 40 * MS;
    expect_advice(pause, "Interrupts took 40.0 ms", FIRM);
    pause->interrupt_ns = 0;
    pause->kernel_ns = 70 * MS;
    pause->minor_faults = 30000;
    expect_advice(pause, "30,000 page faults", FIRM);
    expect_advice(pause, "fresh memory", "RetainVM");

    /* One tick that falls in a short pause makes all of it kernel time. */
    pause->duration_ns = pause->parts_ns[PART_GC] = pause->kernel_ns = 3 * MS;
    pause->minor_faults = 120;
    expect_advice(pause, FIRM, "page faults");
}

static void a_quiet_pause_points_at_its_cause(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 100 * MS, PART_GC, 0);
    struct gc *gc = LIST_AT(pause->gcs, struct gc, 0);

    gc->reason = "induced";
    expect_advice(pause, "does not show the inside", "GC.Collect");
    expect_advice(pause, FIRM, "llocate less");
    sample_inside(pause, PHASE_STACKS, CAUSE_STACKS, WHY_BUDGET);
    expect_advice(pause, "threads", "GC.Collect");
    expect_text(explain_pause(pause), "100 ms: 100 collecting (mainly walking thread stacks)");
    gc->why = WHY_REQUESTED;
    gc->request = REQUEST_COLLECT;
    expect_advice(pause, "GC.Collect", NULL);

    pause = sample_pause(report, 100 * MS, PART_GC, 0);
    list_clear(&pause->gcs);
    expect_advice(pause, FIRM, "GC");
    expect_text(explain_pause(pause), "100 ms: 100 working in the runtime");
}

static void much_collecting_is_advised_on_beside_another_verdict(G_GNUC_UNUSED void **state)
{
    struct pause *much = sample_pause(report, 70 * MS, PART_THROTTLED, 30 * MS);

    sample_inside(much, PHASE_FINALIZATION, CAUSE_FINALIZATION, WHY_BUDGET);
    expect_advice(much, "the process. As for the collecting: ", NULL);
    expect_text(advice_on_verdict(much, process),
                "Raise the CPU quota of the pod, task or slice that holds the process.");

    struct pause *little = sample_pause(report, 30 * MS, PART_THROTTLED, 70 * MS);
    sample_inside(little, PHASE_FINALIZATION, CAUSE_FINALIZATION, WHY_BUDGET);
    expect_advice(little, "quota", "finalizer");

    struct pause *blind = sample_pause(report, 0, PART_UNKNOWN, 100 * MS);
    sample_inside(blind, PHASE_STACKS, CAUSE_STACKS, WHY_BUDGET);
    blind->evidence = EVIDENCE_NONE;
    expect_advice(blind, "threads", FIRM);
    expect_text(explain_pause(blind),
                "100 ms: 100 unexplained (mainly walking thread stacks, but a wait for a "
                "CPU cannot be ruled out)");
}

static void a_quota_is_quoted(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 10 * MS, PART_THROTTLED, 90 * MS);

    expect_advice(pause, "quota of the pod, task or slice", "cpu.max");
    pause->quota_us = 50000;
    pause->period_us = 100000;
    expect_advice(pause, "now 50.0 ms every 100 ms (0.5 CPU)", NULL);
}

static void the_last_thread_is_named_whatever_held_it(G_GNUC_UNUSED void **state)
{
    static const struct {
        enum part part;
        enum thread_state state;
        const char *said;
    } cases[] = {
        {PART_STRAGGLER, THREAD_RUNNING, "Thread worker (20) kept running"},
        {PART_RUNQUEUE, THREAD_RUNNABLE, "Thread worker (20) needed a CPU"},
        {PART_BLOCKED, THREAD_BLOCKED, "Thread worker (20) slept"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct pause *pause = sample_pause(report, 10 * MS, cases[i].part, 90 * MS);
        pause->last_to_stop = (struct last_thread){20, "worker", 90 * MS, cases[i].state};
        expect_advice(pause, cases[i].said, NULL);
    }
}

static void faults_are_blamed_only_if_counted(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 10 * MS, PART_BLOCKED, 90 * MS);

    expect_advice(pause, "stop signal", "page fault");
    pause->major_faults = 0;
    expect_advice(pause, "no major page fault", "swap");
    pause->major_faults = 12;
    expect_advice(pause, "12 major page faults", NULL);
    pause->major_faults = 1;
    expect_advice(pause, "stop signal", "swap");
}

static void tracing_owns_up(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, MS, PART_TRACER, 40 * MS);
    struct gc *gc = LIST_AT(pause->gcs, struct gc, 0);

    expect_advice(pause, "would have taken about 1.00 ms", "--");
    gc->moved_ranges = gc->surviving_ranges = 1000;
    expect_advice(pause, "with --ranges off", "--per-range");
    gc->request = REQUEST_TRACER;
    expect_advice(pause, "Attaching or detaching set this GC off", "--");
    gc->request = REQUEST_NONE;
    process->ranges = "off";
    expect_advice(pause, "Tracing made this pause longer", "--");
    process->gc_mode = "server";
    process->joins = 1;
    expect_advice(pause, "--joins off", "--ranges");
    pause->tracer_estimated_ns = 30 * MS;
    expect_text(explain_pause(pause),
                "41.0 ms: 1.0 collecting, 40.0 spent on tracing (30.0 ms of it estimated)");

    pause->added = true;
    expect_advice(pause, "a tool traces surviving objects", "--ranges");
    process->ranges = "events";
    expect_advice(pause, "only because ranges are traced", NULL);
}

static void the_tracers_threads_are_not_the_applications(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);
    struct summary summary;

    sample_culprit(pause, "pausetrace-pipe", pause->pid, CULPRIT_TRACER, 50 * MS);
    expect_text(explain_pause(pause),
                "100 ms: 50 collecting, 50 waiting for CPU 1, which ran the tracer's pausetrace-pipe (4013)");
    expect_advice(pause, "tracing itself caused this wait", "own");
    expect_advice(pause, "--kernel none", "--ranges");
    summary_init(&summary, report);
    expect_text(explain_cause(&summary), "50% of that was collecting, and 50% was waiting for a CPU, mostly "
                                         "behind the tracer's pausetrace-pipe (4013).");
    summary_finish(&summary);
}

static void a_setting_is_named_only_where_it_would_act(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);

    sample_culprit(pause, "backup", 977, CULPRIT_PROCESS, 50 * MS);
    pause->idle_cpu_ns = 50 * MS;
    expect_advice(pause, "idle", "DOTNET_");
    process->gc_mode = "server";
    expect_advice(pause, "DOTNET_GCNoAffinitize=1", NULL);
    process->gc_settings = "System.GC.NoAffinitize=true";
    expect_advice(pause, "idle", "DOTNET_");
    process->gc_settings = "DOTNET_GCHeapHardLimit=10000000";
    expect_advice(pause, "idle", "DOTNET_");

    LIST_AT(pause->culprits, struct culprit, 0)->kind = CULPRIT_GC;
    LIST_AT(pause->gcs, struct gc, 0)->heaps = 8;
    process->cpus = 2;
    expect_advice(pause, "8 heaps, but the process may use only 2 CPUs", NULL);
    process->gc_mode = "workstation";
    expect_advice(pause, "more CPUs", "DOTNET_");

    struct pause *held = sample_pause(report, 10 * MS, PART_THROTTLED, 90 * MS);
    held->quota_us = 150000;
    held->period_us = 100000;
    process->gc_mode = "server";
    LIST_AT(held->gcs, struct gc, 0)->heaps = 2;
    expect_advice(held, "1.5 CPUs", "DOTNET_");
    LIST_AT(held->gcs, struct gc, 0)->heaps = 3;
    expect_advice(held, "3 heaps use it up", NULL);
}

static void a_short_wait_is_no_reason_to_change_anything(G_GNUC_UNUSED void **state)
{
    static const enum part parts[] = {PART_TRACER, PART_STRAGGLER, PART_RUNQUEUE, PART_BLOCKED};

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        struct pause *pause = sample_pause(report, MS / 10, parts[i], 4 * MS / 10);
        pause->last_to_stop = (struct last_thread){20, "worker", 4 * MS / 10, THREAD_RUNNING};
        expect_advice(pause, "nothing to fix", NULL);
    }

    struct pause *napped = sample_pause(report, MS, PART_STRAGGLER, 10 * MS);
    napped->last_to_stop = (struct last_thread){20, "worker", MS, THREAD_RUNNING};
    expect_advice(napped, "nothing to fix", "SuppressGCTransition");
    napped->last_to_stop.ns = 10 * MS;
    napped->last_to_stop.stack = sample_stack("System.Buffer.Memmove/Shop.Hash.Run/Shop.Program.Main");
    expect_advice(napped, "Thread worker (20), in Shop.Hash.Run, kept running", NULL);
}

static void what_cannot_be_told_apart_is_said_so(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 50 * MS, PART_RUNQUEUE, 50 * MS);
    struct summary summary;

    pause->evidence = EVIDENCE_COUNTERS;
    expect_advice(pause, "what had the CPU", "quota");
    pause->quota_possible = true;
    expect_advice(pause, "A CPU quota on a parent cgroup cannot be ruled out.", NULL);
    summary_init(&summary, report);
    expect_text(explain_cause(&summary),
                "50% of that was collecting, and 50% was waiting for a CPU. A CPU quota "
                "on a parent cgroup cannot be ruled out.");
    summary_finish(&summary);

    pause = sample_pause(report, 100 * MS, PART_GC, 0);
    pause->off_clock_ns = 40 * MS;
    expect_advice(pause, "Interrupts or a hypervisor took 40.0 ms", FIRM);
    expect_text(explain_notable_facts(pause), "Interrupts or a hypervisor took 40.0 ms.");
    pause->steal_ns = 0;
    expect_text(explain_notable_facts(pause), "");
}

static void the_unknown_says_what_is_missing(G_GNUC_UNUSED void **state)
{
    struct pause *pause = sample_pause(report, 0, PART_UNKNOWN, 100 * MS);

    expect_advice(pause, "lost", NULL);
    pause->evidence = EVIDENCE_COUNTERS;
    expect_advice(pause, "Only a trace of the kernel's scheduler", NULL);
    process->gc_mode = "server";
    process->joins = 0;
    expect_advice(pause, "--joins on", NULL);
    pause->evidence = EVIDENCE_NONE;
    expect_advice(pause, "does not show whether the pause waited", NULL);
    pause->best_evidence = EVIDENCE_PERF;
    expect_advice(pause, "record again", "Neither");
    pause->unfinished = true;
    expect_advice(pause, "normal if the recording ended", "crash");
    expect_text(explain_pause(pause), "unfinished after 100 ms: 100 unexplained");
}

static void the_source_of_ranges_is_told(G_GNUC_UNUSED void **state)
{
    process->ranges = "callbacks";
    process->background_gc = 0;
    process->background_gc_forced_off = 1;
    expect_text(explain_process(process),
                ".NET, workstation GC, background GC off. Ranges of survivors came from "
                "MovedReferences2 callbacks, which turned background GC off.");
    process->background_gc_forced_off = 0;
    expect_text(explain_process(process),
                ".NET, workstation GC, background GC off. Ranges of survivors came from "
                "MovedReferences2 callbacks; background GC was off already.");
}

static void missing_ranges_are_not_called_none(G_GNUC_UNUSED void **state)
{
    struct gc gc;

    gc_init(&gc);
    assert_null(explain_ranges(&gc));
    gc.moved_ranges = gc.moved_bytes = 0;
    expect_text(explain_ranges(&gc), "No moved range was seen; the trace lacks some of its ranges.");
    gc.ranges_complete = true;
    expect_text(explain_ranges(&gc), "Moved nothing.");

    static const char *const reasons[] = {"cost", NULL, "off", "cost", "late"};
    for (size_t i = 0; i < G_N_ELEMENTS(reasons); i++)
        LIST_AT(sample_pause(report, MS, PART_GC, 0)->gcs, struct gc, 0)->ranges_missing = reasons[i];
    g_autoptr(GPtrArray) sentences = explain_missing_ranges(report);
    assert_int_equal(sentences->len, 2);
    assert_true(g_str_has_prefix(sentences->pdata[0], "2 of 5 GCs have no ranges, because taking them"));
    assert_true(g_str_has_prefix(sentences->pdata[1], "1 of 5 GCs has no ranges, because the profiler"));
    gc.ranges_missing = "late";
    expect_text(explain_ranges(&gc), "It has no ranges, because the profiler was not listening in time.");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(figures_keep_three_digits),
        TEST(a_neighbour_is_named),
        TEST(the_threads_of_a_neighbour_count_together),
        TEST(each_kind_of_culprit_has_its_own_remedy),
        TEST(counters_say_how_to_get_a_name),
        TEST(who_has_a_scheduler_trace_is_not_told_to_get_one),
        TEST(the_os_is_cleared_only_by_evidence),
        TEST(a_quiet_pause_points_at_its_cause),
        TEST(a_quota_is_quoted),
        TEST(the_last_thread_is_named_whatever_held_it),
        TEST(faults_are_blamed_only_if_counted),
        TEST(tracing_owns_up),
        TEST(the_tracers_threads_are_not_the_applications),
        TEST(a_setting_is_named_only_where_it_would_act),
        TEST(a_short_wait_is_no_reason_to_change_anything),
        TEST(what_cannot_be_told_apart_is_said_so),
        TEST(much_collecting_is_advised_on_beside_another_verdict),
        TEST(the_unknown_says_what_is_missing),
        TEST(the_source_of_ranges_is_told),
        TEST(missing_ranges_are_not_called_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
