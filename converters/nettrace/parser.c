#include "converters/nettrace/parser.h"

#include "converters/base/list.h"
#include "converters/nettrace/layout.h"

#define GUID_BYTES 16

/* The runtime's largest is of 64 KB. */
#define MAX_PAYLOAD_BYTES (128 * 1024)

enum point_flag {
    POINT_FORGETS_THREADS = 1,
    POINT_FORGETS_TYPES = 2,
};

enum label_kind {
    LABEL_STRING = 5,
    LABEL_NUMBER = 6,
    LABEL_VERSION = 10,
    LABEL_IS_LAST = 0x80,
};

bool nettrace_parser_init(struct nettrace_parser *parser, struct nettrace_storage *storage, const char *path,
                          struct nettrace_catalog *catalog, GError **error)
{
    *parser = (struct nettrace_parser){
        .end = NETTRACE_OTHER,
        .catalog = catalog,
        .types = g_hash_table_new(NULL, NULL),
        .versions = g_hash_table_new(NULL, NULL),
        .doubted_ns = -1,
    };
    if (!nettrace_blocks_init(&parser->blocks, storage, path, error))
        return false;
    nettrace_threads_init(&parser->threads, &parser->blocks.header);
    parser->latest_ns = parser->blocks.header.start_ns;
    return true;
}

void nettrace_parser_finish(struct nettrace_parser *parser)
{
    nettrace_threads_finish(&parser->threads);
    nettrace_blocks_finish(&parser->blocks);
    g_clear_pointer(&parser->types, g_hash_table_unref);
    g_clear_pointer(&parser->versions, g_hash_table_unref);
}

size_t nettrace_parser_weight(const struct nettrace_parser *parser)
{
    const struct nettrace_threads *threads = &parser->threads;

    return (size_t)g_hash_table_size(parser->types) + g_hash_table_size(parser->versions) +
           (threads->by_key ? g_hash_table_size(threads->by_key) : 0) + list_length(threads->losses);
}

static void read_compressed(struct cursor *rows, struct nettrace_row *row, uint32_t format)
{
    uint64_t flags = cursor_unsigned(rows, 1);

    if (flags & ROW_TYPE)
        row->type_id = (uint32_t)nettrace_varuint(rows);
    if (flags & ROW_WRITER) {
        row->sequence += (uint32_t)nettrace_varuint(rows);
        row->writer = nettrace_varuint(rows);
        nettrace_varuint(rows); /* The CPU, which the runtime does not know on Linux. */
    }
    row->sequence++;
    if (flags & ROW_THREAD)
        row->thread = nettrace_varuint(rows);
    if (flags & ROW_STACK)
        nettrace_varuint(rows);
    row->ticks += nettrace_varuint(rows);
    if (format >= 6 && flags & ROW_ACTIVITY)
        row->labels = (uint32_t)nettrace_varuint(rows);
    if (format < 6 && flags & ROW_ACTIVITY)
        cursor_take(rows, GUID_BYTES);
    if (format < 6 && flags & ROW_RELATED_ACTIVITY)
        cursor_take(rows, GUID_BYTES);
    row->sorted = flags & ROW_SORTED;
    if (flags & ROW_SIZE)
        row->size = (uint32_t)nettrace_varuint(rows);
}

static void read_uncompressed(struct cursor *rows, struct nettrace_row *row, uint32_t format)
{
    cursor_take(rows, 4); /* The size of it all. */

    uint32_t id = cursor_u32(rows);
    row->type_id = id & INT32_MAX;
    /* The specification calls this bit IsSorted, but the runtime sets it, and TraceEvent reads it, as the
     * opposite. */
    row->sorted = !(id >> 31);
    row->sequence = cursor_u32(rows);
    row->thread = cursor_u64(rows);
    row->writer = cursor_u64(rows);
    cursor_take(rows, 8); /* The CPU and the stack. */
    row->ticks = cursor_u64(rows);
    if (format >= 6)
        row->labels = cursor_u32(rows);
    else
        cursor_take_array(rows, 2, GUID_BYTES);
    row->size = cursor_u32(rows);
}

/* Returns the payload, which is overrun if the row is not whole. */
static struct cursor read_row(struct nettrace_parser *parser)
{
    uint32_t format = parser->blocks.header.format;
    struct cursor *rows = &parser->rows;

    if (parser->compressed)
        read_compressed(rows, &parser->row, format);
    else
        read_uncompressed(rows, &parser->row, format);

    struct cursor payload = nettrace_part(rows, parser->row.size);
    if (!parser->compressed && format < 6)
        cursor_take(rows, MIN(-parser->row.size % 4, rows->left));
    return payload;
}

static bool begin_rows(struct nettrace_parser *parser, struct cursor body)
{
    uint64_t header_bytes = cursor_unsigned(&body, 2);

    parser->compressed = cursor_unsigned(&body, 2) & BLOCK_COMPRESSED;
    parser->ticks[0] = cursor_u64(&body);
    parser->ticks[1] = cursor_u64(&body);
    cursor_take(&body, header_bytes - BLOCK_HEADER_BYTES);
    parser->row = (struct nettrace_row){0};
    parser->rows = body;
    return !body.overrun;
}

static bool define_type(struct nettrace_parser *parser, uint32_t id, struct cursor row)
{
    const struct nettrace_type *type =
        row.overrun ? NULL : nettrace_catalog_define(parser->catalog, &parser->blocks.header, row);

    parser->last_type = NULL;
    if (type)
        g_hash_table_insert(parser->types, GUINT_TO_POINTER(id), (void *)type);
    return type;
}

static bool read_metadata(struct nettrace_parser *parser, struct cursor body)
{
    bool whole = true;

    if (parser->blocks.header.format < 6) {
        for (whole = begin_rows(parser, body); parser->rows.left;) {
            struct cursor row = read_row(parser);
            uint32_t id = cursor_u32(&row);
            whole &= define_type(parser, id, row);
        }
        return whole;
    }
    for (cursor_take(&body, cursor_unsigned(&body, 2)); body.left;) {
        struct cursor row = nettrace_part(&body, cursor_unsigned(&body, 2));
        uint32_t id = (uint32_t)nettrace_varuint(&row);
        whole &= define_type(parser, id, row);
    }
    return whole && !body.overrun;
}

/* Only a version matters here, as it decides the layout of a runtime's event. */
static bool read_labels(struct nettrace_parser *parser, struct cursor body)
{
    static const uint8_t fixed_bytes[LABEL_VERSION] = {[1] = 16, 16, 16, 8, [7] = 1, 8, 1};
    uint32_t list = cursor_u32(&body);

    for (uint32_t count = cursor_u32(&body); count && !body.overrun;) {
        uint64_t byte = cursor_unsigned(&body, 1);
        uint64_t kind = byte & (LABEL_IS_LAST - 1);

        if (kind == LABEL_VERSION) {
            guint version = (guint)cursor_unsigned(&body, 1);
            g_hash_table_insert(parser->versions, GUINT_TO_POINTER(list), GUINT_TO_POINTER(version + 1));
        } else if (kind == LABEL_STRING || kind == LABEL_NUMBER) {
            cursor_take(&body, nettrace_varuint(&body));
            uint64_t value = nettrace_varuint(&body);
            cursor_take(&body, kind == LABEL_STRING ? value : 0);
        } else if (kind < LABEL_VERSION && fixed_bytes[kind]) {
            cursor_take(&body, fixed_bytes[kind]);
        } else {
            return false;
        }
        if (byte & LABEL_IS_LAST) {
            list++;
            count--;
        }
    }
    return !body.overrun;
}

/* What a damaged block held lies between the last settled time and the next sequence point. */
static void doubt(struct nettrace_parser *parser)
{
    parser->rows.left = 0;
    if (parser->blocks.partial)
        return;
    parser->damaged_blocks++;
    if (parser->doubted_ns < 0)
        parser->doubted_ns = MAX(parser->settled_ns, parser->blocks.header.start_ns);
}

static void end_doubt(struct nettrace_parser *parser)
{
    if (parser->doubted_ns >= 0)
        nettrace_threads_lose(&parser->threads,
                              (struct nettrace_loss){parser->doubted_ns, parser->latest_ns, 0});
    parser->doubted_ns = -1;
}

static bool read_sequence_point(struct nettrace_parser *parser, struct cursor body)
{
    int64_t time_ns = nettrace_ticks_to_ns(&parser->blocks.header, cursor_u64(&body));
    uint32_t flags = parser->blocks.header.format >= 6 ? cursor_u32(&body) : 0;

    if (time_ns < 0)
        return false;
    parser->latest_ns = MAX(parser->latest_ns, time_ns);
    if (!nettrace_threads_check(&parser->threads, &body, time_ns))
        return false;
    parser->settled_ns = MAX(parser->settled_ns, time_ns);
    end_doubt(parser);
    g_hash_table_remove_all(parser->versions);
    if (flags & POINT_FORGETS_THREADS)
        nettrace_threads_forget(&parser->threads);
    if (flags & POINT_FORGETS_TYPES) {
        g_hash_table_remove_all(parser->types);
        parser->last_type = NULL;
    }
    return true;
}

/* False if it is damaged. */
static bool read_block(struct nettrace_parser *parser)
{
    struct cursor body;
    enum nettrace_block_kind kind = nettrace_blocks_next(&parser->blocks, &body);

    switch (kind) {
    case NETTRACE_EVENTS:
        return begin_rows(parser, body);
    case NETTRACE_METADATA:
        return read_metadata(parser, body);
    case NETTRACE_SEQUENCE_POINT:
        return read_sequence_point(parser, body);
    case NETTRACE_THREADS:
        return nettrace_threads_define(&parser->threads, &body);
    case NETTRACE_REMOVED_THREADS:
        return nettrace_threads_remove(&parser->threads, &body, parser->latest_ns);
    case NETTRACE_LABELS:
        return read_labels(parser, body);
    case NETTRACE_END:
    case NETTRACE_CUT:
    case NETTRACE_DAMAGED:
        parser->end = kind;
        end_doubt(parser);
        return true;
    default:
        return true;
    }
}

static const struct nettrace_type *type_of(struct nettrace_parser *parser, const struct nettrace_row *row)
{
    if (!parser->last_type || parser->last_type_id != row->type_id) {
        parser->last_type = g_hash_table_lookup(parser->types, GUINT_TO_POINTER(row->type_id));
        parser->last_type_id = row->type_id;
    }

    guint stated =
        row->labels ? GPOINTER_TO_UINT(g_hash_table_lookup(parser->versions, GUINT_TO_POINTER(row->labels)))
                    : 0;
    if (!stated || !parser->last_type || stated - 1 == parser->last_type->version)
        return parser->last_type;
    return nettrace_catalog_revise(parser->catalog, &parser->blocks.header, parser->last_type, stated - 1);
}

static bool read_event(struct nettrace_parser *parser, struct nettrace_event *event)
{
    struct cursor payload = read_row(parser);
    const struct nettrace_row *row = &parser->row;
    int64_t time_ns = nettrace_ticks_to_ns(&parser->blocks.header, row->ticks);
    bool astray = parser->ticks[1] && (row->ticks < parser->ticks[0] || row->ticks > parser->ticks[1]);
    const struct nettrace_type *type = payload.overrun ? NULL : type_of(parser, row);

    if (!type || time_ns < 0 || astray || row->size > MAX_PAYLOAD_BYTES)
        return false;

    /* A thread that is preempted between reading the clock and writing its event can miss its turn. */
    time_ns = MAX(time_ns, parser->settled_ns);
    if (row->sorted)
        parser->settled_ns = time_ns;
    parser->latest_ns = MAX(parser->latest_ns, time_ns);
    nettrace_threads_count(&parser->threads, row->writer, row->sequence, time_ns);

    const struct nettrace_thread *thread = nettrace_threads_reach(&parser->threads, row->thread);
    *event = (struct nettrace_event){type, time_ns, thread->pid, thread->tid, payload.at, row->size};
    return true;
}

bool nettrace_parser_next(struct nettrace_parser *parser, struct nettrace_event *event)
{
    while (parser->end == NETTRACE_OTHER) {
        bool has_rows = parser->rows.left;
        if (!(has_rows ? read_event(parser, event) : read_block(parser)))
            doubt(parser);
        else if (has_rows)
            return true;
    }
    return false;
}
