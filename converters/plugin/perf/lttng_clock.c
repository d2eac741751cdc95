#include "converters/plugin/perf/lttng_clock.h"

#include "converters/base/cursor.h"
#include "converters/perf/bounds.h"

#include <stdio.h>

#include "converters/base/duration.h"

#define MAX_DEPTH 8
/* The clock is declared ahead of the events. */
#define METADATA_PREFIX_BYTES 65536
#define PACKET_MAGIC 0x75d11d57
#define PACKET_HEADER_BYTES 37

/* Metadata is plain text, or text cut into packets (CTF 1.8, section 7.1). */
static GString *unpack(const uint8_t *bytes, size_t size)
{
    GString *text = g_string_new(NULL);
    bool swapped = size >= 4 && load_unsigned(bytes, 4, true) == PACKET_MAGIC;
    struct cursor rest = cursor_over(bytes, size, swapped);

    if (size < 4 || load_unsigned(bytes, 4, swapped) != PACKET_MAGIC)
        return g_string_append_len(text, (const char *)bytes, (gssize)size);
    while (rest.left > PACKET_HEADER_BYTES) {
        size_t content_bytes = load_unsigned(rest.at + 24, 4, swapped) / 8;
        size_t packet_bytes = load_unsigned(rest.at + 28, 4, swapped) / 8;
        if (content_bytes < PACKET_HEADER_BYTES || packet_bytes < content_bytes)
            break;
        g_string_append_len(text, (const char *)rest.at + PACKET_HEADER_BYTES,
                            (gssize)(MIN(content_bytes, rest.left) - PACKET_HEADER_BYTES));
        cursor_take(&rest, packet_bytes);
    }
    return text;
}

/* The pattern's first group, to be freed with g_free(), or NULL. */
static char *search(const char *pattern, const char *text, gsize length)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    return g_regex_match_full(regex, text, (gssize)length, 0, 0, &match, NULL) ? g_match_info_fetch(match, 1)
                                                                               : NULL;
}

/* 0 if absent. */
static int64_t search_number(const char *pattern, const char *text)
{
    g_autofree char *digits = search(pattern, text, strlen(text));

    return digits ? (int64_t)g_ascii_strtoull(digits, NULL, 10) : 0;
}

/* LTTng's monotonic clock counts nanoseconds. The second way to write each thing is CTF 2's. */
static bool parse_offset(const GString *metadata, int64_t *offset_ns)
{
    g_autofree char *clock =
        search("(?:\\bclock|\"offset-from-origin\"\\s*:)\\s*\\{([^}]*)\\}", metadata->str, metadata->len);
    if (!clock)
        return false;
    int64_t seconds = search_number("(?:\\boffset_s\\s*=|\"seconds\"\\s*:)\\s*(-?\\d+)", clock);
    int64_t cycles = search_number("(?:\\boffset\\s*=|\"cycles\"\\s*:)\\s*(-?\\d+)", clock);
    int64_t sum;

    if (__builtin_mul_overflow(seconds, SECOND_NS, &sum) || __builtin_add_overflow(sum, cycles, &sum) ||
        sum >= (int64_t)PERF_MAX_TIME_NS || sum <= -(int64_t)PERF_MAX_TIME_NS)
        return false;
    *offset_ns = sum;
    return true;
}

static bool read_offset(const char *path, int64_t *offset_ns)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    g_autofree uint8_t *bytes = g_malloc(METADATA_PREFIX_BYTES);
    size_t size = fread(bytes, 1, METADATA_PREFIX_BYTES, file);
    fclose(file);
    g_autoptr(GString) metadata = unpack(bytes, size);
    return parse_offset(metadata, offset_ns);
}

static gint compare_names_backwards(gconstpointer a, gconstpointer b)
{
    return strcmp(*(char *const *)b, *(char *const *)a);
}

static bool search_folder(const char *folder, int depth, int64_t *offset_ns)
{
    g_autofree char *metadata = g_build_filename(folder, "metadata", NULL);
    if (read_offset(metadata, offset_ns))
        return true;
    g_autoptr(GDir) listing = depth < MAX_DEPTH ? g_dir_open(folder, 0, NULL) : NULL;
    g_autoptr(GPtrArray) children = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        g_ptr_array_add(children, g_build_filename(folder, name, NULL));

    /* Backwards, "ust" comes before "kernel". */
    g_ptr_array_sort(children, compare_names_backwards);
    for (guint i = 0; i < children->len; i++)
        if (search_folder(children->pdata[i], depth + 1, offset_ns))
            return true;
    return false;
}

bool lttng_clock_find_offset(const char *folder, int64_t *offset_ns)
{
    return search_folder(folder, 0, offset_ns);
}
