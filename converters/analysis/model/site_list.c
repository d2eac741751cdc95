#include "converters/analysis/model/site_list.h"

static int compare_identities(const void *left, const void *right)
{
    const struct site *a = left;
    const struct site *b = right;
    int order = a->process != b->process ? COMPARE(a->process, b->process) : g_strcmp0(a->type, b->type);

    for (guint i = 0; !order && i < MIN(list_length(a->stack), list_length(b->stack)); i++)
        order = g_strcmp0(*LIST_AT(a->stack, const char *, i), *LIST_AT(b->stack, const char *, i));
    return order ? order : COMPARE(list_length(a->stack), list_length(b->stack));
}

static int compare_bytes(const void *left, const void *right)
{
    const struct site *a = left;
    const struct site *b = right;

    if (a->survived_bytes != b->survived_bytes)
        return COMPARE(b->survived_bytes, a->survived_bytes);
    return a->allocated_bytes != b->allocated_bytes ? COMPARE(b->allocated_bytes, a->allocated_bytes)
                                                    : compare_identities(a, b);
}

static int64_t sum_of_known(int64_t a, int64_t b)
{
    return a < 0 || b < 0 ? MAX(a, b) : MIN(a, INT64_MAX - b) + b;
}

void site_list_conclude(GArray *sites)
{
    guint kept = 0;

    if (!sites)
        return;
    list_sort(sites, compare_identities);
    LIST_EACH(struct site, site, sites) {
        struct site *last = kept ? LIST_AT(sites, struct site, kept - 1) : NULL;
        if (!last || compare_identities(last, site) != 0) {
            *LIST_AT(sites, struct site, kept++) = *site;
            continue;
        }
        last->allocated_bytes = sum_of_known(last->allocated_bytes, site->allocated_bytes);
        last->survived_bytes = sum_of_known(last->survived_bytes, site->survived_bytes);
        list_clear(&site->stack);
    }
    g_array_set_size(sites, kept);
    list_sort(sites, compare_bytes);
}

void site_list_keep_pid(struct report *report, int64_t pid)
{
    guint kept = 0;

    if (!report->sites)
        return;
    LIST_EACH(struct site, site, report->sites) {
        const struct report_process *process = report_process_at(report, site->process);
        if (process->pid == pid || process->host_pid == pid)
            *LIST_AT(report->sites, struct site, kept++) = *site;
        else
            list_clear(&site->stack);
    }
    g_array_set_size(report->sites, kept);
}
