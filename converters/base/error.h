/* The one GError domain. Callers tell failures apart by what the message says to the user, not by code. */
#ifndef PAUSETRACE_BASE_ERROR_H
#define PAUSETRACE_BASE_ERROR_H

#include <glib.h>
#include <stdbool.h>

#define PAUSETRACE_ERROR g_quark_from_static_string("pausetrace")

/* Sets the error and is false: `return FAIL(error, "cannot open %s", path);` */
#define FAIL(error, ...) (g_set_error((error), PAUSETRACE_ERROR, 0, __VA_ARGS__), false)

#endif
