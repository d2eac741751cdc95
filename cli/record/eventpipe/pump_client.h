/* The recorder's end of the pump. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_PUMP_CLIENT_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_PUMP_CLIENT_H

#include "cli/record/eventpipe/pump.h"

struct pump_client {
    pid_t child; /* 0 if there is none. */
    int fd;
    struct pump_status status; /* As of the last answer. */
};

/* Unless the plan is for a command, it returns once the session is open. */
bool pump_client_init(struct pump_client *client, const struct pump_plan *plan, GError **error);
void pump_client_finish(struct pump_client *client);

/*
 * Fails if the pump does not answer, and then kills it, so that it holds the process up no longer. `path` may
 * be NULL.
 */
bool pump_client_ask(struct pump_client *client, enum pump_verb verb, int64_t number, const char *path,
                     GError **error);

#endif
