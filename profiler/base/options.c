#include "profiler/base/options.h"

#include <stdlib.h>
#include <string.h>

#define TAG_DIGITS 8

static const char *const ranges_pairs[] = {
    [RANGES_AUTO] = "ranges=auto",
    [RANGES_CALLBACKS] = "ranges=callbacks",
    [RANGES_EVENTS] = "ranges=events",
    [RANGES_OFF] = "ranges=off",
};

static uint32_t parse_tag(const char *text)
{
    if (strlen(text) != TAG_DIGITS || strspn(text, "0123456789abcdefABCDEF") != TAG_DIGITS)
        return 0;
    unsigned long tag = strtoul(text, NULL, 16);
    return tag <= INT32_MAX ? (uint32_t)tag : 0;
}

static void apply(struct options *options, const char *pair)
{
    static const char recording[] = "recording=";

    for (enum ranges_option ranges = RANGES_AUTO; ranges <= RANGES_OFF; ranges++)
        if (strcmp(pair, ranges_pairs[ranges]) == 0)
            options->ranges = ranges;
    if (strcmp(pair, "joins=on") == 0)
        options->joins = true;
    if (strcmp(pair, "joins=off") == 0)
        options->joins = false;
    if (strncmp(pair, recording, strlen(recording)) == 0)
        options->recording = parse_tag(pair + strlen(recording));
}

struct options options_parse(const char *text, size_t size)
{
    struct options options = {.ranges = RANGES_AUTO, .joins = true};

    for (size_t at = 0; at < size;) {
        const char *comma = memchr(text + at, ',', size - at);
        size_t length = comma ? (size_t)(comma - text) - at : size - at;
        char pair[32] = "";
        if (length < sizeof pair)
            memcpy(pair, text + at, length);
        apply(&options, pair);
        at += length + 1;
    }
    return options;
}
