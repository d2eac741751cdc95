#include "profiler/inspect/points.h"

#include <stdatomic.h>

#include "profiler/base/numbers.h"

/*
 * The total is not known until the end, so points get sparser as it grows, and each is weighted by the bytes
 * that it stands for. A terabyte in small batches takes about 25,000.
 */
#define CAPACITY 32768
#define LEAST_STRIDE 128
#define POINTS_OF_SMALL_GC 256
#define SMALL_GC_STRIDE 4096
#define POINTS_OF_LARGE_GC 2048

static struct point points[CAPACITY];
static uint64_t weights[CAPACITY]; /* points_end() turns them into running sums. */
static _Atomic size_t point_count;
static _Atomic uint64_t total_bytes;
static uint64_t first_random;

void points_begin(uint64_t seed)
{
    point_count = 0;
    total_bytes = 0;
    first_random = next_random(&seed);
}

static uint64_t stride_at(uint64_t total)
{
    uint64_t stride = total / POINTS_OF_SMALL_GC;

    if (stride <= SMALL_GC_STRIDE)
        return stride > LEAST_STRIDE ? stride : LEAST_STRIDE;
    stride = total / POINTS_OF_LARGE_GC;
    return stride > SMALL_GC_STRIDE ? stride : SMALL_GC_STRIDE;
}

void points_add(struct range_columns ranges, size_t count, uint64_t bytes)
{
    uint64_t total = atomic_fetch_add(&total_bytes, bytes) + bytes;
    uint64_t random = first_random ^ total;
    uint64_t stride = stride_at(total);
    size_t wanted = (bytes + share_of(stride, next_random(&random))) / stride;
    if (!wanted)
        return;
    size_t first = atomic_fetch_add(&point_count, wanted);
    if (first + wanted > CAPACITY)
        return;

    /* Each has a place of its own in its part of the batch, so that no pattern of objects can keep step. */
    uint64_t part = bytes / wanted;
    uint64_t passed = 0;
    size_t row = 0;
    struct range range = range_at(ranges, row);
    for (size_t i = 0; i < wanted; i++) {
        uint64_t offset = i * part + share_of(i + 1 < wanted ? part : bytes - i * part, next_random(&random));
        while (offset - passed >= range.length && row + 1 < count) {
            passed += range.length;
            range = range_at(ranges, ++row);
        }
        points[first + i] = (struct point){range.new_start, range.new_start + offset - passed,
                                           range.new_start + range.length};
        weights[first + i] = stride;
    }
}

size_t points_end(uint64_t *bytes)
{
    size_t count = point_count <= CAPACITY ? point_count : 0;

    for (size_t i = 1; i < count; i++)
        weights[i] += weights[i - 1];
    *bytes = total_bytes;
    if (!count)
        return 0;

    /* The last points are the sparsest. To draw more often than those lie would only repeat them. */
    size_t distinct = weights[count - 1] / stride_at(*bytes);
    return distinct ? distinct : 1;
}

struct point points_draw(size_t number)
{
    size_t count = atomic_load_explicit(&point_count, memory_order_relaxed);
    uint64_t target = share_of(weights[count - 1], first_random + number * GOLDEN);
    size_t low = 0;

    for (size_t left = count; left > 1; left -= left / 2)
        low += weights[low + left / 2 - 1] <= target ? left / 2 : 0;
    return points[low];
}
