/* A test's own folder. Pass both functions to cmocka: the test then starts in it, and it is deleted
 * afterwards. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_SCRATCH_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_SCRATCH_H

int scratch_enter(void **state);
int scratch_leave(void **state);

#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

#endif
