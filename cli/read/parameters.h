/* Builds the map of a component's parameters. These end the program when memory runs out, as GLib does. */
#ifndef PAUSETRACE_CLI_READ_PARAMETERS_H
#define PAUSETRACE_CLI_READ_PARAMETERS_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>
#include <stdbool.h>

bt_value *parameters_create(void);
void parameters_set_bool(bt_value *map, const char *name, bool value);
void parameters_set_integer(bt_value *map, const char *name, int64_t value);
void parameters_set_string(bt_value *map, const char *name, const char *value);
void parameters_set_integers(bt_value *map, const char *name, const GArray *values);
void parameters_set_strings(bt_value *map, const char *name, const GPtrArray *values);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(bt_value, bt_value_put_ref)

#endif
