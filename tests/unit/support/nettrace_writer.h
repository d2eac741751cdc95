/* Writes small nettrace files for tests, in any of the ways that the specifications allow. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_NETTRACE_WRITER_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_NETTRACE_WRITER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define NETTRACE_WRITER_PID 100
#define NETTRACE_WRITER_RUNTIME "Microsoft-Windows-DotNETRuntime"

struct nettrace_writer {
    /* Given. */
    uint32_t format; /* 4 or 6 */
    bool compressed;
    uint32_t pointer_bytes;
    uint64_t ticks_per_second;

    GByteArray *bytes; /* Owned. */
};

struct written_event { /* NOLINT(clang-analyzer-optin.performance.Padding): tests list the members in order.
                        */
    uint32_t type;     /* 0 ends a list. */
    uint64_t thread;
    uint32_t sequence;
    uint64_t ticks;
    const char *payload; /* As for nettrace_pack(). */
    bool sorted;
    uint32_t labels;
};

/*
 * Appends the words of a text. SIZE:NUMBER is a number of that many bytes, p:NUMBER a pointer, v:NUMBER a
 * varuint, w:TEXT UTF-16 with its zero, s:TEXT UTF-8 after its length, and r:TEXT just the text. A word SIZE(
 * is the size of what follows it up to its ), and 4+( that with its own four bytes.
 */
void nettrace_pack(const struct nettrace_writer *writer, GByteArray *bytes, const char *text);

/* The trace starts at tick 1000, at noon on 2 January 2024. */
void nettrace_writer_begin(struct nettrace_writer *writer);
void nettrace_writer_end(struct nettrace_writer *writer);

/* `fields` is the list of fields in that format's own encoding, or NULL for none. */
void nettrace_writer_type(struct nettrace_writer *writer, uint32_t id, const char *provider, uint32_t event,
                          const char *name, uint32_t version, const char *fields);

/* In format 6, gives the thread its number as its id. */
void nettrace_writer_thread(struct nettrace_writer *writer, uint64_t thread);

void nettrace_writer_events(struct nettrace_writer *writer, const struct written_event *events);
void nettrace_writer_point(struct nettrace_writer *writer, uint64_t ticks, uint64_t thread,
                           uint32_t sequence);

/* Any block of format 6. */
void nettrace_writer_block(struct nettrace_writer *writer, uint32_t kind, const char *body);

/* Each pairing of a format with a kind of header, among them 32-bit pointers and Windows's clock. */
#define NETTRACE_FORMS 4
struct nettrace_writer nettrace_writer_form(int index);

/*
 * Writes a whole file with two GCs, each on a thread of its own and in a pause of 1100 ticks, from ticks 2000
 * and 4000. The later is stored first. Each compacts for 3 us, and moves 0x18 bytes from 0x2000 to 0x1000. An
 * event of the program's follows each, with 1.5, -2.25, a GUID and a structure.
 */
void nettrace_writer_sample(struct nettrace_writer *writer);

#endif
