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

#define SPOOL_BLOCK_BYTES (1 << 20)

struct spool {
    GPtrArray *blocks; /* Owned, as are the spare ones; oldest first. */
    GPtrArray *spare;
    uint64_t start; /* Of the first block. */
    uint64_t end;   /* Of all that has been read. */
};

/* Bytes that stay as they are until spool_return(), even if the spool forgets them. */
struct spool_loan {
    const uint8_t *bytes;
    size_t size;
    struct spool_block *block;
};

void spool_init(struct spool *spool);
void spool_finish(struct spool *spool);

/* One read(), with its result. */
ssize_t spool_read(struct spool *spool, int fd);

/* False if those bytes have not all arrived. They must not have been forgotten. */
bool spool_copy(const struct spool *spool, uint64_t offset, void *to, size_t size);

void spool_forget_before(struct spool *spool, uint64_t offset);

/* A list of struct spool_loan, in order, which spool_return() frees. */
GArray *spool_lend(struct spool *spool, uint64_t start, uint64_t end);
void spool_return(struct spool *spool, GArray *loans);

#endif
