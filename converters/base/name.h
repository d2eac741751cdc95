/* Turns other people's names into the strings of pause.h. */
#ifndef PAUSETRACE_BASE_NAME_H
#define PAUSETRACE_BASE_NAME_H

#include <glib.h>

/* Interns any bytes as valid UTF-8. NULL and the empty string, being unknown, give NULL. */
static inline const char *name_intern(const char *bytes)
{
    if (!bytes || !*bytes)
        return NULL;
    if (g_utf8_validate(bytes, -1, NULL))
        return g_intern_string(bytes);

    g_autofree char *valid = g_utf8_make_valid(bytes, -1);
    return g_intern_string(valid);
}

#endif
