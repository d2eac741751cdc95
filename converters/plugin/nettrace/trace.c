#include "converters/plugin/nettrace/trace.h"

#include "converters/nettrace/reader.h"
#include "converters/nettrace/runtime_events.h"
#include "converters/plugin/api/dialect_lookup.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/nettrace/payload.h"
#include "converters/plugin/warnings.h"

static void set_clock(bt_stream_class *stream_class, bt_self_component *self, int64_t offset_ns)
{
    bt_clock_class *clock = classes_create_clock(self, offset_ns);

    must_succeed(bt_clock_class_set_name(clock, "monotonic"));
    bt_clock_class_set_origin_is_unix_epoch(clock, BT_TRUE);
    bt_stream_class_set_default_clock_class(stream_class, clock);
    bt_clock_class_put_ref(clock);
}

/* The names are those of LTTng's contexts, so that one dialect reads both. */
static void set_context(bt_stream_class *stream_class, bt_self_component *self)
{
    struct nettrace_field *context = nettrace_field_create(NETTRACE_STRUCTURE, 0);

    nettrace_field_add(context, "vpid", nettrace_field_create(NETTRACE_SIGNED, 8));
    nettrace_field_add(context, "vtid", nettrace_field_create(NETTRACE_SIGNED, 8));
    nettrace_field_add(context, "version", nettrace_field_create(NETTRACE_SIGNED, 8));

    bt_field_class *class =
        nettrace_payload_create_class(self, bt_stream_class_borrow_trace_class(stream_class), context);
    must_succeed(bt_stream_class_set_event_common_context_field_class(stream_class, class));
    bt_field_class_put_ref(class);
    nettrace_field_destroy(context);
}

static void fill_context(bt_message *message, int64_t pid, int64_t tid, int64_t version)
{
    bt_field *context = bt_event_borrow_common_context_field(bt_message_event_borrow_event(message));
    const int64_t values[] = {pid, tid, version};

    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        bt_field_integer_signed_set_value(bt_field_structure_borrow_member_field_by_index(context, i),
                                          values[i]);
}

/* The stream's class keeps it. */
static bt_event_class *add_class(const struct nettrace_source *source, const char *name,
                                 const struct nettrace_field *layout)
{
    bt_trace_class *trace_class = bt_stream_class_borrow_trace_class(source->stream_class);

    return classes_add_event(source->stream_class, name,
                             nettrace_payload_create_class(source->self, trace_class, layout));
}

static bt_event_class *add_process_class(const struct nettrace_source *source)
{
    struct nettrace_field *layout = nettrace_field_create(NETTRACE_STRUCTURE, 0);

    nettrace_field_add(layout, "name", nettrace_field_create(NETTRACE_STRING, 0));
    nettrace_field_add(layout, "runtime", nettrace_field_create(NETTRACE_STRING, 0));
    nettrace_field_add(layout, "server_gc", nettrace_field_create(NETTRACE_SIGNED, 1));

    bt_event_class *class = add_class(source, "nettrace:process", layout);
    nettrace_field_destroy(layout);
    return class;
}

bt_message *nettrace_trace_create_process(const struct nettrace_source *source,
                                          bt_self_message_iterator *iterator, bt_packet *packet,
                                          const struct nettrace_process *process)
{
    bt_message *message = must_exist(bt_message_event_create_with_packet_and_default_clock_snapshot(
        iterator, source->process, packet, (uint64_t)source->file->first_ns));
    bt_field *payload = bt_event_borrow_payload_field(bt_message_event_borrow_event(message));
    const char *texts[] = {process->name, process->runtime};

    fill_context(message, process->pid, -1, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        must_succeed(bt_field_string_set_value(bt_field_structure_borrow_member_field_by_index(payload, i),
                                               texts[i] ? texts[i] : ""));
    bt_field_integer_signed_set_value(
        bt_field_structure_borrow_member_field_by_index(payload, G_N_ELEMENTS(texts)), process->server_gc);
    return message;
}

/* The sampling profiler tells of every thread in each of its pauses, and one is enough to know whose that is.
 */
static enum nettrace_want want_for(const struct nettrace_type *type)
{
    const struct dialect_event *event = dialect_find(&dotnet_dialect, type->name);

    if (!event)
        return NETTRACE_WANT_NONE;
    return event->type == RUNTIME_SUSPEND_CALLER ? NETTRACE_WANT_FIRST : NETTRACE_WANT_ALL;
}

static void add_classes(struct nettrace_source *source)
{
    const GPtrArray *types = source->file->catalog.types;

    source->classes = g_ptr_array_new();
    source->raw_classes = g_ptr_array_new();
    source->wanted = g_byte_array_new();
    for (guint i = 0; i < types->len; i++) {
        const struct nettrace_type *type = types->pdata[i];
        uint8_t wanted = (uint8_t)(source->pauses_only ? want_for(type) : NETTRACE_WANT_ALL);
        g_ptr_array_add(source->classes, wanted ? add_class(source, type->name, type->payload) : NULL);
        g_ptr_array_add(source->raw_classes, NULL);
        g_byte_array_append(source->wanted, &wanted, 1);
    }
    source->process = add_process_class(source);
    source->raw = nettrace_field_create(NETTRACE_STRUCTURE, 0);
    nettrace_field_add(
        source->raw, "Payload",
        nettrace_field_create_array(NETTRACE_REST, nettrace_field_create(NETTRACE_UNSIGNED, 1)));
}

/*
 * A file defines only the events that came. Stalls are of the runtime's private provider, so any of its
 * events about background GCs shows that they would have been recorded.
 */
static bool has_stalls(const struct nettrace_file *file)
{
    for (guint i = 0; i < file->catalog.types->len; i++)
        if (g_str_has_prefix(((struct nettrace_type *)file->catalog.types->pdata[i])->name,
                             NETTRACE_PRIVATE ":BGC"))
            return true;
    return false;
}

static void set_environment(bt_trace *trace, const struct nettrace_file *file)
{
    g_autofree char *path = g_utf8_make_valid(file->path, -1);
    const struct {
        const char *name;
        int64_t value;
    } numbers[] = {
        {"format", file->header.format},
        {"pointer_bytes", file->header.pointer_bytes},
        {"cpus", file->header.cpus},
        {"event_count", (int64_t)file->event_count},
        {"switch_count", 0},
        {"lost_count", file->lost_count},
        {"has_gc_detail", true},
        {"has_stalls", has_stalls(file)},
        {"first_ns", file->first_ns},
        {"last_ns", file->last_ns},
    };

    must_succeed(bt_trace_set_name(trace, "nettrace"));
    must_succeed(bt_trace_set_environment_entry_string(trace, "tracer_name", "eventpipe"));
    must_succeed(bt_trace_set_environment_entry_string(trace, "path", path));
    warnings_store(trace, file->warnings);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        must_succeed(bt_trace_set_environment_entry_integer(trace, numbers[i].name, numbers[i].value));
}

bt_trace *nettrace_trace_init(struct nettrace_source *source, bt_self_component *self)
{
    bt_trace_class *trace_class = must_exist(bt_trace_class_create(self));
    bt_stream_class *stream_class = must_exist(bt_stream_class_create(trace_class));
    bt_trace *trace = must_exist(bt_trace_create(trace_class));

    set_clock(stream_class, self, source->clock_offset_ns);
    set_context(stream_class, self);
    bt_stream_class_set_supports_packets(stream_class, BT_TRUE, BT_TRUE, BT_TRUE);
    bt_stream_class_set_supports_discarded_events(stream_class, BT_TRUE, BT_TRUE);
    set_environment(trace, source->file);

    bt_stream *stream = must_exist(bt_stream_create(stream_class, trace));
    must_succeed(bt_stream_set_name(stream, "events"));
    source->self = self;
    source->stream_class = stream_class;
    add_classes(source);
    bt_stream_put_ref(stream);
    bt_trace_class_put_ref(trace_class);
    return trace;
}

void nettrace_trace_finish(struct nettrace_source *source)
{
    BT_STREAM_CLASS_PUT_REF_AND_RESET(source->stream_class);
    g_clear_pointer(&source->classes, g_ptr_array_unref);
    g_clear_pointer(&source->raw_classes, g_ptr_array_unref);
    g_clear_pointer(&source->wanted, g_byte_array_unref);
    g_clear_pointer(&source->raw, nettrace_field_destroy);
}

/* NULL if the payload does not fit the layout. */
static bt_message *try_class(bt_self_message_iterator *iterator, bt_packet *packet,
                             const bt_event_class *class, const struct nettrace_field *layout,
                             const struct nettrace_event *event, GString *text)
{
    bt_message *message = must_exist(bt_message_event_create_with_packet_and_default_clock_snapshot(
        iterator, class, packet, (uint64_t)event->time_ns));

    fill_context(message, event->pid, event->tid, event->type->version);
    if (!nettrace_payload_fill(bt_event_borrow_payload_field(bt_message_event_borrow_event(message)), layout,
                               event, text))
        BT_MESSAGE_PUT_REF_AND_RESET(message);
    return message;
}

bt_message *nettrace_trace_create_event(struct nettrace_source *source, bt_self_message_iterator *iterator,
                                        bt_packet *packet, const struct nettrace_event *event, GString *text)
{
    const struct nettrace_type *type = event->type;
    void **raw_class = &source->raw_classes->pdata[type->index];
    bt_message *message = NULL;

    if (type->payload->members->len || !event->size)
        message =
            try_class(iterator, packet, source->classes->pdata[type->index], type->payload, event, text);
    if (message)
        return message;
    if (!*raw_class)
        *raw_class = add_class(source, type->name, source->raw);
    return try_class(iterator, packet, *raw_class, source->raw, event, text);
}
