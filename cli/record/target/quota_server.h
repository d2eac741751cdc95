/*
 * Tells profilers of the CPU quotas above their cgroup namespace, as tp/quota.h describes. A process learns
 * only of the cgroups that it is in, and gets only their cpu.stat files, opened for reading.
 */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_QUOTA_SERVER_H
#define PAUSETRACE_CLI_RECORD_TARGET_QUOTA_SERVER_H

struct quota_server;

/*
 * Listens in LTTng's run folder, on a thread of its own. While another recording does, or the folder cannot
 * be written, it tries again each second.
 */
struct quota_server *quota_server_create(const char *run_folder);

/* Accepts NULL. */
void quota_server_destroy(struct quota_server *server);

#endif
