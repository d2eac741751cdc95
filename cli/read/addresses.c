#include "cli/read/addresses.h"

#include <errno.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"
#define LOW_HALF_DIGITS 8
#define QUOTED_BYTES 60

static const char *skip_space(const char *text)
{
    while (g_ascii_isspace(*text))
        text++;
    return text;
}

bool address_parse(const char *text, uint64_t *address)
{
    const char *backtick = NULL;

    text = skip_space(text);
    if (g_ascii_strncasecmp(text, "0x", 2) == 0)
        text += 2;
    if (!g_ascii_isxdigit(*text))
        return false;

    for (*address = 0; g_ascii_isxdigit(*text) || (*text == '`' && !backtick); text++) {
        if (*text == '`')
            backtick = text;
        else if (*address >> 60)
            return false;
        else
            *address = *address << 4 | (uint64_t)g_ascii_xdigit_value(*text);
    }
    /* The debuggers put it between the two 32-bit halves. Anywhere else, digits have gone missing. */
    return !*skip_space(text) && (!backtick || text - backtick == LOW_HALF_DIGITS + 1);
}

static GString *read_text(FILE *file, const char *name, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    char block[BUFSIZ];

    for (size_t size; (size = fread(block, 1, sizeof block, file));)
        g_string_append_len(text, block, (gssize)size);
    if (ferror(file)) {
        (void)FAIL(error, "cannot read %s: %s", name, g_strerror(errno));
        return NULL;
    }
    if (!g_str_has_prefix(text->str, "\xff\xfe") && !g_str_has_prefix(text->str, "\xfe\xff"))
        return g_steal_pointer(&text);

    gsize size;
    g_autofree char *converted =
        g_convert(text->str, (gssize)text->len, "UTF-8", "UTF-16", NULL, &size, NULL);
    if (!converted)
        (void)FAIL(error, "%s begins as UTF-16 does, but is not UTF-16", name);
    return converted ? g_string_new_len(converted, (gssize)size) : NULL;
}

bool addresses_read(FILE *file, const char *name, GArray *addresses, GError **error)
{
    g_autoptr(GString) text = read_text(file, name, error);
    if (!text)
        return false;

    char *end = text->str + text->len;
    size_t number = 1;
    for (char *line = text->str, *next; line < end; line = next, number++) {
        char *stop = line + strcspn(line, "\r\n");
        uint64_t address;

        if (!*stop && stop < end)
            return FAIL(error, "%s, line %zu: a NUL byte is not part of an address", name, number);
        next = stop + (stop[0] == '\r' && stop[1] == '\n' ? 2 : 1);
        *stop = '\0';
        /* Files that were joined end to end have a mark for each. */
        if (g_str_has_prefix(line, UTF8_MARK))
            line += strlen(UTF8_MARK);
        if (!*skip_space(line))
            continue;
        if (!address_parse(line, &address))
            return FAIL(error, "%s, line %zu: '%.*s' is not a 64-bit hexadecimal address", name, number,
                        QUOTED_BYTES, line);
        g_array_append_val(addresses, address);
    }
    return true;
}
