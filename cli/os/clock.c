#include "cli/os/clock.h"

#include <errno.h>
#include <glib.h>
#include <time.h>

#define RETRY_US 10000

int64_t clock_now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND_NS + now.tv_nsec;
}

bool clock_poll(struct pollfd *descriptors, nfds_t count, int64_t deadline_ns)
{
    int ready;

    do {
        int64_t left_ns = deadline_ns - clock_now_ns();
        struct timespec left = {MAX(left_ns, 0) / SECOND_NS, MAX(left_ns, 0) % SECOND_NS};
        ready = ppoll(descriptors, count, &left, NULL);
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

bool clock_await_readable(int fd, int64_t deadline_ns)
{
    return clock_poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, deadline_ns);
}

bool clock_retry(int64_t deadline_ns)
{
    if (clock_now_ns() >= deadline_ns)
        return false;
    g_usleep(RETRY_US);
    return true;
}
