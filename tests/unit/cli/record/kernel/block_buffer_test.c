/* A buffer gives back the stream's own bytes, across its blocks and while it uses them again. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

#include "cli/record/kernel/block_buffer.h"
#include "converters/base/list.h"

#define BLOCK ((uint64_t)BLOCK_BUFFER_BLOCK_BYTES)
#define STREAM_BYTES (12 * BLOCK + 100)

static uint8_t stream[STREAM_BYTES];
static struct block_buffer buffer;
static int fd;

static int set_up(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (size_t i = 0; i < STREAM_BYTES; i++)
        stream[i] = (uint8_t)g_rand_int(random);
    block_buffer_init(&buffer);
    fd = memfd_create("stream", 0);
    return pwrite(fd, stream, STREAM_BYTES, 0) != STREAM_BYTES;
}

static int tear_down(G_GNUC_UNUSED void **state)
{
    block_buffer_finish(&buffer);
    return close(fd);
}

static void read_keeping(uint64_t kept, uint64_t until)
{
    while (buffer.end < until) {
        assert_true(block_buffer_read(&buffer, fd) > 0);
        block_buffer_forget_before(&buffer, buffer.end - MIN(kept, buffer.end));
    }
}

static void a_copy_spans_blocks_and_ends_with_the_stream(G_GNUC_UNUSED void **state)
{
    uint8_t copy[104];

    read_keeping(BLOCK, STREAM_BYTES);
    assert_true(block_buffer_copy(&buffer, STREAM_BYTES - sizeof copy, copy, sizeof copy));
    assert_memory_equal(copy, stream + STREAM_BYTES - sizeof copy, sizeof copy);
    assert_false(block_buffer_copy(&buffer, STREAM_BYTES - sizeof copy + 1, copy, sizeof copy));
}

static void a_loan_outlasts_forgetting(G_GNUC_UNUSED void **state)
{
    uint64_t offset = BLOCK - 5;

    read_keeping(3 * BLOCK, 3 * BLOCK);
    GArray *loans = block_buffer_lend(&buffer, offset, 2 * BLOCK + 7);
    read_keeping(0, STREAM_BYTES);
    LIST_EACH(const struct block_buffer_loan, loan, loans) {
        assert_memory_equal(loan->bytes, stream + offset, loan->size);
        offset += loan->size;
    }
    assert_int_equal(offset, 2 * BLOCK + 7);
    block_buffer_return(&buffer, loans);
}

static long page_faults(void)
{
    struct rusage usage;

    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt;
}

static void a_full_buffer_touches_no_new_memory_even_after_a_fork(G_GNUC_UNUSED void **state)
{
    read_keeping(3 * BLOCK, 4 * BLOCK);

    pid_t child = fork();
    if (child == 0)
        _exit(0);
    waitpid(child, NULL, 0);

    long before = page_faults();
    read_keeping(3 * BLOCK, STREAM_BYTES);
    assert_in_range(page_faults() - before, 0, BLOCK / 4096);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_copy_spans_blocks_and_ends_with_the_stream),
        TEST(a_loan_outlasts_forgetting),
        TEST(a_full_buffer_touches_no_new_memory_even_after_a_fork),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
