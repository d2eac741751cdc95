#include "converters/plugin/dialect/dotnet_detail.h"

#include "converters/plugin/fields.h"

/* Larger than any layout that is known. */
#define MAX_RECORD_BYTES 640

/* The last event's bytes. They are kept in the state, in case a second part follows. */
struct dotnet_record {
    int64_t process;
    int64_t tid;
    int64_t type;
    bool is_whole; /* Its second part has come. */
    size_t size;
    uint8_t bytes[MAX_RECORD_BYTES];
};

int64_t dotnet_running_gc(struct dialect_state *state, int64_t process)
{
    const struct process_memory *memory = dialect_remember(state, process);

    return memory->blocking_gc != UNKNOWN ? memory->blocking_gc : memory->background_gc;
}

/* In a CTF trace, an array comes after its own length and the size of an element. */
static bool describes_array(const char *name)
{
    return g_str_has_suffix(name, "_length") || g_str_has_suffix(name, "_len") ||
           g_str_has_suffix(name, "_Len_") || g_str_has_suffix(name, "_ElementSize");
}

static void append(struct dotnet_record *record, const bt_field *field)
{
    const bt_field_class *class = bt_field_borrow_class_const(field);

    if (field_is(field, BT_FIELD_CLASS_TYPE_INTEGER)) {
        uint64_t value = (uint64_t)field_integer(field);
        for (uint64_t bits = bt_field_class_integer_get_field_value_range(class);
             bits >= 8 && record->size < MAX_RECORD_BYTES; bits -= 8, value >>= 8)
            record->bytes[record->size++] = (uint8_t)value;
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_STRUCTURE)) {
        for (uint64_t i = 0; i < bt_field_class_structure_get_member_count(class); i++)
            if (!describes_array(bt_field_class_structure_member_get_name(
                    bt_field_class_structure_borrow_member_by_index_const(class, i))))
                append(record, bt_field_structure_borrow_member_field_by_index_const(field, i));
    } else {
        for (uint64_t i = 0; i < field_length(field); i++)
            append(record, bt_field_array_borrow_element_field_by_index_const(field, i));
    }
}

/* LTTng's events do not say. Their older versions are only shorter, which the decoding allows for. */
static uint32_t version_of(const struct decoded *decoded, uint32_t newest)
{
    return decoded->raw[3] == UNKNOWN ? newest : (uint32_t)decoded->raw[3];
}

static bool decode_history(struct dialect_state *state, const struct dotnet_record *record,
                           struct decoded *decoded)
{
    struct runtime_event *event = &decoded->runtime;
    struct process_memory *memory = dialect_remember(state, event->process);

    memory->told_gc = 0;
    if (!gc_records_history(version_of(decoded, 4), record->bytes, record->size, &event->history))
        return false;

    /* Under Server GC, a background GC's history comes after its end. */
    event->gc = event->history.mechanisms & TP_MECHANISM_CONCURRENT
                    ? memory->last_background_gc
                    : dotnet_running_gc(state, event->process);
    memory->told_gc = event->gc;
    memory->heaps = event->history.heaps;
    memory->compacting = !!(event->history.mechanisms & TP_MECHANISM_COMPACTION);
    return true;
}

static bool decode(struct dialect_state *state, const struct dotnet_record *record, struct decoded *decoded)
{
    struct runtime_event *event = &decoded->runtime;
    struct process_memory *memory = dialect_remember(state, event->process);

    switch (event->type) {
    case RUNTIME_GC_MARK:
        event->gc = dotnet_running_gc(state, event->process);
        return gc_records_mark(version_of(decoded, 0), record->bytes, record->size, &event->mark);
    case RUNTIME_GC_HISTORY:
        return decode_history(state, record, decoded);
    case RUNTIME_GC_HEAP_HISTORY:
        event->gc = memory->told_gc;
        return gc_records_heap_history(version_of(decoded, 3), record->bytes, record->size,
                                       &event->heap_history);
    default:
        event->gc = memory->ended_gc;
        if (!gc_records_stats(version_of(decoded, 2), record->bytes, record->size, &event->stats))
            return false;
        memory->ended_gc = 0;
        return true;
    }
}

static void complete(struct dialect_state *state, struct dotnet_record *record, const bt_field *payload,
                     struct decoded *decoded)
{
    if (payload)
        append(record, payload);
    if (!decode(state, record, decoded) || decoded->runtime.gc <= 0)
        decoded->kind = DECODED_NOTHING;
}

void dotnet_finish_detail(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    if (!state->record)
        state->record = g_new(struct dotnet_record, 1);

    struct dotnet_record *record = state->record;
    record->process = decoded->runtime.process;
    record->tid = decoded->runtime.tid;
    record->type = decoded->runtime.type;
    record->is_whole = false;
    record->size = 0;
    complete(state, record, payload, decoded);
}

void dotnet_finish_detail_rest(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    struct dotnet_record *record = state->record;

    if (!record || record->is_whole || record->process != decoded->runtime.process ||
        record->tid != decoded->runtime.tid || record->type != decoded->runtime.type) {
        decoded->kind = DECODED_NOTHING;
        return;
    }
    complete(state, record, payload, decoded);
    record->is_whole = true;
}
