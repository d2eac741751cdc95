/* The sentences of explain.h that are about what a GC did. */
#include "converters/output/words/explain.h"
#include "converters/output/words/units.h"

/* A difference under a fiftieth is not worth a clause. */
#define SLIVER 50

static const struct {
    const char *value; /* Of ranges_missing. */
    const char *because;
    const char *remedy;
} no_ranges[] = {
    {"memory_bound", "the runtime leaks a little memory for each GC that has them, and its allowance ran low",
     " --unlimited-ranges lifts that bound."},
    {"cost", "taking them in every GC would have cost too much", " --range-cost any takes them all."},
    {"listener", "another listener to the runtime's events would have turned each request into a full GC",
     " Look for an EventListener that asks for EventKeywords.All."},
    {"late", "the profiler was not listening in time", ""},
};

/* `data` has the number of GCs for each row of no_ranges, and then that of all. */
static void count_missing(const struct gc *gc, void *data)
{
    int64_t *counts = data;

    for (size_t i = 0; gc->ranges_missing && i < G_N_ELEMENTS(no_ranges); i++)
        counts[i] += g_str_equal(gc->ranges_missing, no_ranges[i].value);
    counts[G_N_ELEMENTS(no_ranges)]++;
}

GPtrArray *explain_missing_ranges(const struct report *report)
{
    GPtrArray *sentences = g_ptr_array_new_with_free_func(g_free);
    int64_t counts[G_N_ELEMENTS(no_ranges) + 1] = {0};

    summary_each_gc(report, count_missing, counts);
    for (size_t i = 0; i < G_N_ELEMENTS(no_ranges); i++)
        if (counts[i])
            g_ptr_array_add(
                sentences,
                g_strdup_printf("%s of %s %s no ranges, because %s.%s", units_count(counts[i]).text,
                                units_plural(counts[G_N_ELEMENTS(no_ranges)], "GC").text,
                                counts[i] == 1 ? "has" : "have", no_ranges[i].because, no_ranges[i].remedy));
    return sentences;
}

char *explain_ranges(const struct gc *gc)
{
    for (size_t i = 0; i < G_N_ELEMENTS(no_ranges); i++)
        if (!g_strcmp0(gc->ranges_missing, no_ranges[i].value))
            return g_strdup_printf("It has no ranges, because %s.", no_ranges[i].because);
    if (gc->moved_ranges == UNKNOWN)
        return NULL;

    GString *text = g_string_new(NULL);
    if (gc->moved_ranges)
        g_string_printf(text, "Moved %s, %s", units_plural(gc->moved_ranges, "range").text,
                        units_bytes(gc->moved_bytes).text);
    else
        g_string_assign(text, gc->ranges_complete ? "Moved nothing" : "No moved range was seen");
    if (gc->moved_ranges && gc->relocated_bytes != UNKNOWN &&
        gc->moved_bytes - gc->relocated_bytes > gc->moved_bytes / SLIVER)
        g_string_append_printf(text, " (%s changed address)", units_bytes(gc->relocated_bytes).text);
    if (gc->surviving_bytes > 0)
        g_string_append_printf(text, "; %s survived in place", units_bytes(gc->surviving_bytes).text);
    g_string_append(text, gc->ranges_complete ? "." : "; the trace lacks some of its ranges.");
    return g_string_free(text, FALSE);
}

static void append_figure(GString *text, int64_t value, struct figure figure, const char *what)
{
    if (value > 0)
        g_string_append_printf(text, "%s%s %s", text->len ? ", " : "", figure.text, what);
}

char *explain_heap(const struct gc *gc)
{
    g_autoptr(GString) text = g_string_new(NULL);

    append_figure(text, gc->promoted_bytes, units_bytes(gc->promoted_bytes), "found alive");
    append_figure(text, gc->heap_bytes, units_bytes(gc->heap_bytes), "of heap afterwards");
    append_figure(text, gc->fragmented_bytes, units_bytes(gc->fragmented_bytes), "free inside it before");
    append_figure(text, gc->pinned_objects, units_count(gc->pinned_objects), "pinned");
    append_figure(text, gc->finalizable_objects, units_count(gc->finalizable_objects), "kept for finalizers");
    append_figure(text, gc->handles, units_plural(gc->handles, "handle"), "in use");
    append_figure(text, gc->memory_load, units_share(gc->memory_load, 100), "memory load");
    return text->len ? g_strdup_printf("By the runtime's counts: %s.", text->str) : NULL;
}

/* "23.2 MiB in 4,091 ranges took 38.4 ms (604 MiB/s)" */
static void append_work(GString *text, int64_t bytes, int64_t ranges, int64_t ns)
{
    int64_t rate = (int64_t)MIN((double)bytes * 1e9 / (double)MAX(ns, 1), 1e18);

    g_string_append_printf(text, "%s in %s took %s (%s/s)", units_bytes(bytes).text,
                           units_plural(ranges, "range").text, units_time(ns).text, units_bytes(rate).text);
}

char *explain_work(const struct gc *gc)
{
    static const char *const findings[] = {
        [WORK_USUAL] = "No longer than usual",
        [WORK_MORE] = "Long because it had more to do",
        [WORK_SLOW] = "Slow for what it did",
    };
    if (gc->work == WORK_UNKNOWN)
        return NULL;

    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s: ", findings[gc->work]);
    append_work(text, gc->moved_bytes + gc->surviving_bytes, gc->moved_ranges + gc->surviving_ranges,
                gc->work_ns);
    g_string_append_printf(text, "; at the median of %s, ", units_plural(gc->similar_gcs, "similar GC").text);
    append_work(text, gc->typical_survived_bytes, gc->typical_ranges, gc->typical_work_ns);
    g_string_append_c(text, '.');
    return g_string_free(text, FALSE);
}
