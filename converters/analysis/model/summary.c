#include "converters/analysis/model/summary.h"

static const struct pause *pause_at(const void *slot)
{
    return *(const struct pause *const *)slot;
}

static int compare_order(const void *left, const void *right)
{
    return COMPARE(pause_at(left), pause_at(right));
}

static int compare_slowest(const void *left, const void *right)
{
    int order = COMPARE(pause_at(right)->duration_ns, pause_at(left)->duration_ns);

    return order ? order : compare_order(left, right);
}

GPtrArray *summary_slowest(const struct report *report, int64_t count)
{
    GPtrArray *pauses = g_ptr_array_sized_new(list_length(report->pauses));

    LIST_EACH(struct pause, pause, report->pauses)
        g_ptr_array_add(pauses, pause);
    g_ptr_array_sort(pauses, compare_slowest);
    if (count != UNKNOWN && count < pauses->len)
        g_ptr_array_set_size(pauses, (int)count);
    return pauses;
}

GPtrArray *summary_slowest_in_order(const struct report *report, int64_t count)
{
    GPtrArray *pauses = summary_slowest(report, count);

    g_ptr_array_sort(pauses, compare_order);
    return pauses;
}

static int64_t percentile(const GPtrArray *slowest, int64_t percent)
{
    if (!slowest->len)
        return UNKNOWN;
    int64_t rank = (slowest->len * percent + 99) / 100;
    return pause_at(&slowest->pdata[slowest->len - rank])->duration_ns;
}

static struct totals add_up(const GPtrArray *slowest)
{
    struct totals totals = {
        .pauses = slowest->len,
        .p50_ns = percentile(slowest, 50),
        .p90_ns = percentile(slowest, 90),
        .p99_ns = percentile(slowest, 99),
        .max_ns = percentile(slowest, 100),
    };

    for (guint i = 0; i < slowest->len; i++) {
        const struct pause *pause = slowest->pdata[i];
        totals.total_ns += pause->duration_ns;
        totals.verdicts[pause->verdict]++;
        for (enum part part = 0; part < PART_COUNT; part++)
            totals.parts_ns[part] += pause->parts_ns[part];
    }
    return totals;
}

int64_t totals_mean_ns(const struct totals *totals, enum part part)
{
    return totals->pauses ? totals->parts_ns[part] / totals->pauses : UNKNOWN;
}

static int compare_groups(const void *left, const void *right)
{
    const struct group_totals *a = left;
    const struct group_totals *b = right;

    return COMPARE(b->totals.total_ns, a->totals.total_ns);
}

/* By process, or by what `group_of` maps the process to. */
static GArray *rank_groups(const struct report *report, const GPtrArray *slowest, const guint *group_of)
{
    GPtrArray **members = g_new0(GPtrArray *, list_length(report->processes) + 1);
    GArray *groups = NULL;

    for (guint i = 0; i < slowest->len; i++) {
        struct pause *pause = slowest->pdata[i];
        GPtrArray **group = &members[group_of ? group_of[pause->process] : pause->process];
        if (!*group)
            *group = g_ptr_array_new();
        g_ptr_array_add(*group, pause);
    }
    for (guint i = 0; i < list_length(report->processes); i++) {
        if (!members[i])
            continue;
        *LIST_ADD(groups, struct group_totals) =
            (struct group_totals){LIST_AT(report->processes, struct report_process, i), add_up(members[i])};
        g_ptr_array_unref(members[i]);
    }
    g_free(members);
    list_sort(groups, compare_groups);
    return groups;
}

const struct gc *summary_main_gc(const struct pause *pause)
{
    LIST_EACH(const struct gc, gc, pause->gcs)
        if (gc->kind != GC_BACKGROUND)
            return gc;
    return LIST_LAST(pause->gcs, const struct gc);
}

/* Only a background GC is in several pauses, and a process runs one at a time. */
void summary_each_gc(const struct report *report, void (*visit)(const struct gc *gc, void *data), void *data)
{
    const struct gc **background = g_new0(const struct gc *, list_length(report->processes) + 1);

    LIST_EACH(const struct pause, pause, report->pauses)
        LIST_EACH(const struct gc, gc, pause->gcs) {
            const struct gc **running = &background[pause->process];
            if (!*running || (*running)->number != gc->number)
                visit(gc, data);
            if (gc->kind == GC_BACKGROUND)
                *running = gc;
        }
    g_free(background);
}

static void count_gc(G_GNUC_UNUSED const struct gc *gc, void *count)
{
    ++*(int64_t *)count;
}

static int compare_longest_stalls(const void *left, const void *right)
{
    const struct stall *a = *(const struct stall *const *)left;
    const struct stall *b = *(const struct stall *const *)right;

    return COMPARE(b->duration_ns, a->duration_ns);
}

GPtrArray *summary_longest_stalls(const struct report *report, int64_t count)
{
    GPtrArray *stalls = g_ptr_array_sized_new(list_length(report->stalls));

    LIST_EACH(struct stall, stall, report->stalls)
        g_ptr_array_add(stalls, stall);
    g_ptr_array_sort(stalls, compare_longest_stalls);
    if (count != UNKNOWN && count < stalls->len)
        g_ptr_array_set_size(stalls, (int)count);
    return stalls;
}

static int64_t traced_ns(const struct summary *summary)
{
    if (list_length(summary->processes) != 1)
        return UNKNOWN;
    const struct report_process *process = LIST_AT(summary->processes, struct group_totals, 0)->process;
    if (process->first_ns == UNKNOWN || process->last_ns == UNKNOWN)
        return UNKNOWN;
    return MAX(process->last_ns - process->first_ns, summary->totals.total_ns);
}

void summary_init(struct summary *summary, const struct report *report)
{
    g_autoptr(GPtrArray) slowest = summary_slowest(report, UNKNOWN);
    guint *machines = report_number_machines(report);

    *summary = (struct summary){
        .totals = add_up(slowest),
        .culprits = culprit_totals_rank(report, machines),
        .culprit_groups = culprit_groups_rank(report, machines),
        .processes = rank_groups(report, slowest, NULL),
        .hosts = rank_groups(report, slowest, machines),
        .pinned = gc_totals_pinned(report),
        .stalls = report->stalls ? report->stalls->len : UNKNOWN,
        .stalls_ns = report->stalls ? 0 : UNKNOWN,
    };
    summary_each_gc(report, count_gc, &summary->gcs);
    gc_totals_init(&summary->inside, report);
    summary->survivors = gc_totals_survivors(report, &summary->survivor_samples);
    LIST_EACH(const struct pause, pause, report->pauses)
        summary->quota_possible_ns += pause->quota_possible ? pause->parts_ns[PART_RUNQUEUE] : 0;
    LIST_EACH(const struct stall, stall, report->stalls)
        summary->stalls_ns += stall->duration_ns;
    summary->traced_ns = traced_ns(summary);
    g_free(machines);
}

void summary_finish(struct summary *summary)
{
    list_clear(&summary->culprits);
    list_clear(&summary->culprit_groups);
    list_clear(&summary->processes);
    list_clear(&summary->hosts);
    list_clear(&summary->survivors);
    list_clear(&summary->pinned);
}

static int compare_changes(const void *left, const void *right)
{
    const struct survivor_change *a = left;
    const struct survivor_change *b = right;

    return COMPARE(ABS(b->after_bytes - b->before_bytes), ABS(a->after_bytes - a->before_bytes));
}

GArray *summary_survivor_changes(const struct summary *before, const struct summary *after)
{
    if (before->survivor_samples < MIN_SURVIVOR_SAMPLES || after->survivor_samples < MIN_SURVIVOR_SAMPLES)
        return NULL;

    g_autoptr(GHashTable) unmatched = g_hash_table_new(NULL, NULL);
    GArray *changes = g_array_new(FALSE, TRUE, sizeof(struct survivor_change));
    LIST_EACH(struct survivor, old, before->survivors)
        g_hash_table_insert(unmatched, (char *)old->type, old);
    LIST_EACH(const struct survivor, new, after->survivors) {
        const struct survivor *old = g_hash_table_lookup(unmatched, new->type);
        *LIST_ADD(changes, struct survivor_change) =
            (struct survivor_change){new->type, old ? old->bytes : 0, new->bytes};
        g_hash_table_remove(unmatched, new->type);
    }
    LIST_EACH(const struct survivor, old, before->survivors)
        if (g_hash_table_contains(unmatched, old->type))
            *LIST_ADD(changes, struct survivor_change) = (struct survivor_change){old->type, old->bytes, 0};
    list_sort(changes, compare_changes);
    return changes;
}
