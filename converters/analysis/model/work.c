#include "converters/analysis/model/work.h"

#include "converters/analysis/model/pause.h"

/* With fewer others than this, a median says too little. */
#define MIN_SIMILAR_GCS 4

/* A GC stands out when it takes half as long again as expected. */
#define NOTABLE_RATIO 1.5

struct sample {
    int64_t process;
    struct gc *gc; /* Borrowed. */
};

static int compare_classes(const void *left, const void *right)
{
    const struct sample *a = left;
    const struct sample *b = right;

    if (a->process != b->process)
        return COMPARE(a->process, b->process);
    if (a->gc->generation != b->gc->generation)
        return COMPARE(a->gc->generation, b->gc->generation);
    if (a->gc->kind != b->gc->kind)
        return COMPARE(a->gc->kind, b->gc->kind);
    return COMPARE(a->gc->compacting, b->gc->compacting);
}

static int64_t work_ns(const struct gc *gc)
{
    return gc->work_ns;
}

static int64_t survived_bytes(const struct gc *gc)
{
    return gc->moved_bytes + gc->surviving_bytes;
}

static int64_t range_count(const struct gc *gc)
{
    return gc->moved_ranges + gc->surviving_ranges;
}

static int compare_values(const void *left, const void *right)
{
    return COMPARE(*(const int64_t *)left, *(const int64_t *)right);
}

static int64_t median(const struct sample *samples, size_t count, int64_t (*measure)(const struct gc *))
{
    g_autofree int64_t *values = g_new(int64_t, count);

    for (size_t i = 0; i < count; i++)
        values[i] = measure(samples[i].gc);
    qsort(values, count, sizeof *values, compare_values);
    return values[(count - 1) / 2];
}

static double ratio(int64_t value, int64_t typical)
{
    return (double)value / (double)MAX(typical, 1);
}

static void compare_class(const struct sample *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i].gc->similar_gcs = (int64_t)count - 1;
    if (count <= MIN_SIMILAR_GCS)
        return;

    int64_t typical_ns = median(samples, count, work_ns);
    int64_t typical_bytes = median(samples, count, survived_bytes);
    int64_t typical_ranges = median(samples, count, range_count);
    for (size_t i = 0; i < count; i++) {
        struct gc *gc = samples[i].gc;
        double longer = ratio(gc->work_ns, typical_ns);
        /* The same bytes in more pieces are more work too. */
        double larger = MAX(ratio(survived_bytes(gc), typical_bytes), ratio(range_count(gc), typical_ranges));

        gc->typical_work_ns = typical_ns;
        gc->typical_survived_bytes = typical_bytes;
        gc->typical_ranges = typical_ranges;
        /* The time is the amount times the cost of a unit: the factor that grew more is the finding. */
        if (longer < NOTABLE_RATIO)
            gc->work = WORK_USUAL;
        else
            gc->work = larger >= longer / larger ? WORK_MORE : WORK_SLOW;
    }
}

void work_compare(GArray *pauses)
{
    g_autoptr(GArray) samples = NULL;

    LIST_EACH(struct pause, pause, pauses)
        LIST_EACH(struct gc, gc, pause->gcs)
            if (gc->work_ns != UNKNOWN && gc->moved_bytes != UNKNOWN && gc->surviving_bytes != UNKNOWN)
                *LIST_ADD(samples, struct sample) = (struct sample){pause->process, gc};
    list_sort(samples, compare_classes);

    for (guint first = 0, end = 0; first < list_length(samples); first = end) {
        const struct sample *class = LIST_AT(samples, struct sample, first);
        while (end < samples->len && compare_classes(class, LIST_AT(samples, struct sample, end)) == 0)
            end++;
        compare_class(class, end - first);
    }
}
