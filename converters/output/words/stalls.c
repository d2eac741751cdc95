#include "converters/output/words/stalls.h"

#include <inttypes.h>

#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

static const struct {
    const char *reason;
    const char *meaning;
} reasons[] = {
    {"high_memory_load", "memory load was high"},
    {"out_of_space", "the heap had no room for it"},
    {"large_objects", "too many large objects were allocated during that GC"},
};

char *explain_stall(const struct stall *stall)
{
    const char *frame = name_own_frame(stall->stack);
    GString *text = g_string_new(units_time(stall->duration_ns).text);

    g_string_append(text, ": an allocation");
    if (frame)
        g_string_append_printf(text, " in %s", frame);
    if (stall->tid != UNKNOWN)
        g_string_append_printf(text, " on thread %" PRId64, stall->tid);
    g_string_append(text, " waited for a background GC");
    for (size_t i = 0; i < G_N_ELEMENTS(reasons); i++)
        if (!g_strcmp0(stall->reason, reasons[i].reason))
            g_string_append_printf(text, ", because %s", reasons[i].meaning);
    return g_string_free(text, FALSE);
}
