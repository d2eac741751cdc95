/* The babeltrace2 plugins that the command uses, and their errors. */
#ifndef PAUSETRACE_CLI_READ_PLUGINS_H
#define PAUSETRACE_CLI_READ_PLUGINS_H

#include <babeltrace2/babeltrace.h>

#include "converters/base/error.h"

/*
 * A class such as "source.ctf.fs". Its plugin is loaded on first use, and stays for the life of the
 * process.
 */
const bt_component_class *plugins_find_class(const char *name, GError **error);

/* The result of a query, for bt_value_put_ref(); NULL if it fails. */
const bt_value *plugins_query(const bt_component_class *class, const char *object,
                              const bt_value *parameters);

/* Moves the thread's babeltrace2 error into `error`, as one sentence. Returns false. */
bool plugins_fail(GError **error);

#endif
