/* CLOCK_MONOTONIC, the clock of the traces, and waiting by it. */
#ifndef PAUSETRACE_CLI_OS_CLOCK_H
#define PAUSETRACE_CLI_OS_CLOCK_H

#include <poll.h>
#include <stdbool.h>
#include <stdint.h>

#include "converters/base/duration.h"

#define NEVER_NS INT64_MAX

int64_t clock_now_ns(void);

/* Waits until a descriptor is ready, which gives true, or until the deadline. */
bool clock_poll(struct pollfd *descriptors, nfds_t count, int64_t deadline_ns);
bool clock_await_readable(int fd, int64_t deadline_ns);

/* For loops that ask until something holds: sleeps a moment, or is false once the deadline has passed. */
bool clock_retry(int64_t deadline_ns);

#endif
