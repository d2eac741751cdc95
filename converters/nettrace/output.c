#include "converters/nettrace/output.h"

#include <errno.h>
#include <unistd.h>

#include "converters/base/duration.h"
#include "converters/nettrace/layout.h"

#define FORMAT 4
#define FULL_BLOCK_BYTES 100000

/* TraceEvent holds events until a sequence point, or until a later one is marked as sorted. */
#define ROW_FLAGS (ROW_TYPE | ROW_WRITER | ROW_THREAD | ROW_SORTED | ROW_SIZE)

#define TYPE_CODE_INT64 11
#define TYPE_CODE_STRING 18
#define LEVEL_INFORMATIONAL 4

/* What is remembered of threads and types is bounded, whatever the process sends. */
#define MOST_THREADS 65536
#define MOST_TYPES 4096

const char *const nettrace_provider_names[] = {
    [NETTRACE_PROVIDER_RUNTIME] = "Microsoft-Windows-DotNETRuntime",
    [NETTRACE_PROVIDER_PRIVATE] = "Microsoft-Windows-DotNETRuntimePrivate",
    [NETTRACE_PROVIDER_HOST] = NETTRACE_HOST,
};

/* The rows of a block that is not written yet. */
struct block {
    GByteArray *rows;
    int64_t first_ns;
    int64_t last_ns;
};

struct nettrace_output {
    int fd;
    int failure;
    uint64_t position;
    struct block metadata;
    struct block events;
    int64_t last_ns;
    uint32_t sequence;     /* All events are numbered as one writer's. */
    GHashTable *types;     /* To their ids in the file. */
    GHashTable *host_tids; /* By thread, the one that was last told. */
};

static void put_number(GByteArray *bytes, uint64_t value, guint size)
{
    uint64_t little = GUINT64_TO_LE(value);

    g_byte_array_append(bytes, (const guint8 *)&little, size);
}

static void put_varuint(GByteArray *bytes, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        put_number(bytes, value | 0x80, 1);
    put_number(bytes, value, 1);
}

static void put_utf16(GByteArray *bytes, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    g_autofree gunichar2 *units = g_utf8_to_utf16(valid, -1, NULL, NULL, NULL);

    for (const gunichar2 *unit = units; unit && *unit; unit++)
        put_number(bytes, *unit, 2);
    put_number(bytes, 0, 2);
}

static void put_counted(GByteArray *bytes, const char *text)
{
    put_number(bytes, strlen(text), 4);
    g_byte_array_append(bytes, (const guint8 *)text, (guint)strlen(text));
}

struct nettrace_record *nettrace_record_create(struct nettrace_record_type type, int64_t time_ns,
                                               uint32_t tid, const void *payload, uint32_t size)
{
    struct nettrace_record *record = g_malloc(sizeof *record + size);

    *record = (struct nettrace_record){time_ns, tid, 0, type, size};
    if (size)
        memcpy(record->payload, payload, size);
    return record;
}

struct nettrace_record *nettrace_record_create_host(enum nettrace_host_event event, int64_t time_ns,
                                                    uint32_t tid, const int64_t *numbers, size_t count,
                                                    const char *const *strings)
{
    const struct nettrace_host_layout *layout = nettrace_host_layout(event);
    g_autoptr(GByteArray) payload = g_byte_array_new();

    g_assert(count == g_strv_length((char **)layout->numbers));
    for (size_t i = 0; i < count; i++)
        put_number(payload, (uint64_t)numbers[i], 8);
    for (size_t i = 0; strings && layout->strings[i]; i++)
        put_utf16(payload, strings[i]);
    return nettrace_record_create((struct nettrace_record_type){NETTRACE_PROVIDER_HOST, 0, (uint16_t)event},
                                  time_ns, tid, payload->data, payload->len);
}

static void write_out(struct nettrace_output *output, const GByteArray *bytes)
{
    for (guint done = 0; done < bytes->len && !output->failure;) {
        ssize_t count = write(output->fd, bytes->data + done, bytes->len - done);
        if (count > 0)
            done += (guint)count;
        else if (errno != EINTR)
            output->failure = errno;
    }
    output->position += bytes->len;
}

static void begin_object(GByteArray *bytes, const char *name, uint32_t version)
{
    g_byte_array_append(bytes, (const guint8[]){TAG_BEGIN, TAG_BEGIN, TAG_NULL}, 3);
    put_number(bytes, version, 4);
    put_number(bytes, version, 4); /* The oldest that can read it. */
    put_counted(bytes, name);
    put_number(bytes, TAG_END, 1);
}

static void put_date(GByteArray *bytes, int64_t epoch_ns)
{
    g_autoptr(GDateTime) date = g_date_time_new_from_unix_utc(epoch_ns / SECOND_NS);
    const int parts[] = {
        g_date_time_get_year(date),
        g_date_time_get_month(date),
        g_date_time_get_day_of_week(date) % 7,
        g_date_time_get_day_of_month(date),
        g_date_time_get_hour(date),
        g_date_time_get_minute(date),
        g_date_time_get_second(date),
        (int)(epoch_ns % SECOND_NS / MILLISECOND_NS),
    };

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        put_number(bytes, (uint64_t)parts[i], 2);
}

struct nettrace_output *nettrace_output_create(int fd, const struct nettrace_header *header)
{
    struct nettrace_output *output = g_new(struct nettrace_output, 1);
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    /* The date has only milliseconds, so the start is moved back to a whole one. */
    int64_t epoch_ns = MAX(header->start_ns + header->clock_offset_ns, 0);
    int64_t start_ns = MAX(header->start_ns - epoch_ns % MILLISECOND_NS, 0);

    *output = (struct nettrace_output){
        .fd = fd,
        .metadata.rows = g_byte_array_new(),
        .events.rows = g_byte_array_new(),
        .last_ns = header->start_ns,
        .types = g_hash_table_new(NULL, NULL),
        .host_tids = g_hash_table_new(NULL, NULL),
    };
    g_byte_array_append(bytes, (const guint8 *)NETTRACE_MAGIC, NETTRACE_MAGIC_BYTES);
    put_counted(bytes, SERIALIZER);
    begin_object(bytes, "Trace", FORMAT);
    put_date(bytes, epoch_ns);
    put_number(bytes, (uint64_t)start_ns, 8);
    put_number(bytes, SECOND_NS, 8);
    put_number(bytes, header->pointer_bytes, 4);
    put_number(bytes, (uint64_t)header->pid, 4);
    put_number(bytes, (uint64_t)header->cpus, 4);
    put_number(bytes, MILLISECOND_NS, 4); /* The period of a sampling profiler, had there been one. */
    put_number(bytes, TAG_END, 1);
    write_out(output, bytes);
    return output;
}

void nettrace_output_destroy(struct nettrace_output *output)
{
    if (!output)
        return;
    g_byte_array_unref(output->metadata.rows);
    g_byte_array_unref(output->events.rows);
    g_hash_table_unref(output->types);
    g_hash_table_unref(output->host_tids);
    g_free(output);
}

static void write_block(struct nettrace_output *output, const char *name, struct block *block)
{
    if (!block->rows->len)
        return;

    g_autoptr(GByteArray) bytes = g_byte_array_new();
    begin_object(bytes, name, BLOCK_VERSION);
    put_number(bytes, BLOCK_HEADER_BYTES + block->rows->len, 4);
    put_number(bytes, 0, (guint)(-(output->position + bytes->len) % 4));
    put_number(bytes, BLOCK_HEADER_BYTES, 2);
    put_number(bytes, BLOCK_COMPRESSED, 2);
    put_number(bytes, (uint64_t)block->first_ns, 8);
    put_number(bytes, (uint64_t)block->last_ns, 8);
    g_byte_array_append(bytes, block->rows->data, block->rows->len);
    put_number(bytes, TAG_END, 1);
    write_out(output, bytes);
    g_byte_array_set_size(block->rows, 0);
}

int nettrace_output_flush(struct nettrace_output *output)
{
    write_block(output, "MetadataBlock", &output->metadata);
    write_block(output, "EventBlock", &output->events);
    return output->failure;
}

int nettrace_output_end(struct nettrace_output *output)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    nettrace_output_flush(output);
    put_number(bytes, TAG_NULL, 1);
    write_out(output, bytes);
    return output->failure;
}

/* A row gives its time and its number as steps from the last of its block. */
static void put_row(struct block *block, uint32_t type_id, uint32_t earlier_rows, int64_t time_ns,
                    uint32_t tid, const uint8_t *payload, uint32_t size)
{
    bool first = !block->rows->len;

    put_number(block->rows, ROW_FLAGS, 1);
    put_varuint(block->rows, type_id);
    put_varuint(block->rows, first ? earlier_rows : 0);
    put_varuint(block->rows, 0); /* The writer, */
    put_varuint(block->rows, 0); /* and its CPU. */
    put_varuint(block->rows, tid);
    put_varuint(block->rows, (uint64_t)(first ? time_ns : time_ns - block->last_ns));
    put_varuint(block->rows, size);
    g_byte_array_append(block->rows, payload, size);
    block->first_ns = first ? time_ns : block->first_ns;
    block->last_ns = time_ns;
}

static void put_fields(GByteArray *row, const char *const *names, uint32_t type_code)
{
    for (; *names; names++) {
        put_number(row, type_code, 4);
        put_utf16(row, *names);
    }
}

/* Its id in the file, or 0 if there is no room. Readers know the runtime's events by their numbers alone. */
static uint32_t reach_type(struct nettrace_output *output, struct nettrace_record_type type)
{
    void *key = GUINT_TO_POINTER((guint)type.provider << 24 | (guint)type.version << 16 | type.id);
    uint32_t id = GPOINTER_TO_UINT(g_hash_table_lookup(output->types, key));
    bool ours = type.provider == NETTRACE_PROVIDER_HOST;

    if (id || (!ours && g_hash_table_size(output->types) >= MOST_TYPES))
        return id;
    id = g_hash_table_size(output->types) + 1;
    g_hash_table_insert(output->types, key, GUINT_TO_POINTER(id));

    const struct nettrace_host_layout *layout = ours ? nettrace_host_layout(type.id) : NULL;
    g_autoptr(GByteArray) row = g_byte_array_new();
    put_number(row, id, 4);
    put_utf16(row, nettrace_provider_names[type.provider]);
    put_number(row, type.id, 4);
    put_utf16(row, layout ? layout->name : "");
    put_number(row, 1, 8); /* The keyword of the GC. */
    put_number(row, type.version, 4);
    put_number(row, LEVEL_INFORMATIONAL, 4);
    put_number(row,
               layout ? g_strv_length((char **)layout->numbers) + g_strv_length((char **)layout->strings) : 0,
               4);
    if (layout) {
        put_fields(row, layout->numbers, TYPE_CODE_INT64);
        put_fields(row, layout->strings, TYPE_CODE_STRING);
    }
    put_row(&output->metadata, 0, 0, output->last_ns, 0, row->data, row->len);
    return id;
}

void nettrace_output_declare(struct nettrace_output *output, struct nettrace_record_type type)
{
    reach_type(output, type);
}

static void put_record(struct nettrace_output *output, const struct nettrace_record *record)
{
    output->last_ns = MAX(output->last_ns, record->time_ns);

    uint32_t type_id = reach_type(output, record->type);
    if (type_id)
        put_row(&output->events, type_id, output->sequence++, output->last_ns, record->tid, record->payload,
                record->size);
    if (output->events.rows->len >= FULL_BLOCK_BYTES)
        nettrace_output_flush(output);
}

void nettrace_output_add(struct nettrace_output *output, const struct nettrace_record *record)
{
    void *tid = GUINT_TO_POINTER(record->tid);

    if (record->host_tid &&
        GPOINTER_TO_UINT(g_hash_table_lookup(output->host_tids, tid)) != record->host_tid) {
        struct nettrace_record *thread = nettrace_record_create_host(
            NETTRACE_HOST_THREAD, record->time_ns, record->tid, (const int64_t[]){record->host_tid}, 1, NULL);
        if (g_hash_table_size(output->host_tids) >= MOST_THREADS)
            g_hash_table_remove_all(output->host_tids);
        g_hash_table_insert(output->host_tids, tid, GUINT_TO_POINTER(record->host_tid));
        put_record(output, thread);
        g_free(thread);
    }
    put_record(output, record);
}
