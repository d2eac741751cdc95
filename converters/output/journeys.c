/* There may be millions, and they hold only numbers and fixed words, so the JSON is printed directly. */
#include "converters/output/journeys.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "converters/base/error.h"

const char *const journey_format_names[] = {"text", "json", NULL};

static bool has_arrived(const struct journey *journey)
{
    return journey->fate == FATE_MOVED || journey->fate == FATE_UNMOVED;
}

static void write_json(uint64_t from, const struct journey *journey)
{
    const char *separator = "";

    printf("    {\"from\": \"0x%" PRIx64 "\", \"to\": ", from);
    if (has_arrived(journey))
        printf("\"0x%" PRIx64 "\", \"state\": \"%s\", \"ended_gc\": null", journey->address,
               fate_names[journey->fate]);
    else
        printf("null, \"state\": \"%s\", \"ended_gc\": %" PRId64, fate_names[journey->fate],
               journey->last_gc);
    fputs(", \"path\": [", stdout);
    LIST_EACH(const struct hop, hop, journey->hops) {
        printf("%s{\"gc\": %" PRId64 ", \"to\": \"0x%" PRIx64 "\"}", separator, hop->gc, hop->address);
        separator = ", ";
    }
    fputs("]}", stdout);
}

static void write_text(uint64_t from, const struct journey *journey)
{
    const char *separator = " by GC ";

    if (has_arrived(journey))
        printf("0x%" PRIx64 "  0x%" PRIx64 "  %s", from, journey->address, fate_names[journey->fate]);
    else
        printf("0x%" PRIx64 "  -  %s at GC %" PRId64 "%s", from, fate_names[journey->fate], journey->last_gc,
               list_length(journey->hops) ? ", after being moved" : "");
    LIST_EACH(const struct hop, hop, journey->hops) {
        printf("%s%" PRId64, separator, hop->gc);
        separator = ", ";
    }
    putchar('\n');
}

bool journeys_write(struct relocation *relocation, const struct journey_request *request, GError **error)
{
    bool json = request->format == JOURNEYS_JSON;
    struct journey journey = {0};
    const char *separator = "\n";

    if (json)
        fputs("{\n  \"schema\": 1,\n  \"addresses\": [", stdout);
    LIST_EACH(const uint64_t, address, request->addresses) {
        relocation_follow(relocation, *address, &journey);
        if (json) {
            fputs(separator, stdout);
            write_json(*address, &journey);
            separator = ",\n";
        } else {
            write_text(*address, &journey);
        }
    }
    if (json)
        fputs("\n  ]\n}\n", stdout);
    list_clear(&journey.hops);
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           FAIL(error, "cannot write to stdout: %s", g_strerror(errno));
}
