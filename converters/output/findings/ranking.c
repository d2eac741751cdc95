#include "converters/output/findings/ranking.h"

#include <string.h>

#include "converters/base/list.h"

void ranking_add(struct ranking *ranking, const char *name, int64_t weight)
{
    ranking->total += weight;
    if (!name)
        return;
    if (!ranking->weights)
        ranking->weights = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);

    int64_t *sum = g_hash_table_lookup(ranking->weights, name);
    if (!sum)
        g_hash_table_insert(ranking->weights, (char *)name, sum = g_new0(int64_t, 1));
    *sum += weight;
}

void ranking_finish(struct ranking *ranking)
{
    g_clear_pointer(&ranking->weights, g_hash_table_unref);
}

const char *ranking_first(const struct ranking *ranking, const char *except, int64_t *weight)
{
    const char *first = NULL;
    GHashTableIter iterator;
    void *name;
    void *sum;

    *weight = 0;
    if (!ranking->weights)
        return NULL;
    for (g_hash_table_iter_init(&iterator, ranking->weights);
         g_hash_table_iter_next(&iterator, &name, &sum);) {
        int order = first ? COMPARE(*(int64_t *)sum, *weight) : 1;
        if (name != except && (order > 0 || (order == 0 && strcmp(name, first) < 0))) {
            first = name;
            *weight = *(int64_t *)sum;
        }
    }
    return first;
}
