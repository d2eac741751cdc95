#include "cli/record/perf_ring.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/perf_event.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/record/clock.h"

#define FILE_HEADER_BYTES 16
#define PIPE_BYTES (1 << 20)

/* perf's own records. The first is followed by as many bytes as its first field says. */
#define RECORD_TRACING_DATA 66
#define RECORD_FINISHED_ROUND 68

/* What perf found in all CPUs' buffers at one visit. Rounds are dropped whole, so no CPU has a hole. */
struct round {
    GBytes *bytes; /* Owned. */
    int64_t arrived_ns;
};

struct perf_ring {
    int fd;
    size_t limit_bytes;
    pthread_t reader;

    /* The lock guards the rest, and reading from `fd`. */
    GByteArray *pending; /* What has been read and belongs to no round yet. */
    size_t scanned;      /* How much of that is whole records. */
    GBytes *prologue;    /* All before the first sample: attributes, formats and the threads that ran then. */
    GQueue rounds;       /* struct round, oldest first */
    size_t round_bytes;
    int64_t lost_events;
};

/* Also held across fork(), so that no child starts with one of GLib's own locks taken by the reader. */
static pthread_mutex_t ring_lock = PTHREAD_MUTEX_INITIALIZER;

static void lock(void)
{
    pthread_mutex_lock(&ring_lock);
}

static void unlock(void)
{
    pthread_mutex_unlock(&ring_lock);
}

__attribute__((constructor)) static void guard_forks(void)
{
    pthread_atfork(lock, unlock, unlock);
}

static void drop_oldest(struct perf_ring *ring)
{
    struct round *round = g_queue_pop_head(&ring->rounds);

    ring->round_bytes -= g_bytes_get_size(round->bytes);
    g_bytes_unref(round->bytes);
    g_free(round);
}

static GBytes *take_scanned(struct perf_ring *ring)
{
    GBytes *bytes = g_bytes_new(ring->pending->data, ring->scanned);

    g_byte_array_remove_range(ring->pending, 0, (guint)ring->scanned);
    ring->scanned = 0;
    return bytes;
}

static void close_round(struct perf_ring *ring)
{
    struct round *round = g_new(struct round, 1);

    ring->round_bytes += ring->scanned;
    *round = (struct round){take_scanned(ring), clock_now_ns()};
    g_queue_push_tail(&ring->rounds, round);
    while (ring->round_bytes > ring->limit_bytes && ring->rounds.length > 1)
        drop_oldest(ring);
}

/* Copies bytes from the record being scanned. False if they have not arrived. */
static bool peek(const struct perf_ring *ring, size_t offset, void *value, size_t size)
{
    if (ring->scanned + offset + size > ring->pending->len)
        return false;
    memcpy(value, ring->pending->data + ring->scanned + offset, size);
    return true;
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
    if (ring->scanned + size > ring->pending->len)
        return false;
    if (header.type == PERF_RECORD_LOST && peek(ring, sizeof header + sizeof(uint64_t), &lost, sizeof lost))
        ring->lost_events += lost;
    if (header.type == PERF_RECORD_SAMPLE && !ring->prologue)
        ring->prologue = take_scanned(ring);
    ring->scanned += size;
    if (header.type == RECORD_FINISHED_ROUND && ring->prologue)
        close_round(ring);
    return true;
}

/* Reads as much as the pipe can hold. False at its end. */
static bool drain(struct perf_ring *ring)
{
    guint kept = ring->pending->len;

    g_byte_array_set_size(ring->pending, kept + PIPE_BYTES);
    ssize_t size = read(ring->fd, ring->pending->data + kept, PIPE_BYTES);
    bool open = size > 0 || (size < 0 && errno == EAGAIN);

    g_byte_array_set_size(ring->pending, kept + (guint)MAX(size, 0));
    while (scan_record(ring))
        continue;
    return open;
}

static void *read_pipe(void *argument)
{
    struct perf_ring *ring = argument;

    for (bool open = true; open;) {
        clock_await_readable(ring->fd, NEVER_NS);
        lock();
        open = drain(ring);
        unlock();
    }
    return NULL;
}

struct perf_ring *perf_ring_create(int fd, size_t limit_bytes)
{
    struct perf_ring *ring = g_new(struct perf_ring, 1);

    *ring = (struct perf_ring){
        .fd = fd, .limit_bytes = limit_bytes, .pending = g_byte_array_new(), .scanned = FILE_HEADER_BYTES};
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
    g_byte_array_unref(ring->pending);
    close(ring->fd);
    g_free(ring);
}

/* References to the pieces of a file, so that it can be written without holding up the reader. */
static GPtrArray *gather(struct perf_ring *ring, int64_t since_ns)
{
    GPtrArray *pieces = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);

    lock();
    drain(ring);
    if (ring->prologue)
        g_ptr_array_add(pieces, g_bytes_ref(ring->prologue));
    for (const GList *link = ring->rounds.head; link; link = link->next) {
        const struct round *round = link->data;
        if (round->arrived_ns >= since_ns)
            g_ptr_array_add(pieces, g_bytes_ref(round->bytes));
    }
    unlock();
    return pieces;
}

bool perf_ring_save(struct perf_ring *ring, const char *path, int64_t since_ns, GError **error)
{
    g_autoptr(GPtrArray) pieces = gather(ring, since_ns);
    if (pieces->len < 2)
        return FAIL(error, "perf has delivered no events of that time");

    FILE *file = fopen(path, "we");
    bool written = file != NULL;
    for (guint i = 0; written && i < pieces->len; i++) {
        gsize size;
        const void *data = g_bytes_get_data(pieces->pdata[i], &size);
        written = fwrite(data, 1, size, file) == size;
    }
    if (file && fclose(file))
        written = false;
    return written || FAIL(error, "cannot write %s: %s", path, g_strerror(errno));
}

void perf_ring_forget(struct perf_ring *ring, int64_t before_ns)
{
    lock();
    while (ring->rounds.head && ((struct round *)ring->rounds.head->data)->arrived_ns < before_ns)
        drop_oldest(ring);
    unlock();
}

int64_t perf_ring_lost_events(struct perf_ring *ring)
{
    lock();
    int64_t lost_events = ring->lost_events;
    unlock();
    return lost_events;
}
