/* Looks into the file of a library or a program. One that cannot be read answers false or NULL to all. */
#ifndef PAUSETRACE_CLI_OS_ELF_FILE_H
#define PAUSETRACE_CLI_OS_ELF_FILE_H

#include <elf.h>
#include <glib.h>
#include <stdbool.h>

typedef struct elf {
    int fd;
    Elf64_Ehdr header;
    Elf64_Shdr *sections; /* Owned. NULL unless it is a 64-bit ELF file that has any. */
} elf_file;

/* Takes over an O_PATH descriptor, or -1. Nothing but a plain file is opened. */
struct elf elf_open(int found);
struct elf elf_open_path(const char *path);
void elf_close(struct elf *elf);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(elf_file, elf_close)

bool elf_exports(const struct elf *elf, const char *symbol);
bool elf_has_section(const struct elf *elf, const char *name);

/* For g_free(): the path of its dynamic loader, and the short text that follows a mark in its data. */
char *elf_loader(const struct elf *elf);
char *elf_text(const struct elf *elf, const char *mark);

#endif
