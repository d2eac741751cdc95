#include "converters/analysis/relocation.h"

#include "converters/analysis/collection.h"

const char *const fate_names[] = {"unmoved", "moved", "collected", "unknown", NULL};

/* One GC. Once prepared for going backwards, its ranges and tables are swapped round. */
struct step {
    struct collection *collection; /* Owned. */
    GArray *ranges;                /* struct range, moved and surviving alike */
    bool lossless;
};

struct relocation {
    int64_t first_gc;
    int64_t last_gc;
    int64_t lowest_gc;
    int64_t highest_gc;
    bool backward;
    GArray *steps; /* struct step, by number */
};

struct relocation *relocation_create(int64_t first_gc, int64_t last_gc)
{
    struct relocation *relocation = g_new(struct relocation, 1);

    *relocation = (struct relocation){first_gc, last_gc, UNKNOWN, UNKNOWN, false, NULL};
    return relocation;
}

void relocation_destroy(struct relocation *relocation)
{
    if (!relocation)
        return;
    LIST_EACH(struct step, step, relocation->steps) {
        collection_destroy(step->collection);
        list_clear(&step->ranges);
    }
    list_clear(&relocation->steps);
    g_free(relocation);
}

int64_t relocation_lowest_gc(const struct relocation *relocation)
{
    return relocation->lowest_gc;
}

int64_t relocation_highest_gc(const struct relocation *relocation)
{
    return relocation->highest_gc;
}

static struct step *reach_step(struct relocation *relocation, int64_t gc)
{
    guint index = list_length(relocation->steps);

    while (index && LIST_AT(relocation->steps, struct step, index - 1)->collection->number > gc)
        index--;
    if (index && LIST_AT(relocation->steps, struct step, index - 1)->collection->number == gc)
        return LIST_AT(relocation->steps, struct step, index - 1);

    struct step step = {collection_create(gc), g_array_new(FALSE, FALSE, sizeof(struct range)), true};
    if (!relocation->steps)
        relocation->steps = g_array_new(FALSE, FALSE, sizeof step);
    g_array_insert_val(relocation->steps, index, step);
    return LIST_AT(relocation->steps, struct step, index);
}

void relocation_add(struct relocation *relocation, const struct runtime_event *event, bool lossless)
{
    int64_t gc = event->gc;

    if (gc < 0)
        return;
    if (relocation->lowest_gc == UNKNOWN || gc < relocation->lowest_gc)
        relocation->lowest_gc = gc;
    relocation->highest_gc = MAX(relocation->highest_gc, gc);
    if (gc < relocation->first_gc || gc > relocation->last_gc)
        return;

    struct step *step = reach_step(relocation, gc);
    step->lossless &= lossless;
    collection_add(step->collection, event);
    /* What survives a background GC is told long after it began, at addresses that later GCs gave. */
    if (event->type == RUNTIME_RANGES && step->collection->kind != GC_BACKGROUND)
        g_array_append_vals(step->ranges, event->ranges.ranges, (guint)event->ranges.count);
}

static int compare_old_starts(const void *left, const void *right)
{
    const struct range *a = left;
    const struct range *b = right;

    return a->old_start != b->old_start ? COMPARE(a->old_start, b->old_start) : COMPARE(a->length, b->length);
}

void relocation_prepare(struct relocation *relocation, bool backward)
{
    relocation->backward = backward;
    LIST_EACH(struct step, step, relocation->steps) {
        if (backward)
            LIST_EACH(struct range, range, step->ranges)
                *range = (struct range){range->new_start, range->old_start, range->length};
        g_array_sort(step->ranges, compare_old_starts);
    }
}

static int locate(const void *key, const void *element)
{
    uint64_t address = *(const uint64_t *)key;
    const struct range *range = element;

    return address < range->old_start ? -1 : address - range->old_start >= range->length;
}

/* Whether the GC condemned the address and told all that survived, so that anything else there is dead. */
static bool told_all_survivors(struct step *step, uint64_t address, bool backward)
{
    struct collection *collection = step->collection;
    int64_t generation = generations_find(backward ? &collection->after : &collection->before, address);

    if (generation == UNKNOWN || collection->generation == UNKNOWN ||
        !collection_has_all(collection, RANGE_SURVIVING, step->lossless))
        return false;
    /* A GC that compacts the large object heap may leave the pinned one unwalked. A range proves a walk. */
    if (generation > OLDEST_GENERATION)
        return collection->generation >= OLDEST_GENERATION &&
               collection_has_ranges_in(collection, generation);
    return generation <= collection->generation;
}

/* Takes the journey through one GC. False if it ends there. */
static bool take_step(struct step *step, bool backward, struct journey *journey)
{
    if (step->collection->kind == GC_BACKGROUND)
        return true;
    if (!collection_has_all(step->collection, RANGE_MOVED, step->lossless)) {
        journey->fate = FATE_UNKNOWN;
        return false;
    }

    const struct range *range = step->ranges->len ? bsearch(&journey->address, step->ranges->data,
                                                            step->ranges->len, sizeof *range, locate)
                                                  : NULL;
    if (!range && told_all_survivors(step, journey->address, backward)) {
        journey->fate = backward ? FATE_UNKNOWN : FATE_COLLECTED;
        return false;
    }
    if (range && range->new_start != range->old_start) {
        journey->address += range->new_start - range->old_start;
        journey->fate = FATE_MOVED;
        *LIST_ADD(journey->hops, struct hop) = (struct hop){step->collection->number, journey->address};
    }
    return true;
}

void relocation_follow(struct relocation *relocation, uint64_t address, struct journey *journey)
{
    bool backward = relocation->backward;
    guint count = list_length(relocation->steps);

    if (journey->hops)
        g_array_set_size(journey->hops, 0);
    *journey = (struct journey){FATE_UNMOVED, address, UNKNOWN, journey->hops};
    for (int64_t done = 0; done <= relocation->last_gc - relocation->first_gc; done++) {
        int64_t gc = backward ? relocation->last_gc - done : relocation->first_gc + done;
        struct step *step =
            done < count ? LIST_AT(relocation->steps, struct step, backward ? count - 1 - done : done) : NULL;
        if (!step || step->collection->number != gc)
            journey->fate = FATE_UNKNOWN;
        if (!step || journey->fate == FATE_UNKNOWN || !take_step(step, backward, journey)) {
            journey->last_gc = gc;
            return;
        }
    }
}
