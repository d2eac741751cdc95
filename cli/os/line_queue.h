/*
 * Lines on their way to a reader that may stall: a pager, a stopped terminal, a full pipe. A recorder that
 * waited for it would take no signals and look after no tracer, so the lines wait instead, up to a limit.
 */
#ifndef PAUSETRACE_CLI_OS_LINE_QUEUE_H
#define PAUSETRACE_CLI_OS_LINE_QUEUE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define OUTLET_LIMIT_BYTES (16 << 20)

struct outlet {
    int fd;           /* Borrowed. */
    GString *backlog; /* Owned. */
    int64_t dropped;  /* Texts that found the backlog full. */
    int failure;      /* The errno after which nothing more is written, or 0. */
};

void outlet_init(struct outlet *outlet, int fd);
void outlet_finish(struct outlet *outlet);

/* Adds whole lines to the backlog. */
void outlet_put(struct outlet *outlet, const char *text);

/* Writes until the backlog is empty, or for about `limit_ns`. Returns the bytes written. Main thread only. */
size_t outlet_flush(struct outlet *outlet, int64_t limit_ns);

#endif
