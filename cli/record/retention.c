#include "cli/record/retention.h"

#include "cli/os/folder.h"
#include "converters/base/list.h"

struct shelved {
    char *path; /* Owned. */
    int64_t bytes;
    int64_t pause_ns;
};

static bool is_within_limits(const struct shelf *shelf)
{
    int64_t bytes = 0;

    LIST_EACH(struct shelved, capture, shelf->captures)
        bytes += capture->bytes;
    return list_length(shelf->captures) <= shelf->max_captures && bytes <= shelf->max_bytes;
}

static guint choose_victim(const struct shelf *shelf)
{
    const struct shelved *oldest = LIST_AT(shelf->captures, struct shelved, 0);

    LIST_EACH(struct shelved, capture, shelf->captures)
        if (capture->pause_ns > oldest->pause_ns)
            return 0;
    return shelf->captures->len > 1 ? 1 : 0;
}

static void delete_at(struct shelf *shelf, guint index)
{
    struct shelved *capture = LIST_AT(shelf->captures, struct shelved, index);

    tree_remove(capture->path);
    g_free(capture->path);
    g_array_remove_index(shelf->captures, index);
}

bool shelf_add(struct shelf *shelf, const char *path, int64_t pause_ns)
{
    int64_t bytes = tree_bytes(path);

    *LIST_ADD(shelf->captures, struct shelved) = (struct shelved){g_strdup(path), bytes, pause_ns};

    /* One that can never fit must not cost the others their place. */
    if (bytes > shelf->max_bytes)
        delete_at(shelf, shelf->captures->len - 1);
    while (!is_within_limits(shelf))
        delete_at(shelf, choose_victim(shelf));
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

void shelf_finish(struct shelf *shelf)
{
    LIST_EACH(struct shelved, capture, shelf->captures)
        g_free(capture->path);
    list_clear(&shelf->captures);
}
