#include "cli/record/retention.h"

#include "cli/os/tree.h"
#include "converters/base/list.h"

struct kept_capture {
    char *path; /* Owned. */
    int64_t bytes;
    int64_t pause_ns;
};

static bool is_within_limits(const struct retention *retention)
{
    int64_t bytes = 0;

    LIST_EACH(struct kept_capture, capture, retention->captures)
        bytes += capture->bytes;
    return list_length(retention->captures) <= retention->max_captures && bytes <= retention->max_bytes;
}

static guint choose_to_delete(const struct retention *retention)
{
    const struct kept_capture *oldest = LIST_AT(retention->captures, struct kept_capture, 0);

    LIST_EACH(struct kept_capture, capture, retention->captures)
        if (capture->pause_ns > oldest->pause_ns)
            return 0;
    return retention->captures->len > 1 ? 1 : 0;
}

static void delete_at(struct retention *retention, guint index)
{
    struct kept_capture *capture = LIST_AT(retention->captures, struct kept_capture, index);

    tree_remove(capture->path);
    g_free(capture->path);
    g_array_remove_index(retention->captures, index);
}

bool retention_add(struct retention *retention, const char *path, int64_t pause_ns)
{
    int64_t bytes = tree_bytes(path);

    *LIST_ADD(retention->captures, struct kept_capture) =
        (struct kept_capture){g_strdup(path), bytes, pause_ns};

    /* One that can never fit must not cost the others their place. */
    if (bytes > retention->max_bytes)
        delete_at(retention, retention->captures->len - 1);
    while (!is_within_limits(retention))
        delete_at(retention, choose_to_delete(retention));
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

void retention_finish(struct retention *retention)
{
    LIST_EACH(struct kept_capture, capture, retention->captures)
        g_free(capture->path);
    list_clear(&retention->captures);
}
