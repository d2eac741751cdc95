#include "converters/output/words/types.h"

#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

#define MAX_NAMED 3

/* After the first, a type under a twentieth of the bytes is left out of a sentence. */
#define SLIVER 20

char *explain_survivors(const GArray *survivors, int64_t samples)
{
    int64_t whole = survivors_bytes(survivors);
    if (samples < MIN_SURVIVOR_SAMPLES || !whole || !LIST_AT(survivors, struct survivor, 0)->type)
        return NULL;

    GString *text = g_string_new(NULL);
    for (guint i = 0; i < MIN(survivors->len, MAX_NAMED); i++) {
        const struct survivor *survivor = LIST_AT(survivors, struct survivor, i);
        if (i == 0 || (survivor->type && survivor->bytes >= whole / SLIVER))
            g_string_append_printf(text, "%s%s %s", i ? ", " : "", units_share(survivor->bytes, whole).text,
                                   name_or_unnamed(survivor->type));
    }
    return g_string_free(text, FALSE);
}

char *explain_samples(int64_t samples)
{
    if (samples == UNKNOWN)
        return NULL;
    if (!samples)
        return g_strdup("No survivor was sampled.");
    if (samples < MIN_SURVIVOR_SAMPLES)
        return g_strdup_printf("With only %s, the shares of the types are not known.",
                               units_plural(samples, "sample").text);
    return g_strdup_printf("Estimated from %s.", units_plural(samples, "sample").text);
}

static int compare_names(const void *left, const void *right)
{
    const struct site_group *a = left;
    const struct site_group *b = right;
    int order = g_strcmp0(a->frame, b->frame);

    return order ? order : g_strcmp0(a->type, b->type);
}

static int compare_bytes(const void *left, const void *right)
{
    const struct site_group *a = left;
    const struct site_group *b = right;
    int order = COMPARE(b->survived_bytes, a->survived_bytes);

    return order ? order : COMPARE(b->allocated_bytes, a->allocated_bytes);
}

static int64_t add_known(int64_t a, int64_t b)
{
    return a == UNKNOWN || b == UNKNOWN ? UNKNOWN : a + b;
}

GArray *site_groups(const GArray *sites)
{
    g_autoptr(GArray) each = NULL;
    GArray *groups = NULL;

    LIST_EACH(const struct site, site, sites)
        *LIST_ADD(each, struct site_group) = (struct site_group){name_own_frame(site->stack), site->type,
                                                                 site->allocated_bytes, site->survived_bytes};
    list_sort(each, compare_names);
    LIST_EACH(const struct site_group, site, each) {
        struct site_group *last = LIST_LAST(groups, struct site_group);
        if (last && compare_names(last, site) == 0) {
            last->allocated_bytes = add_known(last->allocated_bytes, site->allocated_bytes);
            last->survived_bytes = add_known(last->survived_bytes, site->survived_bytes);
        } else {
            *LIST_ADD(groups, struct site_group) = *site;
        }
    }
    list_sort(groups, compare_bytes);
    return groups;
}
