#include "converters/plugin/classes.h"

#include "converters/base/duration.h"
#include "converters/plugin/api/memory.h"

bt_clock_class *classes_create_clock(bt_self_component *self, int64_t offset_ns)
{
    bt_clock_class *clock = must_exist(bt_clock_class_create(self));
    int64_t fraction_ns = (offset_ns % SECOND_NS + SECOND_NS) % SECOND_NS;

    bt_clock_class_set_frequency(clock, SECOND_NS);
    bt_clock_class_set_offset(clock, (offset_ns - fraction_ns) / SECOND_NS, (uint64_t)fraction_ns);
    return clock;
}

bt_field_class *classes_create_integer(bt_trace_class *trace_class, struct integer_form form)
{
    bt_field_class *integer =
        must_exist(form.is_signed ? bt_field_class_integer_signed_create(trace_class)
                                  : bt_field_class_integer_unsigned_create(trace_class));

    if (form.bytes)
        bt_field_class_integer_set_field_value_range(integer, UINT64_C(8) * form.bytes);
    if (form.is_hex)
        bt_field_class_integer_set_preferred_display_base(
            integer, BT_FIELD_CLASS_INTEGER_PREFERRED_DISPLAY_BASE_HEXADECIMAL);
    return integer;
}

void classes_add_member(bt_field_class *structure, const char *name, bt_field_class *member)
{
    must_succeed(bt_field_class_structure_append_member(structure, name, member));
    bt_field_class_put_ref(member);
}

bt_event_class *classes_add_event(bt_stream_class *stream_class, const char *name, bt_field_class *payload)
{
    bt_event_class *event_class = must_exist(bt_event_class_create(stream_class));

    must_succeed(bt_event_class_set_name(event_class, name));
    must_succeed(bt_event_class_set_payload_field_class(event_class, payload));
    bt_field_class_put_ref(payload);
    bt_event_class_put_ref(event_class);
    return event_class;
}
