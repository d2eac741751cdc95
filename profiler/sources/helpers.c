#include "profiler/sources/helpers.h"

#include <stdatomic.h>

#include "profiler/clr/runtime.h"
#include "profiler/system.h"

/* One background GC takes three calls, and each can be stuck until the same later GC ends. */
#define HELPERS 3
#define START_LIMIT_NS (100 * NS_PER_MS)

struct helper {
    pthread_t thread;
    bool started;
    atomic_bool idle;    /* Whoever clears this hands over the next call. */
    void (*run)(void *); /* NULL ends the thread. */
    void *argument;
    atomic_uint calls;
    atomic_uint calls_in_effect;
    sem_t called;
    sem_t progressed;
};

static struct helper helpers[HELPERS];
static _Thread_local struct helper *self;

static void report_effect(void)
{
    unsigned calls = self->calls;

    if (atomic_exchange(&self->calls_in_effect, calls) != calls)
        sem_post(&self->progressed);
}

static void adopt(void *unused __attribute__((unused)))
{
    runtime_adopt_this_thread();
}

static void *serve(void *helper)
{
    self = helper;
    while (self->run) {
        self->run(self->argument);
        unsigned call = self->calls;
        self->idle = true;
        if (atomic_exchange(&self->calls_in_effect, call) != call)
            sem_post(&self->progressed);
        while (sem_wait(&self->called) != 0)
            continue;
    }
    self = NULL;
    return NULL;
}

void helpers_start(void)
{
    int64_t deadline_ns = clock_ns(CLOCK_MONOTONIC) + START_LIMIT_NS;

    for (struct helper *helper = helpers; helper < helpers + HELPERS; helper++) {
        if (helper->started)
            continue;
        helper->run = adopt;
        sem_init(&helper->called, 0, 0);
        sem_init(&helper->progressed, 0, 0);
        struct ticket ticket = {helper, ++helper->calls};
        helper->started = start_thread(&helper->thread, "pausetrace-pipe", serve, helper);
        if (helper->started)
            helpers_await(ticket, deadline_ns);
    }
}

static struct ticket hand_over(struct helper *helper, void (*run)(void *), void *argument)
{
    if (!atomic_exchange(&helper->idle, false))
        return (struct ticket){0};
    struct ticket ticket = {helper, ++helper->calls};

    while (sem_trywait(&helper->progressed) == 0)
        continue;
    helper->run = run;
    helper->argument = argument;
    sem_post(&helper->called);
    return ticket;
}

struct ticket helpers_call(void (*run)(void *), void *argument)
{
    struct ticket ticket = {0};

    for (size_t i = 0; i < HELPERS && !ticket.helper; i++)
        ticket = hand_over(&helpers[i], run, argument);
    return ticket;
}

void helpers_await(struct ticket ticket, int64_t deadline_ns)
{
    while (ticket.helper && (int)(ticket.helper->calls_in_effect - ticket.call) < 0 &&
           wait_until(&ticket.helper->progressed, deadline_ns))
        continue;
}

bool helpers_note_suspension(void)
{
    if (self)
        report_effect();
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
