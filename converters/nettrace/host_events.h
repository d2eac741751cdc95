/*
 * The provider `Pausetrace`: what a recorder on the host adds to the runtime's events, in the nettrace files
 * that it writes. Every field is a signed 64-bit number, or a string. -1 stands for what is not known.
 */
#ifndef PAUSETRACE_NETTRACE_HOST_EVENTS_H
#define PAUSETRACE_NETTRACE_HOST_EVENTS_H

#include <stdint.h>

#define NETTRACE_HOST "Pausetrace"

enum nettrace_host_event {
    NETTRACE_HOST_PROCESS = 1, /* Begins each file, and comes again if anything in it changes. */
    NETTRACE_HOST_THREAD,      /* Comes before a thread's first event, with the id that the kernel traces. */
    NETTRACE_HOST_CGROUP,      /* Two come before a pause's end: the counters at its start, and at its end. */
    NETTRACE_HOST_STALL,       /* Comes before the runtime's end of a stall, with its length. */
    NETTRACE_HOST_LOSS,        /* Events are missing between two times. `count` is 0 if it is not known. */
};

/* A payload has the numbers, and then the strings. Each list ends with NULL. */
struct nettrace_host_layout {
    const char *name;
    const char *const *numbers;
    const char *const *strings;
};

const struct nettrace_host_layout *nettrace_host_layout(enum nettrace_host_event event);

#endif
