/* The runtime's records, laid out here as its manifest (ClrEtwAll.man) has them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>
#include <glib.h>

#include "tp/gc_records.h"

static void put(GByteArray *bytes, size_t width, uint64_t value)
{
    g_byte_array_append(bytes, (const uint8_t *)&value, (guint)width);
}

/* GCGlobalHeapHistory_V4, whose times are 10, 20, 30 and so on. */
static GByteArray *history_with(uint32_t mechanisms, uint32_t times)
{
    GByteArray *bytes = g_byte_array_new();

    put(bytes, 8, 1 << 20);    /* FinalYoungestDesired */
    put(bytes, 4, 4);          /* NumHeaps */
    put(bytes, 4, 1);          /* CondemnedGeneration */
    put(bytes, 8, 0);          /* Gen0ReductionCount, Reason */
    put(bytes, 4, mechanisms); /* GlobalMechanisms */
    put(bytes, 2, 0);          /* ClrInstanceID */
    put(bytes, 4, 1);          /* PauseMode */
    put(bytes, 4, 77);         /* MemoryPressure */
    put(bytes, 4, 0);          /* CondemnReasons0 */
    put(bytes, 4, 128);        /* CondemnReasons1 */
    put(bytes, 4, times);
    for (uint64_t i = 1; i <= times; i++)
        put(bytes, 4, i * 10);
    return bytes;
}

static struct tp_gc_history decode(uint32_t version, uint32_t mechanisms, uint32_t times)
{
    g_autoptr(GByteArray) bytes = history_with(mechanisms, times);
    struct tp_gc_history history;

    assert_true(gc_records_history(version, bytes->data, bytes->len, &history));
    assert_int_equal(history.heaps, 4);
    assert_int_equal(history.memory_load, 77);
    assert_int_equal(history.condemn_conditions, 128);
    return history;
}

static void each_kind_of_gc_has_its_own_times(G_GNUC_UNUSED void **state)
{
    struct tp_gc_history history = decode(4, TP_MECHANISM_COMPACTION, 8);

    assert_true(history.mark_roots_us == 20 && history.long_weak_us == 50 && history.plan_us == 60);
    assert_true(history.relocate_us == 70 && history.compact_us == 80 && history.sweep_us == TP_UNKNOWN);
    history = decode(4, 0, 7);
    assert_true(history.relocate_us == TP_UNKNOWN && history.compact_us == TP_UNKNOWN &&
                history.sweep_us == 70);
    history = decode(4, TP_MECHANISM_CONCURRENT, 5);
    assert_true(history.short_weak_us == 30 && history.finalization_us == 40 &&
                history.plan_us == TP_UNKNOWN);
}

static void an_unknown_layout_gives_no_times(G_GNUC_UNUSED void **state)
{
    assert_int_equal(decode(5, TP_MECHANISM_COMPACTION, 8).mark_roots_us, TP_UNKNOWN);
    assert_int_equal(decode(3, TP_MECHANISM_COMPACTION, 8).mark_roots_us, TP_UNKNOWN);
    assert_int_equal(decode(4, TP_MECHANISM_COMPACTION, 9).mark_roots_us, TP_UNKNOWN);
    assert_int_equal(decode(4, TP_MECHANISM_COMPACTION, 7).mark_roots_us, TP_UNKNOWN);
}

/* Each payload is a block of its own, so that the sanitizers see a read past its end. */
static void a_short_payload_gives_nothing_that_it_lacks(G_GNUC_UNUSED void **state)
{
    for (size_t size = 0; size < 486; size++) {
        uint8_t *bytes = g_malloc0(size);
        struct tp_gc_mark mark;
        struct tp_gc_history history;
        struct tp_heap_history heap;
        struct tp_gc_stats stats;

        assert_int_equal(gc_records_mark(0, bytes, size, &mark), size >= 18);
        assert_int_equal(gc_records_stats(2, bytes, size, &stats), size >= 92);
        assert_int_equal(stats.poh_bytes, size >= 102 ? 0 : TP_UNKNOWN);
        gc_records_history(4, bytes, size, &history);
        gc_records_heap_history(3, bytes, size, &heap);
        assert_int_equal(history.plan_us, TP_UNKNOWN);
        assert_int_equal(heap.survived_bytes, TP_UNKNOWN);
        g_free(bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_gc_has_its_own_times),
        cmocka_unit_test(an_unknown_layout_gives_no_times),
        cmocka_unit_test(a_short_payload_gives_nothing_that_it_lacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
