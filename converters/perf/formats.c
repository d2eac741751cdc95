#include "converters/perf/formats.h"

#include "converters/base/list.h"
#include "converters/perf/bounds.h"

#include <event-parse.h>
#include <sys/stat.h>

#define TRACING_MAGIC "\027\010\104tracing"

/*
 * libtraceevent trusts its input, so it is shown only lines of the shapes that the kernel writes, and never
 * the "print fmt", which is a C expression that it would evaluate.
 */
#define LETTERS "A-Za-z_" /* To GLib, \w is any letter of Latin-1. */
#define NAME "[" LETTERS "][" LETTERS "0-9]*"
#define HEAD_PATTERN "\\Aname: ([" LETTERS "0-9.-]{1,255})\nID: (\\d{1,9})\nformat:\n"
#define TYPE "(?<type>[" LETTERS "][" LETTERS "0-9 *]*?)"
#define FIELD_PATTERN                                                                                       \
    "\\A\n?\tfield:(?<dynamic>__(?:data|rel)_loc )?(?!__(?:data|rel)_loc)" TYPE "(?(dynamic)(?:\\[\\])?) ?" \
    "\\b(?<name>" NAME ")(?<array>\\[[^\n;]*\\])?;"                                                         \
    "(?<place>\toffset:\\d{1,5};\tsize:\\d{1,5};(?:\tsigned:[01];)?)\n"
#define MAX_LINE_BYTES 512

struct perf_formats {
    GHashTable *by_id; /* Owned, and owns its struct perf_format values. */
    GRegex *head;      /* Owned. */
    GRegex *field;     /* Owned. */
};

static void format_destroy(gpointer data)
{
    struct perf_format *format = data;

    LIST_EACH(struct perf_field, field, format->fields)
        g_free(field->name);
    list_clear(&format->fields);
    g_free(format->name);
    g_free(format);
}

struct perf_formats *perf_formats_create(void)
{
    struct perf_formats *formats = g_new0(struct perf_formats, 1);

    formats->by_id = g_hash_table_new_full(NULL, NULL, NULL, format_destroy);
    formats->head = g_regex_new(HEAD_PATTERN, G_REGEX_RAW, 0, NULL);
    formats->field = g_regex_new(FIELD_PATTERN, G_REGEX_RAW, 0, NULL);
    return formats;
}

void perf_formats_destroy(struct perf_formats *formats)
{
    if (!formats)
        return;
    g_hash_table_unref(formats->by_id);
    g_regex_unref(formats->head);
    g_regex_unref(formats->field);
    g_free(formats);
}

const struct perf_format *perf_formats_find(const struct perf_formats *formats, uint64_t id)
{
    return id <= G_MAXINT ? g_hash_table_lookup(formats->by_id, GINT_TO_POINTER((int)id)) : NULL;
}

static bool is_integer_size(uint32_t size)
{
    return size == 1 || size == 2 || size == 4 || size == 8;
}

static enum perf_field_place place_of(const struct tep_format_field *parsed)
{
    if (parsed->size == 4 && g_str_has_prefix(parsed->type, "__data_loc"))
        return PERF_FIELD_DATA_LOC;
    if (parsed->size == 4 && g_str_has_prefix(parsed->type, "__rel_loc"))
        return PERF_FIELD_REL_LOC;
    return parsed->size == 0 ? PERF_FIELD_TAIL : PERF_FIELD_INLINE;
}

static struct perf_field describe_field(const struct tep_format_field *parsed)
{
    struct perf_field field = {
        .name = g_strdup(parsed->name),
        .place = place_of(parsed),
        .offset = (uint32_t)parsed->offset,
        .size = (uint32_t)parsed->size,
        .integer_size = (uint32_t)parsed->size,
        .is_signed = parsed->flags & TEP_FIELD_IS_SIGNED,
        .is_address = parsed->flags & TEP_FIELD_IS_POINTER,
    };

    if (field.place == PERF_FIELD_INLINE && !(parsed->flags & TEP_FIELD_IS_ARRAY) &&
        is_integer_size(field.size))
        return field;
    /* libtraceevent also calls arrays of u8 strings, but they hold addresses and the like. */
    bool is_text = strstr(parsed->type, "char") && !strstr(parsed->type, "unsigned") && !field.is_address;
    field.shape = is_text ? PERF_FIELD_STRING : PERF_FIELD_ARRAY;
    bool sized = parsed->flags & TEP_FIELD_IS_ARRAY && is_integer_size(parsed->elementsize);
    field.integer_size = sized ? parsed->elementsize : 1;
    return field;
}

static bool has_field(const struct perf_format *format, const char *name)
{
    LIST_EACH(struct perf_field, field, format->fields)
        if (strcmp(field->name, name) == 0)
            return true;
    return false;
}

static struct perf_format *describe_event(const struct tep_event *event, const char *system, const char *name)
{
    struct perf_format *format = g_new0(struct perf_format, 1);
    g_autofree char *valid_system = g_utf8_make_valid(system, -1);

    format->name = g_strconcat(valid_system, ":", name, NULL);
    for (const struct tep_format_field *parsed = event->format.fields; parsed; parsed = parsed->next) {
        if (has_field(format, parsed->name))
            continue;
        struct perf_field field = describe_field(parsed);
        *LIST_ADD(format->fields, struct perf_field) = field;
        format->min_size = MAX(format->min_size, field.offset + field.size);
    }
    return format;
}

/* On older kernels an array's length may be an expression. */
static bool is_plain_length(const char *brackets)
{
    return strlen(brackets) <= strlen("[65535]") &&
           strcmp(brackets + 1 + strspn(brackets + 1, "0123456789"), "]") == 0;
}

static void append_field_line(GString *clean, const GMatchInfo *match)
{
    g_autofree char *dynamic = g_match_info_fetch_named(match, "dynamic");
    g_autofree char *type = g_match_info_fetch_named(match, "type");
    g_autofree char *name = g_match_info_fetch_named(match, "name");
    g_autofree char *array = g_match_info_fetch_named(match, "array");
    g_autofree char *place = g_match_info_fetch_named(match, "place");

    if (g_str_has_prefix(name, "common_"))
        return;
    if (*dynamic) {
        /* libtraceevent 1.7 knows the size of an int, and not of an unsigned one. */
        const char *element = strcmp(type, "unsigned int") == 0 ? "u32" : type;
        g_string_append_printf(clean, "\tfield:%s%s[] %s;%s\n", dynamic, element, name, place);
    } else {
        g_string_append_printf(clean, "\tfield:%s %s%s;%s\n", type, name,
                               !*array || is_plain_length(array) ? array : "[]", place);
    }
}

/* False unless every line up to the "print fmt" is a field. */
static bool append_fields(const struct perf_formats *formats, const char *text, GString *clean)
{
    for (unsigned count = 0; count <= PERF_MAX_FIELDS; count++) {
        if (g_str_has_prefix(text + strspn(text, "\n"), "print fmt:"))
            return true;
        g_autoptr(GMatchInfo) match = NULL;
        int end;
        if (!g_regex_match_full(formats->field, text, (gssize)strnlen(text, MAX_LINE_BYTES), 0, 0, &match,
                                NULL) ||
            !g_match_info_fetch_pos(match, 0, NULL, &end))
            return false;
        append_field_line(clean, match);
        text += end;
    }
    return false;
}

/* A kernel built by clang has types such as "const char __attribute__((user)) *". */
static void blank_out_attributes(char *text)
{
    for (char *start; (start = strstr(text, "__attribute__(("));) {
        text = start + strcspn(start, ")\n");
        text += strspn(text, ")");
        memset(start, ' ', (size_t)(text - start));
    }
}

static void add_format(struct perf_formats *formats, const char *system, const void *bytes, uint64_t size,
                       int long_size)
{
    g_autofree char *text = g_strndup(bytes, (gsize)MIN(size, PERF_MAX_FORMAT_BYTES));
    blank_out_attributes(text);
    g_autoptr(GMatchInfo) head = NULL;
    int head_end;

    if (!g_regex_match(formats->head, text, 0, &head) || !g_match_info_fetch_pos(head, 0, NULL, &head_end))
        return;
    g_autofree char *name = g_match_info_fetch(head, 1);
    g_autofree char *id_text = g_match_info_fetch(head, 2);
    uint64_t id = g_ascii_strtoull(id_text, NULL, 10);
    g_autoptr(GString) clean = g_string_new("name: event\nID: 1\nformat:\n"
                                            "\tfield:int common_type;\toffset:0;\tsize:2;\tsigned:0;\n\n");
    if (perf_formats_find(formats, id) || !append_fields(formats, text + head_end, clean))
        return;
    g_string_append(clean, "\nprint fmt: \"\"\n");

    struct tep_handle *parser = tep_alloc();
    struct tep_event *event = NULL;
    if (!parser)
        return;
    tep_set_long_size(parser, long_size);
    if (tep_parse_format(parser, &event, clean->str, clean->len, "system") == 0 && event)
        g_hash_table_insert(formats->by_id, GINT_TO_POINTER((int)id), describe_event(event, system, name));
    tep_free(parser);
}

static void add_system(struct perf_formats *formats, const char *system, struct cursor *data, int long_size)
{
    for (uint32_t count = cursor_u32(data); count > 0 && !data->overrun; count--) {
        uint64_t size = cursor_u64(data);
        const uint8_t *text = cursor_take(data, size);
        if (!data->overrun)
            add_format(formats, system, text, size, long_size);
    }
}

/* The layout is that of trace-cmd.dat.v6(5), as perf's util/trace-event-info.c writes it. */
void perf_formats_add_tracing_data(struct perf_formats *formats, struct cursor data)
{
    const uint8_t *magic = cursor_take(&data, strlen(TRACING_MAGIC));
    if (!magic || memcmp(magic, TRACING_MAGIC, strlen(TRACING_MAGIC)) != 0)
        return;
    cursor_text(&data); /* The version. */
    bool big_endian = cursor_unsigned(&data, 1);
    data.swapped = big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN);
    int long_size = cursor_unsigned(&data, 1) == 4 ? 4 : 8;
    cursor_u32(&data); /* The page size. */
    for (int i = 0; i < 2; i++) {
        cursor_text(&data); /* "header_page", then "header_event". */
        cursor_take(&data, cursor_u64(&data));
    }

    add_system(formats, "ftrace", &data, long_size);
    for (uint32_t count = cursor_u32(&data); count > 0 && !data.overrun; count--) {
        const char *system = cursor_text(&data);
        add_system(formats, system, &data, long_size);
    }
}

static void add_system_folder(struct perf_formats *formats, const char *folder, const char *system)
{
    g_autofree char *system_folder = g_build_filename(folder, system, NULL);
    g_autoptr(GDir) events = g_dir_open(system_folder, 0, NULL);

    for (const char *event; events && (event = g_dir_read_name(events));) {
        g_autofree char *path = g_build_filename(system_folder, event, "format", NULL);
        g_autofree char *text = NULL;
        gsize size;
        struct stat status;
        if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= PERF_MAX_FORMAT_BYTES &&
            g_file_get_contents(path, &text, &size, NULL))
            add_format(formats, system, text, size, sizeof(long));
    }
}

void perf_formats_add_folder(struct perf_formats *formats, const char *folder)
{
    g_autoptr(GDir) systems = g_dir_open(folder, 0, NULL);

    for (const char *system; systems && (system = g_dir_read_name(systems));)
        add_system_folder(formats, folder, system);
}
