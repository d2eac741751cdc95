/* Steps through the records of a stretch of a file, as they are stored. */
#ifndef PAUSETRACE_PERF_WALK_H
#define PAUSETRACE_PERF_WALK_H

#include "converters/base/cursor.h"
#include "converters/perf/layout.h"
#include "converters/perf/storage.h"

/* A record that is not yet decoded. */
struct perf_frame {
    uint32_t type;
    uint16_t misc;
    uint16_t size;      /* With its header. */
    struct cursor body; /* Borrowed. */
    guint part;
    uint64_t offset;
};

enum perf_step {
    PERF_STEP_RECORD,
    PERF_STEP_END,     /* Or, of bytes in memory: more are needed. */
    PERF_STEP_DAMAGED, /* What follows is torn, or is no record. */
    PERF_STEP_ERROR,
};

/* Takes the next record off `bytes`, if they hold all of it. Leaves the frame's part and offset alone. */
static inline enum perf_step perf_frame_take(struct cursor *bytes, struct perf_frame *frame)
{
    if (bytes->left < RECORD_HEADER_BYTES)
        return PERF_STEP_END;
    frame->type = (uint32_t)load_unsigned(bytes->at, 4, bytes->swapped);
    frame->misc = (uint16_t)load_unsigned(bytes->at + 4, 2, bytes->swapped);
    frame->size = (uint16_t)load_unsigned(bytes->at + 6, 2, bytes->swapped);
    /* Types are small numbers. Text, such as perf's messages sent down the same pipe, is not. */
    if (frame->size < RECORD_HEADER_BYTES || frame->type == 0 || frame->type > UINT16_MAX)
        return PERF_STEP_DAMAGED;
    if (frame->size > bytes->left)
        return PERF_STEP_END;
    frame->body =
        cursor_over(bytes->at + RECORD_HEADER_BYTES, frame->size - RECORD_HEADER_BYTES, bytes->swapped);
    cursor_take(bytes, frame->size);
    return PERF_STEP_RECORD;
}

/* The bytes that follow a record without being counted in its size. */
static inline uint64_t perf_frame_attachment(const struct perf_frame *frame)
{
    struct cursor body = frame->body;

    if (frame->type == USER_RECORD_TRACING_DATA)
        return cursor_u32(&body);
    return frame->type == USER_RECORD_AUXTRACE ? cursor_u64(&body) : 0;
}

struct perf_walk {
    const struct perf_storage *storage; /* Borrowed. */
    guint part;
    uint64_t offset; /* Of the next record. */
    uint64_t end;
    uint8_t *buffer;      /* Owned. */
    struct cursor unread; /* What `buffer` holds from `offset` on. */
};

void perf_walk_init(struct perf_walk *walk, const struct perf_storage *storage, guint part, uint64_t begin,
                    uint64_t end, bool swapped);
void perf_walk_finish(struct perf_walk *walk);

/* The frame holds until the next call. */
enum perf_step perf_walk_next(struct perf_walk *walk, struct perf_frame *frame, GError **error);

#endif
