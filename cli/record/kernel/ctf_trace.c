#include "cli/record/kernel/ctf_trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/tree.h"
#include "cli/record/lttng/packet_header.h"

struct packet {
    uint64_t discarded_before;
    struct packet_header header;
    uint8_t events[];
};

struct ctf_stream {
    struct ctf_trace *trace;
    struct packet_header header; /* Of the packet under way. */
    uint64_t discarded_before;
    GString *events;
    GQueue kept; /* Owned struct packet. */
    int fd;
};

struct ctf_trace {
    uint8_t uuid[16];
    char *metadata;
    char *folder;
    GPtrArray *streams;
    int64_t room_bytes;
    int64_t whole_since_ns;
    GError *failure;
};

static const char types[] =
    "typealias integer { size = 8; align = 8; signed = false; } := uint8_t;\n"
    "typealias integer { size = 32; align = 8; signed = true; } := int32_t;\n"
    "typealias integer { size = 32; align = 8; signed = false; } := uint32_t;\n"
    "typealias integer { size = 64; align = 8; signed = false; } := uint64_t;\n"
    "typealias integer { size = 64; align = 8; signed = false; map = clock.monotonic.value; } := time_t;\n";

static const char stream_class[] =
    "stream { id = 0;\n"
    "  packet.context := struct { time_t timestamp_begin; time_t timestamp_end; uint64_t content_size;\n"
    "    uint64_t packet_size; uint64_t packet_seq_num; uint64_t events_discarded; uint32_t cpu_id; };\n"
    "  event.header := struct { uint8_t id; time_t timestamp; }; };\n";

static char *describe(const struct ctf_layout *layout, const char *uuid)
{
    GString *text = g_string_new("/* CTF 1.8 */\n");
    g_autofree char *host = g_strescape(g_get_host_name(), NULL);
    struct timespec wall;

    clock_gettime(CLOCK_REALTIME, &wall);

    int64_t offset_ns = MAX(wall.tv_sec * SECOND_NS + wall.tv_nsec - clock_now_ns(), 0);
    g_string_append_printf(
        text,
        "env { tracer_name = \"%s\"; hostname = \"%s\"; %s };\n"
        "clock { name = monotonic; freq = 1000000000; absolute = true;\n"
        "  offset_s = %" PRId64 "; offset = %" PRId64 "; };\n%s"
        "trace { major = 1; minor = 8; uuid = \"%s\"; byte_order = %s;\n"
        "  packet.header := struct { uint32_t magic; uint8_t uuid[16]; uint32_t stream_id;\n"
        "    uint64_t stream_instance_id; }; };\n%s",
        layout->tracer, host, layout->environment, offset_ns / SECOND_NS, offset_ns % SECOND_NS, types, uuid,
        G_BYTE_ORDER == G_LITTLE_ENDIAN ? "le" : "be", stream_class);
    for (const struct ctf_event_class *event = layout->events; event->name; event++)
        g_string_append_printf(
            text, "event { name = \"%s\"; id = %td; stream_id = 0;\n  fields := struct { %s }; };\n",
            event->name, event - layout->events, event->fields);
    return g_string_free(text, FALSE);
}

static bool write_metadata(const struct ctf_trace *trace, const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, "metadata", NULL);

    if (g_mkdir_with_parents(folder, 0700))
        return FAIL(error, "cannot create %s: %s", folder, g_strerror(errno));
    return g_file_set_contents_full(path, trace->metadata, -1, G_FILE_SET_CONTENTS_NONE, 0600, error);
}

static void destroy_stream(void *data)
{
    struct ctf_stream *stream = data;

    if (stream->fd >= 0)
        close(stream->fd);
    g_queue_clear_full(&stream->kept, g_free);
    g_string_free(stream->events, TRUE);
    g_free(stream);
}

struct ctf_trace *ctf_trace_create(const struct ctf_layout *layout, const char *folder, int64_t memory_bytes,
                                   GError **error)
{
    struct ctf_trace *trace = g_new(struct ctf_trace, 1);
    g_autofree char *uuid = g_uuid_string_random();
    const char *digits = uuid;

    *trace = (struct ctf_trace){.metadata = describe(layout, uuid),
                                .folder = g_strdup(folder),
                                .streams = g_ptr_array_new_with_free_func(destroy_stream),
                                .room_bytes = memory_bytes};
    for (size_t i = 0; i < sizeof trace->uuid; i++, digits += 2) {
        digits += *digits == '-';
        trace->uuid[i] = (uint8_t)(g_ascii_xdigit_value(digits[0]) * 16 + g_ascii_xdigit_value(digits[1]));
    }
    if (folder && !write_metadata(trace, folder, error))
        g_clear_pointer(&trace, ctf_trace_destroy);
    return trace;
}

void ctf_trace_destroy(struct ctf_trace *trace)
{
    if (!trace)
        return;
    g_ptr_array_unref(trace->streams);
    g_clear_error(&trace->failure);
    g_free(trace->metadata);
    g_free(trace->folder);
    g_free(trace);
}

static int create_file(const struct ctf_stream *stream, const char *folder, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s/events_%" PRIu32, folder, stream->header.cpu);
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600);

    if (fd < 0)
        (void)FAIL(error, "cannot create %s: %s", path, g_strerror(errno));
    return fd;
}

struct ctf_stream *ctf_trace_add_stream(struct ctf_trace *trace, uint32_t cpu, int64_t start_ns)
{
    struct ctf_stream *stream = g_new(struct ctf_stream, 1);

    *stream = (struct ctf_stream){
        .trace = trace,
        .header = {.magic = CTF_MAGIC, .stream = cpu, .begin_ns = start_ns, .end_ns = start_ns, .cpu = cpu},
        .events = g_string_new(NULL),
        .fd = -1,
    };
    memcpy(stream->header.uuid, trace->uuid, sizeof trace->uuid);
    if (trace->folder && !trace->failure)
        stream->fd = create_file(stream, trace->folder, &trace->failure);
    g_ptr_array_add(trace->streams, stream);
    return stream;
}

bool ctf_trace_check(const struct ctf_trace *trace, GError **error)
{
    return !trace->failure || FAIL(error, "%s", trace->failure->message);
}

static bool write_packet(int fd, struct packet_header header, const void *events, GError **error)
{
    size_t size = header.packet_bits / 8;
    struct iovec parts[] = {{&header, sizeof header}, {(void *)events, size - sizeof header}};
    ssize_t written = writev(fd, parts, G_N_ELEMENTS(parts));

    return written == (ssize_t)size ||
           FAIL(error, "cannot write the scheduler's events: %s", g_strerror(written < 0 ? errno : ENOSPC));
}

/* The last packet is always saved, as a reader takes a stream without any for damaged. */
static bool save_stream(const struct ctf_stream *stream, const char *folder, int64_t since_ns, GError **error)
{
    const GList *first = stream->kept.tail;

    while (first && first->prev && ((const struct packet *)first->prev->data)->header.end_ns >= since_ns)
        first = first->prev;
    if (!first)
        return true;

    int fd = create_file(stream, folder, error);
    bool ok = fd >= 0;
    for (const GList *link = first; ok && link; link = link->next) {
        const struct packet *packet = link->data;
        struct packet_header header = packet->header;
        header.discarded_events -= ((const struct packet *)first->data)->discarded_before;
        ok = write_packet(fd, header, packet->events, error);
    }
    if (fd >= 0)
        close(fd);
    return ok;
}

bool ctf_trace_save(const struct ctf_trace *trace, const char *folder, int64_t since_ns, GError **error)
{
    bool ok = write_metadata(trace, folder, error);

    for (guint i = 0; ok && i < trace->streams->len; i++)
        ok = save_stream(trace->streams->pdata[i], folder, since_ns, error);
    if (!ok)
        tree_remove(folder);
    return ok;
}

/* NEVER_NS if only its last one is left. */
static int64_t oldest_end_ns(const struct ctf_stream *stream)
{
    return stream->kept.length > 1 ? ((const struct packet *)stream->kept.head->data)->header.end_ns
                                   : NEVER_NS;
}

static void drop_oldest(struct ctf_stream *stream)
{
    g_autofree struct packet *packet = g_queue_pop_head(&stream->kept);

    stream->trace->room_bytes += (int64_t)(packet->header.packet_bits / 8);
}

void ctf_trace_forget(struct ctf_trace *trace, int64_t before_ns)
{
    for (guint i = 0; i < trace->streams->len; i++)
        while (oldest_end_ns(trace->streams->pdata[i]) < before_ns)
            drop_oldest(trace->streams->pdata[i]);
}

int64_t ctf_trace_whole_since(const struct ctf_trace *trace)
{
    return trace->whole_since_ns;
}

static void make_room(struct ctf_trace *trace)
{
    while (trace->room_bytes < 0) {
        int64_t end_ns = NEVER_NS;
        for (guint i = 0; i < trace->streams->len; i++)
            end_ns = MIN(end_ns, oldest_end_ns(trace->streams->pdata[i]));
        if (end_ns == NEVER_NS)
            return;
        trace->whole_since_ns = MAX(trace->whole_since_ns, end_ns);
        ctf_trace_forget(trace, end_ns + 1);
    }
}

static void keep_packet(struct ctf_stream *stream)
{
    struct packet *packet = g_malloc(sizeof *packet + stream->events->len);

    packet->discarded_before = stream->discarded_before;
    packet->header = stream->header;
    memcpy(packet->events, stream->events->str, stream->events->len);
    g_queue_push_tail(&stream->kept, packet);
    stream->trace->room_bytes -= (int64_t)(packet->header.packet_bits / 8);
    make_room(stream->trace);
}

static void put(struct ctf_stream *stream, const void *bytes, size_t size)
{
    g_string_append_len(stream->events, bytes, (gssize)size);
}

void ctf_put_event(struct ctf_stream *stream, uint8_t id, int64_t time_ns)
{
    stream->header.end_ns = time_ns = MAX(time_ns, stream->header.end_ns);
    put(stream, &id, sizeof id);
    put(stream, &time_ns, sizeof time_ns);
}

void ctf_put_integer(struct ctf_stream *stream, int32_t value)
{
    put(stream, &value, sizeof value);
}

void ctf_put_string(struct ctf_stream *stream, const char *text)
{
    text = text && *text ? text : "-";
    put(stream, text, strlen(text) + 1);
}

size_t ctf_packet_bytes(const struct ctf_stream *stream)
{
    return stream->events->len;
}

void ctf_end_packet(struct ctf_stream *stream, int64_t time_ns)
{
    struct packet_header *header = &stream->header;
    struct ctf_trace *trace = stream->trace;

    header->end_ns = MAX(header->end_ns, time_ns);
    header->content_bits = header->packet_bits = (sizeof *header + stream->events->len) * 8;
    if (!trace->folder)
        keep_packet(stream);
    else if (!trace->failure)
        write_packet(stream->fd, *header, stream->events->str, &trace->failure);

    g_string_truncate(stream->events, 0);
    stream->discarded_before = header->discarded_events;
    header->begin_ns = header->end_ns;
    header->sequence++;
}

/* A reader puts a loss between the ends of two packets. */
void ctf_put_loss(struct ctf_stream *stream, uint32_t count, int64_t until_ns)
{
    ctf_end_packet(stream, 0);
    stream->header.discarded_events += count;
    ctf_end_packet(stream, until_ns);
}
