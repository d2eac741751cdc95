/* The babeltrace trace that stands for a nettrace file: one stream, with a class for each type of event. */
#ifndef PAUSETRACE_PLUGIN_NETTRACE_TRACE_H
#define PAUSETRACE_PLUGIN_NETTRACE_TRACE_H

#include <babeltrace2/babeltrace.h>

#include "converters/nettrace/file.h"

struct nettrace_source {
    struct nettrace_file *file; /* Owned. */
    int64_t clock_offset_ns;
    bool pauses_only; /* Events that the analysis has no use for are left out. */
    bool quiet;

    /* Made by nettrace_trace_init(). */
    bt_self_component *self;
    bt_stream_class *stream_class; /* Owned, and with it the event classes. */
    GPtrArray *classes;            /* Borrowed, by the index of a type. NULL for one that is not sent. */
    GPtrArray *raw_classes;        /* The same for payloads that cannot be decoded; NULL until one is met. */
    bt_event_class *process;       /* Borrowed. */
    GByteArray *wanted;            /* For each type, an enum nettrace_want. */
    struct nettrace_field *raw;    /* Owned: the layout of a raw class. */
};

/* Returns a reference to the trace. */
bt_trace *nettrace_trace_init(struct nettrace_source *source, bt_self_component *self);
void nettrace_trace_finish(struct nettrace_source *source);

/* The reference to the message is the caller's. `text` is room to work in. */
bt_message *nettrace_trace_create_event(struct nettrace_source *source, bt_self_message_iterator *iterator,
                                        bt_packet *packet, const struct nettrace_event *event, GString *text);
bt_message *nettrace_trace_create_process(const struct nettrace_source *source,
                                          bt_self_message_iterator *iterator, bt_packet *packet,
                                          const struct nettrace_process *process);

#endif
