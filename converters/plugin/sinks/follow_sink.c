/* sink.pausetrace.follow: says where addresses went through a run of GCs. */
#include <inttypes.h>

#include "converters/output/journeys.h"
#include "converters/plugin/components.h"
#include "converters/plugin/dialect/decoder.h"
#include "converters/plugin/sinks/sink.h"
#include "converters/plugin/timing.h"

struct followed {
    int64_t id;
    int64_t pid;
    struct relocation *relocation; /* Owned. */
};

struct follow_sink {
    struct journey_request request;
    int64_t pid;
    int64_t process;
    struct decoder *decoder; /* Owned. */
    GArray *processes;       /* struct followed, in the order in which they appear */
    int64_t lossy_until_ns;  /* By the wall clock. */
};

static void destroy(void *state)
{
    struct follow_sink *sink = state;

    LIST_EACH(struct followed, process, sink->processes)
        relocation_destroy(process->relocation);
    list_clear(&sink->processes);
    list_clear(&sink->request.addresses);
    decoder_destroy(sink->decoder);
    g_free(sink);
}

static struct followed *reach_process(struct follow_sink *sink, int64_t id)
{
    LIST_EACH(struct followed, process, sink->processes)
        if (process->id == id)
            return process;

    struct followed *process = LIST_ADD(sink->processes, struct followed);
    *process = (struct followed){id, UNKNOWN, relocation_create(sink->request.from_gc, sink->request.to_gc)};
    return process;
}

static bool is_chosen(const struct follow_sink *sink, const struct followed *process)
{
    return (sink->pid == UNKNOWN || sink->pid == process->pid) &&
           (sink->process == UNKNOWN ||
            sink->process == process - LIST_AT(sink->processes, struct followed, 0));
}

static bool take(void *state, const bt_message *message, G_GNUC_UNUSED GError **error)
{
    struct follow_sink *sink = state;
    bt_message_type type = bt_message_get_type(message);
    struct span span = {0, FOREVER};
    struct decoded decoded;

    timing_of(message, &span);
    if (type == BT_MESSAGE_TYPE_DISCARDED_EVENTS || type == BT_MESSAGE_TYPE_DISCARDED_PACKETS)
        sink->lossy_until_ns = MAX(sink->lossy_until_ns, span.end_ns);
    if (type != BT_MESSAGE_TYPE_EVENT)
        return true;

    decoder_decode(sink->decoder, bt_message_event_borrow_event_const(message), span.start_ns, UNKNOWN,
                   &decoded);
    if (decoded.kind == DECODED_GARBLED) {
        decoded.runtime.type = RUNTIME_RANGES;
        decoded.runtime.ranges = (struct range_batch){0};
    } else if (decoded.kind != DECODED_RUNTIME) {
        return true;
    }

    struct followed *process = reach_process(sink, decoded.runtime.process);
    if (decoded.runtime.pid != UNKNOWN)
        process->pid = decoded.runtime.pid;
    if (process->pid == UNKNOWN || is_chosen(sink, process))
        relocation_add(process->relocation, &decoded.runtime,
                       span.start_ns > sink->lossy_until_ns && decoded.kind != DECODED_GARBLED);
    return true;
}

static char *list_processes(const struct follow_sink *sink)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < sink->processes->len; i++)
        g_string_append_printf(text, "%s%" PRId64 " (--process %u)", i ? ", " : "",
                               LIST_AT(sink->processes, struct followed, i)->pid, i);
    return g_string_free(text, FALSE);
}

static const struct followed *choose_process(const struct follow_sink *sink, GError **error)
{
    const struct followed *chosen = NULL;
    guint count = 0;

    LIST_EACH(const struct followed, process, sink->processes) {
        if (is_chosen(sink, process) && relocation_highest_gc(process->relocation) != UNKNOWN) {
            chosen = process;
            count++;
        }
    }
    if (count == 1)
        return chosen;

    g_autofree char *list = sink->processes ? list_processes(sink) : NULL;
    if (count)
        (void)FAIL(error, "the input has several processes; choose one with --pid: %s", list);
    else if (list && (sink->pid != UNKNOWN || sink->process != UNKNOWN))
        (void)FAIL(error, "the input has no GC of that process; its pids are %s", list);
    else
        (void)FAIL(error, "the input has no GC");
    return NULL;
}

static bool end(void *state, GError **error)
{
    const struct follow_sink *sink = state;
    const struct journey_request *request = &sink->request;

    if (request->from_gc < 0 || request->to_gc < request->from_gc)
        return FAIL(error, "from-gc and to-gc are both needed, and to-gc must not be the earlier");

    const struct followed *process = choose_process(sink, error);
    if (!process)
        return false;

    int64_t lowest = relocation_lowest_gc(process->relocation);
    int64_t highest = relocation_highest_gc(process->relocation);
    if (request->from_gc < lowest || request->to_gc > highest)
        return FAIL(error, "the input has no GC %" PRId64 ": its GCs are %" PRId64 " to %" PRId64,
                    request->from_gc < lowest ? request->from_gc : request->to_gc, lowest, highest);
    relocation_prepare(process->relocation, request->backward);
    return journeys_write(process->relocation, request, error);
}

bt_component_class_initialize_method_status
follow_sink_initialize(bt_self_component_sink *self,
                       G_GNUC_UNUSED bt_self_component_sink_configuration *configuration,
                       const bt_value *parameters, G_GNUC_UNUSED void *data)
{
    static const struct sink_class class = {take, end, destroy};
    struct follow_sink *sink = g_new(struct follow_sink, 1);
    const struct parameter table[] = {
        {"addresses", PARAMETER_INTEGERS, &sink->request.addresses, NULL},
        {"from-gc", PARAMETER_INTEGER, &sink->request.from_gc, NULL},
        {"to-gc", PARAMETER_INTEGER, &sink->request.to_gc, NULL},
        {"backward", PARAMETER_BOOL, &sink->request.backward, NULL},
        {"format", PARAMETER_CHOICE, &sink->request.format, journey_format_names},
        {"pid", PARAMETER_INTEGER, &sink->pid, NULL},
        {"process", PARAMETER_INTEGER, &sink->process, NULL},
        {0},
    };

    *sink = (struct follow_sink){
        .request = {.from_gc = UNKNOWN, .to_gc = UNKNOWN},
        .pid = UNKNOWN,
        .process = UNKNOWN,
        .decoder = decoder_create(),
        .lossy_until_ns = -FOREVER,
    };
    return sink_initialize(self, &class, sink, parameters, table);
}
