/* Gives a nettrace file's events in the order in which they are stored, which is by thread. */
#ifndef PAUSETRACE_NETTRACE_PARSER_H
#define PAUSETRACE_NETTRACE_PARSER_H

#include "converters/nettrace/threads.h"
#include "converters/nettrace/types.h"

struct nettrace_event {
    const struct nettrace_type *type; /* Borrowed from the catalog. */
    int64_t time_ns;
    int64_t pid; /* This and the next are -1 if the file does not say. */
    int64_t tid;
    const uint8_t *payload; /* Borrowed until the next event. */
    uint32_t size;
};

/* The header of an event, or before format 6 of a row of metadata. What it leaves out is as in the last. */
struct nettrace_row {
    uint32_t type_id;
    uint32_t sequence;
    uint64_t thread;
    uint64_t writer; /* The thread whose events `sequence` counts. */
    uint64_t ticks;
    uint32_t labels;
    uint32_t size;
    bool sorted;
};

struct nettrace_parser {
    struct nettrace_blocks blocks;
    struct nettrace_threads threads;
    int64_t settled_ns; /* No event that is still to come is earlier. */
    int64_t latest_ns;  /* Of all so far. */
    /* NETTRACE_OTHER, until it is NETTRACE_END, NETTRACE_CUT or NETTRACE_DAMAGED. */
    enum nettrace_block_kind end;
    uint64_t damaged_blocks; /* Those that were read only in part. What they held counts as lost. */

    /* Private. */
    struct nettrace_catalog *catalog; /* Borrowed. */
    GHashTable *types;                /* By id, borrowed from the catalog. */
    GHashTable *versions;             /* By list of labels, the version that it states, plus one. */
    const struct nettrace_type *last_type;
    uint32_t last_type_id;
    struct cursor rows; /* The rest of the block in hand. */
    struct nettrace_row row;
    bool compressed;
    uint64_t ticks[2];  /* The earliest and the latest of that block. */
    int64_t doubted_ns; /* Since when damage may have hidden events, or -1. */
};

/* The storage is as for nettrace_blocks_init(). The parser must not be moved. Finish it even after a failure.
 */
bool nettrace_parser_init(struct nettrace_parser *parser, struct nettrace_storage *storage, const char *path,
                          struct nettrace_catalog *catalog, GError **error);
void nettrace_parser_finish(struct nettrace_parser *parser);

/* How many threads, types and losses it remembers. A stream that never ends could make that any number. */
size_t nettrace_parser_weight(const struct nettrace_parser *parser);

/* Whether the last event was the last of its block. */
static inline bool nettrace_parser_ends_block(const struct nettrace_parser *parser)
{
    return !parser->rows.left;
}

/* False at the end, whichever kind it is. */
bool nettrace_parser_next(struct nettrace_parser *parser, struct nettrace_event *event);

#endif
