/*
 * Lines on their way to a reader that may stall: a pager, a stopped terminal, a full pipe. A recorder that
 * waited for it would take no signals and look after no tracer, so the lines wait instead, up to a limit.
 */
#ifndef PAUSETRACE_CLI_OS_LINE_QUEUE_H
#define PAUSETRACE_CLI_OS_LINE_QUEUE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define LINE_QUEUE_LIMIT_BYTES (16 << 20)

struct line_queue {
    int fd;           /* Borrowed. */
    GString *backlog; /* Owned. */
    int64_t dropped;  /* Texts that found the backlog full. */
    int failure;      /* The errno after which nothing more is written, or 0. */
};

void line_queue_init(struct line_queue *queue, int fd);
void line_queue_finish(struct line_queue *queue);

/* Adds whole lines to the backlog. */
void line_queue_put(struct line_queue *queue, const char *text);

/* Writes until the backlog is empty, or for about `limit_ns`. Returns the bytes written. Main thread only. */
size_t line_queue_flush(struct line_queue *queue, int64_t limit_ns);

#endif
