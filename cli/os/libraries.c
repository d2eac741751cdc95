#include "cli/os/libraries.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "cli/os/elf_file.h"
#include "cli/os/proc.h"

/* The path in a line of /proc/PID/maps, if that is of code; or NULL. */
static const char *code_path(const char *line)
{
    char rights[8];

    return sscanf(line, "%*s %7s", rights) == 1 && strchr(rights, 'x') ? strchr(line, '/') : NULL;
}

/* Only root may use map_files, which also has a file that was replaced. */
static struct elf elf_open_mapped(pid_t pid, const char *line)
{
    g_autofree char *mapped = g_strdup_printf("/proc/%d/map_files/%.*s", pid, (int)strcspn(line, " "), line);
    int found = open(mapped, O_PATH | O_CLOEXEC);

    return elf_open(found >= 0 ? found : proc_locate(pid, code_path(line)));
}

static GStrv list_mappings(pid_t pid)
{
    g_autofree char *maps = proc_read(pid, "maps");

    return g_strsplit(maps ? maps : "", "\n", -1);
}

GStrv libraries_exporting(pid_t pid, const char *symbol)
{
    g_auto(GStrv) lines = list_mappings(pid);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GStrvBuilder) found = g_strv_builder_new();

    for (char **line = lines; *line; line++) {
        const char *path = code_path(*line);
        if (!path || !g_hash_table_add(seen, (char *)path))
            continue;

        g_auto(elf_file) elf = elf_open_mapped(pid, *line);
        if (elf_exports(&elf, symbol))
            g_strv_builder_add(found, path);
    }
    return g_strv_builder_end(found);
}

char *libraries_text(pid_t pid, const char *name, const char *mark)
{
    g_auto(GStrv) lines = list_mappings(pid);

    for (char **line = lines; *line; line++) {
        if (!code_path(*line) || !g_str_has_prefix(strrchr(*line, '/') + 1, name))
            continue;

        g_auto(elf_file) elf = elf_open_mapped(pid, *line);
        return elf_text(&elf, mark);
    }
    return NULL;
}
