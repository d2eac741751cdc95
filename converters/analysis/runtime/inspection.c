#include "converters/analysis/runtime/inspection.h"

#include "tp/inspect_values.h"

/* A trace that lost its pauses must not pile up notes. */
#define MAX_NOTES 256

/* No real count or size comes near this, and it keeps sums from overflowing. */
#define MAX_AMOUNT (INT64_C(1) << 48)

/* A sampled byte, at its address after the GC. */
struct place {
    int64_t address;
    guint type; /* Its index among the types of the event. */
    const char *name;
};

struct gc_note {
    int64_t number;
    bool background;
    GArray *stack;
    int64_t samples;
    GArray *survivors;
    GArray *pinned;
    GArray *places; /* struct place */
};

struct straggler_note {
    int64_t tid;
    int64_t pause_end_ns;
    GArray *stack;
};

static void finish_gc_note(void *data)
{
    struct gc_note *note = data;

    list_clear(&note->stack);
    list_clear(&note->survivors);
    list_clear(&note->pinned);
    list_clear(&note->places);
}

static void finish_straggler_note(void *data)
{
    list_clear(&((struct straggler_note *)data)->stack);
}

void inspection_finish(struct inspection *inspection)
{
    name_table_finish(&inspection->names);
    list_clear(&inspection->trigger);
    list_clear(&inspection->gcs);
    list_clear(&inspection->stragglers);
}

static void *add_note(GArray **notes, size_t size, GDestroyNotify finish)
{
    list_ensure(notes, size);
    g_array_set_clear_func(*notes, finish);
    if ((*notes)->len == MAX_NOTES)
        g_array_remove_index(*notes, 0);
    return list_grow(notes, size);
}

static struct gc_note *find_note(const struct inspection *inspection, int64_t number)
{
    LIST_EACH(struct gc_note, note, inspection->gcs)
        if (note->number == number)
            return note;
    return NULL;
}

static struct gc_note *reach_note(struct inspection *inspection, int64_t number)
{
    struct gc_note *note = find_note(inspection, number);

    if (!note) {
        note = add_note(&inspection->gcs, sizeof *note, finish_gc_note);
        *note = (struct gc_note){.number = number, .samples = UNKNOWN};
    }
    return note;
}

/* Takes the stack. */
static void set_stack(struct gc_note *note, GArray *stack)
{
    list_clear(&note->stack);
    note->stack = stack;
}

/* A background GC can begin with a blocking one, which nobody asked for. */
static void begin_gc(struct inspection *inspection, const struct runtime_event *event)
{
    g_autoptr(GArray) stack = g_steal_pointer(&inspection->trigger);

    if (event->begin.kind == TP_GC_BACKGROUND)
        reach_note(inspection, event->gc)->background = true;
    if (stack && inspection->trigger_reason == event->begin.reason)
        set_stack(reach_note(inspection, event->gc), g_steal_pointer(&stack));
}

static void add_stack(struct inspection *inspection, const struct runtime_event *event, int64_t last_end_ns)
{
    if (event->stack.occasion == TP_STACK_TRIGGER && event->gc > 0) {
        set_stack(reach_note(inspection, event->gc),
                  name_table_stack(&inspection->names, event->stack.methods));
    } else if (event->stack.occasion == TP_STACK_TRIGGER) {
        list_clear(&inspection->trigger);
        inspection->trigger = name_table_stack(&inspection->names, event->stack.methods);
        inspection->trigger_reason = event->stack.reason;
    } else if (event->stack.occasion == TP_STACK_STRAGGLER) {
        struct straggler_note *note = add_note(&inspection->stragglers, sizeof *note, finish_straggler_note);
        *note = (struct straggler_note){event->tid, last_end_ns,
                                        name_table_stack(&inspection->names, event->stack.methods)};
    }
}

/* Types of one name, as from two copies of an assembly, count as one. Those with none come last. */
static struct pinned_type *reach_type(GArray **types, const char *name)
{
    LIST_EACH(struct pinned_type, type, *types)
        if (type->type == name)
            return type;
    struct pinned_type *added = LIST_ADD(*types, struct pinned_type);
    added->type = name;
    return added;
}

static int compare_types(const void *left, const void *right)
{
    const struct pinned_type *a = left;
    const struct pinned_type *b = right;

    if (!a->type != !b->type)
        return a->type ? -1 : 1;
    return a->count != b->count ? COMPARE(b->count, a->count) : g_strcmp0(a->type, b->type);
}

static int64_t amount_at(struct numbers numbers, size_t index)
{
    return index < numbers.count ? CLAMP(numbers.values[index], 0, MAX_AMOUNT) : 0;
}

static GArray *count_types(const struct inspection *inspection, const struct type_counts *counts)
{
    GArray *types = NULL;

    list_ensure(&types, sizeof(struct pinned_type));
    for (size_t i = 0; i < MIN(counts->types.count, TP_MAX_TYPES); i++) {
        struct pinned_type *type =
            reach_type(&types, name_table_find(&inspection->names, counts->types.values[i]));
        type->count += amount_at(counts->counts, i);
        type->bytes += amount_at(counts->bytes, i);
    }
    return types;
}

static void add_survivors(struct inspection *inspection, const struct runtime_event *event)
{
    const struct type_counts *counts = &event->types;
    struct gc_note *note = reach_note(inspection, event->gc);
    g_autoptr(GArray) types = count_types(inspection, counts);
    int64_t untold = counts->samples;

    LIST_EACH(const struct pinned_type, type, types)
        untold -= untold < 0 ? 0 : type->count;
    if (note->survivors || untold < 0 || counts->total_bytes < 0 || counts->total_bytes > MAX_AMOUNT)
        return;
    note->samples = counts->samples;
    if (counts->samples < MIN_SURVIVOR_SAMPLES)
        return;
    if (untold)
        reach_type(&types, NULL)->count += untold;
    list_sort(types, compare_types);
    LIST_EACH(const struct pinned_type, type, types)
        *LIST_ADD(note->survivors, struct survivor) =
            (struct survivor){type->type, (int64_t)((double)counts->total_bytes * (double)type->count /
                                                    (double)counts->samples)};

    for (size_t i = 0; i < MIN(counts->places.count, counts->place_types.count); i++) {
        uint64_t type = (uint64_t)counts->place_types.values[i];
        if (type < MIN(counts->types.count, TP_MAX_TYPES))
            *LIST_ADD(note->places, struct place) =
                (struct place){counts->places.values[i], (guint)type,
                               name_table_find(&inspection->names, counts->types.values[type])};
    }
}

static void add_pinned(struct inspection *inspection, const struct runtime_event *event)
{
    struct gc_note *note = reach_note(inspection, event->gc);

    list_clear(&note->pinned);
    note->pinned = count_types(inspection, &event->types);
    list_sort(note->pinned, compare_types);
}

void inspection_add(struct inspection *inspection, const struct runtime_event *event, int64_t last_end_ns)
{
    if (event->type == RUNTIME_NAME)
        name_table_add(&inspection->names, event->name.id, event->name.text);
    else if (event->type == RUNTIME_GC_BEGIN)
        begin_gc(inspection, event);
    else if (event->type == RUNTIME_STACK)
        add_stack(inspection, event, last_end_ns);
    else if (event->type == RUNTIME_SURVIVORS)
        add_survivors(inspection, event);
    else if (event->type == RUNTIME_PINNED)
        add_pinned(inspection, event);
}

static const char *commonest_in(const GArray *places, const struct move *move)
{
    guint hits[TP_MAX_TYPES] = {0};
    const struct place *best = NULL;

    LIST_EACH(const struct place, place, places) {
        if (place->address < move->new_start || place->address >= move->new_end)
            continue;
        hits[place->type]++;
        if (!best || hits[place->type] > hits[best->type])
            best = place;
    }
    return best ? best->name : NULL;
}

static void describe_gc(struct gc_note *note, struct gc *gc)
{
    gc->stack = note->stack ? g_array_copy(note->stack) : NULL;
    gc->survivor_samples = note->samples;
    gc->survivors = g_steal_pointer(&note->survivors);
    gc->pinned = g_steal_pointer(&note->pinned);
    LIST_EACH(struct move, move, gc->moves)
        move->type = commonest_in(note->places, move);
}

/* A background GC has another pause to come, until the next background GC begins. */
static void forget_gcs_up_to(struct inspection *inspection, const struct gc *gc)
{
    for (guint i = list_length(inspection->gcs); i-- > 0;) {
        const struct gc_note *note = LIST_AT(inspection->gcs, struct gc_note, i);
        if (note->background ? gc->kind == GC_BACKGROUND && note->number < gc->number
                             : note->number <= gc->number)
            g_array_remove_index(inspection->gcs, i);
    }
}

void inspection_describe(struct inspection *inspection, struct pause *pause)
{
    int64_t end_ns = pause->start_ns + pause->duration_ns;

    LIST_EACH(struct gc, gc, pause->gcs) {
        struct gc_note *note = find_note(inspection, gc->number);
        if (note)
            describe_gc(note, gc);
    }
    LIST_EACH(const struct gc, gc, pause->gcs)
        forget_gcs_up_to(inspection, gc);

    for (guint i = list_length(inspection->stragglers); i-- > 0;) {
        struct straggler_note *note = LIST_AT(inspection->stragglers, struct straggler_note, i);
        if (note->pause_end_ns == end_ns && note->tid == pause->last_to_stop.tid &&
            !pause->last_to_stop.stack)
            pause->last_to_stop.stack = g_steal_pointer(&note->stack);
        if (note->pause_end_ns <= end_ns)
            g_array_remove_index(inspection->stragglers, i);
    }
}
