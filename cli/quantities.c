#include "cli/quantities.h"

#include <glib.h>
#include <string.h>

#include "converters/base/duration.h"

#define LARGEST 4e18

struct unit {
    const char *names; /* With a space before and after each. */
    int64_t factor;
};

static bool matches(const char *pattern, const char *text)
{
    return g_utf8_validate(text, -1, NULL) && g_regex_match_simple(pattern, text, 0, 0);
}

/* Text pasted from a document may have another kind of space, or the other of two signs for micro. */
static char *normalise(const char *text)
{
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);

    return g_strstrip(g_ascii_strdown(plain ? plain : text, -1));
}

static bool scale(double amount, int64_t factor, int64_t *value)
{
    double scaled = amount * (double)factor + 0.5;

    if (scaled < LARGEST)
        *value = (int64_t)scaled;
    return scaled < LARGEST;
}

static bool parse_with_unit(const char *text, const struct unit *units, int64_t *value)
{
    size_t digits = strspn(text, "0123456789.");
    g_autofree char *number = g_strndup(text, digits);
    const char *name = text + digits + strspn(text + digits, " ");
    g_autofree char *word = g_strconcat(" ", name, " ", NULL);
    char *end;
    double amount = g_ascii_strtod(number, &end);

    if (end == number || *end || strchr(name, ' '))
        return false;
    for (; units->names; units++)
        if (strstr(units->names, word))
            return scale(amount, units->factor, value);
    return false;
}

/* A TimeSpan has a point after its days, and dotnet-trace a colon. */
static bool parse_clock(const char *text, int64_t *ns)
{
    static const double seconds_in[] = {86400, 3600, 60, 1};
    g_auto(GStrv) fields = g_regex_split_simple(
        "^(?:([0-9]+)[.:])?([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\\.[0-9]+)?)$", text, 0, 0);
    double seconds = 0;

    if (g_strv_length(fields) <= G_N_ELEMENTS(seconds_in))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(seconds_in); i++)
        seconds += g_ascii_strtod(fields[i + 1], NULL) * seconds_in[i];
    return scale(seconds, SECOND_NS, ns);
}

const char *quantities_duration_doubt(const char *text)
{
    if (matches("^ *[0-9.]*[1-9][0-9.]* *$", text))
        return "it has no unit, and could be seconds or milliseconds";
    if (matches("^ *[0-9.]+ *M *$", text))
        return "M could be minutes or milliseconds; write min or ms";
    if (matches("^ *[0-9]+:[0-9.]+ *$", text))
        return "it could be hours and minutes, or minutes and seconds; write all three, as in 00:01:30";
    if (matches("[0-9],[0-9]", text))
        return "a comma could mark decimals or thousands; write a point for decimals, and nothing for "
               "thousands";
    return NULL;
}

bool quantities_parse_duration(const char *text, int64_t *ns)
{
    static const struct unit units[] = {
        {" ns nsec nanosecond nanoseconds ", 1},
        {" us \u03bcs usec microsecond microseconds ", MICROSECOND_NS},
        {" ms msec msecs millisecond milliseconds ", MILLISECOND_NS},
        {" s sec secs second seconds ", SECOND_NS},
        {" m min mins minute minutes ", 60 * SECOND_NS},
        {" h hr hrs hour hours ", 3600 * SECOND_NS},
        {" d day days ", 86400 * SECOND_NS},
        {NULL, 0},
    };
    if (!g_utf8_validate(text, -1, NULL) || quantities_duration_doubt(text))
        return false;
    g_autofree char *plain = normalise(text);

    /* Zero alone needs no unit. */
    return parse_with_unit(g_str_equal(plain, "0") ? "0s" : plain, units, ns) || parse_clock(plain, ns);
}

bool quantities_parse_size(const char *text, int64_t *bytes)
{
    static const struct unit units[] = {
        {"  b ", 1}, {" k kb ki kib ", 1 << 10}, {" m mb mi mib ", 1 << 20}, {" g gb gi gib ", 1 << 30},
        {NULL, 0},
    };
    g_autofree char *plain = normalise(text);

    return parse_with_unit(plain, units, bytes);
}
