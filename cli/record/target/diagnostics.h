/* A client for the diagnostics socket of a .NET runtime. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_DIAGNOSTICS_H
#define PAUSETRACE_CLI_RECORD_TARGET_DIAGNOSTICS_H

#include <stdint.h>
#include <sys/types.h>

#include "converters/base/error.h"

/* The path of the diagnostics socket that the process has open, as it sees it, for g_free(); or NULL. */
char *diagnostics_find_socket(pid_t pid);

/* Pointers are borrowed. */
struct attach_request {
    const char *clsid;
    const char *library;
    const char *options;
};

/*
 * Asks the runtime to load a profiler, and gives its HRESULT. Nothing is sent unless that very process
 * listens on the socket.
 */
bool diagnostics_attach(pid_t pid, const char *socket_path, const struct attach_request *request,
                        uint32_t *result, GError **error);

#endif
