#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/culprit_groups.h"
#include "converters/output/words/names.h"

static struct pause *add_pause(struct report *report, int64_t process)
{
    struct pause *pause = LIST_ADD(report->pauses, struct pause);

    while (list_length(report->processes) <= process)
        LIST_ADD(report->processes, struct report_process);
    pause_init(pause);
    pause->process = process;
    return pause;
}

static void blame(struct pause *pause, const char *comm, int64_t pid, int64_t tid, int64_t ns)
{
    *LIST_ADD(pause->culprits, struct culprit) =
        (struct culprit){.comm = comm, .pid = pid, .tid = tid, .kind = CULPRIT_PROCESS, .ns = ns};
}

static void expect(GArray *groups, guint index, const char *comm, int64_t processes, int64_t ns,
                   int64_t pauses)
{
    const struct culprit_group *group = LIST_AT(groups, struct culprit_group, index);

    assert_int_equal(g_strcmp0(group->culprit.comm, comm), 0);
    assert_int_equal(group->processes, processes);
    assert_int_equal(group->culprit.ns, ns);
    assert_int_equal(group->pauses, pauses);
}

static void the_processes_of_one_command_rank_together(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();
    struct culprit_group top;

    for (int round = 0; round < 2; round++) {
        struct pause *pause = add_pause(report, 0);
        blame(pause, "backup", 5, 5, 100);
        blame(pause, "gzip worker", 5, 6, 7);
        for (int pid = 10 + round; pid < 13 + round; pid++)
            blame(pause, "cc1", pid, pid, 60);
    }
    assert_true(culprit_groups_main(LIST_AT(report->pauses, struct pause, 0), &top));
    assert_int_equal(top.processes, 3);
    assert_int_equal(top.culprit.ns, 180);
    assert_false(culprit_groups_main(add_pause(report, 0), &top));

    g_autoptr(GArray) groups = culprit_groups_rank(report, (const guint[]){0});
    assert_int_equal(groups->len, 2);
    expect(groups, 0, "cc1", 4, 360, 2);
    expect(groups, 1, "backup", 1, 214, 2);
    report_destroy(report);
}

static void machines_and_nameless_processes_stay_apart(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();

    blame(add_pause(report, 0), "cc1", 10, 10, 40);
    blame(add_pause(report, 1), "cc1", 10, 10, 30);
    blame(add_pause(report, 0), NULL, UNKNOWN, 11, 20);
    blame(add_pause(report, 0), NULL, UNKNOWN, 12, 10);

    g_autoptr(GArray) groups = culprit_groups_rank(report, (const guint[]){0, 1});
    assert_int_equal(groups->len, 4);
    expect(groups, 1, "cc1", 1, 30, 1);
    expect(groups, 3, NULL, 1, 10, 1);
    report_destroy(report);
}

static void place_last(struct pause *pause, const char *cgroup, const char *container)
{
    LIST_AT(pause->culprits, struct culprit, pause->culprits->len - 1)->cgroup = g_intern_string(cgroup);
    LIST_AT(pause->culprits, struct culprit, pause->culprits->len - 1)->container =
        g_intern_string(container);
}

static void containers_stay_apart(G_GNUC_UNUSED void **state)
{
    struct report *report = report_create();

    /* The first is not known to be anywhere until its second pause. */
    blame(add_pause(report, 0), "cc1", 10, 10, 5);

    struct pause *pause = add_pause(report, 0);
    for (int pid = 10; pid < 15; pid++) {
        blame(pause, "cc1", pid, pid, 10);
        place_last(pause,
                   pid < 13    ? "/a"
                   : pid == 13 ? "/b/1"
                               : "/b/2",
                   pid < 13 ? "ci-runner" : "shop/cart/app");
    }

    g_autoptr(GArray) groups = culprit_groups_rank(report, (const guint[]){0});
    const struct culprit_group *first = LIST_AT(groups, struct culprit_group, 0);
    g_autofree char *runner = name_culprit_group(first);
    g_autofree char *pod = name_culprit_group(first + 1);
    assert_int_equal(groups->len, 2);
    expect(groups, 0, "cc1", 3, 35, 2);
    assert_string_equal(first->culprit.cgroup, "/a");
    assert_null(first[1].culprit.cgroup);
    assert_string_equal(runner, "3 cc1 processes in the container ci-runner");
    assert_string_equal(pod, "2 cc1 processes in the pod shop/cart/app");
    report_destroy(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_processes_of_one_command_rank_together),
        cmocka_unit_test(containers_stay_apart),
        cmocka_unit_test(machines_and_nameless_processes_stay_apart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
