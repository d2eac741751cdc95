#include "converters/base/escape.h"

#include <string.h>

bool escape_is_needed(gunichar character)
{
    GUnicodeType type = g_unichar_type(character);

    return type == G_UNICODE_CONTROL || type == G_UNICODE_FORMAT || type == G_UNICODE_LINE_SEPARATOR ||
           type == G_UNICODE_PARAGRAPH_SEPARATOR;
}

char *escape_terminal(const char *text)
{
    GString *safe = g_string_new(NULL);

    while (*text) {
        gunichar character = g_utf8_get_char_validated(text, -1);
        if (character > 0x10ffff || character < 0x20 || character == 0x7f) {
            g_string_append_printf(safe, "\\x%02x", (unsigned char)*text++);
            continue;
        }
        if (escape_is_needed(character))
            g_string_append_printf(safe, "\\u%04x", character);
        else
            g_string_append_unichar(safe, character);
        text = g_utf8_next_char(text);
    }
    return g_string_free(safe, FALSE);
}

char *escape_csv(const char *text)
{
    g_autofree char *safe = escape_terminal(text);
    GString *cell = g_string_new(NULL);
    bool quoted = strpbrk(safe, ",;\"") != NULL;
    bool cell_starts = true;

    if (quoted)
        g_string_append_c(cell, '"');
    for (const char *at = safe; *at; at++) {
        if (cell_starts && strchr("=+-@", *at))
            g_string_append_c(cell, '\'');
        if (*at == '"')
            g_string_append_c(cell, '"');
        g_string_append_c(cell, *at);
        /* Where the decimal mark is a comma, a spreadsheet starts a cell at each semicolon, quoted or not. */
        cell_starts = *at == ';' || (cell_starts && (*at == ' ' || *at == '"'));
    }
    if (quoted)
        g_string_append_c(cell, '"');
    return g_string_free(cell, FALSE);
}
