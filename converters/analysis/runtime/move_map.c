#include "converters/analysis/runtime/move_map.h"

#include "converters/analysis/model/pause.h"

#define FIRST_SHIFT 12
#define LAST_SHIFT 62

static bool stayed(const struct move *move)
{
    return move->old_start == move->new_start && move->old_end == move->new_end;
}

static int compare_blocks(const void *left, const void *right, void *data)
{
    const struct move *a = left;
    const struct move *b = right;
    int shift = GPOINTER_TO_INT(data);
    int64_t keys[][2] = {
        {a->old_start >> shift, b->old_start >> shift},
        {a->new_start >> shift, b->new_start >> shift},
        {a->from, b->from},
        {a->to, b->to},
        {stayed(a), stayed(b)},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (keys[i][0] != keys[i][1])
            return COMPARE(keys[i][0], keys[i][1]);
    return 0;
}

static void merge_blocks(GArray *moves, int shift)
{
    guint kept = 0;

    g_array_sort_with_data(moves, compare_blocks, GINT_TO_POINTER(shift));
    LIST_EACH(const struct move, move, moves) {
        struct move *last = kept ? LIST_AT(moves, struct move, kept - 1) : NULL;
        if (!last || compare_blocks(last, move, GINT_TO_POINTER(shift)) != 0) {
            *LIST_AT(moves, struct move, kept++) = *move;
            continue;
        }
        last->old_start = MIN(last->old_start, move->old_start);
        last->old_end = MAX(last->old_end, move->old_end);
        last->new_start = MIN(last->new_start, move->new_start);
        last->new_end = MAX(last->new_end, move->new_end);
        last->bytes = MIN(last->bytes, INT64_MAX - move->bytes) + move->bytes;
        last->ranges += move->ranges;
    }
    g_array_set_size(moves, kept);
}

void move_map_thin(GArray *moves)
{
    if (!moves)
        return;
    for (int shift = FIRST_SHIFT; moves->len > MOVE_MAP_LINES && shift <= LAST_SHIFT; shift++)
        merge_blocks(moves, shift);
    g_array_sort_with_data(moves, compare_blocks, GINT_TO_POINTER(0));
}
