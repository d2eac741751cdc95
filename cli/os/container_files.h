/* Names in the files that container engines and the kubelet keep below `root`: for g_free(), or NULL. */
#ifndef PAUSETRACE_CLI_OS_CONTAINER_FILES_H
#define PAUSETRACE_CLI_OS_CONTAINER_FILES_H

/* `id` has 64 hexadecimal digits. `home` is that of the user whose rootless engine may own it, or NULL. */
char *container_files_name(const char *root, const char *id, const char *home);

/* "namespace/pod". */
char *container_files_pod(const char *root, const char *uid);

#endif
