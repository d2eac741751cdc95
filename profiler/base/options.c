#include "profiler/base/options.h"

#include <stdlib.h>
#include <string.h>

#define TAG_DIGITS 8

static const char *const ranges_choices[] = {
    [RANGES_AUTO] = "auto",
    [RANGES_CALLBACKS] = "callbacks",
    [RANGES_EVENTS] = "events",
    [RANGES_OFF] = "off",
    NULL,
};
static const char *const joins_choices[] = {
    [JOINS_AUTO] = "auto", [JOINS_ON] = "on", [JOINS_OFF] = "off", NULL};
static const char *const cost_choices[] = {"any", "low", NULL};
static const char *const switch_choices[] = {"off", "on", NULL};

static uint32_t parse_tag(const char *text)
{
    if (strlen(text) != TAG_DIGITS || strspn(text, "0123456789abcdefABCDEF") != TAG_DIGITS)
        return 0;
    unsigned long tag = strtoul(text, NULL, 16);
    return tag <= INT32_MAX ? (uint32_t)tag : 0;
}

/* The index of `value` among the choices, or else `otherwise`. */
static unsigned choose(const char *value, const char *const *choices, unsigned otherwise)
{
    for (unsigned i = 0; choices[i]; i++)
        if (strcmp(value, choices[i]) == 0)
            return i;
    return otherwise;
}

static void apply(struct options *options, const char *name, const char *value)
{
    if (strcmp(name, "ranges") == 0)
        options->ranges = choose(value, ranges_choices, options->ranges);
    else if (strcmp(name, "joins") == 0)
        options->joins = choose(value, joins_choices, options->joins);
    else if (strcmp(name, "range_limit") == 0)
        options->range_limit = choose(value, switch_choices, options->range_limit);
    else if (strcmp(name, "range_cost") == 0)
        options->low_range_cost = choose(value, cost_choices, options->low_range_cost);
    else if (strcmp(name, "types") == 0)
        options->types = choose(value, switch_choices, options->types);
    else if (strcmp(name, "stacks") == 0)
        options->stacks = choose(value, switch_choices, options->stacks);
    else if (strcmp(name, "allocations") == 0)
        options->allocations = choose(value, switch_choices, options->allocations);
    else if (strcmp(name, "recording") == 0)
        options->recording = parse_tag(value);
}

struct options options_parse(const char *text, size_t size)
{
    struct options options = {
        .ranges = RANGES_AUTO, .joins = JOINS_AUTO, .range_limit = true, .types = true, .stacks = true};

    for (size_t at = 0; at < size;) {
        const char *comma = memchr(text + at, ',', size - at);
        size_t length = comma ? (size_t)(comma - text) - at : size - at;
        char pair[32] = "";
        if (length < sizeof pair)
            memcpy(pair, text + at, length);
        char *equals = strchr(pair, '=');
        if (equals) {
            *equals = '\0';
            apply(&options, pair, equals + 1);
        }
        at += length + 1;
    }
    return options;
}
