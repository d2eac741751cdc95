#include "cli/message.h"

#include <stdio.h>

#include "converters/base/escape.h"

static void (*diverted_to)(void *context, const char *lines);
static void *diverted_context;

void message_divert(void (*sink)(void *context, const char *lines), void *context)
{
    diverted_to = sink;
    diverted_context = context;
}

void message_lines(const char *lines)
{
    if (diverted_to)
        diverted_to(diverted_context, lines);
    else
        fputs(lines, stderr);
}

void message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    g_autoptr(GString) said = g_string_new(NULL);
    for (char **line = lines; *line; line++) {
        g_autofree char *safe = escape_terminal(*line);
        g_string_append_printf(said, "%s%s\n", line == lines ? "pausetrace: " : "  ", safe);
    }
    message_lines(said->str);
}

int message_failure(const GError *error, int status)
{
    message("%s", error->message);
    return status;
}
