#include "cli/record/target/dotnet.h"

#include <string.h>

#include "cli/os/libraries.h"
#include "cli/os/proc.h"

#define CORECLR "libcoreclr.so"
#define MUSL "ld-musl-"

/* Debuggers find each runtime by such a symbol. A single-file program has CoreCLR in itself. */
#define CORECLR_SYMBOL "DotNetRuntimeInfo"
#define NATIVE_AOT_SECTION "__managedcode"

#define VERSION_MARK "@(#)Version "

static char *program_of(pid_t pid)
{
    return g_strdup_printf("/proc/%d/exe", pid);
}

bool dotnet_program_is_native_aot(const char *path)
{
    return libraries_file_has_section(path, NATIVE_AOT_SECTION);
}

/* Any of Alpine's programs is on musl, and may run a runtime that is not. So this must be .NET's own. */
bool dotnet_program_is_on_musl(const char *path)
{
    g_autofree char *loader = libraries_file_loader(path);
    g_autofree char *version =
        loader && strstr(loader, MUSL) ? libraries_file_text(path, VERSION_MARK) : NULL;

    return version;
}

enum dotnet_kind dotnet_kind(pid_t pid)
{
    g_autofree char *program = program_of(pid);

    if (proc_has_library(pid, CORECLR) || libraries_file_exports(program, CORECLR_SYMBOL))
        return DOTNET_CORECLR;
    return dotnet_program_is_native_aot(program) ? DOTNET_NATIVE_AOT : DOTNET_NONE;
}

bool dotnet_is_on_musl(pid_t pid)
{
    g_autofree char *program = program_of(pid);
    g_autofree char *loader = libraries_file_loader(program);

    return (loader && strstr(loader, MUSL)) || proc_has_library(pid, MUSL);
}

bool dotnet_has_server_gc(pid_t pid)
{
    return proc_has_thread(pid, ".NET Server GC");
}

/* The version of a runtime's file has the patch in its hundreds, and a year after it: 10.0.125.57005. */
char *dotnet_version(pid_t pid)
{
    g_autofree char *program = program_of(pid);
    g_autofree char *text = proc_has_library(pid, CORECLR) ? libraries_text(pid, CORECLR, VERSION_MARK)
                                                           : libraries_file_text(program, VERSION_MARK);
    g_auto(GStrv) parts = g_strsplit(text ? text : "", ".", 4);
    guint64 numbers[3];

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        if (!parts[i] || !g_ascii_string_to_unsigned(parts[i], 10, 0, 99999, &numbers[i], NULL))
            return NULL;
    return g_strdup_printf("%u.%u.%u", (unsigned)numbers[0], (unsigned)numbers[1],
                           (unsigned)numbers[2] / 100);
}
