#include "cli/record/eventpipe/stream.h"

#include "cli/os/clock.h"
#include "converters/base/list.h"
#include "converters/nettrace/parser.h"
#include "converters/nettrace/runtime_events.h"

#define NAME "the event stream"

/*
 * The runtime sends all that it has ten times a second, in blocks of 100 KB. A block that had room for the
 * largest event is therefore the last of those.
 */
#define LAST_BLOCK_BYTES 32768

/*
 * Beyond this many threads, most of which have ended, the parser forgets them all. A stream that makes it
 * remember twice as many things is refused, as no runtime sends one.
 */
#define MOST_THREADS 262144
#define MOST_WEIGHT ((size_t)2 * MOST_THREADS)

/* No event can be from later than now, but for the error of a clock that had to be matched by guess. */
#define FUTURE_NS SECOND_NS

struct stream {
    const struct stream_reader *reader;
    struct nettrace_parser parser;
    bool parsing;
    bool refused;
    bool dry; /* The bytes have ended. */
    int64_t shift_ns;
};

static bool is_past(struct stream *stream, int64_t time_ns)
{
    stream->refused |= time_ns + stream->shift_ns > clock_now_ns() + FUTURE_NS;
    return !stream->refused;
}

static void pass_losses(struct stream *stream)
{
    LIST_EACH(const struct nettrace_loss, loss, stream->parser.threads.losses) {
        int64_t end_ns = loss->end_ns + stream->shift_ns;
        const int64_t fields[] = {loss->begin_ns + stream->shift_ns, end_ns,
                                  (int64_t)MIN(loss->count, UINT32_MAX)};
        if (is_past(stream, loss->end_ns))
            stream->reader->take(stream->reader->context,
                                 nettrace_record_create_host(NETTRACE_HOST_LOSS, end_ns, 0, fields,
                                                             G_N_ELEMENTS(fields), NULL));
    }
    list_clear(&stream->parser.threads.losses);
}

static size_t read_on(void *context, void *bytes, size_t size)
{
    struct stream *stream = context;

    if (stream->parsing) {
        pass_losses(stream);
        stream->refused |= nettrace_parser_weight(&stream->parser) > MOST_WEIGHT;
    }

    size_t count = stream->refused ? 0 : stream->reader->read(stream->reader->context, bytes, size);
    stream->dry |= !count;
    return count;
}

static void pass_event(struct stream *stream, const struct nettrace_event *event)
{
    const struct nettrace_type *type = event->type;
    bool is_public = g_str_has_prefix(type->name, NETTRACE_RUNTIME ":");

    if ((!is_public && !g_str_has_prefix(type->name, NETTRACE_PRIVATE ":")) || type->id > UINT16_MAX ||
        type->version > UINT8_MAX || event->size > NETTRACE_RECORD_MAX_BYTES || event->tid < 0 ||
        event->tid > INT32_MAX)
        return;

    struct nettrace_record_type kind = {is_public ? NETTRACE_PROVIDER_RUNTIME : NETTRACE_PROVIDER_PRIVATE,
                                        (uint8_t)type->version, (uint16_t)type->id};
    stream->reader->take(stream->reader->context,
                         nettrace_record_create(kind, event->time_ns + stream->shift_ns, (uint32_t)event->tid,
                                                event->payload, event->size));
}

static void parse(struct stream *stream)
{
    const struct stream_reader *reader = stream->reader;
    struct nettrace_parser *parser = &stream->parser;

    stream->shift_ns = reader->begin(reader->context, &parser->blocks.header);
    stream->parsing = true;
    for (struct nettrace_event event;
         nettrace_parser_next(parser, &event) && is_past(stream, event.time_ns);) {
        pass_losses(stream);
        pass_event(stream, &event);
        if (g_hash_table_size(parser->threads.by_key) > MOST_THREADS)
            nettrace_threads_forget(&parser->threads);
        if (nettrace_parser_ends_block(parser)) {
            bool last = parser->blocks.body_bytes < LAST_BLOCK_BYTES && !parser->blocks.partial;
            reader->settle(reader->context,
                           (last ? parser->latest_ns : parser->settled_ns) + stream->shift_ns);
        }
    }
    pass_losses(stream);
}

enum stream_end stream_read(const struct stream_reader *reader)
{
    struct stream stream = {.reader = reader};
    struct nettrace_catalog catalog;

    nettrace_catalog_init(&catalog);
    if (nettrace_parser_init(&stream.parser, nettrace_storage_open_stream(NAME, read_on, &stream, NULL), NAME,
                             &catalog, NULL))
        parse(&stream);

    enum stream_end end = stream.refused || stream.parser.damaged_blocks ? STREAM_DAMAGED
                          : stream.parser.end == NETTRACE_END            ? STREAM_WHOLE
                          : stream.dry                                   ? STREAM_CUT
                                                                         : STREAM_DAMAGED;
    nettrace_parser_finish(&stream.parser);
    nettrace_catalog_finish(&catalog);
    return end;
}
