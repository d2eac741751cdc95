#include "cli/os/elf_file.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

struct elf elf_open(int found)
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

void elf_close(struct elf *elf)
{
    if (elf->fd >= 0)
        close(elf->fd);
    g_free(elf->sections);
}

struct elf elf_open_path(const char *path)
{
    return elf_open(open(path, O_PATH | O_CLOEXEC));
}

bool elf_exports(const struct elf *elf, const char *symbol)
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

char *elf_text(const struct elf *elf, const char *mark)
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

bool elf_has_section(const struct elf *elf, const char *name)
{
    return elf_section(elf, name);
}

char *elf_loader(const struct elf *elf)
{
    const Elf64_Shdr *section = elf_section(elf, ".interp");

    return section ? read_part(elf->fd, section->sh_offset, MIN(section->sh_size, PATH_MAX)) : NULL;
}
