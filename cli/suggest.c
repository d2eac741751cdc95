#include "cli/suggest.h"

#include <glib.h>
#include <string.h>

#define LONGEST_WORD 32

/* How many letters must be added, dropped, changed or swapped. */
static size_t distance(const char *left, size_t rows, const char *right, size_t columns)
{
    size_t costs[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};

    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (!i || !j) {
                costs[i][j] = i + j;
                continue;
            }
            costs[i][j] = MIN(MIN(costs[i - 1][j], costs[i][j - 1]) + 1,
                              costs[i - 1][j - 1] + (left[i - 1] != right[j - 1]));
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                costs[i][j] = MIN(costs[i][j], costs[i - 2][j - 2] + 1);
        }
    }
    return costs[rows][columns];
}

char *suggest(const char *typed, const char *const *words, const char *prefix)
{
    g_autofree char *lower = g_ascii_strdown(typed, -1);
    size_t length = MIN(strlen(lower), LONGEST_WORD);
    size_t least = (length + 2) / 3 + 1;
    const char *nearest = NULL;

    for (; *words; words++) {
        size_t cost = length > 2 && g_str_has_prefix(*words, lower)
                          ? 1
                          : distance(lower, length, *words, MIN(strlen(*words), LONGEST_WORD));
        if (cost < least) {
            least = cost;
            nearest = *words;
        }
    }
    return nearest ? g_strdup_printf(" (did you mean '%s%s'?)", prefix, nearest) : g_strdup("");
}
