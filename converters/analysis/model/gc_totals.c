#include "converters/analysis/model/gc_totals.h"

#include <string.h>

#include "converters/analysis/model/summary.h"

static void make_unknown(int64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = UNKNOWN;
}

/* The first value that is added to an array makes all of it known. */
static void add_to(int64_t *values, size_t count, size_t index, int64_t amount)
{
    if (values[index] == UNKNOWN)
        memset(values, 0, count * sizeof *values);
    values[index] += amount;
}

#define MAKE_UNKNOWN(values) make_unknown((values), G_N_ELEMENTS(values))
#define ADD_TO(values, index, amount) add_to((values), G_N_ELEMENTS(values), (index), (amount))

static void add_pause(struct gc_totals *totals, const struct pause *pause)
{
    const struct gc *gc = summary_main_gc(pause);

    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        if (pause->phases_ns[phase] != UNKNOWN)
            ADD_TO(totals->phases_ns, phase, pause->phases_ns[phase]);
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        if (pause->wall_phases_ns[phase] != UNKNOWN)
            ADD_TO(totals->wall_phases_ns, phase, pause->wall_phases_ns[phase]);
    for (enum cause cause = CAUSE_SURVIVORS; cause <= CAUSE_UNKNOWN; cause++)
        if (pause->causes_ns[cause] != UNKNOWN)
            ADD_TO(totals->causes_ns, cause, pause->causes_ns[cause]);
    if (pause->cause != CAUSE_UNRECORDED)
        ADD_TO(totals->causes, pause->cause, 1);
    if (gc && gc->why != WHY_UNRECORDED)
        ADD_TO(totals->whys_ns, gc->why, pause->duration_ns);
}

static void count_why(const struct gc *gc, void *data)
{
    struct gc_totals *totals = data;

    if (gc->why != WHY_UNRECORDED)
        ADD_TO(totals->whys, gc->why, 1);
}

void gc_totals_init(struct gc_totals *totals, const struct report *report)
{
    MAKE_UNKNOWN(totals->phases_ns);
    MAKE_UNKNOWN(totals->wall_phases_ns);
    MAKE_UNKNOWN(totals->causes_ns);
    MAKE_UNKNOWN(totals->causes);
    MAKE_UNKNOWN(totals->whys);
    MAKE_UNKNOWN(totals->whys_ns);
    LIST_EACH(const struct pause, pause, report->pauses)
        add_pause(totals, pause);
    summary_each_gc(report, count_why, totals);
}

/* A list with one element for each type. Names are interned, so their addresses are keys. */
struct by_type {
    GArray *list;
    GHashTable *indexes;
    int64_t samples;
};

/* The type's element, which is zeroed if it is new. */
static void *element_of(struct by_type *types, const char *type, size_t size)
{
    void *index;

    if (g_hash_table_lookup_extended(types->indexes, type, NULL, &index))
        return types->list->data + GPOINTER_TO_SIZE(index) * size;
    g_hash_table_insert(types->indexes, (char *)type, GSIZE_TO_POINTER(list_length(types->list)));
    return list_grow(&types->list, size);
}

static void add_survivors(const struct gc *gc, void *data)
{
    struct by_type *types = data;

    if (!gc->survivors)
        return;
    list_ensure(&types->list, sizeof(struct survivor));
    types->samples += MAX(gc->survivor_samples, 0);
    LIST_EACH(const struct survivor, survivor, gc->survivors) {
        struct survivor *total = element_of(types, survivor->type, sizeof *total);
        *total = (struct survivor){survivor->type, total->bytes + MAX(survivor->bytes, 0)};
    }
}

static int compare_survivors(const void *left, const void *right)
{
    const struct survivor *a = left;
    const struct survivor *b = right;

    if (!a->type != !b->type)
        return a->type ? -1 : 1;
    return a->bytes != b->bytes ? COMPARE(b->bytes, a->bytes) : g_strcmp0(a->type, b->type);
}

GArray *gc_totals_survivors(const struct report *report, int64_t *samples)
{
    g_autoptr(GHashTable) indexes = g_hash_table_new(NULL, NULL);
    struct by_type types = {.indexes = indexes};

    summary_each_gc(report, add_survivors, &types);
    list_sort(types.list, compare_survivors);
    *samples = types.list ? types.samples : UNKNOWN;
    return types.list;
}

static void add_pinned(const struct gc *gc, void *data)
{
    struct by_type *types = data;

    if (gc->pinned)
        list_ensure(&types->list, sizeof(struct pinned_type));
    LIST_EACH(const struct pinned_type, pinned, gc->pinned) {
        struct pinned_type *most = element_of(types, pinned->type, sizeof *most);
        if (pinned->count > most->count || !most->count)
            *most = *pinned;
    }
}

static int compare_pinned(const void *left, const void *right)
{
    const struct pinned_type *a = left;
    const struct pinned_type *b = right;

    return a->count != b->count ? COMPARE(b->count, a->count) : g_strcmp0(a->type, b->type);
}

GArray *gc_totals_pinned(const struct report *report)
{
    g_autoptr(GHashTable) indexes = g_hash_table_new(NULL, NULL);
    struct by_type types = {.indexes = indexes};

    summary_each_gc(report, add_pinned, &types);
    list_sort(types.list, compare_pinned);
    return types.list;
}

int64_t survivors_bytes(const GArray *survivors)
{
    int64_t bytes = 0;

    LIST_EACH(const struct survivor, survivor, survivors)
        bytes += MAX(survivor->bytes, 0);
    return bytes;
}
