#include "cli/os/line_queue.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "cli/os/clock.h"

#define TICK_US 20000

/*
 * A timer interrupts a write that blocks. O_NONBLOCK would reach the command, which shares the descriptor,
 * and poll() is no guide: a terminal with little room passes it, and what cannot be written never does.
 */
struct ticker {
    struct sigaction old_action;
    sigset_t old_mask;
};

static void on_tick(G_GNUC_UNUSED int signal_number)
{
}

static void ticker_start(struct ticker *ticker)
{
    sigset_t alarm;

    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_tick}, &ticker->old_action);
    sigprocmask(SIG_UNBLOCK, &alarm, &ticker->old_mask);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, TICK_US}, {0, TICK_US}}, NULL);
}

static void ticker_stop(const struct ticker *ticker)
{
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);

    /* Discards a tick that no thread has taken yet, which the default action would make fatal. */
    signal(SIGALRM, SIG_IGN);
    sigaction(SIGALRM, &ticker->old_action, NULL);
    sigprocmask(SIG_SETMASK, &ticker->old_mask, NULL);
}

void line_queue_init(struct line_queue *queue, int fd)
{
    *queue = (struct line_queue){.fd = fd, .backlog = g_string_new(NULL)};
}

void line_queue_finish(struct line_queue *queue)
{
    g_string_free(g_steal_pointer(&queue->backlog), TRUE);
}

void line_queue_put(struct line_queue *queue, const char *text)
{
    if (queue->backlog->len + strlen(text) > LINE_QUEUE_LIMIT_BYTES)
        queue->dropped++;
    else if (!queue->failure)
        g_string_append(queue->backlog, text);
}

/* Whole lines that a pipe takes in one piece, so that the command's own output falls between lines. */
static size_t piece_length(const char *text, size_t length)
{
    const char *last_end = memrchr(text, '\n', MIN(length, PIPE_BUF));

    return last_end ? (size_t)(last_end + 1 - text) : MIN(length, PIPE_BUF);
}

size_t line_queue_flush(struct line_queue *queue, int64_t limit_ns)
{
    GString *backlog = queue->backlog;
    struct pollfd room = {.fd = queue->fd, .events = POLLOUT};
    int64_t deadline_ns = clock_now_ns() + limit_ns;
    size_t written = 0;
    struct ticker ticker;

    if (!backlog->len)
        return 0;
    ticker_start(&ticker);
    do {
        const char *rest = backlog->str + written;
        ssize_t size = write(queue->fd, rest, piece_length(rest, backlog->len - written));
        if (size >= 0)
            written += (size_t)size;
        else if (errno == EAGAIN)
            clock_poll(&room, 1, deadline_ns);
        else if (errno != EINTR)
            queue->failure = errno;
    } while (written < backlog->len && !queue->failure && clock_now_ns() < deadline_ns);
    ticker_stop(&ticker);
    g_string_erase(backlog, 0, queue->failure ? -1 : (gssize)written);
    return written;
}
