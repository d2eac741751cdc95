#include "profiler/base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "tp/values.h"

int64_t clock_ns(clockid_t clock)
{
    struct timespec time;

    return clock_gettime(clock, &time) == 0 ? time.tv_sec * NS_PER_S + time.tv_nsec : TP_UNKNOWN;
}

uint32_t this_tid(void)
{
    static _Thread_local uint32_t tid;

    if (!tid)
        tid = (uint32_t)gettid();
    return tid;
}

const char *this_thread_comm(char comm[COMM_SIZE])
{
    static const char unnamed[] = "unnamed";

    if (prctl(PR_GET_NAME, comm) != 0 || !comm[0])
        memcpy(comm, unnamed, sizeof unnamed);
    return comm;
}

int open_for_reading(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC);
}

void close_and_forget(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

bool read_descriptor(int fd, char *text, size_t size)
{
    ssize_t length = fd < 0 ? 0 : pread(fd, text, size - 1, 0);

    if (length > 0 && text[length - 1] == '\n')
        length--;
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

bool read_file(const char *path, char *text, size_t size)
{
    int fd = open_for_reading(path);
    bool found = read_descriptor(fd, text, size);

    close_and_forget(&fd);
    return found;
}

bool wait_until(sem_t *semaphore, int64_t deadline_ns)
{
    struct timespec deadline = {.tv_sec = deadline_ns / NS_PER_S, .tv_nsec = deadline_ns % NS_PER_S};

    while (sem_clockwait(semaphore, CLOCK_MONOTONIC, &deadline) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    /* A thread that runs managed code needs its faults, and the signal that stops it for a GC. */
    const int needed[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGRTMIN};
    sigset_t blocked;
    sigset_t previous;

    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof needed / sizeof *needed; i++)
        sigdelset(&blocked, needed[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &previous);
    bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (started)
        pthread_setname_np(*thread, name);
    return started;
}
