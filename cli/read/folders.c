#include "cli/read/folders.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "converters/base/error.h"

#define METADATA_HEAD_BYTES 8192

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

GPtrArray *folders_list(const char *folder, GError **error)
{
    DIR *stream = opendir(folder);

    if (!stream) {
        (void)FAIL(error, "cannot read %s: %s", folder, g_strerror(errno));
        return NULL;
    }

    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; (entry = readdir(stream));)
        if (entry->d_name[0] != '.')
            g_ptr_array_add(names, g_strdup(entry->d_name));
    closedir(stream);
    g_ptr_array_sort(names, compare_names);
    return names;
}

char *folders_read_metadata_head(const char *trace)
{
    g_autofree char *path = g_build_filename(trace, "metadata", NULL);
    char *head = g_malloc0(METADATA_HEAD_BYTES + 1);
    FILE *file = fopen(path, "rbe");

    if (!file)
        return head;
    for (size_t i = fread(head, 1, METADATA_HEAD_BYTES, file); i-- > 0;)
        if (!head[i])
            head[i] = ' ';
    fclose(file);
    return head;
}
