/* A reader that stalls holds up no flush, and gets whole lines in their order once it reads again. */
#include <errno.h>
#include <fcntl.h>
#include <pty.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cmocka.h>

#include "cli/os/clock.h"
#include "cli/os/line_queue.h"

#define FLUSH_NS (5 * MILLISECOND_NS)
#define LINES 1000

/* Some lines are longer than a pipe takes in one piece. */
static GString *put_lines(struct line_queue *queue)
{
    GString *all = g_string_new(NULL);

    for (int i = 0; i < LINES; i++) {
        g_autofree char *line = g_strdup_printf("%*d\n", i * 37 % 6000, i);
        line_queue_put(queue, line);
        g_string_append(all, line);
    }
    return all;
}

static void stall_then_read(int reader, int writer)
{
    struct line_queue queue;
    g_autoptr(GString) got = g_string_new(NULL);
    int flags = fcntl(writer, F_GETFL);

    line_queue_init(&queue, writer);
    g_autoptr(GString) sent = put_lines(&queue);
    while (line_queue_flush(&queue, FLUSH_NS))
        continue;
    assert_true(queue.backlog->len > 0);
    assert_int_equal(fcntl(writer, F_GETFL), flags);

    while (got->len < sent->len) {
        char block[65536];
        line_queue_flush(&queue, 0);
        assert_true(clock_await_readable(reader, clock_now_ns() + 60 * SECOND_NS));
        g_string_append_len(got, block, read(reader, block, sizeof block));
    }
    assert_true(g_string_equal(got, sent));
    assert_int_equal(queue.dropped, 0);
    line_queue_finish(&queue);
    close(reader);
    close(writer);
}

static void a_pipe_may_stall(G_GNUC_UNUSED void **state)
{
    int ends[2];

    assert_int_equal(pipe(ends), 0);
    stall_then_read(ends[0], ends[1]);
}

static void a_pipe_that_another_program_made_non_blocking_may_stall(G_GNUC_UNUSED void **state)
{
    int ends[2];

    assert_int_equal(pipe2(ends, O_NONBLOCK), 0);
    stall_then_read(ends[0], ends[1]);
}

static void a_socket_may_stall(G_GNUC_UNUSED void **state)
{
    int ends[2];

    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    stall_then_read(ends[0], ends[1]);
}

static void a_terminal_may_stall(G_GNUC_UNUSED void **state)
{
    struct termios raw = {0};
    int screen;
    int terminal;

    cfmakeraw(&raw);
    assert_int_equal(openpty(&screen, &terminal, NULL, &raw, NULL), 0);
    stall_then_read(screen, terminal);
}

static void lines_past_the_limit_are_counted_and_left_out_whole(G_GNUC_UNUSED void **state)
{
    g_autofree char *line = g_strdup_printf("%999d\n", 0);
    const int room = LINE_QUEUE_LIMIT_BYTES / 1000;
    struct line_queue queue;

    line_queue_init(&queue, -1);
    for (int i = 0; i < room + 3; i++)
        line_queue_put(&queue, line);
    assert_int_equal(queue.dropped, 3);
    assert_int_equal(queue.backlog->len, room * 1000);
    line_queue_finish(&queue);
}

static void assert_gives_up(int fd, int failure)
{
    struct line_queue queue;

    line_queue_init(&queue, fd);
    line_queue_put(&queue, "one\n");
    line_queue_flush(&queue, FLUSH_NS);
    line_queue_put(&queue, "two\n");
    assert_int_equal(queue.failure, failure);
    assert_int_equal(queue.backlog->len, 0);
    line_queue_finish(&queue);
}

static void a_reader_that_has_gone_ends_the_wait(G_GNUC_UNUSED void **state)
{
    int ends[2];

    signal(SIGPIPE, SIG_IGN);
    assert_int_equal(pipe(ends), 0);
    close(ends[0]);
    assert_gives_up(ends[1], EPIPE);
    close(ends[1]);
}

static void so_does_a_descriptor_that_cannot_be_written(G_GNUC_UNUSED void **state)
{
    int ends[2];

    assert_int_equal(pipe(ends), 0);
    assert_gives_up(ends[0], EBADF);
    close(ends[0]);
    close(ends[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipe_may_stall),
        cmocka_unit_test(a_socket_may_stall),
        cmocka_unit_test(a_terminal_may_stall),
        cmocka_unit_test(lines_past_the_limit_are_counted_and_left_out_whole),
        cmocka_unit_test(a_reader_that_has_gone_ends_the_wait),
        cmocka_unit_test(so_does_a_descriptor_that_cannot_be_written),
        cmocka_unit_test(a_pipe_that_another_program_made_non_blocking_may_stall),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
