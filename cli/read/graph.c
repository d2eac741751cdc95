#include "cli/read/graph.h"

#include "converters/plugin/api/memory.h"

static void destroy_node(void *data)
{
    bt_value_put_ref(((struct node *)data)->parameters);
    g_free(data);
}

void graph_finish(struct graph *graph)
{
    bt_graph_put_ref(graph->graph);
    if (graph->nodes)
        g_ptr_array_unref(graph->nodes);
    g_clear_error(&graph->error);
}

static void create_component(struct graph *graph, struct node *node, guint number)
{
    g_autofree char *name = g_strdup_printf("%s-%u", bt_component_class_get_name(node->class), number);
    const void *class = node->class;
    void *component = &node->component;
    bt_graph_add_component_status status;

    if (bt_component_class_is_source(node->class))
        status = bt_graph_add_source_component_with_initialize_method_data(
            graph->graph, class, name, node->parameters, node->data, BT_LOGGING_LEVEL_NONE, component);
    else if (bt_component_class_is_filter(node->class))
        status = bt_graph_add_filter_component_with_initialize_method_data(
            graph->graph, class, name, node->parameters, node->data, BT_LOGGING_LEVEL_NONE, component);
    else
        status = bt_graph_add_sink_component_with_initialize_method_data(
            graph->graph, class, name, node->parameters, node->data, BT_LOGGING_LEVEL_NONE, component);
    if (status != BT_GRAPH_ADD_COMPONENT_STATUS_OK)
        plugins_fail(&graph->error);
}

struct node *graph_add(struct graph *graph, const char *class_name, const bt_value *parameters, void *data)
{
    struct node *node = g_new(struct node, 1);

    bt_value_get_ref(parameters);
    *node = (struct node){graph->error ? NULL : plugins_find_class(class_name, &graph->error), parameters,
                          data, NULL};
    if (!graph->nodes)
        graph->nodes = g_ptr_array_new_with_free_func(destroy_node);
    g_ptr_array_add(graph->nodes, node);
    if (graph->graph && !graph->error)
        create_component(graph, node, graph->nodes->len - 1);
    return node;
}

static bool agree_on_mip_version(struct graph *graph)
{
    bt_component_descriptor_set *set = must_exist(bt_component_descriptor_set_create());

    for (guint i = 0; i < graph->nodes->len; i++) {
        const struct node *node = graph->nodes->pdata[i];
        must_succeed(bt_component_descriptor_set_add_descriptor(set, node->class, node->parameters));
    }

    bt_get_greatest_operative_mip_version_status status =
        bt_get_greatest_operative_mip_version(set, BT_LOGGING_LEVEL_NONE, &graph->mip_version);
    bt_component_descriptor_set_put_ref(set);
    if (status == BT_GET_GREATEST_OPERATIVE_MIP_VERSION_STATUS_NO_MATCH)
        return FAIL(&graph->error, "reading CTF 2 needs a pausetrace built against babeltrace 2.1 or later");
    return status == BT_GET_GREATEST_OPERATIVE_MIP_VERSION_STATUS_OK || plugins_fail(&graph->error);
}

bool graph_build(struct graph *graph)
{
    if (graph->error || !agree_on_mip_version(graph))
        return false;
    graph->graph = must_exist(bt_graph_create(graph->mip_version));
    for (guint i = 0; i < graph->nodes->len && !graph->error; i++)
        create_component(graph, graph->nodes->pdata[i], i);
    return !graph->error;
}

uint64_t graph_output_count(const struct graph *graph, const struct node *node)
{
    if (graph->error)
        return 0;
    if (bt_component_is_source(node->component))
        return bt_component_source_get_output_port_count((const void *)node->component);
    return bt_component_filter_get_output_port_count((const void *)node->component);
}

static const bt_port_output *graph_output(const struct node *node, uint64_t index)
{
    if (bt_component_is_source(node->component))
        return bt_component_source_borrow_output_port_by_index_const((const void *)node->component, index);
    return bt_component_filter_borrow_output_port_by_index_const((const void *)node->component, index);
}

static const bt_port_input *last_input(const struct node *node)
{
    const void *component = node->component;

    if (bt_component_is_sink(node->component))
        return bt_component_sink_borrow_input_port_by_index_const(
            component, bt_component_sink_get_input_port_count(component) - 1);
    return bt_component_filter_borrow_input_port_by_index_const(
        component, bt_component_filter_get_input_port_count(component) - 1);
}

void graph_connect(struct graph *graph, const struct node *from, uint64_t output, const struct node *to)
{
    if (!graph->error && bt_graph_connect_ports(graph->graph, graph_output(from, output), last_input(to),
                                                NULL) != BT_GRAPH_CONNECT_PORTS_STATUS_OK)
        plugins_fail(&graph->error);
}

bool graph_run(struct graph *graph, GError **error)
{
    bt_graph_run_once_status status = BT_GRAPH_RUN_ONCE_STATUS_OK;

    while (!graph->error && status != BT_GRAPH_RUN_ONCE_STATUS_END) {
        if (graph->go_on && !graph->go_on(graph->context))
            g_set_error(&graph->error, PAUSETRACE_ERROR, 0, "interrupted");
        else if ((status = bt_graph_run_once(graph->graph)) < 0)
            plugins_fail(&graph->error);
    }
    if (graph->error)
        g_propagate_error(error, g_error_copy(graph->error));
    return !graph->error;
}
