#include "profiler/sources/helpers.h"

#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "profiler/base/system.h"
#include "profiler/clr/runtime.h"

/* One background GC takes three calls, and one from the GC before may still be stuck. */
#define HELPERS 4
#define HELPER_NAME "pausetrace-pipe"
#define START_LIMIT_NS (100 * NS_PER_MS)
#define SLICE_NS (500 * NS_PER_US)

/* A helper that is found asleep this many times in a row is waiting for the pause to end. */
#define LOOKS_ASLEEP 2
#define LOOK_INTERVAL_NS (250 * NS_PER_US)

struct helper {
    pthread_t thread;
    _Atomic uint32_t tid;
    bool started;
    atomic_bool idle;    /* Whoever clears this hands over the next call. */
    void (*run)(void *); /* NULL ends the thread. */
    void *argument;
    uint32_t call;             /* It grows by CALL_IN_EFFECT with each. */
    _Atomic uint32_t progress; /* A futex: the call and its stage, added. */
    sem_t called;
};

static struct helper helpers[HELPERS];
static _Thread_local struct helper *self;
static _Thread_local uint32_t own_call;

static void report(enum call_stage stage)
{
    self->progress = own_call + stage;
    syscall(SYS_futex, &self->progress, FUTEX_WAKE_PRIVATE, INT_MAX);
}

/* From Linux 6.12 a thread that asks for short turns gets a busy CPU sooner, though no more of it. */
static void ask_for_short_turns(void)
{
    struct {
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t runtime_ns, deadline_ns, period_ns;
    } attributes = {0};

    if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) != 0 ||
        attributes.policy != SCHED_OTHER)
        return;
    attributes.runtime_ns = SLICE_NS;
    syscall(SYS_sched_setattr, 0, &attributes, 0);
}

static void prepare(void *unused __attribute__((unused)))
{
    ask_for_short_turns();
    runtime_adopt_this_thread();
}

static void *serve(void *helper)
{
    self = helper;
    self->tid = this_tid();
    while (self->run) {
        own_call = self->call;
        report(CALL_BEGUN);
        self->run(self->argument);
        self->idle = true;
        report(CALL_IN_EFFECT);
        while (sem_wait(&self->called) != 0)
            continue;
    }
    return NULL;
}

static struct pending_call assign(struct helper *helper, void (*run)(void *), void *argument)
{
    helper->run = run;
    helper->argument = argument;
    helper->call += CALL_IN_EFFECT;
    return (struct pending_call){(uint32_t)(helper - helpers) + 1, helper->call};
}

void helpers_start(void)
{
    for (struct helper *helper = helpers; helper < helpers + HELPERS; helper++) {
        if (helper->started)
            continue;
        struct pending_call pending = assign(helper, prepare, NULL);
        sem_init(&helper->called, 0, 0);
        helper->started = start_thread(&helper->thread, HELPER_NAME, serve, helper);
        if (helper->started)
            helpers_await(pending, CALL_IN_EFFECT, START_LIMIT_NS);
    }
}

unsigned helpers_idle(void)
{
    unsigned count = 0;

    for (size_t i = 0; i < HELPERS; i++)
        count += helpers[i].idle;
    return count;
}

static struct pending_call hand_over(struct helper *helper, void (*run)(void *), void *argument)
{
    if (!atomic_exchange(&helper->idle, false))
        return (struct pending_call){0};
    struct pending_call pending = assign(helper, run, argument);

    sem_post(&helper->called);
    return pending;
}

struct pending_call helpers_call(void (*run)(void *), void *argument)
{
    struct pending_call pending = {0};

    for (size_t i = 0; i < HELPERS && !pending.helper; i++)
        pending = hand_over(&helpers[i], run, argument);
    return pending;
}

bool helpers_await(struct pending_call pending, enum call_stage stage, int64_t limit_ns)
{
    if (!pending.helper)
        return true;
    _Atomic uint32_t *progress = &helpers[pending.helper - 1].progress;
    int64_t deadline_ns = clock_ns(CLOCK_MONOTONIC) + limit_ns;

    for (uint32_t seen; (int32_t)((seen = *progress) - (pending.call + stage)) < 0;) {
        int64_t left_ns = deadline_ns - clock_ns(CLOCK_MONOTONIC);
        if (left_ns <= 0)
            return false;
        syscall(SYS_futex, progress, FUTEX_WAIT_PRIVATE, seen,
                &(struct timespec){left_ns / NS_PER_S, left_ns % NS_PER_S});
    }
    return true;
}

static bool is_asleep(const struct helper *helper)
{
    char path[64];
    char stat[64];

    snprintf(path, sizeof path, "/proc/self/task/%u/stat", (unsigned)helper->tid);
    return read_file(path, stat, sizeof stat) && strstr(stat, "(" HELPER_NAME ") S ");
}

bool helpers_await_while_awake(struct pending_call pending, int64_t limit_ns)
{
    int64_t deadline_ns = clock_ns(CLOCK_MONOTONIC) + limit_ns;
    int asleep = 0;

    while (!helpers_await(pending, CALL_IN_EFFECT, LOOK_INTERVAL_NS)) {
        bool begun = helpers_await(pending, CALL_BEGUN, 0);
        asleep = begun && is_asleep(&helpers[pending.helper - 1]) ? asleep + 1 : 0;
        if (asleep == LOOKS_ASLEEP || clock_ns(CLOCK_MONOTONIC) >= deadline_ns)
            return false;
    }
    return true;
}

bool helpers_note_suspension(void)
{
    if (self)
        report(CALL_IN_EFFECT);
    return self != NULL;
}

void helpers_stop(void)
{
    for (struct helper *helper = helpers; helper < helpers + HELPERS; helper++) {
        if (!helper->started)
            continue;
        while (!hand_over(helper, NULL, NULL).helper)
            nanosleep(&(struct timespec){.tv_nsec = NS_PER_MS}, NULL);
        pthread_join(helper->thread, NULL);
        helper->started = false;
    }
}
