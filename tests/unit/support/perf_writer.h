/* Writes perf recordings in the forms that this machine's perf cannot. It shares no code with the reader. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_WRITER_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_PERF_WRITER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define WRITER_CPUS 8
#define WRITER_CLOCK_OFFSET_NS INT64_C(1700000000123456789)
#define WRITER_SWITCH_ID 316

struct perf_form {
    const char *name;
    unsigned attr_size;   /* At least 96, to have a clock. 0 stands for 128. */
    int indexed_cpus;     /* How many CPUs the id index lists. 0 stands for 2, and -1 for none. */
    unsigned compression; /* The type of the compressed records, 81 or 83, or 0. */
    bool big_endian;
    bool long_is_32_bits;
    bool pipe;
    bool old_ids; /* PERF_SAMPLE_ID in place of PERF_SAMPLE_IDENTIFIER. */
    bool backward;
    bool without_cpu;
};

/* Forms that differ only in how they hold the same records. The last has no name. */
extern const struct perf_form perf_forms[];

/* Where and when a record is written. The pid is tid + 1000, or 0 with a tid of 0. */
struct stamp {
    uint64_t time_ns;
    int cpu;
    int tid;
};

/* Its events are sched:sched_switch, test:shapes with a field of every shape, and cpu-clock with stacks. */
struct perf_writer {
    struct perf_form form;
    GByteArray *records; /* Owned. */
    size_t data_offset;  /* Where perf_writer_finish() put the records in the file. */
    size_t data_end;
};

void perf_writer_init(struct perf_writer *writer, struct perf_form form);

/* Returns the file's bytes. */
GByteArray *perf_writer_finish(struct perf_writer *writer);

void write_sched_switch(struct perf_writer *writer, struct stamp stamp, int next_tid);
void write_switch_record(struct perf_writer *writer, struct stamp stamp, bool cpu_wide);
void write_comm(struct perf_writer *writer, struct stamp stamp, const char *comm);
void write_lost(struct perf_writer *writer, struct stamp stamp, uint64_t count);
void write_lost_total(struct perf_writer *writer, int cpu, uint64_t count);
void write_round(struct perf_writer *writer);

/* One of each record, out of order, among others that are to be skipped. */
void write_every_kind(struct perf_writer *writer);

/* The tracefs format of its sched_switch, to be freed with g_free(). */
char *perf_writer_switch_format(struct perf_form form);

#endif
