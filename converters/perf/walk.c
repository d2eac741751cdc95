#include "converters/perf/walk.h"

/* More than the largest record, and small enough to stay in the processor's cache. */
#define BUFFER_BYTES ((size_t)128 << 10)

void perf_walk_init(struct perf_walk *walk, const struct perf_storage *storage, guint part, uint64_t begin,
                    uint64_t end, bool swapped)
{
    *walk = (struct perf_walk){.storage = storage, .part = part, .offset = begin, .end = MAX(begin, end)};
    walk->buffer = g_malloc((size_t)MIN(BUFFER_BYTES, walk->end - begin + 1));
    walk->unread = cursor_over(walk->buffer, 0, swapped);
}

void perf_walk_finish(struct perf_walk *walk)
{
    g_clear_pointer(&walk->buffer, g_free);
}

static enum perf_step refill_and_take(struct perf_walk *walk, struct perf_frame *frame, GError **error)
{
    size_t size = (size_t)MIN(BUFFER_BYTES, walk->end - walk->offset);

    if (size == 0)
        return PERF_STEP_END;
    if (!perf_storage_read(walk->storage, walk->part, walk->offset, walk->buffer, size, error))
        return PERF_STEP_ERROR;
    walk->unread = cursor_over(walk->buffer, size, walk->unread.swapped);
    return perf_frame_take(&walk->unread, frame) == PERF_STEP_RECORD ? PERF_STEP_RECORD : PERF_STEP_DAMAGED;
}

enum perf_step perf_walk_next(struct perf_walk *walk, struct perf_frame *frame, GError **error)
{
    enum perf_step step = perf_frame_take(&walk->unread, frame);
    if (step == PERF_STEP_END)
        step = refill_and_take(walk, frame, error);
    if (step != PERF_STEP_RECORD)
        return step;

    uint64_t attachment = perf_frame_attachment(frame);
    if (attachment > walk->end - walk->offset - frame->size)
        return PERF_STEP_DAMAGED;
    cursor_take(&walk->unread, MIN(attachment, walk->unread.left));
    frame->part = walk->part;
    frame->offset = walk->offset;
    walk->offset += frame->size + attachment;
    return PERF_STEP_RECORD;
}
