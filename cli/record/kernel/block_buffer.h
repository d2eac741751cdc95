/*
 * The newest bytes of a stream, known by their offsets in it. They are read straight into blocks that are
 * used again: at perf's rates, the page faults of fresh memory would cost several percent of a CPU.
 * The caller locks, except to read the bytes of a loan.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_BLOCK_BUFFER_H
#define PAUSETRACE_CLI_RECORD_KERNEL_BLOCK_BUFFER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define BLOCK_BUFFER_BLOCK_BYTES (1 << 20)

struct block_buffer {
    GPtrArray *blocks; /* Owned, as are the spare ones; oldest first. */
    GPtrArray *spare;
    uint64_t start; /* Of the first block. */
    uint64_t end;   /* Of all that has been read. */
};

/* Bytes that stay as they are until block_buffer_return(), even if the buffer forgets them. */
struct block_buffer_loan {
    const uint8_t *bytes;
    size_t size;
    struct block_buffer_block *block;
};

void block_buffer_init(struct block_buffer *buffer);
void block_buffer_finish(struct block_buffer *buffer);

/* One read(), with its result. */
ssize_t block_buffer_read(struct block_buffer *buffer, int fd);

/* False if those bytes have not all arrived. They must not have been forgotten. */
bool block_buffer_copy(const struct block_buffer *buffer, uint64_t offset, void *to, size_t size);

void block_buffer_forget_before(struct block_buffer *buffer, uint64_t offset);

/* A list of struct block_buffer_loan, in order, which block_buffer_return() frees. */
GArray *block_buffer_lend(struct block_buffer *buffer, uint64_t start, uint64_t end);
void block_buffer_return(struct block_buffer *buffer, GArray *loans);

#endif
