/* A cmocka test that writes a recording and reads it with the plugin's source. Its state is a perf_case. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_CASE_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_CASE_H

#include "tests/unit/support/perf_writer.h"
#include "tests/unit/support/source_graph.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

struct perf_case {
    struct perf_writer writer;
    struct source_graph graph;
};

int perf_case_set_up(void **state);
int perf_case_tear_down(void **state);
#define PERF_CASE(test) cmocka_unit_test_setup_teardown(test, perf_case_set_up, perf_case_tear_down)

/* Replaces what the graph found before. */
bool perf_case_read(struct perf_case *c, const void *bytes, size_t size);

/* Finishes the writer, and fails the test unless its file can be read. */
void perf_case_read_written(struct perf_case *c);

#endif
