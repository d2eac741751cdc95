#include "converters/plugin/perf/payload.h"

#include "converters/base/list.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/mip.h"

#define MAX_SIDE_FIELDS 4
#define SIDE_KINDS PERF_KIND_EXIT

#define ID(text)                                             \
    {                                                        \
        .name = (text), .integer_size = 4, .is_signed = true \
    }
#define FLAG(text)                        \
    {                                     \
        .name = (text), .integer_size = 1 \
    }
#define TEXT(text)                                 \
    {                                              \
        .name = (text), .shape = PERF_FIELD_STRING \
    }

static const struct side_class {
    const char *name;
    struct perf_field fields[MAX_SIDE_FIELDS];
} side_classes[] = {
    [PERF_KIND_SWITCH] = {"perf:switch", {FLAG("out"), FLAG("preempt"), ID("other_pid"), ID("other_tid")}},
    [PERF_KIND_COMM] = {"perf:comm", {ID("pid"), ID("tid"), TEXT("comm"), FLAG("exec")}},
    [PERF_KIND_FORK] = {"perf:fork", {ID("pid"), ID("ppid"), ID("tid"), ID("ptid")}},
    [PERF_KIND_EXIT] = {"perf:exit", {ID("pid"), ID("ppid"), ID("tid"), ID("ptid")}},
};

static const struct perf_field context_fields[] = {ID("pid"), ID("tid")};

static const struct perf_field ip_field = {.name = "ip", .integer_size = 8, .is_address = true};
static const struct perf_field address_field = {.name = "addr", .integer_size = 8, .is_address = true};
static const struct perf_field period_field = {.name = "period", .integer_size = 8};
static const struct perf_field raw_field = {
    .name = "raw", .shape = PERF_FIELD_ARRAY, .integer_size = 1, .is_address = true};
static const struct perf_field callchain_field = {
    .name = "callchain", .shape = PERF_FIELD_ARRAY, .integer_size = 8, .is_address = true};

struct structure {
    bt_self_component *self;     /* Borrowed. */
    bt_trace_class *trace_class; /* Borrowed. */
    bt_field_class *class;       /* Owned. */
};

static struct structure begin_structure(bt_self_component *self, bt_stream_class *stream_class)
{
    bt_trace_class *trace_class = bt_stream_class_borrow_trace_class(stream_class);

    return (struct structure){self, trace_class, must_exist(bt_field_class_structure_create(trace_class))};
}

static bt_field_class *create_field_class(const struct structure *parent, const struct perf_field *field)
{
    if (field->shape == PERF_FIELD_STRING)
        return must_exist(bt_field_class_string_create(parent->trace_class));

    bt_field_class *integer = classes_create_integer(
        parent->trace_class, (struct integer_form){field->integer_size, field->is_signed, field->is_address});
    if (field->shape == PERF_FIELD_INTEGER)
        return integer;
    bt_field_class *array = must_exist(mip_create_dynamic_array(parent->self, parent->trace_class, integer));
    bt_field_class_put_ref(integer);
    return array;
}

/* A tracepoint may have a field called "callchain" of its own. */
static void add_member(const struct structure *parent, const struct perf_field *field)
{
    g_autoptr(GString) name = g_string_new(field->name);

    while (bt_field_class_structure_borrow_member_by_name(parent->class, name->str))
        g_string_prepend(name, "perf_");
    classes_add_member(parent->class, name->str, create_field_class(parent, field));
}

static bool has_typed_fields(const struct perf_attr *attr)
{
    return attr->format && attr->sample_type & PERF_SAMPLE_RAW;
}

static void add_sample_members(const struct structure *payload, const struct perf_attr *attr)
{
    if (has_typed_fields(attr)) {
        LIST_EACH(struct perf_field, field, attr->format->fields)
            add_member(payload, field);
    } else {
        if (attr->sample_type & PERF_SAMPLE_IP)
            add_member(payload, &ip_field);
        if (attr->sample_type & PERF_SAMPLE_ADDR)
            add_member(payload, &address_field);
        add_member(payload, &period_field);
        if (attr->sample_type & PERF_SAMPLE_RAW)
            add_member(payload, &raw_field);
    }
    if (attr->sample_type & PERF_SAMPLE_CALLCHAIN)
        add_member(payload, &callchain_field);
}

void perf_payload_add_classes(bt_self_component *self, bt_stream_class *stream_class,
                              const struct perf_events *events)
{
    struct structure context = begin_structure(self, stream_class);
    for (size_t i = 0; i < G_N_ELEMENTS(context_fields); i++)
        add_member(&context, &context_fields[i]);
    must_succeed(bt_stream_class_set_event_common_context_field_class(stream_class, context.class));
    bt_field_class_put_ref(context.class);

    for (size_t kind = PERF_KIND_SWITCH; kind < G_N_ELEMENTS(side_classes); kind++) {
        struct structure payload = begin_structure(self, stream_class);
        for (size_t i = 0; i < MAX_SIDE_FIELDS; i++)
            add_member(&payload, &side_classes[kind].fields[i]);
        classes_add_event(stream_class, side_classes[kind].name, payload.class);
    }
    LIST_EACH(struct perf_attr, attr, events->attrs) {
        struct structure payload = begin_structure(self, stream_class);
        add_sample_members(&payload, attr);
        classes_add_event(stream_class, attr->name, payload.class);
    }
}

uint64_t perf_payload_class_index(const struct perf_record *record)
{
    return record->kind == PERF_KIND_SAMPLE ? SIDE_KINDS + (uint64_t)record->attr->index
                                            : (uint64_t)record->kind - PERF_KIND_SWITCH;
}

/* Fills a structure's members in order. */
struct members {
    bt_field *structure;
    uint64_t next;
};

static inline bt_field *next_member(struct members *members)
{
    return bt_field_structure_borrow_member_field_by_index(members->structure, members->next++);
}

static void put_signed(struct members *members, int64_t value)
{
    bt_field_integer_signed_set_value(next_member(members), value);
}

static void put_unsigned(struct members *members, uint64_t value)
{
    bt_field_integer_unsigned_set_value(next_member(members), value);
}

static void put_text(struct members *members, struct cursor bytes)
{
    bt_field *field = next_member(members);
    const char *text = (const char *)bytes.at;

    bt_field_string_clear(field);
    must_succeed(bt_field_string_append_with_length(field, text, strnlen(text, bytes.left)));
}

static inline void set_integer(bt_field *target, const struct perf_field *field, struct cursor *bytes)
{
    uint64_t value = cursor_unsigned(bytes, field->integer_size);
    unsigned spare_bits = 64 - 8 * field->integer_size;

    if (field->is_signed)
        bt_field_integer_signed_set_value(target, (int64_t)(value << spare_bits) >> spare_bits);
    else
        bt_field_integer_unsigned_set_value(target, value);
}

static void put_array(struct members *members, const struct perf_field *field, struct cursor bytes)
{
    bt_field *array = next_member(members);
    uint64_t length = bytes.left / field->integer_size;

    must_succeed(bt_field_array_dynamic_set_length(array, length));
    for (uint64_t i = 0; i < length; i++)
        set_integer(bt_field_array_borrow_element_field_by_index(array, i), field, &bytes);
}

/* Leaves out the words that only mark where the kernel's part and the user's begin. */
static void put_callchain(struct members *members, struct cursor words)
{
    bt_field *array = next_member(members);
    uint64_t length = 0;

    must_succeed(bt_field_array_dynamic_set_length(array, words.left / 8));
    while (words.left) {
        uint64_t address = cursor_u64(&words);
        if (address < (uint64_t)PERF_CONTEXT_MAX)
            bt_field_integer_unsigned_set_value(bt_field_array_borrow_element_field_by_index(array, length++),
                                                address);
    }
    must_succeed(bt_field_array_dynamic_set_length(array, length));
}

static void put_typed_fields(struct members *payload, const struct perf_record *record)
{
    LIST_EACH(struct perf_field, field, record->attr->format->fields) {
        struct cursor bytes = perf_field_locate(field, record->sample.raw);
        if (field->shape == PERF_FIELD_INTEGER)
            set_integer(next_member(payload), field, &bytes);
        else if (field->shape == PERF_FIELD_STRING)
            put_text(payload, bytes);
        else
            put_array(payload, field, bytes);
    }
}

static void put_sample(struct members *payload, const struct perf_record *record)
{
    uint64_t type = record->attr->sample_type;

    if (has_typed_fields(record->attr)) {
        put_typed_fields(payload, record);
    } else {
        if (type & PERF_SAMPLE_IP)
            put_unsigned(payload, record->sample.ip);
        if (type & PERF_SAMPLE_ADDR)
            put_unsigned(payload, record->sample.address);
        put_unsigned(payload, record->sample.period);
        if (type & PERF_SAMPLE_RAW)
            put_array(payload, &raw_field, record->sample.raw);
    }
    if (type & PERF_SAMPLE_CALLCHAIN)
        put_callchain(payload, record->sample.callchain);
}

void perf_payload_fill(bt_event *event, const struct perf_record *record)
{
    struct members context = {.structure = bt_event_borrow_common_context_field(event)};
    struct members payload = {.structure = bt_event_borrow_payload_field(event)};

    put_signed(&context, record->pid);
    put_signed(&context, record->tid);
    switch (record->kind) {
    case PERF_KIND_SAMPLE:
        put_sample(&payload, record);
        break;
    case PERF_KIND_SWITCH:
        put_unsigned(&payload, record->switched.out);
        put_unsigned(&payload, record->switched.preempt);
        put_signed(&payload, record->switched.other_pid);
        put_signed(&payload, record->switched.other_tid);
        break;
    case PERF_KIND_COMM:
        put_signed(&payload, record->comm.pid);
        put_signed(&payload, record->comm.tid);
        put_text(&payload, record->comm.name);
        put_unsigned(&payload, record->comm.exec);
        break;
    default:
        put_signed(&payload, record->task.pid);
        put_signed(&payload, record->task.ppid);
        put_signed(&payload, record->task.tid);
        put_signed(&payload, record->task.ptid);
    }
}
