#include "tests/unit/perf_writer.h"

#include <linux/perf_event.h>
#include <string.h>
#include <zstd.h>

#define SHAPES_ID 317
/* Not a multiple of any record's size, so that records straddle compressed ones. */
#define COMPRESSED_PIECE_BYTES 300

enum event {
    SCHED_SWITCH,
    SHAPES,
    CPU_CLOCK,
    EVENT_COUNT,
};

const struct perf_form perf_forms[] = {
    {.name = "plain"},
    {.name = "pipe", .pipe = true},
    {.name = "big-endian", .big_endian = true},
    {.name = "big-endian-pipe", .big_endian = true, .pipe = true},
    {.name = "32-bit", .long_is_32_bits = true},
    {.name = "big-endian-32-bit", .big_endian = true, .long_is_32_bits = true},
    {.name = "old-ids", .old_ids = true, .attr_size = 96},
    {.name = "new-attributes", .attr_size = 200},
    {.name = "new-attributes-pipe", .attr_size = 200, .pipe = true},
    {.name = "zstd", .compression = 81},
    {.name = "new-zstd", .compression = 83},
    {.name = "new-zstd-big-endian-pipe", .compression = 83, .big_endian = true, .pipe = true},
    {0},
};

struct out {
    GByteArray *bytes;
    const struct perf_form *form;
};

static void set(struct out out, size_t offset, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++)
        out.bytes->data[offset + (out.form->big_endian ? size - 1 - i : i)] = (uint8_t)(value >> 8 * i);
}

static size_t put_zeros(struct out out, size_t size)
{
    size_t offset = out.bytes->len;

    for (size_t i = 0; i < size; i++)
        g_byte_array_append(out.bytes, (const uint8_t *)"", 1);
    return offset;
}

static void put(struct out out, size_t size, uint64_t value)
{
    set(out, put_zeros(out, size), size, value);
}

static void put_text(struct out out, const char *text, size_t size)
{
    g_byte_array_append(out.bytes, (const uint8_t *)text, (guint)strlen(text));
    put_zeros(out, size - strlen(text));
}

static void pad_from(struct out out, size_t start)
{
    put_zeros(out, (start - out.bytes->len) % 8);
}

static size_t begin_record(struct out out, uint32_t type, uint16_t misc)
{
    put(out, 4, type);
    put(out, 2, misc);
    return put_zeros(out, 2) - 6;
}

static void end_record(struct out out, size_t start)
{
    set(out, start + 6, 2, out.bytes->len - start);
}

static struct out records_of(struct perf_writer *writer)
{
    return (struct out){writer->records, &writer->form};
}

static size_t long_size(const struct perf_form *form)
{
    return form->long_is_32_bits ? 4 : 8;
}

/* With gaps between the events. */
static uint64_t id_of(enum event event, int cpu)
{
    return 100 * (uint64_t)(event + 1) + (uint64_t)cpu;
}

static void put_thread(struct out out, int tid)
{
    put(out, 4, (uint64_t)(tid ? tid + 1000 : 0));
    put(out, 4, (uint64_t)tid);
}

static void put_stamp(struct out out, enum event event, struct stamp stamp)
{
    put_thread(out, stamp.tid);
    put(out, 8, stamp.time_ns);
    if (out.form->old_ids)
        put(out, 8, id_of(event, stamp.cpu));
    if (!out.form->without_cpu) {
        put(out, 4, (uint64_t)stamp.cpu);
        put(out, 4, 0);
    }
}

static size_t begin_sample(struct out out, enum event event, struct stamp stamp)
{
    size_t start = begin_record(out, PERF_RECORD_SAMPLE, PERF_RECORD_MISC_KERNEL);

    if (!out.form->old_ids)
        put(out, 8, id_of(event, stamp.cpu));
    put(out, 8, 0x81000010);
    put_stamp(out, event, stamp);
    put(out, 8, event == CPU_CLOCK ? 250000 : 1);
    return start;
}

/* The raw bytes' size, and the fields that all tracepoints have. */
static size_t begin_raw(struct out out, uint16_t id, struct stamp stamp)
{
    size_t start = put_zeros(out, 4);

    put(out, 2, id);
    put(out, 2, 0);
    put(out, 4, (uint64_t)stamp.tid);
    return start;
}

static void end_raw(struct out out, size_t start)
{
    pad_from(out, start);
    set(out, start, 4, out.bytes->len - start - 4);
}

static void end_side_record(struct out out, size_t start, struct stamp stamp)
{
    put_stamp(out, SCHED_SWITCH, stamp);
    if (!out.form->old_ids)
        put(out, 8, id_of(SCHED_SWITCH, stamp.cpu));
    end_record(out, start);
}

#define COMMON_FIELDS                                                               \
    "format:\n\tfield:unsigned short common_type;\toffset:0;\tsize:2;\tsigned:0;\n" \
    "\tfield:int common_pid;\toffset:4;\tsize:4;\tsigned:1;\n\n"

char *perf_writer_switch_format(struct perf_form form)
{
    return g_strdup_printf("name: sched_switch\nID: %d\n" COMMON_FIELDS
                           "\tfield:char prev_comm[TASK_COMM_LEN];\toffset:8;\tsize:16;\tsigned:1;\n"
                           "\tfield:pid_t prev_pid;\toffset:24;\tsize:4;\tsigned:1;\n"
                           "\tfield:pid_t next_pid;\toffset:28;\tsize:4;\tsigned:1;\n"
                           "\tfield:long prev_state;\toffset:32;\tsize:%zu;\tsigned:1;\n\n"
                           "print fmt: \"prev_comm=%%s prev_pid=%%d next_pid=%%d prev_state=%%ld\", "
                           "REC->prev_comm, REC->prev_pid, REC->next_pid, REC->prev_state\n",
                           WRITER_SWITCH_ID, long_size(&form));
}

void write_sched_switch(struct perf_writer *writer, struct stamp stamp, int next_tid)
{
    struct out out = records_of(writer);
    size_t start = begin_sample(out, SCHED_SWITCH, stamp);
    size_t raw = begin_raw(out, WRITER_SWITCH_ID, stamp);

    put_text(out, "sixteen-letters!", 16);
    put(out, 4, (uint64_t)stamp.tid);
    put(out, 4, (uint64_t)next_tid);
    put(out, long_size(out.form), 256);
    end_raw(out, raw);
    end_record(out, start);
}

static const char shapes_format[] = "name: shapes\nID: " G_STRINGIFY(
    SHAPES_ID) "\n" COMMON_FIELDS "\tfield:s8 tiny;\toffset:8;\tsize:1;\tsigned:1;\n"
               "\tfield:bool flag;\toffset:9;\tsize:1;\tsigned:0;\n"
               "\tfield:short small;\toffset:10;\tsize:2;\tsigned:1;\n"
               "\tfield:__u8 address[4];\toffset:12;\tsize:4;\tsigned:0;\n"
               "\tfield:const void __attribute__((user)) * pointer;\toffset:16;\tsize:8;\tsigned:0;\n"
               "\tfield:int pair[2];\toffset:24;\tsize:8;\tsigned:1;\n"
               "\tfield:__data_loc char[] name;\toffset:32;\tsize:4;\tsigned:1;\n"
               "\tfield:__rel_loc char[] near;\toffset:36;\tsize:4;\tsigned:1;\n"
               "\tfield:__data_loc unsigned int[] words;\toffset:40;\tsize:4;\tsigned:0;\n"
               "\tfield:__data_loc char[] astray;\toffset:44;\tsize:4;\tsigned:1;\n"
               "\tfield:char rest[];\toffset:64;\tsize:0;\tsigned:1;\n\n"
               "print fmt: \"tiny=%d\", REC->tiny\n";

static void write_shapes(struct out out, struct stamp stamp)
{
    size_t start = begin_sample(out, SHAPES, stamp);
    size_t raw = begin_raw(out, SHAPES_ID, stamp);

    put(out, 1, (uint64_t)-2);
    put(out, 1, 1);
    put(out, 2, (uint64_t)-300);
    put_text(out, "\x7f", 4);
    put(out, 8, UINT64_MAX - 1);
    put(out, 4, (uint64_t)-1);
    put(out, 4, 70000);
    put(out, 4, 4 << 16 | 48);
    put(out, 4, 4 << 16 | (52 - 40));
    put(out, 4, 8 << 16 | 56);
    put(out, 4, 4 << 16 | 60000);
    put_text(out, "one", 4);
    put_text(out, "two", 4);
    put(out, 4, 5);
    put(out, 4, 0x10006);
    put_text(out, "the rest", 9);
    end_raw(out, raw);
    end_record(out, start);
}

static void write_cpu_clock(struct out out, struct stamp stamp)
{
    /* A group of one counter with its time enabled and its id, then the stack. */
    const uint64_t words[] = {1,          77,
                              250000,     id_of(CPU_CLOCK, stamp.cpu),
                              4,          (uint64_t)PERF_CONTEXT_KERNEL,
                              0x81000010, (uint64_t)PERF_CONTEXT_USER,
                              0x400123};
    size_t start = begin_sample(out, CPU_CLOCK, stamp);

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        put(out, 8, words[i]);
    end_record(out, start);
}

void write_switch_record(struct perf_writer *writer, struct stamp stamp, bool cpu_wide)
{
    struct out out = records_of(writer);
    size_t start =
        begin_record(out, cpu_wide ? PERF_RECORD_SWITCH_CPU_WIDE : PERF_RECORD_SWITCH,
                     PERF_RECORD_MISC_SWITCH_OUT | (cpu_wide ? PERF_RECORD_MISC_SWITCH_OUT_PREEMPT : 0));

    if (cpu_wide)
        put_thread(out, stamp.tid + 1);
    end_side_record(out, start, stamp);
}

void write_comm(struct perf_writer *writer, struct stamp stamp, const char *comm)
{
    struct out out = records_of(writer);
    size_t start = begin_record(out, PERF_RECORD_COMM, stamp.time_ns ? PERF_RECORD_MISC_COMM_EXEC : 0);

    put_thread(out, stamp.tid);
    put_text(out, comm, strlen(comm) / 8 * 8 + 8);
    end_side_record(out, start, stamp);
}

static void write_task(struct out out, uint32_t type, struct stamp stamp)
{
    size_t start = begin_record(out, type, 0);

    for (uint64_t id = 21; id <= 24; id++)
        put(out, 4, id);
    put(out, 8, stamp.time_ns);
    end_side_record(out, start, stamp);
}

void write_lost(struct perf_writer *writer, struct stamp stamp, uint64_t count)
{
    struct out out = records_of(writer);
    size_t start = begin_record(out, PERF_RECORD_LOST, 0);

    put(out, 8, id_of(SCHED_SWITCH, stamp.cpu));
    put(out, 8, count);
    end_side_record(out, start, stamp);
}

void write_lost_total(struct perf_writer *writer, int cpu, uint64_t count)
{
    struct out out = records_of(writer);
    size_t start = begin_record(out, PERF_RECORD_LOST_SAMPLES, 0);

    put(out, 8, count);
    end_side_record(out, start, (struct stamp){.cpu = cpu});
}

void write_round(struct perf_writer *writer)
{
    end_record(records_of(writer), begin_record(records_of(writer), 68, 0));
}

void write_every_kind(struct perf_writer *writer)
{
    struct out out = records_of(writer);

    write_sched_switch(writer, (struct stamp){1000, 1, 7}, 8);
    write_shapes(out, (struct stamp){1200, 1, 8});
    write_task(out, PERF_RECORD_FORK, (struct stamp){1400, 1, 8});
    write_lost(writer, (struct stamp){1650, 1, 8}, 3);
    write_switch_record(writer, (struct stamp){1700, 1, 8}, false);
    if (writer->form.attr_size > PERF_ATTR_SIZE_VER7) {
        end_side_record(out, begin_record(out, 55, 0), (struct stamp){1750, 1, 8});
        end_record(out, begin_record(out, 200, 0));
    }
    write_comm(writer, (struct stamp){0, 0, 7}, "early");
    write_cpu_clock(out, (struct stamp){1100, 0, 9});
    write_comm(writer, (struct stamp){1300, 0, 9}, "8letters");
    write_task(out, PERF_RECORD_EXIT, (struct stamp){1500, 0, 9});
    write_switch_record(writer, (struct stamp){1600, 0, 9}, true);
    write_round(writer);
}

void perf_writer_init(struct perf_writer *writer, struct perf_form form)
{
    *writer = (struct perf_writer){.form = form, .records = g_byte_array_new()};
    if (!form.attr_size)
        writer->form.attr_size = PERF_ATTR_SIZE_VER7;

    struct out out = records_of(writer);
    size_t id_index = begin_record(out, 69, 0);
    int cpus = form.indexed_cpus ? MAX(form.indexed_cpus, 0) : 2;
    put(out, 8, (uint64_t)cpus);
    for (int cpu = 0; cpu < cpus; cpu++) {
        put(out, 8, id_of(SCHED_SWITCH, cpu));
        put(out, 8, (uint64_t)cpu);
        put(out, 8, (uint64_t)cpu);
        put(out, 8, UINT64_MAX);
    }
    end_record(out, id_index);
}

static void set_attr_flag(struct out out, size_t attr, unsigned bit)
{
    out.bytes->data[attr + 40 + bit / 8] |= (uint8_t)(out.form->big_endian ? 0x80 >> bit % 8 : 1 << bit % 8);
}

static void put_attr(struct out out, enum event event)
{
    size_t attr = put_zeros(out, out.form->attr_size);
    uint64_t sample_type = PERF_SAMPLE_IP | PERF_SAMPLE_TID | PERF_SAMPLE_TIME | PERF_SAMPLE_PERIOD |
                           (out.form->old_ids ? PERF_SAMPLE_ID : PERF_SAMPLE_IDENTIFIER) |
                           (out.form->without_cpu ? 0 : PERF_SAMPLE_CPU) |
                           (event == CPU_CLOCK ? PERF_SAMPLE_READ | PERF_SAMPLE_CALLCHAIN : PERF_SAMPLE_RAW);

    set(out, attr, 4, event == CPU_CLOCK ? PERF_TYPE_SOFTWARE : PERF_TYPE_TRACEPOINT);
    set(out, attr + 4, 4, out.form->attr_size);
    set(out, attr + 8, 8, event == CPU_CLOCK ? PERF_COUNT_SW_CPU_CLOCK : WRITER_SWITCH_ID + event);
    set(out, attr + 16, 8, 1);
    set(out, attr + 24, 8, sample_type);
    set(out, attr + 32, 8, PERF_FORMAT_GROUP | PERF_FORMAT_ID | PERF_FORMAT_TOTAL_TIME_ENABLED);
    set_attr_flag(out, attr, 18); /* sample_id_all */
    set_attr_flag(out, attr, 25); /* use_clockid */
    if (out.form->backward)
        set_attr_flag(out, attr, 27);
    set(out, attr + 92, 4, CLOCK_MONOTONIC);
}

static void put_ids(struct out out, enum event event)
{
    for (int cpu = 0; cpu < WRITER_CPUS; cpu++)
        put(out, 8, id_of(event, cpu));
}

static void put_named_text(struct out out, const char *name, bool counted, const char *text)
{
    put_text(out, name, strlen(name) + 1);
    if (counted)
        put(out, 4, 1);
    put(out, 8, strlen(text));
    put_text(out, text, strlen(text));
}

static void put_tracing_data(struct out out)
{
    g_autofree char *switch_format = perf_writer_switch_format(*out.form);

    put_text(out, "\027\010\104tracing0.6", 14);
    put(out, 1, out.form->big_endian);
    put(out, 1, long_size(out.form));
    put(out, 4, 4096);
    put_named_text(out, "header_page", false, "\tfield: u64 timestamp;\toffset:0;\tsize:8;\tsigned:0;\n");
    put_named_text(out, "header_event", false, "# compressed entry header\n");
    put(out, 4, 0); /* ftrace's own events. */
    put(out, 4, 2);
    put_named_text(out, "sched", true, switch_format);
    put_named_text(out, "test", true, shapes_format);
    put_zeros(out, 4 + 4 + 8); /* Symbols, printk formats and command names. */
}

static void put_hostname(struct out out)
{
    put(out, 4, 12);
    put_text(out, "testhost", 12);
}

static void put_clock_data(struct out out)
{
    put(out, 4, 1);
    put(out, 4, CLOCK_MONOTONIC);
    put(out, 8, WRITER_CLOCK_OFFSET_NS + 500);
    put(out, 8, 500);
}

static void put_compression(struct out out)
{
    const uint32_t words[] = {0, 1, 1, 1, 1 << 20}; /* Version, zstd, level, ratio, buffer size. */

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        put(out, 4, out.form->compression ? words[i] : 0);
}

static const struct {
    unsigned bit;
    void (*put)(struct out out);
} features[] = {{1, put_tracing_data}, {3, put_hostname}, {27, put_compression}, {29, put_clock_data}};

static void put_records(struct out out, struct perf_writer *writer)
{
    const GByteArray *records = writer->records;
    ZSTD_CStream *stream = ZSTD_createCStream();

    writer->data_offset = out.bytes->len;
    if (!out.form->compression)
        g_byte_array_append(out.bytes, records->data, records->len);
    for (size_t done = 0; out.form->compression && done < records->len; done += COMPRESSED_PIECE_BYTES) {
        uint8_t packed[2 * COMPRESSED_PIECE_BYTES];
        ZSTD_inBuffer input = {records->data + done, MIN(COMPRESSED_PIECE_BYTES, records->len - done), 0};
        ZSTD_outBuffer output = {packed, sizeof packed, 0};
        ZSTD_compressStream2(stream, &output, &input, ZSTD_e_flush);

        size_t start = begin_record(out, out.form->compression, 0);
        if (out.form->compression == 83)
            put(out, 8, output.pos);
        g_byte_array_append(out.bytes, packed, (guint)output.pos);
        if (out.form->compression == 83)
            pad_from(out, start);
        end_record(out, start);
    }
    writer->data_end = out.bytes->len;
    ZSTD_freeCStream(stream);
}

static void put_pipe_form(struct out out, struct perf_writer *writer)
{
    put(out, 8, 16);
    for (enum event event = 0; event < EVENT_COUNT; event++) {
        size_t start = begin_record(out, 64, 0);
        put_attr(out, event);
        put_ids(out, event);
        end_record(out, start);
    }
    for (size_t i = 1; i < G_N_ELEMENTS(features); i++) {
        size_t start = begin_record(out, 80, 0);
        put(out, 8, features[i].bit);
        features[i].put(out);
        end_record(out, start);
    }
    size_t start = begin_record(out, 66, 0);
    put_zeros(out, 8);
    end_record(out, start);
    put_tracing_data(out);
    pad_from(out, start);
    set(out, start + 8, 4, out.bytes->len - start - 16);
    put_records(out, writer);
}

/* Fills in the offset and the size of what has been put since `start`. */
static void set_section(struct out out, size_t entry, size_t start)
{
    set(out, entry, 8, start);
    set(out, entry + 8, 8, out.bytes->len - start);
}

static void put_file_form(struct out out, struct perf_writer *writer)
{
    put(out, 8, 104);
    put(out, 8, out.form->attr_size + 16);
    size_t sections = put_zeros(out, 48 + 32);
    size_t ids = out.bytes->len;
    for (enum event event = 0; event < EVENT_COUNT; event++)
        put_ids(out, event);

    size_t attrs = out.bytes->len;
    for (enum event event = 0; event < EVENT_COUNT; event++) {
        put_attr(out, event);
        put(out, 8, ids + (size_t)event * WRITER_CPUS * 8);
        put(out, 8, (size_t)WRITER_CPUS * 8);
    }
    set_section(out, sections, attrs);
    put_records(out, writer);
    set_section(out, sections + 16, writer->data_offset);

    size_t table = put_zeros(out, 16 * G_N_ELEMENTS(features));
    uint64_t bitmap = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(features); i++) {
        size_t start = out.bytes->len;
        features[i].put(out);
        set_section(out, table + 16 * i, start);
        bitmap |= UINT64_C(1) << features[i].bit;
    }
    set(out, sections + 48, long_size(out.form), bitmap);
}

GByteArray *perf_writer_finish(struct perf_writer *writer)
{
    struct out out = {g_byte_array_new(), &writer->form};

    put(out, 8, UINT64_C(0x32454c4946524550));
    if (writer->form.pipe)
        put_pipe_form(out, writer);
    else
        put_file_form(out, writer);
    g_clear_pointer(&writer->records, g_byte_array_unref);
    return out.bytes;
}
