/* Plays one pause on a simulated machine of two CPUs, in the shapes that the real runtime and kernel give it.
 */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_ONE_PAUSE_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_ONE_PAUSE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "tests/unit/support/simulation.h"

#define COLLECTOR SIM_PID
#define WORKER (SIM_PID + 1)
#define NATIVE (SIM_PID + 2)
#define NEIGHBOUR 900
#define START_MS 100

extern struct simulation sim;

/* Times are milliseconds from the start of the pause. */
void at(double ms);

void assert_part(const struct pause *pause, enum part part, double ms);
void assert_warned(const char *text);

/* The collector runs on CPU 0, and `other` on CPU 1. */
void begin_with(struct trace_facts kernel, int64_t other, bool server);

void begin(int64_t other);
void suspended(enum tp_gc_kind kind);
const struct pause *end_at(double ms);
void displace(double from_ms, int64_t by, double to_ms);

/* The suspender looks at the other threads once a millisecond. */
void poll_between(int from_ms, int to_ms);

void signal_thread(int64_t tid);
void report_stop(int64_t tid, const char *name);
void tell_cgroup(struct tp_cgroup_counters counters);
void sample_cgroup(int64_t throttled_ms, int64_t periods);
void sample_thread(int64_t cpu_ms, int64_t delay_ms, int64_t sleeps);
int clear_simulation(G_GNUC_UNUSED void **state);

#define TEST(name) cmocka_unit_test_teardown(name, clear_simulation)

#endif
