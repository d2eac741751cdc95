#include "converters/plugin/dialect/decoder.h"

#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/fields.h"

enum slot_type {
    SLOT_SIGNED,
    SLOT_UNSIGNED,
    SLOT_STRING,
};

/* A binding, resolved against one event class. */
struct slot {
    bool in_context;
    uint64_t index;
    enum slot_type type;
    size_t offset;
};

struct plan {
    const bt_event_class *event_class; /* Owned, so that its address cannot be reused. */
    const struct dialect_event *event; /* NULL if the class is of no use. */
    struct dialect_state *state;       /* Borrowed. */
    struct decoded blank;
    GArray *slots; /* struct slot */
};

struct decoder {
    GHashTable *plans; /* Event class to owned struct plan. */
    const struct plan *last_plan;
    GHashTable *states; /* A trace class, or NULL for all traces, to owned struct dialect_state. */
};

static void destroy_plan(void *data)
{
    struct plan *plan = data;

    bt_event_class_put_ref(plan->event_class);
    list_clear(&plan->slots);
    g_free(plan);
}

static struct dialect_state *create_state(void)
{
    struct dialect_state *state = g_new(struct dialect_state, 1);

    *state = (struct dialect_state){
        .processes = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free),
        .ranges = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(struct range)), PACKING_MAX_RANGES),
        .regions = g_array_new(FALSE, FALSE, sizeof(struct region)),
        .words = g_array_new(FALSE, FALSE, sizeof(uint64_t)),
    };
    return state;
}

static void destroy_state(void *data)
{
    struct dialect_state *state = data;

    g_hash_table_unref(state->processes);
    list_clear(&state->ranges);
    list_clear(&state->regions);
    list_clear(&state->words);
    g_free(state->record);
    g_free(state);
}

struct decoder *decoder_create(void)
{
    struct decoder *decoder = g_new0(struct decoder, 1);

    decoder->plans = g_hash_table_new_full(NULL, NULL, NULL, destroy_plan);
    decoder->states = g_hash_table_new_full(NULL, NULL, NULL, destroy_state);
    return decoder;
}

void decoder_destroy(struct decoder *decoder)
{
    if (!decoder)
        return;
    g_hash_table_unref(decoder->plans);
    g_hash_table_unref(decoder->states);
    g_free(decoder);
}

struct process_memory *dialect_remember(struct dialect_state *state, int64_t process)
{
    if (state->last_process && state->last_process->process == process)
        return state->last_process;

    struct process_memory *memory = g_hash_table_lookup(state->processes, &process);
    if (!memory) {
        memory = g_new(struct process_memory, 1);
        *memory = (struct process_memory){
            .process = process, .bulk_gc = INT64_MIN, .blocking_gc = UNKNOWN, .background_gc = UNKNOWN};
        g_hash_table_insert(state->processes, &memory->process, memory);
    }
    return state->last_process = memory;
}

/* A field of another type than expected counts as missing. */
static void resolve(struct plan *plan, const struct binding *binding)
{
    bool in_context = binding->name[0] == '$';
    const bt_field_class *scope = in_context
                                      ? bt_stream_class_borrow_event_common_context_field_class_const(
                                            bt_event_class_borrow_stream_class_const(plan->event_class))
                                      : bt_event_class_borrow_payload_field_class_const(plan->event_class);

    if (!binding->is_string)
        *(int64_t *)(void *)((char *)&plan->blank + binding->offset) = UNKNOWN;
    for (uint64_t i = 0; scope && i < bt_field_class_structure_get_member_count(scope); i++) {
        const bt_field_class_structure_member *member =
            bt_field_class_structure_borrow_member_by_index_const(scope, i);
        if (!g_str_equal(bt_field_class_structure_member_get_name(member), binding->name + in_context))
            continue;

        bt_field_class_type type =
            bt_field_class_get_type(bt_field_class_structure_member_borrow_field_class_const(member));
        if (!bt_field_class_type_is(type, binding->is_string ? BT_FIELD_CLASS_TYPE_STRING
                                                             : BT_FIELD_CLASS_TYPE_INTEGER))
            return;
        enum slot_type number =
            bt_field_class_type_is(type, BT_FIELD_CLASS_TYPE_SIGNED_INTEGER) ? SLOT_SIGNED : SLOT_UNSIGNED;
        *LIST_ADD(plan->slots, struct slot) =
            (struct slot){in_context, i, binding->is_string ? SLOT_STRING : number, binding->offset};
    }
}

/*
 * The runtime's own events are tied to their GC by their order, which holds only within one trace. Another
 * may have the same pid: it heard the same process, or one in another container.
 */
static struct dialect_state *state_for(struct decoder *decoder, const struct dialect *dialect,
                                       const bt_event_class *event_class)
{
    const bt_trace_class *key =
        dialect == &dotnet_dialect
            ? bt_stream_class_borrow_trace_class_const(bt_event_class_borrow_stream_class_const(event_class))
            : NULL;
    struct dialect_state *state = g_hash_table_lookup(decoder->states, key);

    if (!state) {
        state = create_state();
        g_hash_table_insert(decoder->states, (void *)key, state);
    }
    return state;
}

static struct plan *create_plan(struct decoder *decoder, const bt_event_class *event_class)
{
    struct plan *plan = g_new0(struct plan, 1);
    const struct dialect *dialect;

    bt_event_class_get_ref(event_class);
    plan->event_class = event_class;
    plan->event = dialect_lookup(event_class, &dialect);
    if (!plan->event)
        return plan;

    plan->state = state_for(decoder, dialect, event_class);
    plan->blank.kind = dialect->kind;
    if (dialect->kind == DECODED_RUNTIME) {
        plan->blank.runtime.type = (enum runtime_event_type)plan->event->type;
        plan->blank.runtime.pid = plan->blank.runtime.gc = UNKNOWN;
    } else {
        plan->blank.sched = (struct sched_event){
            .type = (enum sched_event_type)plan->event->type,
            .tid = UNKNOWN,
            .pid = UNKNOWN,
            .from_cpu = UNKNOWN,
            .to_cpu = UNKNOWN,
        };
    }
    for (const struct binding *binding = plan->event->bindings; binding && binding->name; binding++)
        resolve(plan, binding);
    return plan;
}

static const struct plan *plan_for(struct decoder *decoder, const bt_event_class *event_class)
{
    if (decoder->last_plan && decoder->last_plan->event_class == event_class)
        return decoder->last_plan;

    struct plan *plan = g_hash_table_lookup(decoder->plans, event_class);
    if (!plan) {
        plan = create_plan(decoder, event_class);
        g_hash_table_insert(decoder->plans, (void *)event_class, plan);
    }
    return decoder->last_plan = plan;
}

void decoder_decode(struct decoder *decoder, const bt_event *event, int64_t time_ns, int64_t cpu,
                    struct decoded *decoded)
{
    const struct plan *plan = plan_for(decoder, bt_event_borrow_class_const(event));

    *decoded = plan->blank;
    if (!plan->event)
        return;

    const bt_field *scopes[] = {bt_event_borrow_payload_field_const(event),
                                bt_event_borrow_common_context_field_const(event)};
    LIST_EACH(const struct slot, slot, plan->slots) {
        const bt_field *field =
            bt_field_structure_borrow_member_field_by_index_const(scopes[slot->in_context], slot->index);
        void *value = (char *)decoded + slot->offset;
        if (slot->type == SLOT_STRING)
            *(const char **)value = field_string(field);
        else if (slot->type == SLOT_SIGNED)
            *(int64_t *)value = bt_field_integer_signed_get_value(field);
        else
            *(uint64_t *)value = bt_field_integer_unsigned_get_value(field);
    }

    if (decoded->kind == DECODED_RUNTIME) {
        decoded->runtime.time_ns = time_ns;
        decoded->runtime.cpu = cpu;
    } else {
        decoded->sched.time_ns = time_ns;
        decoded->sched.cpu = cpu;
    }
    if (plan->event->finish)
        plan->event->finish(plan->state, scopes[0], decoded);
}
