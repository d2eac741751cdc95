#include "converters/perf/header.h"

#include "converters/base/error.h"
#include "converters/perf/bounds.h"
#include "converters/perf/features.h"
#include "converters/perf/recognise.h"
#include "converters/perf/walk.h"

#include <inttypes.h>

#define FEATURE_WORDS (FEATURE_BITS / 64)

struct section {
    uint64_t offset;
    uint64_t size;
};

static struct section take_section(struct cursor *cursor)
{
    uint64_t offset = cursor_u64(cursor);

    return (struct section){.offset = offset, .size = cursor_u64(cursor)};
}

/* The part of a section that the file holds. */
static struct section clip(struct section section, const struct perf_storage *storage)
{
    uint64_t file_size = perf_storage_size(storage, 0);
    uint64_t offset = MIN(section.offset, file_size);

    return (struct section){.offset = offset, .size = MIN(section.size, file_size - offset)};
}

/* Returns the bytes to free, over which it sets `cursor`: as many as the file holds. NULL on failure. */
static void *load(const struct perf_header *header, const struct perf_storage *storage,
                  struct section section, struct cursor *cursor, GError **error)
{
    section = clip(section, storage);
    if (section.size > PERF_MAX_SECTION_BYTES) {
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "a section of its header has %" PRIu64 " bytes, over the limit of %" PRIu64 " MiB",
                    section.size, PERF_MAX_SECTION_BYTES / PERF_MIB);
        return NULL;
    }
    g_autofree void *bytes = g_malloc(MAX((size_t)section.size, 1));
    if (!perf_storage_read(storage, 0, section.offset, bytes, (size_t)section.size, error))
        return NULL;
    *cursor = cursor_over(bytes, (size_t)section.size, header->swapped);
    return g_steal_pointer(&bytes);
}

static bool check_attr_size(uint64_t size, GError **error)
{
    if (size < PERF_ATTR_SIZE_VER0 || size > PERF_MAX_ATTR_BYTES)
        return FAIL(error, "it describes an event in %" PRIu64 " bytes, outside the limits of %d to %d", size,
                    PERF_ATTR_SIZE_VER0, PERF_MAX_ATTR_BYTES);
    return true;
}

static bool read_attrs(struct perf_header *header, const struct perf_storage *storage, struct section section,
                       uint64_t entry_size, GError **error)
{
    uint64_t attr_size = entry_size - MIN(entry_size, SECTION_ENTRY_BYTES);
    struct cursor table;

    if (!check_attr_size(attr_size, error))
        return false;
    g_autofree void *table_bytes = load(header, storage, section, &table, error);
    if (!table_bytes)
        return false;
    if (table.left < section.size)
        return FAIL(error, "it ends inside its list of events, before any data");

    while (table.left >= entry_size) {
        struct cursor attr = cursor_over(cursor_take(&table, attr_size), (size_t)attr_size, header->swapped);
        struct cursor ids;
        g_autofree void *id_bytes = load(header, storage, take_section(&table), &ids, error);
        if (!id_bytes || !perf_events_add(&header->events, attr, ids, error))
            return false;
    }
    return true;
}

static bool has_feature(const uint64_t features[FEATURE_WORDS], unsigned feature)
{
    return features[feature / 64] >> feature % 64 & 1;
}

/*
 * The bitmap is an array of the writer's longs, whose size matters if it is big-endian and is stated
 * nowhere. As perf does, tell by the host name, which every file has.
 */
static void take_feature_bitmap(struct cursor *fields, uint64_t features[FEATURE_WORDS])
{
    for (unsigned i = 0; i < FEATURE_WORDS; i++)
        features[i] = cursor_u64(fields);
    bool big_endian = fields->swapped != (G_BYTE_ORDER == G_BIG_ENDIAN);
    if (big_endian && !has_feature(features, FEATURE_HOSTNAME) &&
        has_feature(features, 32 + FEATURE_HOSTNAME))
        for (unsigned i = 0; i < FEATURE_WORDS; i++)
            features[i] = features[i] << 32 | features[i] >> 32;
}

static bool read_features(struct perf_header *header, const struct perf_storage *storage,
                          const uint64_t features[FEATURE_WORDS], GError **error)
{
    struct section table_section = {header->data_end, (uint64_t)FEATURE_BITS * SECTION_ENTRY_BYTES};
    struct cursor table;
    g_autofree void *table_bytes = load(header, storage, table_section, &table, error);
    if (!table_bytes)
        return false;

    for (unsigned feature = 0; feature < FEATURE_BITS; feature++) {
        if (!has_feature(features, feature))
            continue;
        struct section section = take_section(&table);
        header->features_lost |= table.overrun || clip(section, storage).size < section.size;
        if (table.overrun || !perf_feature_is_wanted(feature))
            continue;
        struct cursor data;
        g_autofree void *bytes = load(header, storage, section, &data, error);
        if (!bytes)
            return false;
        perf_feature_read(header, feature, data);
    }
    return true;
}

static bool read_file_form(struct perf_header *header, const struct perf_storage *storage,
                           struct cursor fields, GError **error)
{
    uint64_t entry_size = cursor_u64(&fields);
    struct section attrs = take_section(&fields);
    struct section data = take_section(&fields);
    take_section(&fields); /* Event types, which the features have replaced. */
    uint64_t features[FEATURE_WORDS];
    take_feature_bitmap(&fields, features);

    if (fields.overrun)
        return FAIL(error, "it ends inside its header, before any data");
    if (!read_attrs(header, storage, attrs, entry_size, error))
        return false;
    perf_events_sort_ids(&header->events);

    header->has_threads = has_feature(features, FEATURE_DIR_FORMAT);
    header->unfinished = data.size == 0;
    struct section held = clip((struct section){data.offset, data.size ? data.size : UINT64_MAX}, storage);
    header->data_begin = held.offset;
    header->data_end = held.offset + held.size;
    header->data_cut = held.size < data.size;
    header->features_lost = header->unfinished || header->data_cut;
    return header->features_lost || read_features(header, storage, features, error);
}

static bool read_attr_record(struct perf_header *header, struct cursor body, GError **error)
{
    struct cursor peek = body;
    cursor_u32(&peek);
    uint32_t size = cursor_u32(&peek);
    if (size == 0)
        size = PERF_ATTR_SIZE_VER0;

    const uint8_t *attr = cursor_take(&body, size);
    if (!check_attr_size(size, error))
        return false;
    if (!attr)
        return FAIL(error, "the description of an event is longer than its record");
    return perf_events_add(&header->events, cursor_over(attr, size, body.swapped), body, error);
}

static bool read_header_record(struct perf_header *header, const struct perf_storage *storage,
                               const struct perf_frame *frame, GError **error)
{
    struct cursor body = frame->body;

    if (frame->type == USER_RECORD_FEATURE) {
        uint64_t feature = cursor_u64(&body);
        perf_feature_read(header, feature, body);
    } else if (frame->type == USER_RECORD_EVENT_UPDATE) {
        perf_feature_read_event_update(header, body);
    } else if (frame->type == USER_RECORD_TRACING_DATA) {
        struct section section = {frame->offset + frame->size, perf_frame_attachment(frame)};
        g_autofree void *bytes = load(header, storage, section, &body, error);
        if (!bytes)
            return false;
        perf_feature_read(header, FEATURE_TRACING_DATA, body);
    }
    return true;
}

/*
 * Reads either the events or what is said about them, which perf writes in either order. They come before
 * the samples, or with --tail-synthesize after them. Damage is left for the scan to report.
 */
static bool read_pipe_records(struct perf_header *header, const struct perf_storage *storage, bool attrs,
                              GError **error)
{
    struct perf_walk walk;
    struct perf_frame frame;
    enum perf_step step;
    bool seen_attr = false;
    bool seen_data = false;
    bool ok = true;

    perf_walk_init(&walk, storage, 0, header->data_begin, header->data_end, header->swapped);
    while (ok && (step = perf_walk_next(&walk, &frame, error)) == PERF_STEP_RECORD) {
        if (frame.type == PERF_RECORD_SAMPLE || frame.type == USER_RECORD_COMPRESSED ||
            frame.type == USER_RECORD_COMPRESSED2) {
            if (seen_attr && !seen_data)
                break;
            seen_data = true;
        } else if (frame.type == USER_RECORD_ATTR) {
            seen_attr = true;
            ok = !attrs || read_attr_record(header, frame.body, error);
        } else if (!attrs) {
            ok = read_header_record(header, storage, &frame, error);
        }
    }
    perf_walk_finish(&walk);
    return ok && step != PERF_STEP_ERROR;
}

static bool read_pipe_form(struct perf_header *header, const struct perf_storage *storage, GError **error)
{
    header->data_begin = PIPE_HEADER_BYTES;
    header->data_end = perf_storage_size(storage, 0);
    if (!read_pipe_records(header, storage, true, error))
        return false;
    perf_events_sort_ids(&header->events);
    return read_pipe_records(header, storage, false, error);
}

bool perf_header_init(struct perf_header *header, const struct perf_storage *storage, GError **error)
{
    struct cursor fields;

    *header = (struct perf_header){.formats = perf_formats_create()};
    g_autofree void *bytes = load(header, storage, (struct section){0, FILE_HEADER_BYTES}, &fields, error);
    if (!bytes)
        return false;
    if (fields.left == 0)
        return FAIL(error, "it is empty");
    const char *magic = (const char *)cursor_take(&fields, PERF_MAGIC_BYTES);
    if (!magic || !perf_magic_recognise(magic))
        return FAIL(error, "it does not start with " PERF_MAGIC_LITTLE_ENDIAN ", as the output of "
                           "`perf record` has since Linux 3.4");
    bool big_endian = memcmp(magic, PERF_MAGIC_BIG_ENDIAN, PERF_MAGIC_BYTES) == 0;
    fields.swapped = header->swapped = big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN);

    if (cursor_u64(&fields) == PIPE_HEADER_BYTES)
        return read_pipe_form(header, storage, error);
    return read_file_form(header, storage, fields, error);
}

void perf_header_finish(struct perf_header *header)
{
    perf_events_finish(&header->events);
    perf_formats_destroy(header->formats);
    g_free(header->hostname);
    g_free(header->kernel_release);
    *header = (struct perf_header){0};
}
