/* How the limit on LTTng's memory is shared. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "cli/record/lttng/buffers.h"

#define MIB (INT64_C(1) << 20)

static bool is_power_of_two(int64_t number)
{
    return number > 0 && !(number & (number - 1));
}

static void check_rings(const struct buffer_needs *needs, const struct ring rings[CHANNEL_COUNT])
{
    const bool used[CHANNEL_COUNT] = {true, needs->ranges, needs->kernel};
    int64_t bytes = 0;

    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        assert_int_equal(rings[channel].packets >= 2, used[channel]);
        if (used[channel]) {
            assert_true(is_power_of_two(rings[channel].packets) &&
                        is_power_of_two(rings[channel].packet_bytes));
            bytes += (rings[channel].packets + 1) * rings[channel].packet_bytes * needs->cpus;
        }
    }
    assert_true(bytes <= needs->limit_bytes);
}

static void the_limit_always_holds(G_GNUC_UNUSED void **state)
{
    for (int64_t limit_bytes = MIB; limit_bytes < 8192 * MIB; limit_bytes += limit_bytes / 3) {
        for (int64_t cpus = 1; cpus <= 400; cpus += 1 + cpus / 4) {
            for (int choices = 0; choices < 8; choices++) {
                struct buffer_needs needs = {limit_bytes, cpus, choices & 1, choices & 2, choices & 4};
                struct ring rings[CHANNEL_COUNT];
                if (buffers_share(&needs, rings, NULL))
                    check_rings(&needs, rings);
                else
                    assert_true(limit_bytes / cpus < MIB * 5 / 8);
            }
        }
    }
}

static int64_t default_bytes(int64_t cpus, enum channel channel)
{
    struct ring rings[CHANNEL_COUNT];

    assert_true(buffers_share(
        &(struct buffer_needs){buffers_default_bytes(cpus, cpus), cpus, true, true, true}, rings, NULL));
    return rings[channel].packets * rings[channel].packet_bytes;
}

static void ranges_get_the_most(G_GNUC_UNUSED void **state)
{
    assert_int_equal(default_bytes(2, CHANNEL_RANGES), 32 * MIB);
    assert_int_equal(default_bytes(4, CHANNEL_RANGES), 32 * MIB);
    assert_int_equal(default_bytes(8, CHANNEL_RANGES), 16 * MIB);
    assert_int_equal(default_bytes(8, CHANNEL_KERNEL), 8 * MIB);
    assert_int_equal(default_bytes(8, CHANNEL_PAUSES), 4 * MIB);
}

static void rings_stay_large_on_a_large_machine(G_GNUC_UNUSED void **state)
{
    struct ring rings[CHANNEL_COUNT];

    for (int64_t cpus = 1; cpus <= 1024; cpus++) {
        assert_true(default_bytes(cpus, CHANNEL_KERNEL) >= MIB);
        assert_true(default_bytes(cpus, CHANNEL_PAUSES) >= MIB / 2);
    }

    /* A small VM to which many CPUs could be added. */
    assert_int_equal(buffers_default_bytes(4, 240), 256 * MIB);
    assert_true(buffers_share(&(struct buffer_needs){buffers_default_bytes(4, 1024), 1024, true, true, true},
                              rings, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limit_always_holds),
        cmocka_unit_test(ranges_get_the_most),
        cmocka_unit_test(rings_stay_large_on_a_large_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
