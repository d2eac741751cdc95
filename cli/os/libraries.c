#include "cli/os/libraries.h"

#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/os/proc.h"

#define LARGEST_TABLE_BYTES (64 << 20)

/* Those bytes of the file and a NUL, for g_free(); or NULL. */
static void *read_part(int fd, uint64_t offset, uint64_t size)
{
    g_autofree char *bytes = size <= LARGEST_TABLE_BYTES ? g_malloc0(size + 1) : NULL;

    return bytes && pread(fd, bytes, size, (off_t)offset) == (ssize_t)size ? g_steal_pointer(&bytes) : NULL;
}

static bool table_defines(int fd, const Elf64_Shdr *table, const Elf64_Shdr *strings, const char *symbol)
{
    g_autofree Elf64_Sym *symbols = read_part(fd, table->sh_offset, table->sh_size);
    g_autofree char *names = read_part(fd, strings->sh_offset, strings->sh_size);

    for (size_t i = 0; symbols && names && i < table->sh_size / sizeof *symbols; i++)
        if (symbols[i].st_shndx != SHN_UNDEF && symbols[i].st_name < strings->sh_size &&
            !strcmp(names + symbols[i].st_name, symbol))
            return true;
    return false;
}

static bool file_exports(int fd, const char *symbol)
{
    g_autofree Elf64_Ehdr *header = read_part(fd, 0, sizeof *header);
    if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 || header->e_ident[EI_CLASS] != ELFCLASS64)
        return false;

    g_autofree Elf64_Shdr *sections = read_part(fd, header->e_shoff, header->e_shnum * sizeof *sections);
    for (size_t i = 0; sections && i < header->e_shnum; i++)
        if (sections[i].sh_type == SHT_DYNSYM && sections[i].sh_link < header->e_shnum)
            return table_defines(fd, &sections[i], &sections[sections[i].sh_link], symbol);
    return false;
}

/* Only root may use map_files, which also has a file that was replaced. Nothing but a plain file is opened.
 */
static int open_mapped(pid_t pid, const char *addresses, const char *path)
{
    g_autofree char *mapped = g_strdup_printf("/proc/%d/map_files/%s", pid, addresses);
    g_autofree char *named = g_strdup_printf("/proc/%d/root%s", pid, path);
    struct stat status;
    const char *found = !stat(mapped, &status) ? mapped : named;

    return stat(found, &status) || !S_ISREG(status.st_mode) ? -1
                                                            : open(found, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

GStrv libraries_exporting(pid_t pid, const char *symbol)
{
    g_autofree char *maps = proc_read(pid, "maps");
    g_auto(GStrv) lines = g_strsplit(maps ? maps : "", "\n", -1);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GStrvBuilder) found = g_strv_builder_new();

    for (char **line = lines; *line; line++) {
        char addresses[40];
        char rights[8];
        char *path = strchr(*line, '/');
        if (!path || sscanf(*line, "%39s %7s", addresses, rights) != 2 || !strchr(rights, 'x') ||
            !g_hash_table_add(seen, path))
            continue;

        int fd = open_mapped(pid, addresses, path);
        if (fd < 0)
            continue;
        if (file_exports(fd, symbol))
            g_strv_builder_add(found, path);
        close(fd);
    }
    return g_strv_builder_end(found);
}
