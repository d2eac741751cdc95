/* What the command says on stderr, and how it exits. */
#ifndef PAUSETRACE_CLI_MESSAGE_H
#define PAUSETRACE_CLI_MESSAGE_H

#include <stdlib.h>

#include "converters/base/error.h"

/* Beside EXIT_SUCCESS and EXIT_FAILURE. */
#define EXIT_USAGE 2
#define EXIT_OVER_LIMIT 3

/* Prints "pausetrace: " and the text, with any control character but newline spelled out. */
void message(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Prints whole lines as they are. */
void message_lines(const char *lines);

/* From here on `sink` gets what would go to stderr; with NULL, stderr does again. */
void message_divert(void (*sink)(void *context, const char *lines), void *context);

/* Prints the error and returns `status`. */
int message_failure(const GError *error, int status);

#endif
