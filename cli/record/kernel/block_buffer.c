#include "cli/record/kernel/block_buffer.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "converters/base/list.h"

/* More than perf delivers at one visit to the buffers of a few busy CPUs. */
#define MAX_SPARE_BLOCKS 32

struct spool_block {
    uint8_t *bytes;
    int holders;
};

/* The recorder forks often, and each fork would make every page that it shares fault again. */
static struct spool_block *create_block(void)
{
    struct spool_block *block = g_new0(struct spool_block, 1);

    block->bytes = mmap(NULL, SPOOL_BLOCK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block->bytes == MAP_FAILED)
        g_error("out of memory");
    madvise(block->bytes, SPOOL_BLOCK_BYTES, MADV_DONTFORK);
    return block;
}

static void destroy_block(void *block)
{
    munmap(((struct spool_block *)block)->bytes, SPOOL_BLOCK_BYTES);
    g_free(block);
}

static void add_block(struct spool *spool)
{
    GPtrArray *spare = spool->spare;
    struct spool_block *block = spare->len ? g_ptr_array_steal_index(spare, spare->len - 1) : create_block();

    block->holders = 1;
    g_ptr_array_add(spool->blocks, block);
}

static void let_go(struct spool *spool, struct spool_block *block)
{
    if (--block->holders > 0)
        return;
    if (spool->spare->len < MAX_SPARE_BLOCKS)
        g_ptr_array_add(spool->spare, block);
    else
        destroy_block(block);
}

/* From `offset` to `end`, or to the end of its block if that is nearer. */
static struct spool_loan piece_at(const struct spool *spool, uint64_t offset, uint64_t end)
{
    struct spool_block *block = spool->blocks->pdata[(offset - spool->start) / SPOOL_BLOCK_BYTES];
    size_t inside = offset % SPOOL_BLOCK_BYTES;

    return (struct spool_loan){block->bytes + inside, MIN(end - offset, SPOOL_BLOCK_BYTES - inside), block};
}

void spool_init(struct spool *spool)
{
    *spool = (struct spool){g_ptr_array_new(), g_ptr_array_new_with_free_func(destroy_block), 0, 0};
}

void spool_finish(struct spool *spool)
{
    g_ptr_array_set_free_func(spool->blocks, destroy_block);
    g_ptr_array_unref(spool->blocks);
    g_ptr_array_unref(spool->spare);
}

ssize_t spool_read(struct spool *spool, int fd)
{
    if (spool->end - spool->start == (uint64_t)spool->blocks->len * SPOOL_BLOCK_BYTES)
        add_block(spool);

    struct spool_block *last = spool->blocks->pdata[spool->blocks->len - 1];
    size_t used = spool->end % SPOOL_BLOCK_BYTES;
    ssize_t size = read(fd, last->bytes + used, SPOOL_BLOCK_BYTES - used);
    spool->end += (uint64_t)MAX(size, 0);
    return size;
}

bool spool_copy(const struct spool *spool, uint64_t offset, void *to, size_t size)
{
    if (offset + size > spool->end)
        return false;
    for (size_t done = 0; done < size;) {
        struct spool_loan piece = piece_at(spool, offset + done, offset + size);
        memcpy((uint8_t *)to + done, piece.bytes, piece.size);
        done += piece.size;
    }
    return true;
}

void spool_forget_before(struct spool *spool, uint64_t offset)
{
    for (; spool->start + SPOOL_BLOCK_BYTES <= MIN(offset, spool->end); spool->start += SPOOL_BLOCK_BYTES)
        let_go(spool, g_ptr_array_steal_index(spool->blocks, 0));
}

GArray *spool_lend(struct spool *spool, uint64_t start, uint64_t end)
{
    GArray *loans = NULL;

    while (start < end) {
        struct spool_loan piece = piece_at(spool, start, end);
        piece.block->holders++;
        *LIST_ADD(loans, struct spool_loan) = piece;
        start += piece.size;
    }
    return loans;
}

void spool_return(struct spool *spool, GArray *loans)
{
    LIST_EACH(const struct spool_loan, loan, loans)
        let_go(spool, loan->block);
    list_clear(&loans);
}
