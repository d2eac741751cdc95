#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

#include "cli/os/child.h"

static GMutex lock;
static int stage;

static void *work_slowly(G_GNUC_UNUSED void *unused)
{
    g_mutex_lock(&lock);
    g_atomic_int_set(&stage, 1);
    g_usleep(50000);
    g_atomic_int_set(&stage, 2);
    g_mutex_unlock(&lock);
    return NULL;
}

static void a_fork_waits_for_the_thread_that_holds_the_lock(G_GNUC_UNUSED void **state)
{
    int status;

    child_hold_across_fork(&lock);
    GThread *thread = g_thread_new("worker", work_slowly, NULL);
    while (!g_atomic_int_get(&stage))
        g_thread_yield();

    pid_t child = fork();
    if (!child)
        _exit(stage == 2 && g_mutex_trylock(&lock) ? 0 : 1);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    g_thread_join(thread);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_fork_waits_for_the_thread_that_holds_the_lock)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
