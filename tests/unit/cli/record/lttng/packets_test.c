/* Looking at LTTng's streams by their packets' headers. The offsets are those of its metadata. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/stat.h>

#include <cmocka.h>
#include <glib.h>

#include "cli/record/lttng/packets.h"
#include "tests/unit/support/scratch.h"

#define HEADER_BYTES 84
#define PACKET_BYTES 4096
#define PACKETS 3
#define STREAM "trace/ust/pauses_0"

static uint8_t stream[PACKETS][PACKET_BYTES];

/* Packets of the times 100 to 199, 200 to 299 and 300 to 399, of which only the last may have an event. */
static void write_stream(const char *path, uint64_t event_bytes)
{
    for (uint64_t i = 0; i < PACKETS; i++) {
        uint64_t content_bytes = HEADER_BYTES + (i == PACKETS - 1 ? event_bytes : 0);
        memcpy(stream[i], &(uint32_t){0xC1FC1FC1}, 4);
        memcpy(stream[i] + 32,
               (uint64_t[]){100 + i * 100, 199 + i * 100, content_bytes * 8, sizeof stream[i] * 8}, 32);
    }
    assert_int_equal(g_mkdir_with_parents("trace/ust", S_IRWXU), 0);
    assert_true(g_file_set_contents(path, (const char *)stream, sizeof stream, NULL));
}

static void expect_file(const char *path, const void *bytes, size_t size)
{
    g_autofree char *found = NULL;
    gsize found_size;

    assert_true(g_file_get_contents(path, &found, &found_size, NULL));
    assert_int_equal(found_size, size);
    assert_memory_equal(found, bytes, size);
}

static void only_an_event_of_that_channel_counts(G_GNUC_UNUSED void **state)
{
    assert_false(packets_have_events("trace", "pauses"));
    write_stream(STREAM, 0);
    write_stream("trace/ust/ranges_0", 1);
    assert_false(packets_have_events("trace", "pauses"));
    write_stream("trace/ust/pauses_1", 1);
    assert_true(packets_have_events("trace", "pauses"));
}

static void a_packet_that_holds_the_time_stays_and_so_does_the_last(G_GNUC_UNUSED void **state)
{
    static const struct {
        int64_t time_ns;
        size_t first_kept;
    } cases[] = {{-5, 0}, {150, 0}, {199, 0}, {200, 1}, {250, 1}, {300, 2}, {9999, 2}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        write_stream(STREAM, 1);
        packets_drop_before("trace", cases[i].time_ns);
        expect_file(STREAM, stream[cases[i].first_kept], (PACKETS - cases[i].first_kept) * PACKET_BYTES);
    }
}

static void what_is_no_stream_is_left_alone(G_GNUC_UNUSED void **state)
{
    write_stream(STREAM, 1);
    stream[0][0] ^= 1;
    assert_true(g_file_set_contents("trace/metadata", (const char *)stream, sizeof stream, NULL));
    packets_drop_before("trace", 9999);
    expect_file("trace/metadata", stream, sizeof stream);
}

static void a_ring_is_whole_from_its_first_packet_unless_that_is_the_first_of_all(G_GNUC_UNUSED void **state)
{
    write_stream(STREAM, 1);
    assert_int_equal(packets_whole_since("trace"), 0);
    memcpy(stream[1] + 64, &(uint64_t){1}, 8);
    assert_true(g_file_set_contents("trace/ust/pauses_1", (const char *)stream[1], PACKET_BYTES, NULL));
    assert_int_equal(packets_whole_since("trace"), 200);
}

static void the_newest_packets_of_all_streams_fit_first(G_GNUC_UNUSED void **state)
{
    const char *const folders[] = {"trace", NULL};

    write_stream(STREAM, 16);
    write_stream("trace/ust/pauses_1", 16);
    write_stream("trace/ust/ranges_0", 1000);
    assert_int_equal(packets_fit_since(folders, "ranges", 6 * HEADER_BYTES + 32), 0);
    assert_int_equal(packets_fit_since(folders, "ranges", 6 * HEADER_BYTES + 31), 200);
    assert_int_equal(packets_fit_since(folders, "ranges", 2 * HEADER_BYTES + 32), 300);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(only_an_event_of_that_channel_counts),
        SCRATCH_TEST(a_packet_that_holds_the_time_stays_and_so_does_the_last),
        SCRATCH_TEST(what_is_no_stream_is_left_alone),
        SCRATCH_TEST(a_ring_is_whole_from_its_first_packet_unless_that_is_the_first_of_all),
        SCRATCH_TEST(the_newest_packets_of_all_streams_fit_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
