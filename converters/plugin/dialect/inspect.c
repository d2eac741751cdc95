#include "converters/plugin/dialect/inspect.h"

#include "converters/plugin/fields.h"
#include "tp/inspect_values.h"

/* No event has more sequences than this, nor a longer one than TP_MAX_PLACES. */
#define MAX_SEQUENCES 4

/* `place` tells the event's sequences apart. */
static struct numbers read_sequence(struct dialect_state *state, const bt_field *payload, const char *name,
                                    guint place)
{
    const bt_field *sequence = field_member(payload, name);
    size_t count = MIN(field_length(sequence), TP_MAX_PLACES);

    if (state->words->len < MAX_SEQUENCES * TP_MAX_PLACES)
        g_array_set_size(state->words, MAX_SEQUENCES * TP_MAX_PLACES);
    int64_t *values = LIST_AT(state->words, int64_t, (size_t)place * TP_MAX_PLACES);
    for (size_t i = 0; i < count; i++)
        values[i] = field_element(sequence, i);
    return (struct numbers){values, count};
}

void inspect_finish_survivors(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    decoded->runtime.types.types = read_sequence(state, payload, "type", 0);
    decoded->runtime.types.counts = read_sequence(state, payload, "hits", 1);
    decoded->runtime.types.places = read_sequence(state, payload, "place", 2);
    decoded->runtime.types.place_types = read_sequence(state, payload, "place_type", 3);
}

void inspect_finish_pinned(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    decoded->runtime.types.types = read_sequence(state, payload, "type", 0);
    decoded->runtime.types.counts = read_sequence(state, payload, "pins", 1);
    decoded->runtime.types.bytes = read_sequence(state, payload, "bytes", 2);
}

void inspect_finish_stack(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    decoded->runtime.stack.methods = read_sequence(state, payload, "method", 0);
}

void inspect_finish_allocation(struct dialect_state *state, const bt_field *payload, struct decoded *decoded)
{
    decoded->runtime.allocation.methods = read_sequence(state, payload, "method", 0);
}
