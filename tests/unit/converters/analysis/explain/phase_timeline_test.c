/* The marks are those of a Server GC whose pinned handles were all on heap 1. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/explain/phase_timeline.h"
#include "converters/analysis/runtime/critical_path.h"

#define FIRST_TID 100

static void mark(struct gc_log *log, int64_t time_us, int64_t heap, enum tp_root root)
{
    *LIST_ADD(log->marks, struct root_mark) =
        (struct root_mark){time_us * MICROSECOND_NS, FIRST_TID + heap, {heap, root, 0, UNKNOWN}};
}

static int64_t us_in(const struct phase_timeline *timeline, enum phase phase)
{
    int64_t total_ns = 0;

    LIST_EACH(const struct phase_span, span, timeline->spans)
        total_ns += span->phase == phase ? span->end_ns - span->start_ns : 0;
    return total_ns / MICROSECOND_NS;
}

static void a_wait_for_another_heaps_roots_is_in_their_phase(G_GNUC_UNUSED void **state)
{
    struct gc_log log = {.history_ns = 2 * MILLISECOND_NS, .history = {.heaps = 2, .mark_roots_us = 1100}};
    struct suspension suspension = {.span = {0, 2 * MILLISECOND_NS}, .gc_logs = g_ptr_array_new()};

    g_ptr_array_add(suspension.gc_logs, &log);
    mark(&log, 10, 0, TP_ROOT_STACKS);
    mark(&log, 20, 0, TP_ROOT_HANDLES);
    mark(&log, 25, 1, TP_ROOT_STACKS);
    mark(&log, 30, 0, TP_ROOT_CARDS);
    mark(&log, 1030, 1, TP_ROOT_HANDLES);
    mark(&log, 1040, 1, TP_ROOT_CARDS);
    mark(&log, 1060, 1, TP_ROOT_DEPENDENT_HANDLES);
    mark(&log, 1100, 0, TP_ROOT_DEPENDENT_HANDLES);
    mark(&log, 1100, 0, TP_ROOT_NEWLY_FINALIZABLE);
    mark(&log, 1100, 1, TP_ROOT_NEWLY_FINALIZABLE);

    for (int heap = 0; heap < 2; heap++) {
        const struct runtime_thread followed = {.tid = FIRST_TID + heap};
        g_autoptr(GArray) legs = NULL;
        struct phase_timeline timeline;

        *LIST_ADD(legs, struct leg) = (struct leg){suspension.span, &followed, LEG_WORKING};
        assert_true(phase_timeline_init(&timeline, &suspension, legs));
        assert_in_range(us_in(&timeline, PHASE_HANDLES), 1005, 1010);
        assert_int_equal(us_in(&timeline, PHASE_DEPENDENT_HANDLES), 60);
        phase_timeline_finish(&timeline);
    }
    list_clear(&log.marks);
    g_ptr_array_unref(suspension.gc_logs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_wait_for_another_heaps_roots_is_in_their_phase)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
