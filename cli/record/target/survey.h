/* What a running process is, and how it would be recorded with no options. Its runtime is not asked. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_SURVEY_H
#define PAUSETRACE_CLI_RECORD_TARGET_SURVEY_H

#include "cli/record/target/dotnet.h"
#include "cli/record/target/obstacles.h"

/* Pointers are owned, but for `source`. The texts are other people's, and may hold any byte. */
struct survey {
    pid_t pid;
    char *user;
    char *command;
    char *container;       /* Or its pod or systemd unit; or NULL. */
    enum dotnet_kind kind; /* DOTNET_NONE too if it cannot be looked into. */
    bool musl;
    char *version;      /* Or NULL. */
    const char *source; /* "profiler", "eventpipe" or "none". */
    GError *refusal;    /* Why it has no diagnostics socket that can be used, or NULL. */
    GArray *obstacles;  /* To the profiler. */
};

/* Of a process that is closed to this user, only the names of its threads can show that. */
bool survey_is_dotnet(pid_t pid);

void survey_init(struct survey *survey, pid_t pid);
void survey_finish(struct survey *survey);

/* Such as ".NET 10.0.1, musl", for g_free(). */
char *survey_describe_runtime(const struct survey *survey);

#endif
