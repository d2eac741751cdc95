#include "cli/record/target/file_limit.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>

#include "cli/message.h"
#include "cli/os/child.h"
#include "cli/os/clock.h"
#include "cli/os/proc.h"

#define TRY_LIMIT_NS (20 * SECOND_NS)

static uint64_t cost_mib(rlim_t limit)
{
    return (limit / CHAR_BIT + (1 << 19)) >> 20;
}

void file_limit_lower_own(rlim_t most)
{
    struct rlimit own;

    if (!getrlimit(RLIMIT_NOFILE, &own) && own.rlim_max > most &&
        !setrlimit(RLIMIT_NOFILE, &(struct rlimit){MIN(own.rlim_cur, most), most}))
        message("the command may open %" PRIu64 " files, not %" PRIu64
                ", for which LTTng's library would take %" PRIu64 " MiB",
                (uint64_t)most, (uint64_t)own.rlim_max, cost_mib(own.rlim_max));
}

/* Raising takes a capability, and the kernel's own limit may have come down since the process started. */
static bool try_raising(const void *limit, G_GNUC_UNUSED GString *answer, GError **error)
{
    return (!setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) && !setrlimit(RLIMIT_NOFILE, limit)) ||
           FAIL(error, "not allowed");
}

struct file_limit_loan file_limit_lower(pid_t pid, rlim_t most)
{
    struct proc_file_limits limits = proc_file_limits(pid);
    struct file_limit_loan loan = {pid, {limits.soft, limits.hard}};

    if (limits.hard <= most)
        return (struct file_limit_loan){0};
    if (child_call(try_raising, &loan.before, TRY_LIMIT_NS, NULL, NULL) == CHILD_SUCCEEDED &&
        !prlimit(pid, RLIMIT_NOFILE, &(struct rlimit){MIN(limits.soft, most), most}, &loan.before))
        return loan;
    message("process %d may open %" PRIu64 " files, for which LTTng 2.13's library takes %" PRIu64
            " MiB of its memory for good; a recorder with CAP_SYS_RESOURCE avoids that",
            pid, limits.hard, cost_mib(limits.hard));
    return (struct file_limit_loan){0};
}

void file_limit_restore(const struct file_limit_loan *loan)
{
    if (loan->pid && prlimit(loan->pid, RLIMIT_NOFILE, &loan->before, NULL) && errno != ESRCH)
        message("cannot raise the limit on open files of process %d again: %s", loan->pid, g_strerror(errno));
}
