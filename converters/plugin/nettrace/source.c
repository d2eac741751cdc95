#include "converters/plugin/nettrace/source.h"

#include <stdio.h>

#include "converters/plugin/api/recognise.h"
#include "converters/plugin/api/source_hooks.h"
#include "converters/plugin/nettrace/trace.h"
#include "converters/plugin/parameters.h"
#include "converters/plugin/query.h"

#define WEIGHT 0.75

bool nettrace_source_recognises(const char *path)
{
    return nettrace_recognise(path);
}

static bool open_input(struct nettrace_source *source, const bt_value *params,
                       const struct source_hooks *hooks, GError **error)
{
    const char *path = NULL;
    const struct parameter table[] = {
        {"inputs", PARAMETER_ONE_PATH, &path, NULL},
        {"clock-offset-ns", PARAMETER_INTEGER, &source->clock_offset_ns, NULL},
        {"pauses-only", PARAMETER_BOOL, &source->pauses_only, NULL},
        {"quiet", PARAMETER_BOOL, &source->quiet, NULL},
        {0},
    };

    if (!parameters_parse(params, table, error))
        return false;
    if (!path)
        return FAIL(error, "parameter 'inputs' is missing: give one path, as in inputs=[\"app.nettrace\"]");
    if (source->clock_offset_ns >= 2 * NETTRACE_MAX_TIME_NS ||
        source->clock_offset_ns <= -2 * NETTRACE_MAX_TIME_NS)
        return FAIL(error, "parameter 'clock-offset-ns' must be between -2^62 and 2^62");
    source->file =
        nettrace_file_open(path, hooks ? hooks->progress : NULL, hooks ? hooks->data : NULL, error);
    if (source->file && !bt_value_map_has_entry(params, "clock-offset-ns"))
        source->clock_offset_ns = source->file->header.clock_offset_ns;
    return source->file;
}

bt_component_class_initialize_method_status
nettrace_source_initialize(bt_self_component_source *self,
                           bt_self_component_source_configuration *configuration G_GNUC_UNUSED,
                           const bt_value *params, void *hooks)
{
    bt_self_component *component = bt_self_component_source_as_self_component(self);
    struct nettrace_source *source = g_new0(struct nettrace_source, 1);
    g_autoptr(GError) error = NULL;

    if (!open_input(source, params, hooks, &error)) {
        component_fail(component, "%s", error->message);
        g_free(source);
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }
    for (guint i = 0; !source->quiet && i < source->file->warnings->len; i++)
        fprintf(stderr, "WARNING: %s\n", (const char *)source->file->warnings->pdata[i]);
    nettrace_trace_init(source, component);
    bt_self_component_set_data(component, source);
    must_succeed(bt_self_component_source_add_output_port(self, NETTRACE_SOURCE_PORT, NULL, NULL));
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void nettrace_source_finalize(bt_self_component_source *self)
{
    struct nettrace_source *source =
        bt_self_component_get_data(bt_self_component_source_as_self_component(self));

    nettrace_trace_finish(source);
    nettrace_file_close(source->file);
    g_free(source);
}

bt_component_class_query_method_status
nettrace_source_query(bt_self_component_class_source *class,
                      bt_private_query_executor *executor G_GNUC_UNUSED, const char *object,
                      const bt_value *params, void *data G_GNUC_UNUSED, const bt_value **result)
{
    struct nettrace_source source = {0};
    g_autoptr(GError) error = NULL;

    if (g_str_equal(object, "babeltrace.support-info")) {
        *result = must_exist(
            bt_value_real_create_init(nettrace_recognise(query_text(params, "input")) ? WEIGHT : 0));
    } else if (!g_str_equal(object, "babeltrace.trace-infos")) {
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_UNKNOWN_OBJECT;
    } else if (open_input(&source, params, NULL, &error)) {
        *result = query_describe_port(NETTRACE_SOURCE_PORT, source.file->first_ns + source.clock_offset_ns,
                                      source.file->last_ns + source.clock_offset_ns);
        nettrace_file_close(source.file);
    } else {
        BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_COMPONENT_CLASS(
            bt_self_component_class_source_as_self_component_class(class), "%s", error->message);
        return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_ERROR;
    }
    return BT_COMPONENT_CLASS_QUERY_METHOD_STATUS_OK;
}
