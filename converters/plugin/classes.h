/* Steps in describing a trace to babeltrace2 that every component with a trace of its own takes. */
#ifndef PAUSETRACE_PLUGIN_CLASSES_H
#define PAUSETRACE_PLUGIN_CLASSES_H

#include <babeltrace2/babeltrace.h>
#include <stdbool.h>

/* A clock that counts nanoseconds, and reads 0 at that time after its origin. */
bt_clock_class *classes_create_clock(bt_self_component *self, int64_t offset_ns);

struct integer_form {
    uint32_t bytes; /* 0 stands for 8. */
    bool is_signed;
    bool is_hex;
};

bt_field_class *classes_create_integer(bt_trace_class *trace_class, struct integer_form form);

/* Takes the reference to `member`. */
void classes_add_member(bt_field_class *structure, const char *name, bt_field_class *member);

/* Takes the reference to `payload`. The result is borrowed from the stream class. */
bt_event_class *classes_add_event(bt_stream_class *stream_class, const char *name, bt_field_class *payload);

#endif
