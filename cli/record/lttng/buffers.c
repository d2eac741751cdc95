#include "cli/record/lttng/buffers.h"

#define KIB (INT64_C(1) << 10)
#define MIB (INT64_C(1) << 20)

/* A packet must hold the largest event: a batch of packed ranges, or a table of generations. */
#define SMALLEST_PACKET_BYTES (64 * KIB)
#define SMALLEST_RING_BYTES (2 * SMALLEST_PACKET_BYTES)

/* Many packets let the consumer start early, and waste little when a timer closes one half empty. */
#define USUAL_PACKETS 32

/* Holds the 25 MB of a GC with 5 million packed ranges, even if the consumer never runs meanwhile. */
#define THRIFTY_RANGES_BYTES (32 * MIB)
#define THRIFTY_PAUSES_BYTES (4 * MIB)
#define THRIFTY_KERNEL_BYTES (16 * MIB)

#define DEFAULT_BYTES (256 * MIB)
#define DEFAULT_CPU_BYTES (4 * MIB)

int64_t buffers_default_bytes(int64_t online_cpus, int64_t possible_cpus)
{
    int64_t least_bytes = possible_cpus * CHANNEL_COUNT * (SMALLEST_RING_BYTES + SMALLEST_PACKET_BYTES);

    return MAX(MAX(DEFAULT_BYTES, online_cpus * DEFAULT_CPU_BYTES), least_bytes);
}

static struct ring ring_of(int64_t bytes)
{
    int64_t packet_bytes = MAX(bytes / USUAL_PACKETS, SMALLEST_PACKET_BYTES);
    return (struct ring){packet_bytes, bytes / packet_bytes};
}

static int64_t ring_bytes(const struct ring *ring)
{
    return ring->packet_bytes * ring->packets;
}

int64_t buffers_total_bytes(const struct ring rings[CHANNEL_COUNT], int64_t cpus)
{
    int64_t bytes = 0;

    for (int channel = 0; channel < CHANNEL_COUNT; channel++)
        if (rings[channel].packets)
            bytes += ring_bytes(&rings[channel]) + rings[channel].packet_bytes;
    return bytes * cpus;
}

/* Doubles one channel's ring as often as `most_bytes` and the limit allow. */
static void grow(const struct buffer_needs *needs, struct ring rings[CHANNEL_COUNT], enum channel channel,
                 int64_t most_bytes)
{
    while (rings[channel].packets && ring_bytes(&rings[channel]) * 2 <= most_bytes) {
        struct ring before = rings[channel];
        rings[channel] = ring_of(ring_bytes(&before) * 2);
        if (buffers_total_bytes(rings, needs->cpus) > needs->limit_bytes) {
            rings[channel] = before;
            return;
        }
    }
}

bool buffers_share(const struct buffer_needs *needs, struct ring rings[CHANNEL_COUNT], GError **error)
{
    int64_t share_bytes = needs->limit_bytes / needs->cpus;

    rings[CHANNEL_PAUSES] = ring_of(SMALLEST_RING_BYTES);
    rings[CHANNEL_RANGES] = ring_of(needs->ranges ? SMALLEST_RING_BYTES : 0);
    rings[CHANNEL_KERNEL] = ring_of(needs->kernel ? SMALLEST_RING_BYTES : 0);

    int64_t least_bytes = buffers_total_bytes(rings, needs->cpus);
    if (least_bytes > needs->limit_bytes)
        return FAIL(error,
                    "--buffer-size: LTTng needs at least %" G_GINT64_FORMAT "K on %" G_GINT64_FORMAT " CPUs",
                    least_bytes / KIB, needs->cpus);

    /* Ranges come in bursts and get the most, once the pauses are sure of an eighth and the scheduler of a
     * quarter. */
    grow(needs, rings, CHANNEL_PAUSES, MIN(share_bytes / 8, THRIFTY_PAUSES_BYTES));
    grow(needs, rings, CHANNEL_KERNEL, MIN(share_bytes / 4, THRIFTY_KERNEL_BYTES));
    grow(needs, rings, CHANNEL_RANGES, needs->thrifty ? THRIFTY_RANGES_BYTES : share_bytes);
    grow(needs, rings, CHANNEL_KERNEL, needs->thrifty ? THRIFTY_KERNEL_BYTES : share_bytes);
    grow(needs, rings, CHANNEL_PAUSES, needs->thrifty ? THRIFTY_PAUSES_BYTES : share_bytes / 4);
    return true;
}
