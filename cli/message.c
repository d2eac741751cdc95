#include "cli/message.h"

#include <stdio.h>

#include "converters/output/escape.h"

void message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_autofree char *safe = escape_terminal(*line);
        fprintf(stderr, "%s%s\n", line == lines ? "pausetrace: " : "  ", safe);
    }
}

int message_failure(const GError *error, int status)
{
    message("%s", error->message);
    return status;
}
