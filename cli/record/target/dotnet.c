#include "cli/record/target/dotnet.h"

#include <string.h>

#include "cli/os/elf_file.h"
#include "cli/os/libraries.h"
#include "cli/os/proc.h"

#define CORECLR "libcoreclr.so"
#define MUSL "ld-musl-"

/* Debuggers find each runtime by such a symbol. A single-file program has CoreCLR in itself. */
#define CORECLR_SYMBOL "DotNetRuntimeInfo"
#define NATIVE_AOT_SECTION "__managedcode"

#define VERSION_MARK "@(#)Version "

static struct elf open_program(pid_t pid)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/exe", pid);

    return elf_open_path(path);
}

static bool is_loaded_by_musl(const struct elf *program)
{
    g_autofree char *loader = elf_loader(program);

    return loader && strstr(loader, MUSL);
}

bool dotnet_program_is_native_aot(const char *path)
{
    g_auto(elf_file) program = elf_open_path(path);

    return elf_has_section(&program, NATIVE_AOT_SECTION);
}

/* Any of Alpine's programs is on musl, and may run a runtime that is not. So this must be .NET's own. */
bool dotnet_program_is_on_musl(const char *path)
{
    g_auto(elf_file) program = elf_open_path(path);
    g_autofree char *version = is_loaded_by_musl(&program) ? elf_text(&program, VERSION_MARK) : NULL;

    return version;
}

enum dotnet_kind dotnet_kind(pid_t pid)
{
    g_auto(elf_file) program = open_program(pid);

    if (proc_has_library(pid, CORECLR) || elf_exports(&program, CORECLR_SYMBOL))
        return DOTNET_CORECLR;
    return elf_has_section(&program, NATIVE_AOT_SECTION) ? DOTNET_NATIVE_AOT : DOTNET_NONE;
}

bool dotnet_is_on_musl(pid_t pid)
{
    g_auto(elf_file) program = open_program(pid);

    return is_loaded_by_musl(&program) || proc_has_library(pid, MUSL);
}

bool dotnet_has_server_gc(pid_t pid)
{
    return proc_has_thread(pid, ".NET Server GC");
}

/* The version of a runtime's file has the patch in its hundreds, and a year after it: 10.0.125.57005. */
char *dotnet_version(pid_t pid)
{
    g_auto(elf_file) program = open_program(pid);
    g_autofree char *text = proc_has_library(pid, CORECLR) ? libraries_text(pid, CORECLR, VERSION_MARK)
                                                           : elf_text(&program, VERSION_MARK);
    g_auto(GStrv) parts = g_strsplit(text ? text : "", ".", 4);
    guint64 numbers[3];

    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        if (!parts[i] || !g_ascii_string_to_unsigned(parts[i], 10, 0, 99999, &numbers[i], NULL))
            return NULL;
    return g_strdup_printf("%u.%u.%u", (unsigned)numbers[0], (unsigned)numbers[1],
                           (unsigned)numbers[2] / 100);
}
