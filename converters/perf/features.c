#include "converters/perf/features.h"

#include "converters/base/list.h"
#include "converters/perf/bounds.h"

#define CLOCK_DATA_VERSION 1
#define MAX_NAME_BYTES 1024

/* NULL if there is no text. */
static char *copy_name(const void *bytes, size_t size)
{
    size_t length = bytes ? strnlen(bytes, MIN(size, MAX_NAME_BYTES)) : 0;

    return length ? g_utf8_make_valid(bytes, (gssize)length) : NULL;
}

static char *take_string(struct cursor *data)
{
    uint32_t size = cursor_u32(data);

    return copy_name(cursor_take(data, size), size);
}

static void replace(char **slot, char *text)
{
    g_free(*slot);
    *slot = text;
}

static void read_tracing_data(struct perf_header *header, struct cursor data)
{
    perf_formats_add_tracing_data(header->formats, data);
}

static void read_hostname(struct perf_header *header, struct cursor data)
{
    replace(&header->hostname, take_string(&data));
}

static void read_kernel_release(struct perf_header *header, struct cursor data)
{
    replace(&header->kernel_release, take_string(&data));
}

/* Nothing else in the file shows a filter. One applies to the events named last, and a cgroup to any. */
static void read_command_line(struct perf_header *header, struct cursor data)
{
    bool after_switch_event = false;
    bool event_follows = false;

    for (uint32_t count = cursor_u32(&data); count > 0 && !data.overrun; count--) {
        g_autofree char *word = take_string(&data);
        if (!word)
            continue;
        if (strcmp(word, "--") == 0)
            break;
        if (event_follows || g_str_has_prefix(word, "-e") || g_str_has_prefix(word, "--event"))
            after_switch_event = strstr(word, "sched_switch") || (strstr(word, "sched") && strchr(word, '*'));
        event_follows = strcmp(word, "--event") == 0 || g_regex_match_simple("^-[a-zA-Z]*e$", word, 0, 0);
        bool is_filter = g_str_has_prefix(word, "--filter") || strcmp(word, "--exclude-perf") == 0;
        if ((is_filter && after_switch_event) || g_str_has_prefix(word, "-G") ||
            g_str_has_prefix(word, "--cgroup"))
            header->switches_filtered = true;
    }
}

static void read_event_names(struct perf_header *header, struct cursor data)
{
    uint32_t count = cursor_u32(&data);
    uint32_t attr_size = cursor_u32(&data);

    for (guint i = 0; i < MIN(count, list_length(header->events.attrs)) && !data.overrun; i++) {
        cursor_take(&data, attr_size);
        uint32_t id_count = cursor_u32(&data);
        replace(&LIST_AT(header->events.attrs, struct perf_attr, i)->name, take_string(&data));
        cursor_take_array(&data, id_count, 8);
    }
}

static void read_clock_data(struct perf_header *header, struct cursor data)
{
    uint32_t version = cursor_u32(&data);
    cursor_u32(&data); /* The clock's id, which the events state too. */
    uint64_t epoch_ns = cursor_u64(&data);
    uint64_t clock_ns = cursor_u64(&data);

    if (data.overrun || version != CLOCK_DATA_VERSION || MAX(epoch_ns, clock_ns) >= PERF_MAX_TIME_NS)
        return;
    header->has_clock_offset = true;
    header->clock_offset_ns = (int64_t)epoch_ns - (int64_t)clock_ns;
}

static void (*const readers[])(struct perf_header *, struct cursor) = {
    [FEATURE_TRACING_DATA] = read_tracing_data, [FEATURE_HOSTNAME] = read_hostname,
    [FEATURE_OSRELEASE] = read_kernel_release,  [FEATURE_CMDLINE] = read_command_line,
    [FEATURE_EVENT_DESC] = read_event_names,    [FEATURE_CLOCK_DATA] = read_clock_data,
};

bool perf_feature_is_wanted(uint64_t feature)
{
    return feature < G_N_ELEMENTS(readers) && readers[feature];
}

void perf_feature_read(struct perf_header *header, uint64_t feature, struct cursor data)
{
    if (perf_feature_is_wanted(feature))
        readers[feature](header, data);
}

void perf_feature_read_event_update(struct perf_header *header, struct cursor body)
{
    uint64_t kind = cursor_u64(&body);
    uint64_t id = cursor_u64(&body);

    if (body.overrun || kind != EVENT_UPDATE_NAME)
        return;
    const struct perf_id *found = perf_events_find_id(&header->events, id);
    if (found)
        replace(&LIST_AT(header->events.attrs, struct perf_attr, found->attr)->name,
                copy_name(body.at, body.left));
}
