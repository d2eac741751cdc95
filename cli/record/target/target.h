/* What is recorded: a command that we run, or a process that we attach to. It also owns our signals. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_TARGET_H
#define PAUSETRACE_CLI_RECORD_TARGET_TARGET_H

#include <signal.h>

#include "cli/record/target/attach.h"

struct target {
    const struct settings *settings; /* Borrowed. */
    enum source_choice source;       /* How it is traced: never SOURCE_AUTO. */
    uint32_t tag;                    /* The one that its events carry. */
    GStrv environment;               /* Owned: the command's, with the profiler. */
    pid_t child;                     /* The command, while it runs. */
    struct attachment attachment;
    int signal_fd; /* Readable when target_take_signals() has work. */
    sigset_t original_mask;
    bool ended;       /* The process is gone. */
    bool interrupted; /* The user asked to end a recording that has no command to pass that on to. */
    bool signalled;   /* A signal has asked us, or through us the command, to end. */
    int exit_status;  /* The command's, as a shell would give it. */
};

/*
 * Checks what can be checked at once, and picks the source. From here on, signals wait for
 * target_take_signals().
 */
bool target_init(struct target *target, const struct settings *settings, uint32_t tag, GError **error);

/* Turns from the profiler to EventPipe, and says so, with the cause. False if EventPipe will not do. */
bool target_fall_back(struct target *target, const char *cause);

/* Runs the command, if there is one. Fails too if a signal has asked us to end already. */
bool target_start(struct target *target, GError **error);

/* Passes signals on to the command, and updates `ended` and `interrupted`. Never waits. */
void target_take_signals(struct target *target);

/* The ids of its processes that run now, as they see themselves: a list of int64_t, for list_clear(). */
GArray *target_list_running(const struct target *target);

/* Once the session is gone: waits for the profiler to detach. */
void target_release(struct target *target);

/* Waits for the command to end. */
void target_finish(struct target *target);

#endif
