#include "converters/perf/events.h"

#include "converters/base/error.h"
#include "converters/base/list.h"
#include "converters/perf/bounds.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#define ATTR_FLAGS_OFFSET 40
#define ATTR_FIELD(bytes, member, swapped)                            \
    load_unsigned((bytes) + offsetof(struct perf_event_attr, member), \
                  sizeof(((struct perf_event_attr *)NULL)->member), (swapped))

/* A big-endian compiler fills a bit field from the top of each byte. */
static bool attr_flag(const uint8_t *attr, enum attr_flag flag, bool swapped)
{
    bool big_endian = swapped != (G_BYTE_ORDER == G_BIG_ENDIAN);

    return attr[ATTR_FLAGS_OFFSET + flag / 8] >> (big_endian ? 7 - flag % 8 : flag % 8) & 1;
}

bool perf_events_add(struct perf_events *events, struct cursor attr, struct cursor ids, GError **error)
{
    guint index = list_length(events->attrs);
    if (index == PERF_MAX_ATTRS)
        return FAIL(error, "it has more than the limit of %d kinds of event", PERF_MAX_ATTRS);
    if (ids.left / 8 > PERF_MAX_IDS - list_length(events->ids))
        return FAIL(error, "it has more than the limit of %u event ids", PERF_MAX_IDS);

    /* What an older, shorter attribute lacks is zero, as it is for the kernel. */
    uint8_t bytes[PERF_ATTR_SIZE_VER3] = {0};
    bool swapped = attr.swapped;
    memcpy(bytes, attr.at, MIN(attr.left, sizeof bytes));
    *LIST_ADD(events->attrs, struct perf_attr) = (struct perf_attr){
        .index = index,
        .type = (uint32_t)ATTR_FIELD(bytes, type, swapped),
        .config = ATTR_FIELD(bytes, config, swapped),
        .sample_type = ATTR_FIELD(bytes, sample_type, swapped),
        .read_format = ATTR_FIELD(bytes, read_format, swapped),
        .period = attr_flag(bytes, ATTR_FREQ, swapped) ? 0 : ATTR_FIELD(bytes, sample_period, swapped),
        .sample_id_all = attr_flag(bytes, ATTR_SAMPLE_ID_ALL, swapped),
        .backward = attr_flag(bytes, ATTR_WRITE_BACKWARD, swapped),
        .monotonic = attr_flag(bytes, ATTR_USE_CLOCKID, swapped) &&
                     ATTR_FIELD(bytes, clockid, swapped) == CLOCK_MONOTONIC,
    };
    while (ids.left >= 8)
        *LIST_ADD(events->ids, struct perf_id) =
            (struct perf_id){.id = cursor_u64(&ids), .attr = index, .cpu = PERF_NO_CPU};
    return true;
}

static gint compare_ids(gconstpointer a, gconstpointer b)
{
    return COMPARE(((const struct perf_id *)a)->id, ((const struct perf_id *)b)->id);
}

void perf_events_sort_ids(struct perf_events *events)
{
    list_sort(events->ids, compare_ids);
}

struct perf_id *perf_events_search_id(const struct perf_events *events, uint64_t id)
{
    struct perf_id key = {.id = id};

    return bsearch(&key, events->ids->data, events->ids->len, sizeof key, compare_ids);
}

/* The name of an event whose own was lost with the end of the file. */
static char *default_name(const struct perf_attr *attr)
{
    static const char *const hardware[] = {"cycles",       "instructions", "cache-references",
                                           "cache-misses", "branches",     "branch-misses"};
    static const char *const software[] = {"cpu-clock",        "task-clock",     "page-faults",
                                           "context-switches", "cpu-migrations", "minor-faults",
                                           "major-faults"};

    if (attr->type == PERF_TYPE_HARDWARE && attr->config < G_N_ELEMENTS(hardware))
        return g_strdup(hardware[attr->config]);
    if (attr->type == PERF_TYPE_SOFTWARE && attr->config < G_N_ELEMENTS(software))
        return g_strdup(software[attr->config]);
    if (attr->type == PERF_TYPE_TRACEPOINT)
        return g_strdup_printf("perf:tracepoint_%" PRIu64, attr->config);
    return g_strdup_printf("perf:event_%" PRIu32 "_%" PRIu64, attr->type, attr->config);
}

/* A tracepoint's name promises its fields, so it has that name exactly when it has them. */
static void resolve_attr(struct perf_attr *attr, const struct perf_formats *formats)
{
    if (attr->type == PERF_TYPE_TRACEPOINT) {
        attr->format = perf_formats_find(formats, attr->config);
        g_free(attr->name);
        attr->name = attr->format ? g_strdup(attr->format->name) : NULL;
    }
    if (!attr->name)
        attr->name = default_name(attr);
    attr->is_sched_switch =
        attr->format && attr->sample_type & PERF_SAMPLE_RAW && strcmp(attr->name, "sched:sched_switch") == 0;
}

/* The bytes from one edge of a record to the far edge of its id, given the words that may lie between. */
static size_t id_distance(const struct perf_attr *attr, uint64_t between)
{
    if (attr->sample_type & PERF_SAMPLE_IDENTIFIER)
        return 8;
    if (attr->sample_type & PERF_SAMPLE_ID)
        return 8 + 8 * (size_t)__builtin_popcountll(attr->sample_type & between);
    return 0;
}

bool perf_events_resolve(struct perf_events *events, const struct perf_formats *formats, GError **error)
{
    const uint64_t before_id = PERF_SAMPLE_IP | PERF_SAMPLE_TID | PERF_SAMPLE_TIME | PERF_SAMPLE_ADDR;
    const uint64_t after_id = PERF_SAMPLE_STREAM_ID | PERF_SAMPLE_CPU;

    if (!events->attrs)
        return FAIL(error, "it ends before it describes any event");
    const struct perf_attr *first = LIST_AT(events->attrs, struct perf_attr, 0);
    events->sample_id_end = id_distance(first, before_id);
    events->trailer_id_start = first->sample_id_all ? id_distance(first, after_id) : 0;
    LIST_EACH(struct perf_attr, attr, events->attrs) {
        resolve_attr(attr, formats);
        if (attr != first &&
            (!events->sample_id_end || id_distance(attr, before_id) != events->sample_id_end))
            return FAIL(error, "its samples carry no id that tells %s from %s", first->name, attr->name);
    }
    return true;
}

void perf_events_finish(struct perf_events *events)
{
    LIST_EACH(struct perf_attr, attr, events->attrs)
        g_free(attr->name);
    list_clear(&events->attrs);
    list_clear(&events->ids);
}
