/* The perf source on files that are cut, torn or past its limits. */
#include "tests/unit/support/perf_case.h"

#include <string.h>
#include <zstd.h>

#define SWITCHES 8
#define ATTR_SIZE_OFFSET 16
#define ATTRS_OFFSET 24
#define DATA_SIZE_OFFSET 48

static void assert_holds(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

static void patch(GByteArray *bytes, size_t offset, uint64_t value, size_t size)
{
    memcpy(bytes->data + offset, &value, size);
}

/*
 * Four switches on CPU 0 at 100 to 400, then four on CPU 1 at 150 to 450. `ends` are counted from the
 * data.
 */
static GByteArray *write_switches(struct perf_writer *writer, struct perf_form form, size_t ends[SWITCHES])
{
    perf_writer_init(writer, form);
    for (int i = 0; i < SWITCHES; i++) {
        write_sched_switch(writer, (struct stamp){(uint64_t)(i % 4 * 100 + i / 4 * 50 + 100), i / 4, 1}, 0);
        ends[i] = writer->records->len;
    }
    return perf_writer_finish(writer);
}

static void check_cuts(struct perf_case *c, struct perf_form form)
{
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, form, ends);
    uint64_t previous_count = 0;

    for (size_t size = 0; size < bytes->len; size++) {
        if (!perf_case_read(c, bytes->data, size)) {
            assert_true(size < c->writer.data_offset);
            assert_holds(c->graph.error, "cannot read /proc/self/fd/");
            continue;
        }
        uint64_t whole = 0;
        while (whole < SWITCHES && c->writer.data_offset + ends[whole] <= size)
            whole++;
        if (form.compression)
            assert_in_range(c->graph.event_count, size >= c->writer.data_end ? SWITCHES : previous_count,
                            SWITCHES);
        else
            assert_int_equal(c->graph.event_count, whole);
        previous_count = c->graph.event_count;

        /* A pipe that is cut between two records looks finished. */
        if (!form.pipe || (whole && c->writer.data_offset + ends[whole - 1] != size))
            assert_holds(source_graph_text(&c->graph, "warnings"), "is cut short");
    }
    assert_int_equal(previous_count, form.pipe ? SWITCHES - 1 : SWITCHES);
}

static void a_file_cut_at_any_byte_gives_all_that_is_whole(void **state)
{
    check_cuts(*state, (struct perf_form){0});
}

static void so_does_a_pipe(void **state)
{
    check_cuts(*state, (struct perf_form){.pipe = true, .big_endian = true});
}

static void so_does_a_compressed_file(void **state)
{
    check_cuts(*state, (struct perf_form){.compression = 83});
}

static void each_cpu_of_a_cut_file_ends_at_its_own_last_record(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);

    assert_true(perf_case_read(c, bytes->data, c->writer.data_offset + ends[5] + 20));
    assert_string_equal(c->graph.frames->str, "cpu1 100-250\ncpu0 100-400\n");
    assert_holds(c->graph.events->str,
                 "100 cpu0 perf:tracepoint_316 pid=1001 tid=1 ip=2164260880 period=1 raw=[60,1,");
    assert_holds(source_graph_text(&c->graph, "warnings"), "lacks the formats of 2 of its tracepoints");
    assert_int_equal(source_graph_number(&c->graph, "has_sched_switch"), 0);

    assert_true(perf_case_read(c, bytes->data, bytes->len - 1));
    assert_string_equal(c->graph.frames->str, "cpu0 100-450\ncpu1 100-450\n");
    assert_int_equal(source_graph_number(&c->graph, "switch_count"), SWITCHES);
}

static void a_cpu_that_was_cut_off_entirely_does_not_pass_for_idle(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) indexed = write_switches(&c->writer, (struct perf_form){0}, ends);

    assert_true(perf_case_read(c, indexed->data, c->writer.data_offset + ends[3]));
    assert_string_equal(c->graph.frames->str, "cpu1 100-100\ncpu0 100-400\n");

    g_autoptr(GByteArray) bare = write_switches(&c->writer, (struct perf_form){.indexed_cpus = -1}, ends);
    assert_true(perf_case_read(c, bare->data, c->writer.data_offset + ends[3]));
    assert_holds(c->graph.frames->str, "no-cpu 100-400 lost 0\n");
}

static void a_file_that_was_never_finished_is_read_to_its_end(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);

    patch(bytes, DATA_SIZE_OFFSET, 0, 8);
    /* perf may also die after it has written the features, and before it has gone back to the header. */
    for (size_t size = c->writer.data_end; size <= bytes->len; size += bytes->len - c->writer.data_end) {
        assert_true(perf_case_read(c, bytes->data, size));
        assert_int_equal(c->graph.event_count, SWITCHES);
        assert_string_equal(c->graph.frames->str, "cpu0 100-400\ncpu1 100-450\n");
        assert_holds(source_graph_text(&c->graph, "warnings"), "was not finished");
    }
}

static void reading_stops_at_a_record_that_cannot_be_right(void **state)
{
    /* Changes to the sixth record: its size twice, its time, its CPU, and the size of its raw bytes twice. */
    static const struct {
        size_t offset, size;
        uint64_t value;
    } changes[] = {{6, 2, 0}, {6, 2, 24}, {32, 8, UINT64_MAX}, {40, 4, 8192}, {56, 4, 4000}, {56, 4, 12}};
    struct perf_case *c = *state;

    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        size_t ends[SWITCHES];
        g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);
        size_t offset = c->writer.data_offset + ends[4];
        patch(bytes, offset + changes[i].offset, changes[i].value, changes[i].size);
        assert_true(perf_case_read(c, bytes->data, bytes->len));
        assert_string_equal(c->graph.frames->str, "cpu1 100-150\ncpu0 100-400\n");
        g_autofree char *place = g_strdup_printf("damaged at byte %zu;", offset);
        assert_holds(source_graph_text(&c->graph, "warnings"), place);
    }
}

static void a_sample_of_no_known_event_is_left_out_with_a_warning(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);

    patch(bytes, c->writer.data_offset + ends[0] + 8, 999, 8);
    assert_true(perf_case_read(c, bytes->data, bytes->len));
    assert_int_equal(c->graph.event_count, SWITCHES - 1);
    assert_holds(source_graph_text(&c->graph, "warnings"), "events that it does not describe");
}

static void a_header_past_the_limits_is_refused(void **state)
{
    static const struct {
        size_t offset;
        uint64_t value;
        const char *message;
    } changes[] = {
        {0, 0, "does not start with PERFILE2"},
        {ATTR_SIZE_OFFSET, 0, "outside the limits of 64 to 4096"},
        {ATTR_SIZE_OFFSET, 4097 + 16, "outside the limits of 64 to 4096"},
        {ATTRS_OFFSET, UINT64_MAX, "ends inside its list of events"},
        {ATTRS_OFFSET + 8, UINT64_MAX, "ends inside its list of events"},
        {ATTRS_OFFSET + 8, 0, "ends before it describes any event"},
    };
    struct perf_case *c = *state;
    size_t ends[SWITCHES];

    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);
        patch(bytes, changes[i].offset, changes[i].value, 8);
        assert_false(perf_case_read(c, bytes->data, bytes->len));
        assert_holds(c->graph.error, changes[i].message);
    }

    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);
    size_t size = (size_t)65 << 20;
    g_autofree void *large = g_malloc0(size + bytes->len);
    patch(bytes, c->writer.data_end + 8, size, 8);
    assert_false(perf_case_read(c, memcpy(large, bytes->data, bytes->len), size + bytes->len));
    assert_holds(c->graph.error, "over the limit of 64 MiB");
}

static void compressed_records_that_grow_without_end_are_refused(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){.pipe = true}, ends);
    size_t size = (size_t)1 << 20;
    g_autofree uint64_t *rounds = g_malloc(size);
    uint8_t record[512] = {81};

    for (size_t i = 0; i < size / 8; i++)
        rounds[i] = UINT64_C(8) << 48 | 68;
    uint16_t record_size = (uint16_t)(8 + ZSTD_compress(record + 8, sizeof record - 8, rounds, size, 1));
    memcpy(record + 6, &record_size, 2);
    for (int i = 0; i < 10000; i++)
        g_byte_array_append(bytes, record, record_size);
    assert_false(perf_case_read(c, bytes->data, bytes->len));
    assert_holds(c->graph.error, "the limit of 1000-fold");
}

static void a_format_that_is_not_the_kernels_gives_raw_bytes(void **state)
{
    struct perf_case *c = *state;
    size_t ends[SWITCHES];
    g_autoptr(GByteArray) bytes = write_switches(&c->writer, (struct perf_form){0}, ends);

    uint8_t *offset = memmem(bytes->data, bytes->len, "offset:24", 9);
    assert_non_null(offset);
    offset[strlen("offset:")] = '-';
    assert_true(perf_case_read(c, bytes->data, bytes->len));
    assert_int_equal(c->graph.event_count, SWITCHES);
    assert_holds(source_graph_text(&c->graph, "warnings"), "lacks the formats of 1 of its tracepoints");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PERF_CASE(a_file_cut_at_any_byte_gives_all_that_is_whole),
        PERF_CASE(so_does_a_pipe),
        PERF_CASE(so_does_a_compressed_file),
        PERF_CASE(each_cpu_of_a_cut_file_ends_at_its_own_last_record),
        PERF_CASE(a_cpu_that_was_cut_off_entirely_does_not_pass_for_idle),
        PERF_CASE(a_file_that_was_never_finished_is_read_to_its_end),
        PERF_CASE(reading_stops_at_a_record_that_cannot_be_right),
        PERF_CASE(a_sample_of_no_known_event_is_left_out_with_a_warning),
        PERF_CASE(a_header_past_the_limits_is_refused),
        PERF_CASE(compressed_records_that_grow_without_end_are_refused),
        PERF_CASE(a_format_that_is_not_the_kernels_gives_raw_bytes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
