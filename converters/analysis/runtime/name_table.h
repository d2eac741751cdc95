/* The names of one process's types and methods, by the ids that its events use. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_NAME_TABLE_H
#define PAUSETRACE_ANALYSIS_RUNTIME_NAME_TABLE_H

#include "converters/analysis/model/events.h"

/* All zeros is empty. */
struct name_table {
    GHashTable *names; /* Id to interned string. */
};

void name_table_finish(struct name_table *table);
void name_table_add(struct name_table *table, int64_t id, const char *name);

/* Interned, or NULL. */
const char *name_table_find(const struct name_table *table, int64_t id);

/* A new stack, as pause.h has them, in which a method with no name is "(unknown)". NULL if there is no frame.
 */
GArray *name_table_stack(const struct name_table *table, struct numbers methods);

#endif
