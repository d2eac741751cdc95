/* All of a written recording but its records: the header, attributes, tracepoint formats and features. */
#include <linux/perf_event.h>
#include <zstd.h>

#include "tests/unit/support/perf_bytes.h"

/* Not a multiple of any record's size, so that records straddle compressed ones. */
#define COMPRESSED_PIECE_BYTES 300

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
