#include "converters/output/text/terminal.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "converters/base/escape.h"

#define MIN_WIDTH 20
#define DEFAULT_WIDTH 100
#define MAX_WIDTH 120 /* Longer lines are hard to read. */

static const char *const style_codes[] = {
    [PART_GC] = "34",        [PART_TRACER] = "36",  [PART_STRAGGLER] = "32", [PART_RUNQUEUE] = "33",
    [PART_THROTTLED] = "31", [PART_BLOCKED] = "35", [PART_UNKNOWN] = "90",   [STYLE_PLAIN] = NULL,
    [STYLE_BOLD] = "1",      [STYLE_FAINT] = "2",   [STYLE_WARNING] = "33",
};

/* 0 if the destination has none. */
static int find_width(FILE *file)
{
    const char *columns = g_getenv("COLUMNS");
    gint64 width;
    struct winsize size;

    if (columns && g_ascii_string_to_signed(columns, 10, 1, G_MAXINT, &width, NULL))
        return (int)width;
    if (ioctl(fileno(file), TIOCGWINSZ, &size) != 0)
        return 0;
    return size.ws_col ? size.ws_col : 80;
}

bool terminal_has_colour(int fd)
{
    const char *no_colour = g_getenv("NO_COLOR");

    return isatty(fd) && !(no_colour && *no_colour) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

void terminal_init(struct terminal *terminal, FILE *file)
{
    int width = find_width(file);

    *terminal = (struct terminal){
        .file = file,
        .width = width ? CLAMP(width, MIN_WIDTH, MAX_WIDTH) : DEFAULT_WIDTH,
        .wraps = width > 0,
        .colour = terminal_has_colour(fileno(file)),
        .unicode = g_get_charset(NULL),
    };
}

char *terminal_escape(const struct terminal *terminal, const char *text)
{
    g_autofree char *safe = escape_terminal(text);
    if (terminal->unicode)
        return g_steal_pointer(&safe);

    /* In another character set, a byte of UTF-8 may be a control. */
    GString *ascii = g_string_new(NULL);
    for (const char *at = safe; *at; at = g_utf8_next_char(at)) {
        if (g_ascii_isprint(*at))
            g_string_append_c(ascii, *at);
        else
            g_string_append_printf(ascii, "\\u%04x", g_utf8_get_char(at));
    }
    return g_string_free(ascii, FALSE);
}

static int cells(const char *at)
{
    gunichar character = g_utf8_get_char(at);

    return g_unichar_iszerowidth(character) ? 0 : g_unichar_iswide(character) ? 2 : 1;
}

int terminal_measure(const char *escaped)
{
    int width = 0;

    for (; *escaped; escaped = g_utf8_next_char(escaped))
        width += cells(escaped);
    return width;
}

size_t terminal_fit(const char *escaped, int width)
{
    const char *end = escaped;

    for (; *end && cells(end) <= width; end = g_utf8_next_char(end))
        width -= cells(end);
    return (size_t)(end - escaped);
}

void terminal_put(const struct terminal *terminal, int style, const char *escaped, size_t length)
{
    if (terminal->colour && style_codes[style] && length)
        fprintf(terminal->file, "\033[%sm%.*s\033[0m", style_codes[style], (int)length, escaped);
    else
        fwrite(escaped, 1, length, terminal->file);
}

/* Breaks at the last space that fits, or inside a word that has none. */
static size_t line_length(const char *text, int width)
{
    size_t fits = terminal_fit(text, width);

    for (size_t length = fits; text[fits] && length > 0; length--)
        if (text[length] == ' ')
            return length;
    return fits;
}

void terminal_say(const struct terminal *terminal, int style, const char *lead, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *raw = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *text = terminal_escape(terminal, raw);
    int indent = (int)strlen(lead);
    for (const char *rest = text; *rest; rest += strspn(rest, " ")) {
        size_t length = terminal->wraps ? line_length(rest, MAX(terminal->width - indent, 2)) : strlen(rest);
        fprintf(terminal->file, "%*s", indent, rest == text ? lead : "");
        terminal_put(terminal, style, rest, length);
        fputc('\n', terminal->file);
        rest += length;
    }
}

void terminal_say_owned(const struct terminal *terminal, int style, const char *lead, char *text)
{
    if (text)
        terminal_say(terminal, style, lead, "%s", text);
    g_free(text);
}

void terminal_heading(const struct terminal *terminal, const char *title)
{
    fputc('\n', terminal->file);
    terminal_say(terminal, STYLE_BOLD, "", "%s", title);
}

/* Without colour, a bar still tells collecting from waiting and from the unknown. */
static const char *glyph(const struct terminal *terminal, enum part part)
{
    if (part == PART_GC)
        return terminal->unicode ? "█" : "#";
    if (part == PART_UNKNOWN)
        return terminal->unicode ? "░" : ".";
    return terminal->unicode ? "▒" : "=";
}

int terminal_bar(const struct terminal *terminal, const int64_t *parts, int64_t full, int width)
{
    int64_t total = 0;
    for (enum part part = 0; part < PART_COUNT; part++)
        total += parts[part];
    if (total <= 0 || full <= 0 || width <= 0)
        return 0;

    int length = CLAMP((int)((double)total / (double)full * width + 0.5), 1, width);
    int drawn = 0;
    int64_t sum = 0;
    for (enum part part = 0; part < PART_COUNT; part++) {
        g_autoptr(GString) run = g_string_new(NULL);
        sum += parts[part];
        for (; drawn + 0.5 <= (double)sum / (double)total * length; drawn++)
            g_string_append(run, glyph(terminal, part));
        terminal_put(terminal, (int)part, run->str, run->len);
    }
    return drawn;
}
