/* The perf source on written files: forms, order, windows, losses and coverage. */
#include "tests/unit/support/perf_case.h"
#include "tests/unit/support/random.h"

#include <inttypes.h>

static const char every_kind[] =
    "0 no-cpu perf:comm pid=-1 tid=-1 pid=1007 tid=7 comm='early' exec=0\n"
    "1000 cpu1 sched:sched_switch pid=1007 tid=7 prev_comm='sixteen-letters!' prev_pid=7 next_pid=8 "
    "prev_state=256\n"
    "1100 cpu0 cpu-clock pid=1009 tid=9 ip=2164260880 period=250000 callchain=[2164260880,4194595]\n"
    "1200 cpu1 test:shapes pid=1008 tid=8 tiny=-2 flag=1 small=-300 address=[127,0,0,0] "
    "pointer=18446744073709551614 pair=[-1,70000] name='one' near='two' words=[5,65542] astray='' "
    "rest='the rest'\n"
    "1300 cpu0 perf:comm pid=1009 tid=9 pid=1009 tid=9 comm='8letters' exec=1\n"
    "1400 cpu1 perf:fork pid=1008 tid=8 pid=21 ppid=22 tid=23 ptid=24\n"
    "1500 cpu0 perf:exit pid=1009 tid=9 pid=21 ppid=22 tid=23 ptid=24\n"
    "1600 cpu0 perf:switch pid=1009 tid=9 out=1 preempt=1 other_pid=1010 other_tid=10\n"
    "1700 cpu1 perf:switch pid=1008 tid=8 out=1 preempt=0 other_pid=-1 other_tid=-1\n";

static void every_form_gives_the_same_events(void **state)
{
    struct perf_case *c = *state;

    for (const struct perf_form *form = perf_forms; form->name; form++) {
        perf_writer_init(&c->writer, *form);
        write_every_kind(&c->writer);
        perf_case_read_written(c);
        assert_string_equal(c->graph.events->str, every_kind);
        assert_string_equal(c->graph.frames->str, "no-cpu 0-0\ncpu1 1000-1400\ncpu1 1400-1650 lost 3\n"
                                                  "no-cpu 1000-1700\ncpu0 1000-1700\ncpu1 1650-1700\n");
        assert_string_equal(source_graph_text(&c->graph, "hostname"), "testhost");
        assert_string_equal(source_graph_text(&c->graph, "warnings"), "");
        assert_int_equal(source_graph_number(&c->graph, "event_count"), 5);
        assert_int_equal(source_graph_number(&c->graph, "switch_count"), 1);
        assert_int_equal(source_graph_number(&c->graph, "lost_count"), 3);
        assert_int_equal(source_graph_number(&c->graph, "monotonic"), 1);
        assert_int_equal(source_graph_number(&c->graph, "system_wide"), 1);
        assert_int_equal(source_graph_number(&c->graph, "has_wakeups"), 0);
    }
}

#define MAX_SWITCHES 4000
#define MAX_WINDOWS 12

/* Switches in the order in which they happened. Each one's tid is its place in that order, plus one. */
struct history {
    struct stamp stamps[MAX_SWITCHES];
    int count;
    int cpus;
};

/* A CPU may switch twice in one tick of the clock, but two CPUs never share a tick. */
static void invent_history(struct history *history)
{
    uint64_t time_ns = 1000;
    int cpu = 0;

    history->count = (int)random_between(1, MAX_SWITCHES);
    history->cpus = (int)random_between(1, WRITER_CPUS);
    for (int i = 0; i < history->count; i++) {
        if (random_between(0, 9) > 0) {
            time_ns += (uint64_t)random_between(1, 50);
            cpu = (int)random_between(0, random_between(0, history->cpus - 1));
        }
        history->stamps[i] = (struct stamp){time_ns, cpu, i + 1};
    }
}

/* As perf does: round after round, each CPU's buffer in turn, up to a different moment for each. */
static void write_in_rounds(struct perf_writer *writer, const struct history *history)
{
    int next[WRITER_CPUS] = {0};

    for (bool more = true; more; write_round(writer)) {
        more = false;
        for (int cpu = 0; cpu < history->cpus; cpu++) {
            int end = next[cpu] + (int)random_between(0, 1500);
            for (; next[cpu] < MIN(end, history->count); next[cpu]++)
                if (history->stamps[next[cpu]].cpu == cpu)
                    write_sched_switch(writer, history->stamps[next[cpu]], 0);
            more |= next[cpu] < history->count;
        }
    }
}

static void write_as_rings(struct perf_writer *writer, const struct history *history)
{
    for (int cpu = 0; cpu < history->cpus; cpu++)
        for (int i = history->count - 1; i >= 0; i--)
            if (history->stamps[i].cpu == cpu)
                write_sched_switch(writer, history->stamps[i], 0);
}

static void write_history(struct perf_writer *writer, const struct history *history, unsigned round)
{
    perf_writer_init(writer,
                     (struct perf_form){.backward = round % 3 == 1, .compression = round % 4 ? 0 : 83});
    (writer->form.backward ? write_as_rings : write_in_rounds)(writer, history);
}

static void expect_switch(GString *expected, struct stamp stamp)
{
    g_string_append_printf(expected,
                           "%" PRIu64 " cpu%d sched:sched_switch pid=%d tid=%d prev_comm='sixteen-letters!' "
                           "prev_pid=%d next_pid=0 prev_state=256\n",
                           stamp.time_ns, stamp.cpu, stamp.tid + 1000, stamp.tid, stamp.tid);
}

static void records_come_in_the_order_in_which_they_happened(void **state)
{
    struct perf_case *c = *state;
    static struct history history;

    for (unsigned round = 0; round < 24; round++) {
        random_seed(round);
        invent_history(&history);
        write_history(&c->writer, &history, round);
        perf_case_read_written(c);

        g_autoptr(GString) expected = g_string_new(NULL);
        for (int i = 0; i < history.count; i++)
            expect_switch(expected, history.stamps[i]);
        assert_string_equal(c->graph.events->str, expected->str);
    }
}

static bool is_wanted(const struct history *history, int index, const int64_t *windows, size_t times)
{
    int64_t time_ns = (int64_t)history->stamps[index].time_ns;
    int64_t next_on_cpu_ns = INT64_MAX;

    for (int i = index + 1; i < history->count && next_on_cpu_ns == INT64_MAX; i++)
        if (history->stamps[i].cpu == history->stamps[index].cpu)
            next_on_cpu_ns = (int64_t)history->stamps[i].time_ns;
    for (size_t i = 0; i < times; i += 2)
        if (time_ns <= windows[i + 1] && (time_ns >= windows[i] || next_on_cpu_ns >= windows[i]))
            return true;
    return false;
}

static void windows_give_what_is_inside_and_the_switch_before(void **state)
{
    struct perf_case *c = *state;
    static struct history history;
    int64_t windows[2 * MAX_WINDOWS];

    for (unsigned round = 0; round < 48; round++) {
        random_seed(round);
        invent_history(&history);
        size_t times = 2 * (size_t)random_between(0, MAX_WINDOWS);
        int64_t longest_step = random_between(1, (int64_t)history.count * 6);
        for (size_t i = 0; i < times; i++)
            windows[i] = (i ? windows[i - 1] : random_between(-100, 2000)) + random_between(0, longest_step);
        c->graph.windows = windows;
        c->graph.window_times = times;
        write_history(&c->writer, &history, round);
        perf_case_read_written(c);

        g_autoptr(GString) expected = g_string_new(NULL);
        for (int i = 0; i < history.count; i++)
            if (is_wanted(&history, i, windows, times))
                expect_switch(expected, history.stamps[i]);
        assert_string_equal(c->graph.events->str, expected->str);
        assert_int_equal(source_graph_number(&c->graph, "switch_count"), history.count);
    }
}

static void no_window_still_gives_names_forks_and_losses(void **state)
{
    struct perf_case *c = *state;

    c->graph.windows = (const int64_t[]){0};
    perf_writer_init(&c->writer, (struct perf_form){0});
    write_every_kind(&c->writer);
    perf_case_read_written(c);
    assert_string_equal(c->graph.events->str,
                        "0 no-cpu perf:comm pid=-1 tid=-1 pid=1007 tid=7 comm='early' exec=0\n"
                        "1300 cpu0 perf:comm pid=1009 tid=9 pid=1009 tid=9 comm='8letters' exec=1\n"
                        "1400 cpu1 perf:fork pid=1008 tid=8 pid=21 ppid=22 tid=23 ptid=24\n");
    assert_int_equal(c->graph.lost_count, 3);
    assert_int_equal(source_graph_number(&c->graph, "event_count"), 5);
}

static void a_threads_own_switch_records_are_kept_for_each_thread(void **state)
{
    struct perf_case *c = *state;

    c->graph.windows = (const int64_t[]){500, 600};
    c->graph.window_times = 2;
    perf_writer_init(&c->writer, (struct perf_form){0});
    write_switch_record(&c->writer, (struct stamp){100, 0, 1}, false);
    write_switch_record(&c->writer, (struct stamp){200, 0, 1}, false);
    write_switch_record(&c->writer, (struct stamp){300, 0, 2}, false);
    write_switch_record(&c->writer, (struct stamp){700, 0, 1}, false);
    g_autoptr(GByteArray) bytes = perf_writer_finish(&c->writer);
    /* Without its formats, the file has no sched_switch. */
    assert_true(perf_case_read(c, bytes->data, c->writer.data_end));
    assert_string_equal(c->graph.events->str,
                        "200 cpu0 perf:switch pid=1001 tid=1 out=1 preempt=0 other_pid=-1 other_tid=-1\n"
                        "300 cpu0 perf:switch pid=1002 tid=2 out=1 preempt=0 other_pid=-1 other_tid=-1\n");
    assert_int_equal(source_graph_number(&c->graph, "system_wide"), 0);
    assert_int_equal(source_graph_number(&c->graph, "switch_count"), 4);
}

static void perfs_totals_add_only_the_losses_that_went_unreported(void **state)
{
    struct perf_case *c = *state;

    perf_writer_init(&c->writer, (struct perf_form){.indexed_cpus = 3});
    write_sched_switch(&c->writer, (struct stamp){100, 1, 1}, 0);
    write_lost(&c->writer, (struct stamp){200, 1, 1}, 10);
    write_sched_switch(&c->writer, (struct stamp){200, 1, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){300, 1, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){150, 2, 1}, 0);
    write_lost(&c->writer, (struct stamp){900, 2, 1}, 7);
    write_lost_total(&c->writer, 1, 14);
    write_lost_total(&c->writer, 2, 7);
    perf_case_read_written(c);
    assert_string_equal(c->graph.frames->str,
                        "cpu1 100-100\ncpu2 100-150\ncpu1 100-200 lost 10\ncpu1 200-300\n"
                        "cpu1 300-900 lost 4\ncpu2 150-900 lost 7\n"
                        "cpu1 900-900\ncpu2 900-900\n");
    assert_int_equal(source_graph_number(&c->graph, "lost_count"), 21);
}

static void without_a_cpu_a_loss_begins_at_its_own_buffers_last_record(void **state)
{
    struct perf_case *c = *state;

    perf_writer_init(&c->writer, (struct perf_form){.without_cpu = true});
    write_sched_switch(&c->writer, (struct stamp){100, 0, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){200, 1, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){400, 0, 1}, 0);
    write_lost(&c->writer, (struct stamp){500, 1, 1}, 2);
    perf_case_read_written(c);
    assert_string_equal(c->graph.frames->str, "no-cpu 100-200\nno-cpu 200-500 lost 2\nno-cpu 500-500\n");
}

static void fill_ring(struct perf_writer *writer, int cpu, uint64_t newest_ns, guint bytes)
{
    guint start = writer->records->len;

    for (uint64_t time_ns = newest_ns; writer->records->len - start < bytes; time_ns--)
        write_sched_switch(writer, (struct stamp){time_ns, cpu, 1}, 0);
}

static void a_ring_that_wrapped_covers_only_from_its_oldest_record(void **state)
{
    struct perf_case *c = *state;

    /* At 104 bytes a record: 630 that fill 64 KiB, 481 that cannot fill any ring, and too few to tell. */
    perf_writer_init(&c->writer, (struct perf_form){.backward = true});
    fill_ring(&c->writer, 0, 9000, 65536 - 104);
    fill_ring(&c->writer, 1, 8000, 50000);
    fill_ring(&c->writer, 2, 1000, 1);
    fill_ring(&c->writer, 3, 2000, 1);
    perf_case_read_written(c);
    assert_string_equal(c->graph.frames->str,
                        "cpu0 8371-9000\ncpu1 1000-9000\ncpu2 1000-9000\ncpu3 2000-9000\n");
}

static void a_loss_in_a_ring_begins_at_the_record_before_it_in_time(void **state)
{
    struct perf_case *c = *state;

    perf_writer_init(&c->writer, (struct perf_form){.backward = true});
    write_sched_switch(&c->writer, (struct stamp){600, 0, 1}, 0);
    write_lost(&c->writer, (struct stamp){501, 0, 1}, 9);
    write_sched_switch(&c->writer, (struct stamp){500, 0, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){200, 0, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){100, 0, 1}, 0);
    perf_case_read_written(c);
    assert_string_equal(c->graph.frames->str, "cpu0 100-200\ncpu0 200-501 lost 9\ncpu0 501-600\n");
}

static void a_name_from_before_the_events_were_enabled_is_not_coverage(void **state)
{
    struct perf_case *c = *state;

    perf_writer_init(&c->writer, (struct perf_form){0});
    write_comm(&c->writer, (struct stamp){50, 0, 1}, "first");
    write_sched_switch(&c->writer, (struct stamp){100, 0, 1}, 0);
    write_sched_switch(&c->writer, (struct stamp){200, 0, 1}, 0);
    perf_case_read_written(c);
    assert_string_equal(c->graph.frames->str, "no-cpu 50-200\ncpu0 100-200\n");
    assert_true(g_str_has_prefix(c->graph.events->str, "50 no-cpu perf:comm"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PERF_CASE(every_form_gives_the_same_events),
        PERF_CASE(records_come_in_the_order_in_which_they_happened),
        PERF_CASE(windows_give_what_is_inside_and_the_switch_before),
        PERF_CASE(no_window_still_gives_names_forks_and_losses),
        PERF_CASE(a_threads_own_switch_records_are_kept_for_each_thread),
        PERF_CASE(perfs_totals_add_only_the_losses_that_went_unreported),
        PERF_CASE(without_a_cpu_a_loss_begins_at_its_own_buffers_last_record),
        PERF_CASE(a_ring_that_wrapped_covers_only_from_its_oldest_record),
        PERF_CASE(a_loss_in_a_ring_begins_at_the_record_before_it_in_time),
        PERF_CASE(a_name_from_before_the_events_were_enabled_is_not_coverage),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
