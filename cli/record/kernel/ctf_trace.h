/*
 * Writes a CTF 1.8 trace with one kind of stream, to a folder or to a ring of packets in memory. Packets are
 * laid out as LTTng's are. Times are CLOCK_MONOTONIC; one that is before the last of its stream is moved up
 * to that.
 */
#ifndef PAUSETRACE_CLI_RECORD_KERNEL_CTF_TRACE_H
#define PAUSETRACE_CLI_RECORD_KERNEL_CTF_TRACE_H

#include <stdint.h>

#include "converters/base/error.h"

struct ctf_event_class {
    const char *name;   /* NULL ends a table, in which an event's id is its index. */
    const char *fields; /* In TSDL, of the types int32_t and string. */
};

struct ctf_layout {
    const char *tracer;
    const char *environment; /* More lines of TSDL. */
    const struct ctf_event_class *events;
};

struct ctf_trace;
struct ctf_stream;

/* With no folder it keeps the newest `memory_bytes`. */
struct ctf_trace *ctf_trace_create(const struct ctf_layout *layout, const char *folder, int64_t memory_bytes,
                                   GError **error);
void ctf_trace_destroy(struct ctf_trace *trace);

/* The trace owns it. */
struct ctf_stream *ctf_trace_add_stream(struct ctf_trace *trace, uint32_t cpu, int64_t start_ns);

/* False once a write to the folder has failed. Nothing more is written then. */
bool ctf_trace_check(const struct ctf_trace *trace, GError **error);

/* For a trace in memory; see struct tracer. Only packets that have been ended are saved. */
bool ctf_trace_save(const struct ctf_trace *trace, const char *folder, int64_t since_ns, GError **error);
void ctf_trace_forget(struct ctf_trace *trace, int64_t before_ns);
int64_t ctf_trace_whole_since(const struct ctf_trace *trace);

/* Begins an event. Its fields follow in order. */
void ctf_put_event(struct ctf_stream *stream, uint8_t id, int64_t time_ns);
void ctf_put_integer(struct ctf_stream *stream, int32_t value);

/* NULL and "" become "-", as babeltrace 2.0 shows the text of an earlier event for an empty string. */
void ctf_put_string(struct ctf_stream *stream, const char *text);

/* The size of the events in the packet under way. */
size_t ctf_packet_bytes(const struct ctf_stream *stream);
void ctf_end_packet(struct ctf_stream *stream, int64_t time_ns);

/* Events were lost between the stream's last time and this one. Ends the packet under way. */
void ctf_put_loss(struct ctf_stream *stream, uint32_t count, int64_t until_ns);

#endif
