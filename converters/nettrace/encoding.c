#include "converters/nettrace/encoding.h"

#define REPLACEMENT_CHARACTER 0xFFFD

static bool is_surrogate(gunichar unit, gunichar first)
{
    return unit >= first && unit < first + 0x400;
}

/* A .NET string may hold half a surrogate pair, which GLib's own conversion refuses. */
void nettrace_read_utf16(struct cursor *cursor, GString *text)
{
    g_string_truncate(text, 0);
    for (gunichar unit; (unit = (gunichar)cursor_unsigned(cursor, 2));) {
        gunichar next = cursor->left >= 2 ? (gunichar)load_unsigned(cursor->at, 2, cursor->swapped) : 0;

        if (unit < 0x80) {
            g_string_append_c(text, (char)unit);
        } else if (is_surrogate(unit, 0xD800) && is_surrogate(next, 0xDC00)) {
            cursor_take(cursor, 2);
            g_string_append_unichar(text, 0x10000 + ((unit - 0xD800) << 10) + (next - 0xDC00));
        } else {
            g_string_append_unichar(text, g_unichar_validate(unit) ? unit : REPLACEMENT_CHARACTER);
        }
    }
}

char *nettrace_utf16(struct cursor *cursor)
{
    GString *text = g_string_new(NULL);

    nettrace_read_utf16(cursor, text);
    return g_string_free(text, FALSE);
}

char *nettrace_utf8(struct cursor *cursor)
{
    struct cursor text = nettrace_part(cursor, nettrace_varuint(cursor));

    return text.left ? g_utf8_make_valid((const char *)text.at, (gssize)text.left) : g_strdup("");
}
