/* A client for the diagnostics socket of a .NET runtime. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_DIAGNOSTICS_H
#define PAUSETRACE_CLI_RECORD_TARGET_DIAGNOSTICS_H

#include <stdint.h>
#include <sys/types.h>

#include "converters/base/error.h"

/* The path of the diagnostics socket that the process has open, as it sees it, for g_free(); or NULL. */
char *diagnostics_find_socket(pid_t pid);

/* That the socket is still at that path. It is not connected to. */
bool diagnostics_check_reach(pid_t pid, const char *socket_path, GError **error);

/* These add to a command's payload. The second is false for a text that the runtime cannot take. */
void diagnostics_put_number(GByteArray *payload, uint32_t number);
bool diagnostics_put_text(GByteArray *payload, const char *text);

/* Returns the connection, or -1. Nothing is sent unless that very process listens on the socket. */
int diagnostics_send(pid_t pid, uint8_t command_set, uint8_t command, const GByteArray *payload,
                     int64_t limit_ns, GError **error);

struct diagnostics_reply {
    bool accepted;
    uint64_t value; /* An HRESULT, or what the command gives. */
};

/* Reads no byte beyond the reply. */
bool diagnostics_receive(int connection, pid_t pid, int64_t limit_ns, struct diagnostics_reply *reply,
                         GError **error);

/* Pointers are borrowed. */
struct attach_request {
    const char *clsid;
    const char *library;
    const char *options;
};

/* Asks the runtime to load a profiler, and gives its HRESULT. */
bool diagnostics_attach(pid_t pid, const struct attach_request *request, uint32_t *result, GError **error);

#endif
