#include "cli/os/tree.h"

#include <fts.h>
#include <stdio.h>
#include <sys/stat.h>

typedef void (*visitor)(const FTSENT *entry, void *data);

/* Visits each folder after what it holds. */
static void walk(const char *path, visitor visit, void *data)
{
    FTS *tree = fts_open((char *[]){(char *)path, NULL}, FTS_PHYSICAL | FTS_NOCHDIR | FTS_XDEV, NULL);

    if (!tree)
        return;
    for (const FTSENT *entry; (entry = fts_read(tree));)
        if (entry->fts_info != FTS_D && entry->fts_info != FTS_NS)
            visit(entry, data);
    fts_close(tree);
}

static void remove_entry(const FTSENT *entry, G_GNUC_UNUSED void *data)
{
    remove(entry->fts_path);
}

static void make_entry_private(const FTSENT *entry, G_GNUC_UNUSED void *data)
{
    if (entry->fts_info == FTS_F || entry->fts_info == FTS_DP)
        chmod(entry->fts_path, entry->fts_statp->st_mode & S_IRWXU);
}

static void add_entry_bytes(const FTSENT *entry, void *total)
{
    *(gint64 *)total += entry->fts_statp->st_size;
}

void tree_remove(const char *path)
{
    walk(path, remove_entry, NULL);
}

void tree_make_private(const char *path)
{
    walk(path, make_entry_private, NULL);
}

gint64 tree_bytes(const char *path)
{
    gint64 total = 0;

    walk(path, add_entry_bytes, &total);
    return total;
}
