#include "converters/analysis/runtime/relocation.h"

#include "converters/analysis/runtime/collection.h"

const char *const fate_names[] = {"unmoved", "moved", "collected", "unknown", NULL};

/* One GC. Once prepared for going backwards, its ranges and tables are swapped round. */
struct step {
    struct collection *collection; /* Owned. */
    GArray *ranges;                /* struct range, moved and surviving alike */
    bool lossless;
    bool outlived_pause; /* The runtime was restarted right after it, with nothing lost. */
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

    struct step step = {collection_create(gc), g_array_new(FALSE, FALSE, sizeof(struct range)), true, false};
    if (!relocation->steps)
        relocation->steps = g_array_new(FALSE, FALSE, sizeof step);
    g_array_insert_val(relocation->steps, index, step);
    return LIST_AT(relocation->steps, struct step, index);
}

/* A pause holds at most two GCs. */
static void note_restart(struct relocation *relocation)
{
    for (guint back = 1; back <= MIN(list_length(relocation->steps), 2); back++) {
        struct step *step = LIST_AT(relocation->steps, struct step, relocation->steps->len - back);
        step->outlived_pause |= step->lossless && !step->collection->ranges[RANGE_MOVED];
    }
}

void relocation_add(struct relocation *relocation, const struct runtime_event *event, bool lossless)
{
    int64_t gc = event->gc;

    if (event->type == RUNTIME_RESUME_BEGIN && lossless)
        note_restart(relocation);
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
    if (event->type == RUNTIME_RANGES)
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

/*
 * Whether the GC condemned that generation and told all that survived, so that anything else there is
 * dead.
 */
static bool told_all_survivors(const struct step *step, int64_t generation)
{
    const struct collection *collection = step->collection;

    if (generation == UNKNOWN || collection->generation == UNKNOWN ||
        !collection_has_all(collection, RANGE_SURVIVING, step->lossless))
        return false;
    /* A GC that compacts the large object heap may leave the pinned one unwalked. A range proves a walk. */
    if (generation > OLDEST_GENERATION)
        return collection->generation >= OLDEST_GENERATION &&
               collection_has_ranges_in(collection, generation);
    return generation <= collection->generation;
}

/* Whether an address in no range is proved to hold no object. */
static bool is_vacant(struct step *step, bool backward, struct journey *journey)
{
    struct generations *table = backward ? &step->collection->after : &step->collection->before;
    int64_t generation = generations_find(table, journey->address);

    /* A background GC gives the dead end of a region back without a word. */
    if (generation == UNKNOWN)
        return journey->was_old && table->regions && step->lossless;
    journey->was_old = generation >= OLDEST_GENERATION;
    return told_all_survivors(step, generation);
}

/* Takes the journey through one GC. False if it ends there. */
static bool take_step(struct step *step, bool backward, struct journey *journey)
{
    /*
     * It moves nothing, and tells its survivors so late that they are at the addresses that later GCs
     * gave.
     */
    if (step->collection->kind == GC_BACKGROUND && (step->collection->ended || step->outlived_pause))
        return true;
    if (!collection_has_all(step->collection, RANGE_MOVED, step->lossless)) {
        journey->fate = FATE_UNKNOWN;
        return false;
    }

    const struct range *range = step->ranges->len ? bsearch(&journey->address, step->ranges->data,
                                                            step->ranges->len, sizeof *range, locate)
                                                  : NULL;
    if (!range && is_vacant(step, backward, journey)) {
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
    *journey = (struct journey){FATE_UNMOVED, address, UNKNOWN, journey->hops, false};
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
