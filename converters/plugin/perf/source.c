#include "converters/plugin/perf/source.h"

#include "converters/plugin/parameters.h"
#include "converters/plugin/perf/trace.h"

#include <stdio.h>

bt_component_class_initialize_method_status
perf_source_initialize(bt_self_component_source *self,
                       bt_self_component_source_configuration *configuration G_GNUC_UNUSED,
                       const bt_value *params, void *hooks)
{
    bt_self_component *component = bt_self_component_source_as_self_component(self);
    g_autoptr(GError) error = NULL;
    struct perf_input input;

    if (!perf_input_init(&input, params, hooks, &error)) {
        component_fail(component, "%s", error->message);
        return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_ERROR;
    }
    for (guint i = 0; !input.quiet && i < input.file->warnings->len; i++)
        fprintf(stderr, "WARNING: %s\n", (const char *)input.file->warnings->pdata[i]);

    struct perf_source *source = g_new(struct perf_source, 1);
    *source = (struct perf_source){.input = input, .trace = perf_trace_create(component, &input)};
    bt_self_component_set_data(component, source);
    must_succeed(bt_self_component_source_add_output_port(self, PERF_SOURCE_PORT, NULL, NULL));
    return BT_COMPONENT_CLASS_INITIALIZE_METHOD_STATUS_OK;
}

void perf_source_finalize(bt_self_component_source *self)
{
    struct perf_source *source = bt_self_component_get_data(bt_self_component_source_as_self_component(self));

    bt_trace_put_ref(source->trace);
    perf_input_finish(&source->input);
    g_free(source);
}
