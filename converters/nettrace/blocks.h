/*
 * Splits a nettrace file into its header and its blocks. Formats 4 and 5 wrap each in a serialised object,
 * and format 6 in four bytes. The specifications are NetTraceFormat_v5.md and NetTraceFormat.md in
 * microsoft/perfview.
 */
#ifndef PAUSETRACE_NETTRACE_BLOCKS_H
#define PAUSETRACE_NETTRACE_BLOCKS_H

#include "converters/nettrace/encoding.h"
#include "converters/nettrace/storage.h"

/* Times and offsets stay below this, so that their sums cannot overflow. */
#define NETTRACE_MAX_TIME_NS (INT64_C(1) << 61)

struct nettrace_header {
    uint32_t format; /* A file of format 5 calls itself 4. */
    uint32_t pointer_bytes;
    uint64_t ticks_per_second;
    int64_t start_ns;        /* On the file's own clock. */
    int64_t clock_offset_ns; /* From that to the time of day, to within a millisecond. */
    int64_t pid;             /* This and the next are -1 if the file does not say. */
    int64_t cpus;
};

/* As format 6 numbers them. */
enum nettrace_block_kind {
    NETTRACE_END = 0,
    NETTRACE_TRACE = 1,
    NETTRACE_EVENTS = 2,
    NETTRACE_METADATA = 3,
    NETTRACE_SEQUENCE_POINT = 4,
    NETTRACE_THREADS = 6,
    NETTRACE_REMOVED_THREADS = 7,
    NETTRACE_LABELS = 8,
    NETTRACE_OTHER = 256,
    NETTRACE_CUT,     /* The file ends without saying so. */
    NETTRACE_DAMAGED, /* What follows is no block. */
};

struct nettrace_blocks {
    struct nettrace_storage *storage; /* Owned, as is the next. */
    GByteArray *buffer;
    struct nettrace_header header;
    size_t body_bytes; /* Of the last block. */
    bool partial;      /* The last block lacks its end. */
};

/* Takes over the storage, which is NULL if it did not open. `path` is for the error. */
bool nettrace_blocks_init(struct nettrace_blocks *blocks, struct nettrace_storage *storage, const char *path,
                          GError **error);
void nettrace_blocks_finish(struct nettrace_blocks *blocks);

/* The body holds until the next call. */
enum nettrace_block_kind nettrace_blocks_next(struct nettrace_blocks *blocks, struct cursor *body);

/* -1 if it is out of range. */
int64_t nettrace_ticks_to_ns(const struct nettrace_header *header, uint64_t ticks);

#endif
