#include "converters/nettrace/reader.h"

#include "converters/base/heap.h"

/* The runtime settles the order of its events after about every 10 MB. */
#define MAX_HELD_BYTES (256 << 20)

struct held {
    struct nettrace_event event;
    uint64_t order;
    uint8_t payload[];
};

struct nettrace_reader {
    const struct nettrace_file *file; /* Borrowed, as is the next. */
    const GByteArray *wanted;
    struct nettrace_parser parser;
    GPtrArray *heap; /* Owned struct held, the earliest first. */
    size_t held_bytes;
    struct held *given; /* Owned. */
    int64_t given_ns;
    uint64_t count;
    const struct nettrace_type *last_type;
};

struct nettrace_reader *nettrace_reader_create(struct nettrace_file *file, const GByteArray *wanted,
                                               GError **error)
{
    struct nettrace_reader *reader = g_new0(struct nettrace_reader, 1);

    reader->file = file;
    reader->wanted = wanted;
    reader->heap = g_ptr_array_new();
    reader->given_ns = file->first_ns;
    if (!nettrace_parser_init(&reader->parser, nettrace_storage_open(file->path, file->bytes, error),
                              file->path, &file->catalog, error))
        g_clear_pointer(&reader, nettrace_reader_destroy);
    return reader;
}

void nettrace_reader_destroy(struct nettrace_reader *reader)
{
    if (!reader)
        return;
    nettrace_parser_finish(&reader->parser);
    g_ptr_array_set_free_func(reader->heap, g_free);
    g_ptr_array_unref(reader->heap);
    g_free(reader->given);
    g_free(reader);
}

static inline bool precedes(const void *left, const void *right)
{
    const struct held *a = left;
    const struct held *b = right;

    return a->event.time_ns != b->event.time_ns ? a->event.time_ns < b->event.time_ns : a->order < b->order;
}

static void hold(struct nettrace_reader *reader, const struct nettrace_event *event)
{
    struct held *held = g_malloc(sizeof *held + event->size);

    held->event = *event;
    held->event.payload = memcpy(held->payload, event->payload, event->size);
    held->order = reader->count;
    reader->held_bytes += sizeof *held + event->size;
    heap_push(reader->heap, held, precedes);
}

static struct held *take_earliest(struct nettrace_reader *reader)
{
    struct held *earliest = heap_pop(reader->heap, precedes);

    reader->held_bytes -= sizeof *earliest + earliest->event.size;
    return earliest;
}

static bool can_give(const struct nettrace_reader *reader)
{
    return reader->heap->len &&
           (((struct held *)reader->heap->pdata[0])->event.time_ns <= reader->parser.settled_ns ||
            reader->held_bytes > MAX_HELD_BYTES);
}

static bool is_wanted(struct nettrace_reader *reader, const struct nettrace_type *type)
{
    enum nettrace_want want = reader->wanted->data[type->index];
    bool first = reader->last_type != type;

    reader->last_type = type;
    return want == NETTRACE_WANT_ALL || (want == NETTRACE_WANT_FIRST && first);
}

static bool read_on(struct nettrace_reader *reader, GError **error)
{
    const struct nettrace_file *file = reader->file;
    struct nettrace_event event;
    bool changed = false;

    while (!changed && !can_give(reader)) {
        if (!nettrace_parser_next(&reader->parser, &event)) {
            changed = reader->count != file->event_count;
            break;
        }
        reader->count++;
        changed = event.type->index >= reader->wanted->len || event.time_ns < file->first_ns ||
                  event.time_ns > file->last_ns;
        if (changed || !is_wanted(reader, event.type))
            continue;
        if (event.time_ns < reader->given_ns)
            return FAIL(error, "%s has events that are more than %d MB out of order", file->path,
                        MAX_HELD_BYTES >> 20);
        hold(reader, &event);
    }
    return !changed || FAIL(error, "%s changed while it was being read", file->path);
}

const struct nettrace_event *nettrace_reader_next(struct nettrace_reader *reader, GError **error)
{
    g_clear_pointer(&reader->given, g_free);
    if (!read_on(reader, error) || !reader->heap->len)
        return NULL;
    reader->given = take_earliest(reader);
    reader->given_ns = reader->given->event.time_ns;
    return &reader->given->event;
}
