/* The limit on open files is lower while liblttng-ust loads, and never left so. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <signal.h>
#include <unistd.h>

#include "cli/os/child.h"
#include "cli/record/target/file_limit.h"

static void assert_limits(pid_t pid, rlim_t soft, rlim_t hard)
{
    struct rlimit now;

    assert_int_equal(prlimit(pid, RLIMIT_NOFILE, NULL, &now), 0);
    assert_int_equal(now.rlim_cur, soft);
    assert_int_equal(now.rlim_max, hard);
}

static void a_process_gets_its_limits_back_or_keeps_them(G_GNUC_UNUSED void **state)
{
    pid_t pid = child_fork(SIGKILL);

    while (pid == 0)
        pause();
    assert_int_equal(prlimit(pid, RLIMIT_NOFILE, &(struct rlimit){500, 599}, NULL), 0);

    bool may_raise = !prlimit(pid, RLIMIT_NOFILE, &(struct rlimit){500, 600}, NULL);
    rlim_t hard = may_raise ? 600 : 599;
    assert_int_equal(file_limit_lower(pid, hard).pid, 0);

    struct file_limit_loan loan = file_limit_lower(pid, 200);
    assert_limits(pid, may_raise ? 200 : 500, may_raise ? 200 : hard);
    file_limit_restore(&loan);
    assert_limits(pid, 500, hard);
    child_kill(&pid);
}

static void a_command_inherits_a_lower_one(G_GNUC_UNUSED void **state)
{
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){100, 600}), 0);
    file_limit_lower_own(700);
    assert_limits(0, 100, 600);
    file_limit_lower_own(200);
    assert_limits(0, 100, 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_process_gets_its_limits_back_or_keeps_them),
        cmocka_unit_test(a_command_inherits_a_lower_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
