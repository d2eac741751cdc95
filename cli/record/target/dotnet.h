/* What kind of .NET a process runs, or a program would. The runtime itself is not asked. */
#ifndef PAUSETRACE_CLI_RECORD_TARGET_DOTNET_H
#define PAUSETRACE_CLI_RECORD_TARGET_DOTNET_H

#include <stdbool.h>
#include <sys/types.h>

enum dotnet_kind {
    DOTNET_NONE,
    DOTNET_CORECLR,
    DOTNET_NATIVE_AOT,
};

enum dotnet_kind dotnet_kind(pid_t pid);
bool dotnet_is_on_musl(pid_t pid);

/* False too for one that has yet to start its GC. */
bool dotnet_has_server_gc(pid_t pid);

/* Such as "10.0.1", for g_free(); or NULL. */
char *dotnet_version(pid_t pid);

/* The same of a program's file. Only NativeAOT can be told from that. */
bool dotnet_program_is_native_aot(const char *path);
bool dotnet_program_is_on_musl(const char *path);

#endif
