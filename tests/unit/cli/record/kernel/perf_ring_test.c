/* The ring keeps perf's prologue and its newest whole rounds, however the pipe cuts them. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <linux/perf_event.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/record/kernel/perf_ring.h"

#define ROUNDS 10
#define KEPT_ROUNDS 3
#define LOST_IN_A_ROUND 7
#define TRACING_DATA 66
#define FINISHED_ROUND 68

/* Appends a record whose body is two numbers. */
static void put(GByteArray *stream, uint32_t type, uint64_t first, uint64_t second)
{
    struct {
        struct perf_event_header header;
        uint64_t body[2];
    } record = {{type, 0, sizeof record}, {first, second}};

    g_byte_array_append(stream, (const guint8 *)&record, sizeof record);
}

static GByteArray *make_stream(uint64_t first_round, uint64_t end_round)
{
    GByteArray *stream =
        g_byte_array_append(g_byte_array_new(), (const guint8 *)"PERFILE2\20\0\0\0\0\0\0", 16);

    /* The 24 bytes of formats that follow this record only look like a sample. */
    put(stream, TRACING_DATA, 24, 0);
    put(stream, PERF_RECORD_SAMPLE, 0, 0);
    put(stream, PERF_RECORD_COMM, 1, 2);
    for (uint64_t round = first_round; round < end_round; round++) {
        put(stream, PERF_RECORD_SAMPLE, round, round);
        put(stream, PERF_RECORD_LOST, 1, LOST_IN_A_ROUND);
        put(stream, FINISHED_ROUND, 0, 0);
    }
    return stream;
}

static void write_in_pieces(int fd, const GByteArray *stream, guint piece)
{
    for (guint at = 0; at < stream->len; at += piece) {
        guint size = MIN(piece, stream->len - at);
        assert_int_equal(write(fd, stream->data + at, size), size);
        for (int unread = 1; unread;)
            assert_int_equal(ioctl(fd, FIONREAD, &unread), 0);
    }
}

static void assert_saves(struct perf_ring *ring, const GByteArray *expected)
{
    g_autofree char *path = NULL;
    g_autofree char *saved = NULL;
    gsize size = 0;

    close(g_file_open_tmp(NULL, &path, NULL));
    assert_true(perf_ring_save(ring, path, 0, NULL));
    assert_true(g_file_get_contents(path, &saved, &size, NULL));
    assert_int_equal(size, expected->len);
    assert_memory_equal(saved, expected->data, size);
    assert_false(perf_ring_save(ring, path, NEVER_NS, NULL));
    unlink(path);
}

/* Pipes a stream of that many rounds, in pieces of a size, into a ring with a limit. */
static void assert_keeps(const GByteArray *stream, uint64_t rounds, guint piece, size_t limit_bytes,
                         const GByteArray *expected)
{
    int ends[2];

    assert_int_equal(pipe(ends), 0);

    struct perf_ring *ring = perf_ring_create(ends[0], limit_bytes);
    write_in_pieces(ends[1], stream, piece);
    assert_saves(ring, expected);
    assert_int_equal(perf_ring_lost_events(ring), rounds * LOST_IN_A_ROUND);
    close(ends[1]);
    perf_ring_destroy(ring);
}

static void keeps_the_newest_rounds(G_GNUC_UNUSED void **state)
{
    static const guint pieces[] = {5, 24, 100, 4000};
    g_autoptr(GByteArray) stream = make_stream(0, ROUNDS);
    g_autoptr(GByteArray) expected = make_stream(ROUNDS - KEPT_ROUNDS, ROUNDS);

    put(stream, PERF_RECORD_SAMPLE, ROUNDS, ROUNDS);
    for (size_t i = 0; i < G_N_ELEMENTS(pieces); i++)
        assert_keeps(stream, ROUNDS, pieces[i], KEPT_ROUNDS * 72 + 50, expected);
}

static void keeps_all_that_fits(G_GNUC_UNUSED void **state)
{
    g_autoptr(GByteArray) stream = make_stream(0, ROUNDS);

    assert_keeps(stream, ROUNDS, 100, stream->len, stream);
}

static void keeps_them_whole_through_many_megabytes(G_GNUC_UNUSED void **state)
{
    const uint64_t rounds = 100000;
    const uint64_t kept = 20000;
    g_autoptr(GByteArray) stream = make_stream(0, rounds);
    g_autoptr(GByteArray) expected = make_stream(rounds - kept, rounds);

    assert_keeps(stream, rounds, 300007, kept * 72, expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_the_newest_rounds),
        cmocka_unit_test(keeps_all_that_fits),
        cmocka_unit_test(keeps_them_whole_through_many_megabytes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
