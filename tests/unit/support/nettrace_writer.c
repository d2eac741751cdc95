#include "tests/unit/support/nettrace_writer.h"

#include <inttypes.h>
#include <string.h>

enum {
    EVENT_BLOCK = 2,
    METADATA_BLOCK = 3,
    POINT_BLOCK = 4,
    THREAD_BLOCK = 6
};

static void put(GByteArray *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        g_byte_array_append(bytes, &(uint8_t){(uint8_t)value}, 1);
}

static void put_varuint(GByteArray *bytes, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        put(bytes, value | 0x80, 1);
    put(bytes, value, 1);
}

static void put_utf16(GByteArray *bytes, const char *text)
{
    g_autofree gunichar2 *units = g_utf8_to_utf16(text, -1, NULL, NULL, NULL);

    for (const gunichar2 *unit = units; *unit; unit++)
        put(bytes, *unit, 2);
    put(bytes, 0, 2);
}

static void pack_words(const struct nettrace_writer *writer, GByteArray *bytes, char ***words)
{
    for (const char *word; (word = **words) && ((*words)++, *word != ')');) {
        const char *value = strchr(word, ':') ? strchr(word, ':') + 1 : "";
        uint64_t number = g_ascii_strtoull(value, NULL, 0);

        if (g_str_has_suffix(word, "(")) {
            g_autoptr(GByteArray) inner = g_byte_array_new();
            pack_words(writer, inner, words);
            put(bytes, inner->len + (word[1] == '+' ? 4 : 0), (size_t)atoi(word));
            g_byte_array_append(bytes, inner->data, inner->len);
        } else if (*word == 'w') {
            put_utf16(bytes, value);
        } else if (*word == 's' || *word == 'r') {
            if (*word == 's')
                put_varuint(bytes, strlen(value));
            g_byte_array_append(bytes, (const uint8_t *)value, (guint)strlen(value));
        } else if (*word == 'v') {
            put_varuint(bytes, number);
        } else {
            put(bytes, number, *word == 'p' ? writer->pointer_bytes : (size_t)atoi(word));
        }
    }
}

void nettrace_pack(const struct nettrace_writer *writer, GByteArray *bytes, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text ? text : "", " ", -1);
    char **next = words;

    pack_words(writer, bytes, &next);
}

G_GNUC_PRINTF(3, 4)
static void pack(const struct nettrace_writer *writer, GByteArray *bytes, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    nettrace_pack(writer, bytes, text);
}

/* Takes the body. */
static void put_block(struct nettrace_writer *writer, uint32_t kind, GByteArray *body)
{
    static const char *const names[] = {[EVENT_BLOCK] = "EventBlock", "MetadataBlock", "SPBlock"};

    if (writer->format < 6) {
        pack(writer, writer->bytes, "1:5 1:5 1:1 4:2 4:2 4( r:%s ) 1:6 4:%u", names[kind], body->len);
        put(writer->bytes, 0, -writer->bytes->len % 4);
    } else {
        put(writer->bytes, kind << 24 | body->len, 4);
    }
    g_byte_array_append(writer->bytes, body->data, body->len);
    put(writer->bytes, 6, writer->format < 6);
    g_byte_array_unref(body);
}

void nettrace_writer_block(struct nettrace_writer *writer, uint32_t kind, const char *body)
{
    GByteArray *bytes = g_byte_array_new();

    nettrace_pack(writer, bytes, body);
    put_block(writer, kind, bytes);
}

void nettrace_writer_begin(struct nettrace_writer *writer)
{
    g_autofree char *trace = g_strdup_printf("2:2024 2:1 2:2 2:2 2:12 2:0 2:0 2:0 8:1000 8:%" PRIu64 " 4:%u",
                                             writer->ticks_per_second, writer->pointer_bytes);

    writer->bytes = g_byte_array_new();
    if (writer->format < 6) {
        pack(
            writer, writer->bytes,
            "r:Nettrace 4( r:!FastSerialization.1 ) 1:5 1:5 1:1 4:4 4:4 4( r:Trace ) 1:6 %s 4:%d 4:2 4:0 1:6",
            trace, NETTRACE_WRITER_PID);
        return;
    }

    GByteArray *body = g_byte_array_new();
    pack(writer, writer->bytes, "r:Nettrace 4:0 4:6 4:0");
    pack(writer, body, "%s 4:1 s:HardwareThreadCount s:2", trace);
    put_block(writer, 1, body);
}

void nettrace_writer_end(struct nettrace_writer *writer)
{
    nettrace_pack(writer, writer->bytes, writer->format < 6 ? "1:1" : "4:0");
}

/* Leaves out all that it may. */
static void put_compressed(const struct nettrace_writer *writer, GByteArray *body,
                           const struct written_event *event, const struct written_event *last, guint size,
                           guint last_size)
{
    bool type = event->type != last->type;
    bool thread = event->thread != last->thread;
    bool sequence = event->type && (thread || event->sequence != last->sequence + 1);
    bool labels = event->labels != last->labels;

    put(body,
        (guint)(type | sequence << 1 | thread << 2 | labels << 4 | event->sorted << 6 |
                (size != last_size) << 7),
        1);
    if (type)
        put_varuint(body, event->type);
    if (sequence)
        pack(writer, body, "v:%u v:%" PRIu64 " v:0xFFFFFFFF", event->sequence - last->sequence - 1,
             event->thread);
    if (thread)
        put_varuint(body, event->thread);
    put_varuint(body, event->ticks - last->ticks);
    if (labels)
        put_varuint(body, event->labels);
    if (size != last_size)
        put_varuint(body, size);
}

static void put_rows(struct nettrace_writer *writer, uint32_t kind, const struct written_event *events,
                     size_t count)
{
    GByteArray *body = g_byte_array_new();
    uint64_t ticks[2] = {UINT64_MAX, 0};
    guint last_size = 0;

    for (size_t i = 0; i < count; i++) {
        ticks[0] = MIN(ticks[0], events[i].ticks);
        ticks[1] = MAX(ticks[1], events[i].ticks);
    }
    pack(writer, body, "2:20 2:%d 8:%" PRIu64 " 8:%" PRIu64, writer->compressed, ticks[0], ticks[1]);
    for (const struct written_event *event = events; event < events + count; event++) {
        g_autoptr(GByteArray) payload = g_byte_array_new();
        nettrace_pack(writer, payload, event->payload);

        guint padding = writer->format < 6 && !writer->compressed ? -payload->len % 4 : 0;
        if (writer->compressed) {
            put_compressed(writer, body, event, event == events ? &(struct written_event){0} : event - 1,
                           payload->len, last_size);
        } else {
            pack(writer, body, "4:%u 4:%u 4:%u 8:%" PRIu64 " 8:%" PRIu64 " 4:0 4:0 8:%" PRIu64,
                 (writer->format < 6 ? 76 : 48) + payload->len + padding,
                 event->type | (uint32_t)!event->sorted << 31, event->sequence, event->thread, event->thread,
                 event->ticks);
            put(body, event->labels, writer->format < 6 ? 32 : 4);
            put(body, payload->len, 4);
        }
        g_byte_array_append(body, payload->data, last_size = payload->len);
        put(body, 0, padding);
    }
    put_block(writer, kind, body);
}

void nettrace_writer_type(struct nettrace_writer *writer, uint32_t id, const char *provider, uint32_t event,
                          const char *name, uint32_t version, const char *fields)
{
    g_autofree char *row =
        writer->format < 6
            ? g_strdup_printf("4:%u w:%s 4:%u w:%s 8:1 4:%u 4:4 %s", id, provider, event, name, version,
                              fields ? fields : "4:0")
            : g_strdup_printf("2:0 2( v:%u s:%s v:%u s:%s %s 2( 1:3 8:1 1:6 s:a s:b 1:9 1:%u ) )", id,
                              provider, event, name, fields ? fields : "2:0", version);

    if (writer->format < 6)
        put_rows(writer, METADATA_BLOCK, &(struct written_event){.ticks = 1000, .payload = row}, 1);
    else
        nettrace_writer_block(writer, METADATA_BLOCK, row);
}

void nettrace_writer_thread(struct nettrace_writer *writer, uint64_t thread)
{
    g_autofree char *row = g_strdup_printf("2( v:%" PRIu64 " 1:1 s:worker 1:2 v:%d 1:3 v:%" PRIu64 " )",
                                           thread, NETTRACE_WRITER_PID, thread);

    if (writer->format >= 6)
        nettrace_writer_block(writer, THREAD_BLOCK, row);
}

void nettrace_writer_events(struct nettrace_writer *writer, const struct written_event *events)
{
    size_t count = 0;

    while (events[count].type)
        count++;
    put_rows(writer, EVENT_BLOCK, events, count);
}

void nettrace_writer_point(struct nettrace_writer *writer, uint64_t ticks, uint64_t thread, uint32_t sequence)
{
    GByteArray *body = g_byte_array_new();

    pack(writer, body,
         writer->format < 6 ? "8:%" PRIu64 " 4:1 8:%" PRIu64 " 4:%u"
                            : "8:%" PRIu64 " 4:0 4:1 v:%" PRIu64 " v:%u",
         ticks, thread, sequence);
    put_block(writer, POINT_BLOCK, body);
}

struct nettrace_writer nettrace_writer_form(int index)
{
    static const struct nettrace_writer forms[NETTRACE_FORMS] = {
        {4, true, 8, 10000000, NULL},
        {4, false, 4, 1000000, NULL},
        {6, true, 8, 1000000, NULL},
        {6, false, 8, 10000000, NULL},
    };

    return forms[index];
}

static void put_gc(struct nettrace_writer *writer, uint32_t number, uint64_t thread, uint64_t ticks)
{
    g_autofree char *start = g_strdup_printf("4:%u 4:1 4:1 4:0 2:0 8:0", number);
    g_autofree char *end = g_strdup_printf("4:%u 4:1 2:0", number);
    g_autoptr(GString) heap = g_string_new("2:0 p:0 p:0 p:0 p:0 p:0 p:0 4:0 4:0 4:0 4:0 4:0 4:0 p:0 4:5");

    for (int generation = 0; generation < 5; generation++)
        g_string_append(heap, " p:900 p:70 p:7 p:500 p:0 p:0 p:0 p:0 p:24 p:0");

    struct written_event events[] = {
        {9, .payload = "4:1 4:0 2:0"},
        {8, .payload = "2:0"},
        {1, .payload = start},
        {202, .payload = "4:0 2:0 4:0 8:24"},
        {202, .payload = "4:0 2:0 4:6 8:0"},
        {202, .payload = "4:0 2:0 4:7 8:0"},
        {22, .payload = "4:0 4:1 2:0 p:0x2000 p:0x1000 8:0x18"},
        {205, .payload = "8:256 4:1 4:1 4:0 4:1 4:2 2:0 4:1 4:0 4:0 4:0 4:8 4:0 4:1 4:0 4:0 4:0 4:1 4:2 4:3"},
        {204, .payload = heap->str},
        {2, .payload = end},
        {4, .payload = "8:1 8:24 8:2 8:0 8:3 8:0 8:4 8:0 8:0 8:0 4:5 4:0 4:6 2:0 8:0 8:0"},
        {7, .payload = "2:0"},
        {3, .payload = "2:0"},
        {300, .payload = "4:0x3FC00000 8:0xC002000000000000 4:1 2:2 2:3 8:0x0B0A090807060504 w:inner"},
        {0},
    };
    for (uint32_t i = 0; events[i].type; i++) {
        events[i].thread = thread;
        events[i].sequence = i + 1;
        events[i].ticks = ticks + UINT64_C(100) * i;
    }
    nettrace_writer_thread(writer, thread);
    nettrace_writer_events(writer, events);
}

void nettrace_writer_sample(struct nettrace_writer *writer)
{
    static const uint32_t versions[][2] = {{1, 2}, {2, 1},  {3, 1},   {4, 2},   {7, 1},  {8, 1},
                                           {9, 1}, {22, 0}, {202, 0}, {204, 3}, {205, 4}};

    nettrace_writer_begin(writer);
    for (size_t i = 0; i < G_N_ELEMENTS(versions); i++)
        nettrace_writer_type(writer, versions[i][0], NETTRACE_WRITER_RUNTIME, versions[i][0], "",
                             versions[i][1], NULL);
    nettrace_writer_type(
        writer, 300, "App", 1, "Sample", 0,
        writer->format < 6 ? "4:4 4:13 w:a 4:14 w:b 4:17 w:c 4:1 4:1 4:18 w:e w:d"
                           : "2:4 2( s:a 1:13 ) 2( s:b 1:14 ) 2( s:c 1:17 ) 2( s:d 1:1 2:1 2( s:e 1:18 ) )");
    put_gc(writer, 2, 102, 4000);
    put_gc(writer, 1, 101, 2000);
    nettrace_writer_point(writer, 6000, 101, 14);
    nettrace_writer_end(writer);
}
