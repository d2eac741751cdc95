#include "converters/analysis/runtime/sites.h"

#include <inttypes.h>

#include "tp/inspect_values.h"

/* No real size comes near this, and it keeps sums from overflowing. */
#define MAX_BYTES (INT64_C(1) << 57)

struct site_total {
    int64_t allocated_bytes;
    int64_t survived_bytes;
};

struct sample {
    uint64_t address;
    uint64_t new_address; /* If it has survived the GC under way. */
    int64_t bytes;
    struct site_total *site; /* Borrowed. */
    int8_t generation;
    bool survived;
    bool dead;
};

void sites_finish(struct sites *sites)
{
    g_clear_pointer(&sites->totals, g_hash_table_unref);
    list_clear(&sites->young);
    list_clear(&sites->old);
}

static void add_bytes(int64_t *sum, int64_t bytes)
{
    *sum = MIN(*sum + bytes, MAX_BYTES);
}

static struct site_total *reach_site(struct sites *sites, const struct allocation_sample *allocation)
{
    int64_t ids[1 + TP_MAX_FRAMES] = {allocation->type};
    size_t frames = MIN(allocation->methods.count, TP_MAX_FRAMES);

    for (size_t i = 0; i < frames; i++)
        ids[1 + i] = allocation->methods.values[i];
    if (!sites->totals)
        sites->totals =
            g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, g_free);

    g_autoptr(GBytes) key = g_bytes_new(ids, (1 + frames) * sizeof *ids);
    struct site_total *site = g_hash_table_lookup(sites->totals, key);
    if (!site) {
        site = g_new0(struct site_total, 1);
        g_hash_table_insert(sites->totals, g_steal_pointer(&key), site);
    }
    return site;
}

static void keep(struct sites *sites, struct sample sample)
{
    bool old = sample.generation >= OLDEST_GENERATION;

    *LIST_ADD(*(old ? &sites->old : &sites->young), struct sample) = sample;
    sites->old_is_sorted &= !old;
}

void sites_add_allocation(struct sites *sites, const struct runtime_event *event)
{
    const struct allocation_sample *allocation = &event->allocation;
    struct sample sample = {
        .address = (uint64_t)allocation->address,
        .bytes = CLAMP(allocation->bytes, 0, MAX_BYTES),
        .site = reach_site(sites, allocation),
        .generation = (int8_t)CLAMP(allocation->generation, 0, GENERATION_COUNT - 1),
    };

    add_bytes(&sample.site->allocated_bytes, sample.bytes);
    /* Nothing is allocated while a GC blocks, so that one's end is missing. */
    if (!sites->following)
        keep(sites, sample);
}

static int compare_addresses(const void *left, const void *right)
{
    return COMPARE(((const struct sample *)left)->address, ((const struct sample *)right)->address);
}

static void drop_all(struct sites *sites)
{
    sites->missed_gcs += list_length(sites->young) || list_length(sites->old);
    list_clear(&sites->young);
    list_clear(&sites->old);
}

static void begin(struct sites *sites, const struct runtime_event *event)
{
    if (sites->following || (sites->last_gc && event->gc - 1 != sites->last_gc))
        drop_all(sites);
    sites->last_gc = event->gc;
    sites->following = 0;
    if (event->begin.kind == TP_GC_BACKGROUND) {
        g_autoptr(GArray) old = g_steal_pointer(&sites->old);
        LIST_EACH(const struct sample, sample, old)
            if (!sample->dead && sample->generation == OLDEST_GENERATION)
                keep(sites, *sample);
        sites->swept = true;
        return;
    }
    sites->following = event->gc;
    sites->full = event->begin.generation >= OLDEST_GENERATION;
    list_sort(sites->young, compare_addresses);
    if (!sites->old_is_sorted && (sites->full || sites->swept)) {
        list_sort(sites->old, compare_addresses);
        sites->old_is_sorted = true;
    }
}

/* The index of the first sample at the address or above it. */
static guint first_from(const GArray *samples, uint64_t address)
{
    guint low = 0;

    for (guint high = list_length(samples); low < high;) {
        guint middle = low + (high - low) / 2;
        if (LIST_AT(samples, struct sample, middle)->address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct sample *sample_within(GArray *samples, guint index, uint64_t start, uint64_t length)
{
    struct sample *sample = index < list_length(samples) ? LIST_AT(samples, struct sample, index) : NULL;

    return sample && sample->address - start < length ? sample : NULL;
}

static void move_samples(GArray *samples, const struct range *range)
{
    struct sample *sample;

    for (guint i = first_from(samples, range->old_start);
         (sample = sample_within(samples, i, range->old_start, range->length)); i++) {
        sample->new_address = sample->address - range->old_start + range->new_start;
        sample->survived = true;
    }
}

static void bury_samples(GArray *samples, const struct range *range)
{
    struct sample *sample;

    for (guint i = first_from(samples, range->new_start);
         (sample = sample_within(samples, i, range->new_start, range->length)); i++)
        sample->dead = true;
}

static void add_ranges(struct sites *sites, const struct range_batch *batch)
{
    for (const struct range *range = batch->ranges; range < batch->ranges + batch->count; range++) {
        move_samples(sites->young, range);
        if (sites->full)
            move_samples(sites->old, range);
        else if (sites->swept)
            bury_samples(sites->old, range);
    }
}

/* Its region was freed by a background GC, and now serves another generation. */
static bool is_stale(const struct sites *sites, const struct sample *sample, struct collection *collection)
{
    if (!sites->swept || sample->generation != OLDEST_GENERATION)
        return false;
    int64_t generation = generations_find(&collection->before, sample->address);

    return generation != UNKNOWN && generation != OLDEST_GENERATION;
}

static void settle(struct sites *sites, const GArray *samples, struct collection *collection, bool complete)
{
    LIST_EACH(struct sample, sample, samples) {
        if (!sample->survived && !sites->full && sample->generation > collection->generation) {
            keep(sites, *sample);
        } else if (complete && sample->survived && !sample->dead && !is_stale(sites, sample, collection)) {
            int64_t generation = generations_find(&collection->after, sample->new_address);
            if (generation == UNKNOWN)
                generation = sample->generation + (sample->generation < OLDEST_GENERATION);
            add_bytes(&sample->site->survived_bytes, sample->bytes);
            keep(sites, (struct sample){sample->new_address, .bytes = sample->bytes, .site = sample->site,
                                        .generation = (int8_t)generation});
        }
    }
}

static void end(struct sites *sites, struct collection *collection)
{
    bool complete = collection_has_all(collection, RANGE_MOVED, true) &&
                    collection_has_all(collection, RANGE_SURVIVING, true);
    g_autoptr(GArray) young = g_steal_pointer(&sites->young);
    g_autoptr(GArray) old = sites->full ? g_steal_pointer(&sites->old) : NULL;

    if (young || old)
        ++*(complete ? &sites->followed_gcs : &sites->missed_gcs);
    settle(sites, young, collection, complete);
    settle(sites, old, collection, complete);
    sites->swept &= !sites->full;
    sites->following = 0;
}

void sites_follow(struct sites *sites, const struct runtime_event *event, struct collection *collection)
{
    if (event->type == RUNTIME_GC_BEGIN)
        begin(sites, event);
    else if (event->type == RUNTIME_RANGES && event->gc == sites->following && sites->totals)
        add_ranges(sites, &event->ranges);
    else if (event->type == RUNTIME_GC_END && event->gc == sites->following)
        end(sites, collection);
    else if (event->type == RUNTIME_GC_END && collection->kind != GC_BACKGROUND)
        drop_all(sites); /* Its begin is missing, or announced a background GC. */
}

void sites_report(const struct sites *sites, const struct name_table *names, int64_t process,
                  struct report *report)
{
    GHashTableIter iterator;
    void *key;
    void *value;

    if (!sites->totals)
        return;
    g_hash_table_iter_init(&iterator, sites->totals);
    while (g_hash_table_iter_next(&iterator, &key, &value)) {
        const struct site_total *total = value;
        size_t size;
        const int64_t *ids = g_bytes_get_data(key, &size);
        *LIST_ADD(report->sites, struct site) = (struct site){
            .process = process,
            .stack = name_table_stack(names, (struct numbers){ids + 1, size / sizeof *ids - 1}),
            .type = name_table_find(names, ids[0]),
            .allocated_bytes = total->allocated_bytes,
            .survived_bytes = sites->missed_gcs && !sites->followed_gcs ? UNKNOWN : total->survived_bytes,
        };
    }
    if (sites->missed_gcs)
        report_warn(report,
                    "allocations could not be followed through %" PRId64
                    " GC%s without ranges, so the bytes that survived from each method are too low",
                    sites->missed_gcs, sites->missed_gcs == 1 ? "" : "s");
}
