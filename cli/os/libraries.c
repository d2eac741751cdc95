#include "cli/os/libraries.h"

#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/os/proc.h"

#define LARGEST_TABLE_BYTES (64 << 20)
#define LONGEST_TEXT_BYTES 64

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

/* What is known of an open file. `sections` is NULL unless it is a 64-bit ELF file that has any. */
struct elf {
    int fd;
    Elf64_Ehdr header;
    Elf64_Shdr *sections; /* Owned. */
};

/* Takes over an O_PATH descriptor, or -1. Nothing but a plain file is opened. */
static struct elf elf_open(int found)
{
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", found);
    struct elf elf = {.fd = -1};
    struct stat status;

    if (found >= 0 && !fstat(found, &status) && S_ISREG(status.st_mode))
        elf.fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (found >= 0)
        close(found);
    if (elf.fd >= 0 && pread(elf.fd, &elf.header, sizeof elf.header, 0) == sizeof elf.header &&
        memcmp(elf.header.e_ident, ELFMAG, SELFMAG) == 0 && elf.header.e_ident[EI_CLASS] == ELFCLASS64)
        elf.sections = read_part(elf.fd, elf.header.e_shoff, elf.header.e_shnum * sizeof *elf.sections);
    return elf;
}

static void elf_close(struct elf *elf)
{
    if (elf->fd >= 0)
        close(elf->fd);
    g_free(elf->sections);
}

static struct elf elf_open_path(const char *path)
{
    return elf_open(open(path, O_PATH | O_CLOEXEC));
}

static bool elf_exports(const struct elf *elf, const char *symbol)
{
    const Elf64_Shdr *sections = elf->sections;

    for (size_t i = 0; sections && i < elf->header.e_shnum; i++)
        if (sections[i].sh_type == SHT_DYNSYM && sections[i].sh_link < elf->header.e_shnum)
            return table_defines(elf->fd, &sections[i], &sections[sections[i].sh_link], symbol);
    return false;
}

static const Elf64_Shdr *elf_section(const struct elf *elf, const char *name)
{
    if (!elf->sections || elf->header.e_shstrndx >= elf->header.e_shnum)
        return NULL;

    const Elf64_Shdr *strings = &elf->sections[elf->header.e_shstrndx];
    g_autofree char *names = read_part(elf->fd, strings->sh_offset, strings->sh_size);
    for (size_t i = 0; names && i < elf->header.e_shnum; i++)
        if (elf->sections[i].sh_name < strings->sh_size && !strcmp(names + elf->sections[i].sh_name, name))
            return &elf->sections[i];
    return NULL;
}

static char *elf_text(const struct elf *elf, const char *mark)
{
    static const char *const places[] = {".data", ".rodata"};

    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        const Elf64_Shdr *section = elf_section(elf, places[i]);
        g_autofree char *bytes = section ? read_part(elf->fd, section->sh_offset, section->sh_size) : NULL;
        const char *found = bytes ? memmem(bytes, section->sh_size, mark, strlen(mark)) : NULL;
        if (found)
            return g_strndup(found + strlen(mark), LONGEST_TEXT_BYTES);
    }
    return NULL;
}

bool libraries_file_exports(const char *path, const char *symbol)
{
    struct elf elf = elf_open_path(path);
    bool exports = elf_exports(&elf, symbol);

    elf_close(&elf);
    return exports;
}

bool libraries_file_has_section(const char *path, const char *name)
{
    struct elf elf = elf_open_path(path);
    bool has = elf_section(&elf, name);

    elf_close(&elf);
    return has;
}

char *libraries_file_loader(const char *path)
{
    struct elf elf = elf_open_path(path);
    const Elf64_Shdr *section = elf_section(&elf, ".interp");
    char *loader = section ? read_part(elf.fd, section->sh_offset, MIN(section->sh_size, PATH_MAX)) : NULL;

    elf_close(&elf);
    return loader;
}

char *libraries_file_text(const char *path, const char *mark)
{
    struct elf elf = elf_open_path(path);
    char *text = elf_text(&elf, mark);

    elf_close(&elf);
    return text;
}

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

        struct elf elf = elf_open_mapped(pid, *line);
        if (elf_exports(&elf, symbol))
            g_strv_builder_add(found, path);
        elf_close(&elf);
    }
    return g_strv_builder_end(found);
}

char *libraries_text(pid_t pid, const char *name, const char *mark)
{
    g_auto(GStrv) lines = list_mappings(pid);

    for (char **line = lines; *line; line++) {
        if (!code_path(*line) || !g_str_has_prefix(strrchr(*line, '/') + 1, name))
            continue;

        struct elf elf = elf_open_mapped(pid, *line);
        char *text = elf_text(&elf, mark);
        elf_close(&elf);
        return text;
    }
    return NULL;
}
