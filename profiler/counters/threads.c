#include "profiler/counters/threads.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "profiler/emit/emit.h"

#define RECENT_SUSPENDERS 8
#define LEAST_SLOTS 256
#define OWN_SCHEDSTAT "/proc/thread-self/schedstat"
#define SERVER_THREAD_NAME ".NET Server GC"
#define BACKGROUND_THREAD_NAME ".NET BGC"
#define PREEMPTED_NS (100 * NS_PER_US)
#define MOST_TRIES 3

/* While an entry is being filled. No thread has this id. */
#define CLAIMED UINT32_MAX

struct schedstat {
    _Atomic uint32_t tid; /* 0 if the entry is free. */
    int fd;
};

/* Any application thread can suspend, so these take turns. Only the suspender touches them. */
static struct schedstat suspenders[RECENT_SUSPENDERS];
static unsigned next_to_replace;

/* A thread's entry is at its id modulo the size, or soon after that. */
struct table {
    struct schedstat *entries; /* Never freed, so that it outlasts every callback. */
    size_t size;
    _Atomic bool used; /* The other two may be read only once this is set. */
};

/* Server GC's threads live as long as the process. A background GC's can end when it has been idle. */
static struct table collectors;
static struct table background_threads;
static pthread_once_t tables_made = PTHREAD_ONCE_INIT;

static const struct tp_thread_counters unknown = {TP_UNKNOWN, TP_UNKNOWN, TP_UNKNOWN,
                                                  TP_UNKNOWN, TP_UNKNOWN, TP_UNKNOWN};

static struct schedstat *find(struct schedstat *entries, size_t count, uint32_t tid)
{
    for (size_t i = 0; i < count; i++)
        if (entries[(tid + i) % count].tid == tid)
            return &entries[(tid + i) % count];
    return NULL;
}

static struct schedstat *look_up(const struct table *table, uint32_t tid)
{
    return table->used ? find(table->entries, table->size, tid) : NULL;
}

/* There is at most a heap for each CPU. A background GC has a thread for each, and may be replacing some. */
static void make_tables(void)
{
    long cpus = sysconf(_SC_NPROCESSORS_CONF);
    size_t size = cpus > LEAST_SLOTS / 2 ? (size_t)cpus * 2 : LEAST_SLOTS;
    struct schedstat *entries = calloc(size * 2, sizeof *entries);

    if (!entries)
        return;
    collectors.entries = entries;
    background_threads.entries = entries + size;
    collectors.size = background_threads.size = size;
}

static void fill(struct schedstat *entry, uint32_t tid, const char *path)
{
    entry->fd = open_for_reading(path);
    entry->tid = tid;
}

static void release(struct schedstat *entry)
{
    if (entry->tid)
        close_and_forget(&entry->fd);
    entry->tid = 0;
}

static void remember(struct table *table, uint32_t tid, const char *path)
{
    pthread_once(&tables_made, make_tables);
    if (look_up(table, tid))
        return;
    for (size_t i = 0; i < table->size; i++) {
        struct schedstat *entry = &table->entries[(tid + i) % table->size];
        uint32_t vacant = 0;
        if (atomic_compare_exchange_strong(&entry->tid, &vacant, CLAIMED)) {
            fill(entry, tid, path);
            table->used = true;
            return;
        }
    }
}

static int64_t read_run_delay(int fd)
{
    char text[80];

    /* A kernel that does not keep these numbers shows "0 0 0". */
    if (!read_descriptor(fd, text, sizeof text) || strcmp(text, "0 0 0") == 0)
        return TP_UNKNOWN;
    const char *second = strchr(text, ' ');
    return second ? strtoll(second, NULL, 10) : TP_UNKNOWN;
}

/* The run delay comes last, because reading the clock often costs the thread its CPU. */
static struct tp_thread_counters read_own_once(int schedstat_fd)
{
    struct tp_thread_counters counters = unknown;
    struct rusage usage;

    if (getrusage(RUSAGE_THREAD, &usage) == 0) {
        counters.kernel_ns = usage.ru_stime.tv_sec * NS_PER_S + usage.ru_stime.tv_usec * NS_PER_US;
        counters.minor_faults = usage.ru_minflt;
        counters.major_faults = usage.ru_majflt;
        counters.voluntary_switches = usage.ru_nvcsw;
    }
    counters.cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
    counters.run_delay_ns = read_run_delay(schedstat_fd);
    return counters;
}

/* A sample in which the thread was preempted may be older than its event's time stamp. */
static struct tp_thread_counters read_own(int schedstat_fd)
{
    for (int tries = 1;; tries++) {
        int64_t start_ns = clock_ns(CLOCK_MONOTONIC);
        struct tp_thread_counters counters = read_own_once(schedstat_fd);
        if (tries == MOST_TRIES || clock_ns(CLOCK_MONOTONIC) - start_ns < PREEMPTED_NS)
            return counters;
    }
}

void threads_sample_suspender(void)
{
    if (!ENABLED(thread_counters))
        return;
    struct schedstat *own = find(suspenders, RECENT_SUSPENDERS, this_tid());
    struct tp_thread_counters counters = own ? read_own(own->fd) : unknown;

    /* An entry that cannot be read was that of a dead thread with the same id. */
    if (counters.run_delay_ns == TP_UNKNOWN) {
        if (!own)
            own = &suspenders[next_to_replace++ % RECENT_SUSPENDERS];
        release(own);
        fill(own, this_tid(), OWN_SCHEDSTAT);
        counters = read_own(own->fd);
    }
    EMIT(thread_counters, this_tid(), &counters);
}

void threads_sample_collector(void)
{
    if (!ENABLED(thread_counters))
        return;
    const struct schedstat *own = look_up(&collectors, this_tid());
    if (!own)
        own = look_up(&background_threads, this_tid());
    int fd = own ? own->fd : open_for_reading(OWN_SCHEDSTAT);

    struct tp_thread_counters counters = read_own(fd);
    EMIT(thread_counters, this_tid(), &counters);
    if (!own)
        close_and_forget(&fd);
}

/* What pthread_getcpuclockid gives, from a tid: see make_thread_cpuclock in the kernel. */
static clockid_t cpu_clock_of(uint32_t tid)
{
    return (clockid_t)(~tid << 3 | 6);
}

/* Also frees the entries of threads that have ended. */
static void sample_others(struct table *table)
{
    if (!table->used || !ENABLED(thread_counters))
        return;
    for (struct schedstat *other = table->entries; other < table->entries + table->size; other++) {
        uint32_t tid = other->tid;
        if (!tid || tid == CLAIMED || tid == this_tid())
            continue;
        struct tp_thread_counters counters = unknown;
        counters.run_delay_ns = read_run_delay(other->fd);
        counters.cpu_ns = clock_ns(cpu_clock_of(tid));
        if (counters.cpu_ns == TP_UNKNOWN)
            release(other);
        else
            EMIT(thread_counters, tid, &counters);
    }
}

void threads_sample_other_collectors(void)
{
    sample_others(&collectors);
}

void threads_sample_background(void)
{
    sample_others(&background_threads);
}

bool threads_caller_is_background_gc(void)
{
    return strcmp(this_thread_comm((char[COMM_SIZE]){0}), BACKGROUND_THREAD_NAME) == 0;
}

void threads_note_new(void)
{
    if (!ENABLED(thread_counters) || !threads_caller_is_background_gc())
        return;
    remember(&background_threads, this_tid(), OWN_SCHEDSTAT);
    threads_sample_collector();
}

/* /proc may be that of an outer pid namespace. The last id on the line NSpid is the thread's own view. */
static uint32_t own_view_of(uint32_t task)
{
    char path[64];
    char status[4096];

    snprintf(path, sizeof path, "/proc/self/task/%u/status", task);
    char *line = read_file(path, status, sizeof status) ? strstr(status, "\nNSpid:\t") : NULL;
    if (!line)
        return task;
    *strchrnul(line + 1, '\n') = '\0';
    return (uint32_t)strtoul(strrchr(line, '\t'), NULL, 10);
}

static void examine(uint32_t task)
{
    char path[64];
    char name[COMM_SIZE];

    snprintf(path, sizeof path, "/proc/self/task/%u/comm", task);
    read_file(path, name, sizeof name);
    snprintf(path, sizeof path, "/proc/self/task/%u/schedstat", task);
    if (strcmp(name, SERVER_THREAD_NAME) == 0)
        remember(&collectors, own_view_of(task), path);
    else if (strcmp(name, BACKGROUND_THREAD_NAME) == 0)
        remember(&background_threads, own_view_of(task), path);
}

bool threads_find_collectors(void)
{
    DIR *tasks = opendir("/proc/self/task");
    if (!tasks)
        return false;

    for (struct dirent *task; (task = readdir(tasks));)
        if (task->d_name[0] != '.')
            examine((uint32_t)strtoul(task->d_name, NULL, 10));
    closedir(tasks);
    return collectors.used;
}

void threads_finish(void)
{
    for (size_t i = 0; i < RECENT_SUSPENDERS; i++)
        release(&suspenders[i]);
    for (size_t i = 0; i < collectors.size; i++) {
        release(&collectors.entries[i]);
        release(&background_threads.entries[i]);
    }
    collectors.used = background_threads.used = false;
}
