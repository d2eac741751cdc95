#include "cli/record/kernel/perf_ring.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/perf_event.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/os/child.h"
#include "cli/os/clock.h"
#include "cli/record/kernel/block_buffer.h"
#include "converters/base/list.h"

#define FILE_HEADER_BYTES 16
#define PIPE_BYTES (1 << 20)

/* perf's own records. The first is followed by as many bytes as its first field says. */
#define RECORD_TRACING_DATA 66
#define RECORD_FINISHED_ROUND 68

/* What perf found in all CPUs' buffers at one visit. Rounds are dropped whole, so no CPU has a hole. */
struct round {
    uint64_t start; /* It ends where the next starts. */
    int64_t arrived_ns;
};

struct perf_ring {
    int fd;
    size_t limit_bytes;
    pthread_t reader;

    /* The lock guards the rest, and reading from `fd`. */
    struct block_buffer buffer;
    uint64_t scanned;    /* The end of the last whole record, */
    uint64_t rounds_end; /* and of the last whole round. */
    GBytes *prologue;    /* All before the first event: attributes, formats and the threads that ran then. */
    GQueue rounds;       /* struct round, oldest first */
    int64_t whole_since_ns;
    int64_t lost_events;
};

static GMutex lock;

__attribute__((constructor)) static void guard_forks(void)
{
    child_hold_across_fork(&lock);
}

/* Where the first round that arrived at or after a time starts. */
static uint64_t start_since(const struct perf_ring *ring, int64_t since_ns)
{
    for (const GList *link = ring->rounds.head; link; link = link->next) {
        const struct round *round = link->data;
        if (round->arrived_ns >= since_ns)
            return round->start;
    }
    return ring->rounds_end;
}

static void drop_oldest(struct perf_ring *ring)
{
    g_free(g_queue_pop_head(&ring->rounds));
    block_buffer_forget_before(&ring->buffer, start_since(ring, 0));
}

static void close_prologue(struct perf_ring *ring)
{
    void *bytes = g_malloc(ring->scanned);

    block_buffer_copy(&ring->buffer, 0, bytes, ring->scanned);
    ring->prologue = g_bytes_new_take(bytes, ring->scanned);
    ring->rounds_end = ring->scanned;
}

static void close_round(struct perf_ring *ring)
{
    struct round *round = g_new(struct round, 1);

    *round = (struct round){ring->rounds_end, clock_now_ns()};
    g_queue_push_tail(&ring->rounds, round);
    ring->rounds_end = ring->scanned;
    while (ring->rounds_end - start_since(ring, 0) > ring->limit_bytes && ring->rounds.length > 1) {
        ring->whole_since_ns = ((struct round *)ring->rounds.head->data)->arrived_ns;
        drop_oldest(ring);
    }
}

/* Copies bytes from the record being scanned. False if they have not arrived. */
static bool peek(const struct perf_ring *ring, size_t offset, void *value, size_t size)
{
    return block_buffer_copy(&ring->buffer, ring->scanned + offset, value, size);
}

/* False if the next record is not whole yet. */
static bool scan_record(struct perf_ring *ring)
{
    struct perf_event_header header;
    uint32_t trailing_bytes = 0;
    int64_t lost = 0;

    if (!peek(ring, 0, &header, sizeof header))
        return false;
    if (header.type == RECORD_TRACING_DATA &&
        !peek(ring, sizeof header, &trailing_bytes, sizeof trailing_bytes))
        return false;

    size_t size = MAX(header.size, sizeof header) + trailing_bytes;
    if (ring->scanned + size > ring->buffer.end)
        return false;
    if (header.type == PERF_RECORD_LOST && peek(ring, sizeof header + sizeof(uint64_t), &lost, sizeof lost))
        ring->lost_events += lost;
    if ((header.type == PERF_RECORD_SAMPLE || header.type == PERF_RECORD_SWITCH_CPU_WIDE) && !ring->prologue)
        close_prologue(ring);
    ring->scanned += size;
    if (header.type == RECORD_FINISHED_ROUND && ring->prologue)
        close_round(ring);
    return true;
}

/* Reads as much as the pipe can hold. False at its end. */
static bool drain(struct perf_ring *ring)
{
    uint64_t until = ring->buffer.end + PIPE_BYTES;
    ssize_t size;

    do
        size = block_buffer_read(&ring->buffer, ring->fd);
    while (size > 0 && ring->buffer.end < until);

    bool open = size > 0 || (size < 0 && errno == EAGAIN);
    while (scan_record(ring))
        continue;
    return open;
}

static void *read_pipe(void *argument)
{
    struct perf_ring *ring = argument;

    for (bool open = true; open;) {
        clock_await_readable(ring->fd, NEVER_NS);
        g_mutex_lock(&lock);
        open = drain(ring);
        g_mutex_unlock(&lock);
    }
    return NULL;
}

struct perf_ring *perf_ring_create(int fd, size_t limit_bytes)
{
    struct perf_ring *ring = g_new(struct perf_ring, 1);

    *ring = (struct perf_ring){.fd = fd, .limit_bytes = limit_bytes, .scanned = FILE_HEADER_BYTES};
    block_buffer_init(&ring->buffer);
    fcntl(fd, F_SETFL, O_NONBLOCK);
    fcntl(fd, F_SETPIPE_SZ, PIPE_BYTES);
    if (pthread_create(&ring->reader, NULL, read_pipe, ring))
        g_error("cannot start a thread");
    return ring;
}

void perf_ring_destroy(struct perf_ring *ring)
{
    if (!ring)
        return;
    pthread_join(ring->reader, NULL);
    perf_ring_forget(ring, NEVER_NS);
    g_bytes_unref(ring->prologue);
    block_buffer_finish(&ring->buffer);
    close(ring->fd);
    g_free(ring);
}

static bool write_file(const char *path, GBytes *prologue, const GArray *rounds, GError **error)
{
    FILE *file = fopen(path, "we");
    bool written = file && fwrite(g_bytes_get_data(prologue, NULL), g_bytes_get_size(prologue), 1, file);

    LIST_EACH(const struct block_buffer_loan, piece, rounds)
        written = written && fwrite(piece->bytes, piece->size, 1, file);
    if (file && fclose(file))
        written = false;
    return written || FAIL(error, "cannot write %s: %s", path, g_strerror(errno));
}

/* The rounds are only on loan, so that a slow disk does not hold up the reader. */
bool perf_ring_save(struct perf_ring *ring, const char *path, int64_t since_ns, GError **error)
{
    g_mutex_lock(&lock);
    drain(ring);
    GArray *rounds = block_buffer_lend(&ring->buffer, start_since(ring, since_ns), ring->rounds_end);
    g_mutex_unlock(&lock);
    if (!rounds)
        return FAIL(error, "perf has delivered no events of that time");

    bool written = write_file(path, ring->prologue, rounds, error);
    g_mutex_lock(&lock);
    block_buffer_return(&ring->buffer, rounds);
    g_mutex_unlock(&lock);
    return written;
}

void perf_ring_forget(struct perf_ring *ring, int64_t before_ns)
{
    g_mutex_lock(&lock);
    while (ring->rounds.head && ((struct round *)ring->rounds.head->data)->arrived_ns < before_ns)
        drop_oldest(ring);
    g_mutex_unlock(&lock);
}

int64_t perf_ring_whole_since(struct perf_ring *ring)
{
    g_mutex_lock(&lock);
    int64_t since_ns = ring->whole_since_ns;
    g_mutex_unlock(&lock);
    return since_ns;
}

int64_t perf_ring_lost_events(struct perf_ring *ring)
{
    g_mutex_lock(&lock);
    int64_t lost_events = ring->lost_events;
    g_mutex_unlock(&lock);
    return lost_events;
}
