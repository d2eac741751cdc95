#include "converters/nettrace/blocks.h"

#include <inttypes.h>

#include "converters/base/duration.h"
#include "converters/nettrace/layout.h"

#define OLDEST_FORMAT 4
#define NEWEST_FORMAT 6
#define TRACE_OBJECT_BYTES 48
#define MAX_TYPE_NAME_BYTES 64

/* The most that format 6 can state. The runtime's blocks are of 100 KB. */
#define MAX_BLOCK_BYTES 0xFFFFFF

struct object_type {
    uint32_t version;
    uint32_t reader_version; /* The oldest that can read it. */
    char name[MAX_TYPE_NAME_BYTES + 1];
};

int64_t nettrace_ticks_to_ns(const struct nettrace_header *header, uint64_t ticks)
{
    uint64_t rate = header->ticks_per_second;

    if (rate == SECOND_NS)
        return ticks < NETTRACE_MAX_TIME_NS ? (int64_t)ticks : -1;
    if (ticks / rate >= NETTRACE_MAX_TIME_NS / SECOND_NS)
        return -1;
    return (int64_t)(ticks / rate * SECOND_NS + ticks % rate * SECOND_NS / rate);
}

/* The cursor is shorter than `size` at the end of the file. */
static struct cursor take(struct nettrace_blocks *blocks, size_t size)
{
    if (size > blocks->buffer->len)
        g_byte_array_set_size(blocks->buffer, (guint)size);

    size_t count = nettrace_storage_read(blocks->storage, blocks->buffer->data, size);
    blocks->partial |= count < size;
    return nettrace_cursor(blocks->buffer->data, count);
}

static uint32_t take_number(struct nettrace_blocks *blocks, size_t size)
{
    struct cursor cursor = take(blocks, size);

    return (uint32_t)cursor_unsigned(&cursor, size);
}

/* What follows an object's first tag. */
static bool take_type(struct nettrace_blocks *blocks, struct object_type *type)
{
    struct cursor cursor = take(blocks, 14);
    uint64_t first_tag = cursor_unsigned(&cursor, 1);
    bool opens = cursor_unsigned(&cursor, 1) == TAG_NULL && first_tag == TAG_BEGIN;

    *type = (struct object_type){.version = cursor_u32(&cursor)};
    type->reader_version = cursor_u32(&cursor);

    uint32_t length = cursor_u32(&cursor);
    if (!opens || length > MAX_TYPE_NAME_BYTES)
        return false;
    cursor = take(blocks, length);
    memcpy(type->name, cursor.at, cursor.left);
    return take_number(blocks, 1) == TAG_END;
}

static enum nettrace_block_kind kind_of(const struct object_type *type)
{
    static const struct {
        const char *name;
        enum nettrace_block_kind kind;
    } kinds[] = {
        {"EventBlock", NETTRACE_EVENTS},
        {"MetadataBlock", NETTRACE_METADATA},
        {"SPBlock", NETTRACE_SEQUENCE_POINT},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (g_str_equal(type->name, kinds[i].name))
            return type->reader_version <= BLOCK_VERSION ? kinds[i].kind : NETTRACE_DAMAGED;
    return NETTRACE_OTHER;
}

/* The tag that ends one object is read with the next, so that a block that is whole is never held back. */
static enum nettrace_block_kind next_object(struct nettrace_blocks *blocks, struct cursor *body)
{
    struct object_type type;
    uint32_t tag = take_number(blocks, 1) == TAG_END ? take_number(blocks, 1) : 0;

    if (tag == TAG_NULL)
        return NETTRACE_END;

    uint32_t size = tag == TAG_BEGIN && take_type(blocks, &type) ? take_number(blocks, 4) : UINT32_MAX;
    if (blocks->partial || size > MAX_BLOCK_BYTES)
        return blocks->partial ? NETTRACE_CUT : NETTRACE_DAMAGED;
    take(blocks, -nettrace_storage_position(blocks->storage) % 4);
    *body = take(blocks, size);
    blocks->body_bytes = body->left;
    return kind_of(&type);
}

enum nettrace_block_kind nettrace_blocks_next(struct nettrace_blocks *blocks, struct cursor *body)
{
    if (blocks->partial)
        return NETTRACE_CUT;
    if (blocks->header.format < 6)
        return next_object(blocks, body);

    uint32_t word = take_number(blocks, 4);
    if (blocks->partial)
        return NETTRACE_CUT;
    *body = take(blocks, word & MAX_BLOCK_BYTES);
    blocks->body_bytes = body->left;
    return (enum nettrace_block_kind)(word >> 24);
}

/* 0 if it is no date. */
static int64_t read_date_ns(struct cursor *cursor)
{
    enum {
        YEAR,
        MONTH,
        WEEKDAY,
        DAY,
        HOUR,
        MINUTE,
        SECOND,
        MILLISECOND,
        PARTS
    };
    int parts[PARTS];

    for (int i = 0; i < PARTS; i++)
        parts[i] = (int)cursor_unsigned(cursor, 2);

    g_autoptr(GDateTime) date =
        g_date_time_new_utc(parts[YEAR], parts[MONTH], parts[DAY], parts[HOUR], parts[MINUTE], parts[SECOND]);
    int64_t seconds = date ? g_date_time_to_unix(date) : 0;
    if (seconds <= 0 || seconds >= 2 * (NETTRACE_MAX_TIME_NS / SECOND_NS) - 100)
        return 0;
    return seconds * SECOND_NS + parts[MILLISECOND] * MILLISECOND_NS;
}

static void read_properties(struct cursor *cursor, struct nettrace_header *header)
{
    for (uint32_t count = cursor_u32(cursor); count && !cursor->overrun; count--) {
        g_autofree char *key = nettrace_utf8(cursor);
        g_autofree char *value = nettrace_utf8(cursor);
        int64_t *number = g_str_equal(key, "ProcessId")             ? &header->pid
                          : g_str_equal(key, "HardwareThreadCount") ? &header->cpus
                                                                    : NULL;
        if (number)
            g_ascii_string_to_signed(value, 10, 0, UINT32_MAX, number, NULL);
    }
}

static bool read_trace(struct cursor *cursor, struct nettrace_header *header)
{
    int64_t date_ns = read_date_ns(cursor);
    uint64_t start_ticks = cursor_u64(cursor);

    header->ticks_per_second = cursor_u64(cursor);
    header->pointer_bytes = cursor_u32(cursor);
    if (header->format < 6) {
        header->pid = cursor_u32(cursor);
        header->cpus = cursor_u32(cursor);
    } else {
        read_properties(cursor, header);
    }
    if (cursor->overrun || !header->ticks_per_second || header->ticks_per_second > UINT64_MAX / SECOND_NS ||
        (header->pointer_bytes != 4 && header->pointer_bytes != 8))
        return false;
    header->start_ns = nettrace_ticks_to_ns(header, start_ticks);
    header->clock_offset_ns = date_ns ? date_ns - header->start_ns : 0;
    return header->start_ns >= 0;
}

/* Leaves the format 0 if the file does not get as far as stating one. */
static bool read_header(struct nettrace_blocks *blocks)
{
    struct nettrace_header *header = &blocks->header;
    uint32_t length = take_number(blocks, 4);
    struct object_type type;
    struct cursor body;

    if (length == 0) {
        header->format = take_number(blocks, 4);
        take(blocks, 4); /* A newer minor version only adds what may be skipped. */
        return header->format == 6 && nettrace_blocks_next(blocks, &body) == NETTRACE_TRACE &&
               read_trace(&body, header);
    }

    body = take(blocks, strlen(SERIALIZER));
    if (length != body.left || blocks->partial || memcmp(body.at, SERIALIZER, length) != 0 ||
        take_number(blocks, 1) != TAG_BEGIN || !take_type(blocks, &type) || !g_str_equal(type.name, "Trace"))
        return false;
    header->format = type.reader_version > 5 ? type.reader_version : MIN(type.version, 5);
    body = take(blocks, TRACE_OBJECT_BYTES);
    return header->format >= OLDEST_FORMAT && header->format < 6 && read_trace(&body, header);
}

bool nettrace_blocks_init(struct nettrace_blocks *blocks, struct nettrace_storage *storage, const char *path,
                          GError **error)
{
    *blocks = (struct nettrace_blocks){
        .storage = storage,
        .buffer = g_byte_array_set_size(g_byte_array_new(), TRACE_OBJECT_BYTES),
        .header = {.pid = -1, .cpus = -1},
    };
    if (!blocks->storage)
        return false;
    if (read_header(blocks))
        return true;

    const char *failure = nettrace_storage_failure(blocks->storage);
    uint32_t format = blocks->header.format;
    if (format && (format < OLDEST_FORMAT || format > NEWEST_FORMAT))
        return FAIL(error, "%s is of nettrace format %" PRIu32 ", and this pausetrace reads formats %d to %d",
                    path, format, OLDEST_FORMAT, NEWEST_FORMAT);
    if (failure)
        return FAIL(error, "cannot read %s: %s", path, failure);
    return FAIL(error,
                blocks->partial ? "%s is cut short inside its header, and holds no events"
                                : "%s has a damaged nettrace header",
                path);
}

void nettrace_blocks_finish(struct nettrace_blocks *blocks)
{
    g_clear_pointer(&blocks->storage, nettrace_storage_close);
    g_clear_pointer(&blocks->buffer, g_byte_array_unref);
}
