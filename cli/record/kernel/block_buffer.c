#include "cli/record/kernel/block_buffer.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "converters/base/list.h"

/* More than perf delivers at one visit to the buffers of a few busy CPUs. */
#define MAX_SPARE_BLOCKS 32

struct block_buffer_block {
    uint8_t *bytes;
    int holders;
};

/* The recorder forks often, and each fork would make every page that it shares fault again. */
static struct block_buffer_block *create_block(void)
{
    struct block_buffer_block *block = g_new0(struct block_buffer_block, 1);

    block->bytes =
        mmap(NULL, BLOCK_BUFFER_BLOCK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block->bytes == MAP_FAILED)
        g_error("out of memory");
    madvise(block->bytes, BLOCK_BUFFER_BLOCK_BYTES, MADV_DONTFORK);
    return block;
}

static void destroy_block(void *block)
{
    munmap(((struct block_buffer_block *)block)->bytes, BLOCK_BUFFER_BLOCK_BYTES);
    g_free(block);
}

static void add_block(struct block_buffer *buffer)
{
    GPtrArray *spare = buffer->spare;
    struct block_buffer_block *block =
        spare->len ? g_ptr_array_steal_index(spare, spare->len - 1) : create_block();

    block->holders = 1;
    g_ptr_array_add(buffer->blocks, block);
}

static void let_go(struct block_buffer *buffer, struct block_buffer_block *block)
{
    if (--block->holders > 0)
        return;
    if (buffer->spare->len < MAX_SPARE_BLOCKS)
        g_ptr_array_add(buffer->spare, block);
    else
        destroy_block(block);
}

/* From `offset` to `end`, or to the end of its block if that is nearer. */
static struct block_buffer_loan piece_at(const struct block_buffer *buffer, uint64_t offset, uint64_t end)
{
    struct block_buffer_block *block =
        buffer->blocks->pdata[(offset - buffer->start) / BLOCK_BUFFER_BLOCK_BYTES];
    size_t inside = offset % BLOCK_BUFFER_BLOCK_BYTES;

    return (struct block_buffer_loan){block->bytes + inside,
                                      MIN(end - offset, BLOCK_BUFFER_BLOCK_BYTES - inside), block};
}

void block_buffer_init(struct block_buffer *buffer)
{
    *buffer = (struct block_buffer){g_ptr_array_new(), g_ptr_array_new_with_free_func(destroy_block), 0, 0};
}

void block_buffer_finish(struct block_buffer *buffer)
{
    g_ptr_array_set_free_func(buffer->blocks, destroy_block);
    g_ptr_array_unref(buffer->blocks);
    g_ptr_array_unref(buffer->spare);
}

ssize_t block_buffer_read(struct block_buffer *buffer, int fd)
{
    if (buffer->end - buffer->start == (uint64_t)buffer->blocks->len * BLOCK_BUFFER_BLOCK_BYTES)
        add_block(buffer);

    struct block_buffer_block *last = buffer->blocks->pdata[buffer->blocks->len - 1];
    size_t used = buffer->end % BLOCK_BUFFER_BLOCK_BYTES;
    ssize_t size = read(fd, last->bytes + used, BLOCK_BUFFER_BLOCK_BYTES - used);
    buffer->end += (uint64_t)MAX(size, 0);
    return size;
}

bool block_buffer_copy(const struct block_buffer *buffer, uint64_t offset, void *to, size_t size)
{
    if (offset + size > buffer->end)
        return false;
    for (size_t done = 0; done < size;) {
        struct block_buffer_loan piece = piece_at(buffer, offset + done, offset + size);
        memcpy((uint8_t *)to + done, piece.bytes, piece.size);
        done += piece.size;
    }
    return true;
}

void block_buffer_forget_before(struct block_buffer *buffer, uint64_t offset)
{
    for (; buffer->start + BLOCK_BUFFER_BLOCK_BYTES <= MIN(offset, buffer->end);
         buffer->start += BLOCK_BUFFER_BLOCK_BYTES)
        let_go(buffer, g_ptr_array_steal_index(buffer->blocks, 0));
}

GArray *block_buffer_lend(struct block_buffer *buffer, uint64_t start, uint64_t end)
{
    GArray *loans = NULL;

    while (start < end) {
        struct block_buffer_loan piece = piece_at(buffer, start, end);
        piece.block->holders++;
        *LIST_ADD(loans, struct block_buffer_loan) = piece;
        start += piece.size;
    }
    return loans;
}

void block_buffer_return(struct block_buffer *buffer, GArray *loans)
{
    LIST_EACH(const struct block_buffer_loan, loan, loans)
        let_go(buffer, loan->block);
    list_clear(&loans);
}
