#include "converters/analysis/runtime/name_table.h"

#include "converters/base/name.h"

G_STATIC_ASSERT(sizeof(void *) == sizeof(int64_t));

void name_table_finish(struct name_table *table)
{
    g_clear_pointer(&table->names, g_hash_table_unref);
}

void name_table_add(struct name_table *table, int64_t id, const char *name)
{
    if (!table->names)
        table->names = g_hash_table_new(NULL, NULL);
    if (!name_table_find(table, id))
        g_hash_table_insert(table->names, GSIZE_TO_POINTER(id), (void *)name_intern(name));
}

const char *name_table_find(const struct name_table *table, int64_t id)
{
    return table->names && id ? g_hash_table_lookup(table->names, GSIZE_TO_POINTER(id)) : NULL;
}

GArray *name_table_stack(const struct name_table *table, struct numbers methods)
{
    GArray *stack = NULL;

    for (size_t i = 0; i < methods.count; i++) {
        const char *name = name_table_find(table, methods.values[i]);
        *LIST_ADD(stack, const char *) = name ? name : g_intern_static_string("(unknown)");
    }
    return stack;
}
