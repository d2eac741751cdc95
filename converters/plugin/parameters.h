/* Reads a component's parameters by a table, and reports failures as babeltrace2 wants them. */
#ifndef PAUSETRACE_PLUGIN_PARAMETERS_H
#define PAUSETRACE_PLUGIN_PARAMETERS_H

#include <babeltrace2/babeltrace.h>

#include "converters/base/error.h"
#include "converters/plugin/api/memory.h"

enum parameter_type {
    PARAMETER_BOOL,     /* bool */
    PARAMETER_INTEGER,  /* int64_t, from a signed or an unsigned value */
    PARAMETER_STRING,   /* const char *, interned */
    PARAMETER_ONE_PATH, /* The same, from an array of one, as babeltrace2 passes a source its input. */
    PARAMETER_CHOICE,   /* An enum or int: the index of the value in `choices`. */
    PARAMETER_INTEGERS, /* A new GArray * of 64-bit integers, even for an empty array. */
};

struct parameter {
    const char *name; /* NULL ends a table. */
    enum parameter_type type;
    void *value;                /* Left alone unless the parameter is given. */
    const char *const *choices; /* Ends with NULL. */
};

/* Both refuse unknown names and wrong types. The second appends the cause to the thread's error. */
bool parameters_parse(const bt_value *given, const struct parameter *table, GError **error);
bool parameters_read(bt_self_component *self, const bt_value *given, const struct parameter *table);

/* Appends a cause to the thread's error. */
void component_fail(bt_self_component *self, const char *format, ...) G_GNUC_PRINTF(2, 3);

#endif
