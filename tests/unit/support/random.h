/* The seeded generator of the property tests. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_RANDOM_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_RANDOM_H

#include <stdint.h>

/* Starts round `round` of a test. PAUSETRACE_SEED in the environment gives other rounds. */
void random_seed(unsigned round);

uint64_t random_bits(void);

/* From `low` to `high`, both included. */
int64_t random_between(int64_t low, int64_t high);

#endif
