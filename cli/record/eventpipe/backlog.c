#include "cli/record/eventpipe/backlog.h"

#include "converters/base/list.h"

/* What the allocator and a list take for each. */
#define OVERHEAD_BYTES 48

static int64_t bytes_of(const struct nettrace_record *record)
{
    return (int64_t)sizeof *record + record->size + OVERHEAD_BYTES;
}

void backlog_init(struct backlog *backlog, int64_t limit_bytes)
{
    *backlog = (struct backlog){.limit_bytes = limit_bytes, .arrived = g_ptr_array_new()};
}

void backlog_finish(struct backlog *backlog)
{
    g_ptr_array_set_free_func(backlog->arrived, g_free);
    g_ptr_array_unref(backlog->arrived);
    g_queue_clear_full(&backlog->kept, g_free);
}

bool backlog_add(struct backlog *backlog, struct nettrace_record *record)
{
    g_ptr_array_add(backlog->arrived, record);
    backlog->arrived_bytes += bytes_of(record);
    return backlog->arrived_bytes <= backlog->limit_bytes;
}

static int compare_times(const void *left, const void *right)
{
    return COMPARE((*(struct nettrace_record *const *)left)->time_ns,
                   (*(struct nettrace_record *const *)right)->time_ns);
}

void backlog_settle(struct backlog *backlog, int64_t until_ns,
                    void (*take)(void *context, struct nettrace_record *record), void *context)
{
    GPtrArray *arrived = backlog->arrived;
    guint count = 0;

    g_ptr_array_sort(arrived, compare_times);
    for (; count < arrived->len; count++) {
        struct nettrace_record *record = arrived->pdata[count];
        if (record->time_ns > until_ns)
            break;
        backlog->arrived_bytes -= bytes_of(record);
        backlog->settled_ns = record->time_ns = MAX(record->time_ns, backlog->settled_ns);
        take(context, record);
    }
    g_ptr_array_remove_range(arrived, 0, count);
}

static int64_t drop_oldest(struct backlog *backlog)
{
    g_autofree struct nettrace_record *oldest = g_queue_pop_head(&backlog->kept);

    backlog->kept_bytes -= bytes_of(oldest);
    return oldest->time_ns;
}

void backlog_keep(struct backlog *backlog, struct nettrace_record *record)
{
    g_queue_push_tail(&backlog->kept, record);
    backlog->kept_bytes += bytes_of(record);
    while (backlog->kept_bytes > backlog->limit_bytes)
        backlog->whole_since_ns = drop_oldest(backlog) + 1;
}

static int64_t time_of(const GList *link)
{
    return ((const struct nettrace_record *)link->data)->time_ns;
}

void backlog_forget(struct backlog *backlog, int64_t before_ns)
{
    while (backlog->kept.head && time_of(backlog->kept.head) < before_ns)
        drop_oldest(backlog);
}

const GList *backlog_since(const struct backlog *backlog, int64_t since_ns)
{
    const GList *first = NULL;

    for (const GList *link = backlog->kept.tail; link && time_of(link) >= since_ns; link = link->prev)
        first = link;
    return first;
}

int64_t backlog_fit_since(const struct backlog *backlog, int64_t bytes)
{
    if (backlog->kept_bytes <= bytes)
        return backlog->whole_since_ns;

    const GList *link = backlog->kept.tail;
    while ((bytes -= bytes_of(link->data)) >= 0)
        link = link->prev;
    return time_of(link) + 1;
}
