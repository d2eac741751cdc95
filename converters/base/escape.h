/* Keeps other people's names as plain text. */
#ifndef PAUSETRACE_BASE_ESCAPE_H
#define PAUSETRACE_BASE_ESCAPE_H

#include <glib.h>
#include <stdbool.h>

/* Whether a character could steer a terminal, or break or reorder a line. */
bool escape_is_needed(gunichar character);

/*
 * A copy of any bytes that is safe on one line of a terminal: control characters, the characters that
 * reorder text and bytes that are not UTF-8 are spelled out (\x1b, \u202e). Free it with g_free().
 */
char *escape_terminal(const char *text);

/* The same as one CSV cell: quoted where needed, and with an apostrophe before what could be a formula. */
char *escape_csv(const char *text);

#endif
