#include "cli/record/target/target.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "cli/record/target/dotnet.h"
#include "cli/record/target/environment.h"
#include "cli/record/target/file_limit.h"
#include "cli/record/target/obstacles.h"
#include "converters/base/list.h"

/* A shell's exit statuses. */
#define EXIT_CANNOT_RUN 126
#define EXIT_NOT_FOUND 127
#define EXIT_SIGNAL_BASE 128

/* LTTng makes its buffers when the first process arrives, which by default waits only 3 s for them. */
#define REGISTER_TIMEOUT_MS "15000"

static bool is_ignored(int signal_number)
{
    struct sigaction action;
    return !sigaction(signal_number, NULL, &action) && action.sa_handler == SIG_IGN;
}

static bool catch_signals(struct target *target, GError **error)
{
    static const int caught[] = {SIGINT, SIGTERM, SIGQUIT, SIGUSR1, SIGUSR2, SIGCHLD, SIGPIPE};
    sigset_t signals;

    sigemptyset(&signals);
    for (size_t i = 0; i < G_N_ELEMENTS(caught); i++)
        sigaddset(&signals, caught[i]);
    if (!is_ignored(SIGHUP))
        sigaddset(&signals, SIGHUP);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &target->original_mask);
    target->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    return target->signal_fd >= 0 || FAIL(error, "cannot catch signals: %s", g_strerror(errno));
}

static bool prepare_command(struct target *target, GError **error)
{
    target->environment = g_get_environ();

    g_auto(GStrv) changes = environment_changes(target->settings, target->tag, target->environment, error);
    for (char **change = changes; change && *change; change++) {
        g_auto(GStrv) pair = g_strsplit(*change, "=", 2);
        target->environment = g_environ_setenv(target->environment, pair[0], pair[1], TRUE);
    }
    target->environment =
        g_environ_setenv(target->environment, "LTTNG_UST_REGISTER_TIMEOUT", REGISTER_TIMEOUT_MS, FALSE);
    return changes != NULL;
}

static bool turn_to_eventpipe(struct target *target)
{
    const struct settings *settings = target->settings;

    if (settings->source != SOURCE_AUTO || settings_profiler_option(settings) ||
        target->source != SOURCE_PROFILER ||
        (!settings->command && !obstacles_check_socket(target->attachment.pid, NULL)))
        return false;
    target->source = SOURCE_EVENTPIPE;
    return true;
}

static const char *what_is_missed(const struct settings *settings)
{
    return settings->ranges == RANGES_AUTO ? "types, stacks or ranges" : "types or stacks";
}

bool target_fall_back(struct target *target, const char *cause)
{
    g_autofree char *line = g_strdelimit(g_strdup(cause), "\n", ' ');

    if (!turn_to_eventpipe(target))
        return false;
    message("using EventPipe, which gives no %s, because %s", what_is_missed(target->settings), line);
    return true;
}

/* Only the program itself can be looked into, and not what a script will run. */
static bool choose_for_command(struct target *target, GError **error)
{
    const struct settings *settings = target->settings;
    g_autofree char *program = g_find_program_in_path(settings->command[0]);
    const char *cause = NULL;

    if (program && dotnet_program_is_native_aot(program))
        cause = "the program is NativeAOT, which takes no profiler; only a build for CoreCLR does";
    else if (program && !settings->profiler_path && dotnet_program_is_on_musl(program))
        cause = "the program is built for musl, and the profiler for glibc; publish it for glibc";
    if (cause)
        return target_fall_back(target, cause) || FAIL(error, "%s", cause);
    return prepare_command(target, error);
}

static bool choose_for_process(struct target *target, GError **error)
{
    const struct settings *settings = target->settings;
    pid_t pid = target->attachment.pid;

    if (!target->attachment.preloaded && !obstacles_check_socket(pid, error))
        return false;

    GArray *obstacles = obstacles_to_profiler(pid, settings);
    g_autofree char *brief = obstacles_in_brief(obstacles);
    g_autofree char *full = obstacles_in_full(obstacles);
    bool blocked = obstacles_any_sure(obstacles);
    obstacles_clear(&obstacles);
    if (!blocked)
        return true;
    if (turn_to_eventpipe(target)) {
        message("using EventPipe, which gives no %s, because process %d cannot take the profiler: %s; "
                "'pausetrace doctor --pid %d' says what would fix that",
                what_is_missed(settings), pid, brief, pid);
        return true;
    }

    const char *option = settings_profiler_option(settings);
    return FAIL(error, "%s%s%s%s", full, option ? "\nWithout " : "", option ? option : "",
                option ? ", it can be recorded through EventPipe as it is." : "");
}

bool target_init(struct target *target, const struct settings *settings, uint32_t tag, GError **error)
{
    bool by_eventpipe = settings->source == SOURCE_EVENTPIPE;

    *target = (struct target){.settings = settings,
                              .source = by_eventpipe ? SOURCE_EVENTPIPE : SOURCE_PROFILER,
                              .tag = tag,
                              .signal_fd = -1};
    if (!catch_signals(target, error))
        return false;
    if (settings->command)
        return by_eventpipe || choose_for_command(target, error);
    if (!attachment_init(&target->attachment, (pid_t)settings->pid, error))
        return false;
    if (target->attachment.preloaded)
        target->tag = target->attachment.preloaded_tag;
    return by_eventpipe ? obstacles_check_socket(target->attachment.pid, error)
                        : choose_for_process(target, error);
}

static bool run_command(struct target *target, GError **error)
{
    char **command = target->settings->command;
    bool profiled = target->source == SOURCE_PROFILER;
    posix_spawnattr_t attributes;

    if (profiled)
        file_limit_lower_own(FILE_LIMIT_MOST);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &target->original_mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int failure = posix_spawnp(&target->child, command[0], NULL, &attributes, command,
                               profiled ? target->environment : environ);
    posix_spawnattr_destroy(&attributes);
    if (!failure)
        return true;
    target->child = 0;
    target->exit_status = failure == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
    return FAIL(error, "cannot run %s: %s", command[0], g_strerror(failure));
}

bool target_start(struct target *target, GError **error)
{
    target_take_signals(target);
    if (target->interrupted)
        return FAIL(error, "interrupted before the recording began");
    return !target->settings->command || run_command(target, error);
}

static void take_signal(struct target *target, const struct signalfd_siginfo *signal)
{
    int number = (int)signal->ssi_signo;

    if (number == SIGCHLD || number == SIGPIPE)
        return;

    bool asks_to_end = number != SIGUSR1 && number != SIGUSR2;
    target->signalled |= asks_to_end;
    if (!target->child) {
        target->interrupted |= asks_to_end;
        return;
    }

    /* The terminal sends Ctrl-C to the whole process group, so the command has had it. */
    bool from_keyboard = signal->ssi_code == SI_KERNEL && number != SIGHUP;
    if (!from_keyboard || getpgid(target->child) != getpgrp())
        kill(target->child, number);
}

void target_take_signals(struct target *target)
{
    struct signalfd_siginfo signal;
    int status;

    while (read(target->signal_fd, &signal, sizeof signal) == sizeof signal)
        take_signal(target, &signal);
    if (target->child && waitpid(target->child, &status, WNOHANG) == target->child) {
        target->exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_SIGNAL_BASE + WTERMSIG(status);
        target->child = 0;
        target->ended = true;
    }
    if (!target->settings->command && !attachment_is_alive(&target->attachment))
        target->ended = true;
}

GArray *target_list_running(const struct target *target)
{
    GArray *pids = NULL;

    if (target->child)
        proc_list_family(target->child, &pids);
    else if (!target->settings->command && attachment_is_alive(&target->attachment))
        *LIST_ADD(pids, int64_t) = proc_inner_pid(target->attachment.pid);
    return pids;
}

void target_release(struct target *target)
{
    attachment_finish(&target->attachment);
}

void target_finish(struct target *target)
{
    while (target->child) {
        clock_await_readable(target->signal_fd, NEVER_NS);
        target_take_signals(target);
    }
    if (target->signal_fd >= 0)
        close(target->signal_fd);
    g_strfreev(target->environment);
}
