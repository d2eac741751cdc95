#include "converters/perf/inflate.h"

#include "converters/base/error.h"
#include "converters/perf/bounds.h"

#include <zstd.h>

#define BUFFER_BYTES ((size_t)256 << 10)

struct perf_inflater {
    struct perf_storage *storage; /* Borrowed. */
    guint spool;
    ZSTD_DStream *stream; /* Owned. */
    ZSTD_inBuffer input;
    bool input_is_torn;
    bool may_hold_more; /* The stream filled the buffer, so it may have output left without any input. */
    uint64_t compressed_bytes;
    struct cursor unread; /* In `buffer`; also the last bytes of the spool. */
    uint8_t buffer[BUFFER_BYTES];
};

struct perf_inflater *perf_inflater_create(struct perf_storage *storage, bool swapped, GError **error)
{
    if (!perf_storage_add_spool(storage, error))
        return NULL;
    struct perf_inflater *inflater = g_new0(struct perf_inflater, 1);
    inflater->storage = storage;
    inflater->spool = storage->parts->len - 1;
    inflater->unread = cursor_over(inflater->buffer, 0, swapped);
    inflater->stream = ZSTD_createDStream();
    if (!inflater->stream)
        g_error("out of memory");
    return inflater;
}

void perf_inflater_destroy(struct perf_inflater *inflater)
{
    if (inflater)
        ZSTD_freeDStream(inflater->stream);
    g_free(inflater);
}

void perf_inflater_feed(struct perf_inflater *inflater, const struct perf_frame *compressed)
{
    struct cursor body = compressed->body;
    /* perf 6.16's second type is padded to 8 bytes, and so states its true size. */
    uint64_t size = compressed->type == USER_RECORD_COMPRESSED2 ? cursor_u64(&body) : body.left;
    const uint8_t *bytes = cursor_take(&body, size);

    inflater->input_is_torn = body.overrun;
    inflater->input = (ZSTD_inBuffer){.src = bytes, .size = body.overrun ? 0 : (size_t)size};
    inflater->compressed_bytes += inflater->input.size;
}

static enum perf_step inflate_more(struct perf_inflater *inflater, GError **error)
{
    size_t kept = inflater->unread.left;
    ZSTD_outBuffer output = {.dst = inflater->buffer, .size = BUFFER_BYTES, .pos = kept};

    memmove(inflater->buffer, inflater->unread.at, kept);
    inflater->unread.at = inflater->buffer;
    if (ZSTD_isError(ZSTD_decompressStream(inflater->stream, &output, &inflater->input)))
        return PERF_STEP_DAMAGED;
    inflater->unread.left = output.pos;
    inflater->may_hold_more = output.pos == output.size;

    if (perf_storage_size(inflater->storage, inflater->spool) >
        inflater->compressed_bytes * PERF_MAX_INFLATION + PERF_INFLATION_ALLOWANCE_BYTES) {
        g_set_error(error, PAUSETRACE_ERROR, 0, "its compressed records grow more than the limit of %d-fold",
                    PERF_MAX_INFLATION);
        return PERF_STEP_ERROR;
    }
    return perf_storage_append(inflater->storage, inflater->buffer + kept, output.pos - kept, error)
               ? PERF_STEP_RECORD
               : PERF_STEP_ERROR;
}

enum perf_step perf_inflater_next(struct perf_inflater *inflater, struct perf_frame *frame, GError **error)
{
    enum perf_step step;

    if (inflater->input_is_torn)
        return PERF_STEP_DAMAGED;
    while ((step = perf_frame_take(&inflater->unread, frame)) == PERF_STEP_END) {
        if (inflater->input.pos == inflater->input.size && !inflater->may_hold_more)
            return PERF_STEP_END;
        if ((step = inflate_more(inflater, error)) != PERF_STEP_RECORD)
            return step;
    }
    if (step != PERF_STEP_RECORD)
        return step;
    frame->part = inflater->spool;
    frame->offset =
        perf_storage_size(inflater->storage, inflater->spool) - inflater->unread.left - frame->size;
    return PERF_STEP_RECORD;
}

bool perf_inflater_restart(struct perf_inflater *inflater)
{
    bool whole = inflater->unread.left == 0;

    ZSTD_DCtx_reset(inflater->stream, ZSTD_reset_session_only);
    inflater->unread.left = 0;
    inflater->input = (ZSTD_inBuffer){0};
    inflater->input_is_torn = inflater->may_hold_more = false;
    return whole;
}
