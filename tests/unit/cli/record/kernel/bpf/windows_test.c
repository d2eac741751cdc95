/* From the BPF programs' records to a trace, as stock babeltrace2 reads it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "cli/record/kernel/bpf/windows.h"
#include "tests/unit/support/scratch.h"

static struct ctf_trace *trace;
static struct windows *windows;
static struct lane *lane;

static struct place no_place(G_GNUC_UNUSED void *context, G_GNUC_UNUSED struct cgroup_key key)
{
    return (struct place){0};
}

static int set_up(void **state)
{
    trace = ctf_trace_create(&(struct ctf_layout){"test", "", window_events}, NULL, 1 << 20, NULL);
    windows = windows_create(trace, (struct window_names){.place = no_place}, 1);
    lane = windows_add_lane(windows, 0);
    return scratch_enter(state);
}

static int tear_down(void **state)
{
    windows_destroy(windows);
    ctf_trace_destroy(trace);
    return scratch_leave(state);
}

static void gate(int64_t time_ns, uint32_t epoch)
{
    windows_add_gate(windows, &(struct gate_record){time_ns, epoch, epoch != 0});
}

static void occupant(int64_t time_ns, int32_t tid, uint32_t epoch, uint32_t lost, bool followed)
{
    struct record record = {time_ns, RECORD_OCCUPANT, .occupant = {epoch, lost, followed}, .task.tid = tid};
    lane_add(lane, &record, sizeof record);
}

static void switch_to(int64_t time_ns, int32_t from, int32_t to)
{
    struct record record = {time_ns, RECORD_SWITCH, .leaving = {from, 0, RECORD_NO_STACK}, .task.tid = to};
    lane_add(lane, &record, sizeof record);
}

static bool advance(int64_t until_ns, uint32_t lost)
{
    bool there = lane_advance(lane, until_ns, lost);

    windows_end_round(windows, until_ns);
    windows_end_packets(windows, true);
    return there;
}

/* Each event but the tasks', as its time, the last word of its name and its first field. Returns the
 * warnings. */
static char *expect(int64_t since_ns, const char *wanted)
{
    g_autoptr(GRegex) pattern = g_regex_new("^\\[0*(\\d+)\\].*:\\w+_(\\w+): [^}]*}, { (?:\\w+ = (-?\\d+))?",
                                            G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GString) found = g_string_new(NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *text = NULL;
    char *warnings = NULL;

    assert_true(ctf_trace_save(trace, "trace", since_ns, NULL));
    if (!g_spawn_command_line_sync("babeltrace2 --clock-cycles trace", &text, &warnings, NULL, NULL))
        skip();
    for (g_regex_match(pattern, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *event = g_match_info_expand_references(match, "\\1 \\2\\3, ", NULL);
        g_string_append(found, event);
    }
    assert_string_equal(found->str, wanted);
    return warnings;
}

static void a_cpu_that_does_not_switch_has_its_occupant_afterwards(G_GNUC_UNUSED void **state)
{
    gate(10, 1);
    gate(20, 0);
    gate(30, 2);
    gate(40, 0);
    assert_false(advance(50, 0));
    occupant(60, 7, 2, 0, true);
    assert_true(advance(70, 0));
    g_free(expect(0, "10 open7, 20 shut, 30 open7, 40 shut, "));
}

static void no_occupant_carries_over_to_the_next_window(G_GNUC_UNUSED void **state)
{
    gate(10, 1);
    gate(20, 0);
    gate(30, 2);
    gate(40, 0);
    occupant(15, 7, 1, 0, true);
    switch_to(15, 7, 8);
    occupant(35, 9, 2, 0, false);
    assert_true(advance(50, 0));
    g_free(expect(0, "10 open7, 15 switch7, 20 shut, 30 open-1, 35 open9, 40 shut, "));
}

static void pauses_that_overlap_share_a_window(G_GNUC_UNUSED void **state)
{
    gate(10, 1);
    gate(12, 2);
    gate(20, 0);
    gate(30, 0);
    occupant(13, 7, 2, 0, true);
    switch_to(25, 7, 8);
    switch_to(31, 8, 9);
    assert_true(advance(50, 0));
    g_free(expect(0, "10 open7, 25 switch7, 30 shut, "));
}

static void a_loss_is_counted_and_not_covered(G_GNUC_UNUSED void **state)
{
    gate(10, 1);
    gate(20, 0);
    gate(30, 2);
    occupant(11, 7, 1, 0, true);
    switch_to(12, 7, 8);
    assert_false(advance(35, 5));
    occupant(40, 9, 2, 5, true);
    gate(50, 0);
    assert_true(advance(60, 5));

    g_autofree char *warnings = expect(0, "10 open7, 12 switch7, 12 open8, 12 shut, 40 open9, 50 shut, ");
    assert_non_null(strstr(warnings, "discarded 5 events"));
}

static void a_ring_may_begin_inside_a_window(G_GNUC_UNUSED void **state)
{
    gate(10, 1);
    occupant(11, 7, 1, 0, true);
    switch_to(12, 7, 8);
    assert_true(advance(20, 0));
    gate(30, 0);
    assert_true(advance(40, 0));
    g_free(expect(25, "20 open8, 30 shut, "));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_cpu_that_does_not_switch_has_its_occupant_afterwards, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(no_occupant_carries_over_to_the_next_window, set_up, tear_down),
        cmocka_unit_test_setup_teardown(pauses_that_overlap_share_a_window, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_loss_is_counted_and_not_covered, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_ring_may_begin_inside_a_window, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
