/* The records of a recording. perf_envelope.c puts the file round them. */
#include "tests/unit/support/perf_writer.h"

#include <linux/perf_event.h>
#include <string.h>

#include "tests/unit/support/perf_bytes.h"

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

static struct out records_of(struct perf_writer *writer)
{
    return (struct out){writer->records, &writer->form};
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
