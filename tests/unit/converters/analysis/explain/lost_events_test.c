/* What is left of a pause when the profiler's own events were lost in it. */
#include "tests/unit/support/one_pause.h"

/* 100 ms, of which a neighbour takes 40, with a loss of 10 ms before that. */
static const struct pause *lossy_pause(bool server)
{
    begin_with(sim_kernel_facts(), WORKER, server);
    suspended(TP_GC_BLOCKING);
    at(10);
    analysis_lose_runtime_events(sim.runtime, (struct span){sim.now_ns, sim.now_ns + 10 * MILLISECOND_NS});
    displace(50, NEIGHBOUR, 90);
    return end_at(100);
}

static void one_collector_loses_only_its_gc_time(G_GNUC_UNUSED void **state)
{
    const struct pause *pause = lossy_pause(false);

    assert_part(pause, PART_GC, 50);
    assert_part(pause, PART_UNKNOWN, 10);
    assert_part(pause, PART_RUNQUEUE, 40);
}

static void server_gc_may_have_lost_joins_and_blames_nobody(G_GNUC_UNUSED void **state)
{
    const struct pause *pause = lossy_pause(true);

    assert_part(pause, PART_UNKNOWN, 100);
    assert_int_equal(list_length(pause->culprits), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(one_collector_loses_only_its_gc_time),
        TEST(server_gc_may_have_lost_joins_and_blames_nobody),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
