#include "cli/record/eventpipe/pump_client.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/os/child.h"
#include "cli/os/clock.h"

/* The pump may itself be waiting for the runtime, for two sessions in a row. */
#define ANSWER_LIMIT_NS (4 * EVENTPIPE_LIMIT_NS)

bool pump_client_init(struct pump_client *client, const struct pump_plan *plan, GError **error)
{
    int ends[2];

    *client = (struct pump_client){.fd = -1};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
        return FAIL(error, "cannot make a socket: %s", g_strerror(errno));

    /* It learns of our death from the socket, and needs no signal. */
    pid_t child = child_fork(0);
    if (child == 0) {
        const int kept[] = {ends[1], plan->journal.file_fd, plan->journal.news_fd};
        close(ends[0]);
        child_close_all_but(kept, G_N_ELEMENTS(kept));
        pump_run(plan, ends[1]);
        _exit(EXIT_SUCCESS);
    }
    if (child < 0)
        g_set_error(error, PAUSETRACE_ERROR, 0, "cannot start a child process: %s", g_strerror(errno));
    close(ends[1]);
    *client = (struct pump_client){.child = MAX(child, 0), .fd = ends[0]};
    return child > 0 && pump_client_ask(client, PUMP_TELL, 0, NULL, error) &&
           (!*client->status.failure || FAIL(error, "%s", client->status.failure));
}

void pump_client_finish(struct pump_client *client)
{
    child_kill(&client->child);
    if (client->fd >= 0)
        close(client->fd);
    client->fd = -1;
}

bool pump_client_ask(struct pump_client *client, enum pump_verb verb, int64_t number, const char *path,
                     GError **error)
{
    struct pump_request request = {.verb = verb, .number = number};
    struct pump_status status;

    if (path && g_strlcpy(request.path, path, sizeof request.path) >= sizeof request.path)
        return FAIL(error, "the path %s is too long", path);
    if (client->child && send(client->fd, &request, sizeof request, MSG_NOSIGNAL) == sizeof request &&
        clock_await_readable(client->fd, clock_now_ns() + ANSWER_LIMIT_NS) &&
        recv(client->fd, &status, sizeof status, 0) == sizeof status) {
        client->status = status;
        return true;
    }
    pump_client_finish(client);
    return FAIL(error, "the process that reads the runtime's events was killed, or does not answer");
}
