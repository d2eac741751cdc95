#include "converters/analysis/model/report.h"

#include "converters/analysis/model/schema.h"
#include "converters/analysis/model/site_list.h"
#include "converters/analysis/model/work.h"

static bool within(int64_t low, int64_t high)
{
    return low == UNKNOWN || high == UNKNOWN || low < high;
}

bool pause_filter_accepts(const struct pause_filter *filter, const struct pause *pause)
{
    return (filter->pid == UNKNOWN || filter->pid == pause->pid || filter->pid == pause->host_pid) &&
           (filter->gc == UNKNOWN || pause_find_gc(pause, filter->gc)) &&
           within(filter->slower_than_ns, pause->duration_ns) &&
           within(filter->ending_after_ns, pause->start_ns + pause->duration_ns) &&
           within(pause->start_ns, filter->starting_before_ns);
}

struct report *report_create(void)
{
    return g_new0(struct report, 1);
}

void report_destroy(struct report *report)
{
    if (!report)
        return;
    LIST_EACH(struct pause, pause, report->pauses)
        pause_finish(pause);
    list_clear(&report->pauses);
    schema_finish(&report_summary_schema, report);
    g_free(report);
}

void report_warn(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *raw = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *valid = g_utf8_make_valid(raw, -1);
    const char *text = g_intern_string(valid);
    LIST_EACH(const char *, warning, report->warnings)
        if (*warning == text)
            return;
    *LIST_ADD(report->warnings, const char *) = text;
}

/* Returns the index that the process has in the report, which may know it from another capture. */
static int64_t adopt_process(struct report *report, const struct report_process *process)
{
    LIST_EACH(struct report_process, known, report->processes) {
        if (process->id && known->id == process->id && known->boot_id == process->boot_id) {
            known->first_ns = MIN(known->first_ns, process->first_ns);
            known->last_ns = MAX(known->last_ns, process->last_ns);
            known->host_pid = MAX(known->host_pid, process->host_pid);
            return known->process;
        }
    }

    struct report_process *added = LIST_ADD(report->processes, struct report_process);
    *added = *process;
    added->process = report->processes->len - 1;
    return added->process;
}

static void move_list(GArray **to, GArray **from)
{
    if (!*to)
        *to = g_steal_pointer(from);
    else if (*from)
        g_array_append_vals(*to, (*from)->data, (*from)->len);
    list_clear(from);
}

void report_merge(struct report *report, struct report *other)
{
    report->evidence = MAX(report->evidence, other->evidence);
    LIST_EACH(const struct report_input, input, other->inputs)
        *LIST_ADD(report->inputs, struct report_input) = *input;
    LIST_EACH(const char *, warning, other->warnings)
        report_warn(report, "%s", *warning);
    LIST_EACH(struct report_process, process, other->processes)
        process->process = adopt_process(report, process);
    LIST_EACH(struct pause, pause, other->pauses)
        pause->process = report_process_of(other, pause)->process;
    LIST_EACH(struct stall, stall, other->stalls)
        stall->process = report_process_at(other, stall->process)->process;
    LIST_EACH(struct site, site, other->sites)
        site->process = report_process_at(other, site->process)->process;
    move_list(&report->pauses, &other->pauses);
    move_list(&report->stalls, &other->stalls);
    move_list(&report->sites, &other->sites);
    report_destroy(other);
}

const struct report_process *report_process_at(const struct report *report, int64_t index)
{
    return LIST_AT(report->processes, struct report_process, index);
}

const struct report_process *report_process_of(const struct report *report, const struct pause *pause)
{
    return report_process_at(report, pause->process);
}

static int compare_starts(const void *left, const void *right, void *report)
{
    const struct pause *a = left;
    const struct pause *b = right;

    return COMPARE(a->start_ns + report_process_of(report, a)->epoch_offset_ns,
                   b->start_ns + report_process_of(report, b)->epoch_offset_ns);
}

/* Captures that overlap hold some pauses twice. The better explained copy stays. */
static void drop_repeats(GArray *pauses)
{
    guint kept = 0;

    LIST_EACH(struct pause, pause, pauses) {
        struct pause *last = kept ? LIST_AT(pauses, struct pause, kept - 1) : NULL;
        if (!last || last->process != pause->process || last->start_ns != pause->start_ns) {
            *LIST_AT(pauses, struct pause, kept++) = *pause;
        } else if (last->unfinished ||
                   (!pause->unfinished && pause->parts_ns[PART_UNKNOWN] < last->parts_ns[PART_UNKNOWN])) {
            pause_finish(last);
            *last = *pause;
        } else {
            pause_finish(pause);
        }
    }
    g_array_set_size(pauses, kept);
}

static int compare_stalls(const void *left, const void *right, void *report)
{
    const struct stall *a = left;
    const struct stall *b = right;

    return COMPARE(a->start_ns + report_process_at(report, a->process)->epoch_offset_ns,
                   b->start_ns + report_process_at(report, b->process)->epoch_offset_ns);
}

/* `keeps` is also given the last stall that was kept, or NULL. */
static void keep_stalls(struct report *report,
                        bool (*keeps)(const struct report *, const struct stall *, const struct stall *,
                                      const void *),
                        const void *data)
{
    guint kept = 0;

    LIST_EACH(struct stall, stall, report->stalls) {
        if (keeps(report, stall, kept ? LIST_AT(report->stalls, struct stall, kept - 1) : NULL, data))
            *LIST_AT(report->stalls, struct stall, kept++) = *stall;
        else
            schema_finish(&stall_schema, stall);
    }
    if (report->stalls)
        g_array_set_size(report->stalls, kept);
}

static bool is_new_stall(G_GNUC_UNUSED const struct report *report, const struct stall *stall,
                         const struct stall *last, G_GNUC_UNUSED const void *data)
{
    return !last || last->process != stall->process || last->tid != stall->tid ||
           last->start_ns != stall->start_ns;
}

static bool passes_filter(const struct report *report, const struct stall *stall,
                          G_GNUC_UNUSED const struct stall *last, const void *filter)
{
    const struct report_process *process = report_process_at(report, stall->process);

    return pause_filter_accepts(filter, &(struct pause){.pid = process->pid,
                                                        .host_pid = process->host_pid,
                                                        .start_ns = stall->start_ns,
                                                        .duration_ns = stall->duration_ns});
}

/* Why a background GC ran is told at its end, so its later pause knows better than its first. */
static void share_background_whys(struct report *report)
{
    const struct gc **later = g_new0(const struct gc *, list_length(report->processes) + 1);

    for (guint i = report->pauses->len; i-- > 0;) {
        const struct pause *pause = LIST_AT(report->pauses, struct pause, i);
        LIST_EACH(struct gc, gc, pause->gcs) {
            const struct gc *known = later[pause->process];
            if (gc->kind != GC_BACKGROUND)
                continue;
            if (known && known->number == gc->number && gc->why == WHY_UNKNOWN)
                gc->why = known->why;
            later[pause->process] = gc;
        }
    }
    g_free(later);
}

void report_conclude(struct report *report)
{
    if (report->stalls)
        g_array_sort_with_data(report->stalls, compare_stalls, report);
    keep_stalls(report, is_new_stall, NULL);
    site_list_conclude(report->sites);
    if (!list_length(report->pauses))
        return;
    g_array_sort_with_data(report->pauses, compare_starts, report);
    drop_repeats(report->pauses);
    report->evidence = EVIDENCE_NONE;
    LIST_EACH(const struct pause, pause, report->pauses)
        report->evidence = MAX(report->evidence, pause->evidence);
    share_background_whys(report);
    work_compare(report->pauses);
}

void report_filter(struct report *report, const struct pause_filter *filter)
{
    guint kept = 0;

    keep_stalls(report, passes_filter, filter);
    if (filter->pid != UNKNOWN)
        site_list_keep_pid(report, filter->pid);
    LIST_EACH(struct pause, pause, report->pauses) {
        if (pause_filter_accepts(filter, pause))
            *LIST_AT(report->pauses, struct pause, kept++) = *pause;
        else
            pause_finish(pause);
    }
    if (report->pauses)
        g_array_set_size(report->pauses, kept);
}

guint *report_number_machines(const struct report *report)
{
    guint *machines = g_new(guint, list_length(report->processes) + 1);
    g_autoptr(GHashTable) first = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (guint i = 0; i < list_length(report->processes); i++) {
        const struct report_process *process = LIST_AT(report->processes, struct report_process, i);
        char *key = g_strdup_printf("%p %p", (const void *)process->host, (const void *)process->boot_id);
        const guint *known = g_hash_table_lookup(first, key);
        machines[i] = known ? *known : i;
        g_hash_table_insert(first, key, &machines[i]);
    }
    return machines;
}
