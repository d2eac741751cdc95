#include "cli/read/plugins.h"

#include "cli/installation.h"
#include "converters/plugin/api/memory.h"

#define OUR_PLUGIN "pausetrace"

static const bt_plugin *find_in_set(const bt_plugin_set *set, const char *name)
{
    for (uint64_t i = 0; set && i < bt_plugin_set_get_plugin_count(set); i++)
        if (g_str_equal(bt_plugin_get_name(bt_plugin_set_borrow_plugin_by_index_const(set, i)), name))
            return bt_plugin_set_borrow_plugin_by_index_const(set, i);
    return NULL;
}

/* Ours comes from beside the command, whatever else is installed. */
static const bt_plugin *find_our_plugin(GError **error)
{
    static const bt_plugin_set *set;

    if (!set) {
        g_autofree char *path = installation_plugin_path(error);
        if (!path)
            return NULL;
        if (bt_plugin_find_all_from_file(path, BT_TRUE, &set) != BT_PLUGIN_FIND_ALL_FROM_FILE_STATUS_OK) {
            plugins_fail(error);
            g_prefix_error(error, "cannot load %s: ", path);
            return NULL;
        }
    }
    return find_in_set(set, OUR_PLUGIN);
}

static const bt_plugin *find_stock_plugin(const char *name, GError **error)
{
    static const bt_plugin_set *sets[2];

    /* The system's folder first, and the user's own only if it is not there. */
    for (bt_bool anywhere = 0; anywhere < 2; anywhere++) {
        if (!sets[anywhere] &&
            bt_plugin_find_all(anywhere, anywhere, BT_TRUE, BT_TRUE, BT_FALSE, &sets[anywhere]) < 0)
            bt_current_thread_clear_error();
        if (find_in_set(sets[anywhere], name))
            return find_in_set(sets[anywhere], name);
    }
    (void)FAIL(error, "babeltrace2's '%s' plugin is missing; install the babeltrace2 package", name);
    return NULL;
}

const bt_component_class *plugins_find_class(const char *name, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(name, ".", 3);
    const bt_plugin *plugin =
        g_str_equal(parts[1], OUR_PLUGIN) ? find_our_plugin(error) : find_stock_plugin(parts[1], error);
    const bt_component_class *class;

    if (!plugin)
        return NULL;
    if (g_str_equal(parts[0], "source"))
        class = bt_component_class_source_as_component_class_const(
            bt_plugin_borrow_source_component_class_by_name_const(plugin, parts[2]));
    else if (g_str_equal(parts[0], "filter"))
        class = bt_component_class_filter_as_component_class_const(
            bt_plugin_borrow_filter_component_class_by_name_const(plugin, parts[2]));
    else
        class = bt_component_class_sink_as_component_class_const(
            bt_plugin_borrow_sink_component_class_by_name_const(plugin, parts[2]));
    if (!class)
        (void)FAIL(error, "%s has no %s", bt_plugin_get_path(plugin), name);
    return class;
}

const bt_value *plugins_query(const bt_component_class *class, const char *object, const bt_value *parameters)
{
    bt_query_executor *executor = must_exist(bt_query_executor_create(class, object, parameters));
    const bt_value *result = NULL;

    if (bt_query_executor_query(executor, &result) != BT_QUERY_EXECUTOR_QUERY_STATUS_OK) {
        bt_current_thread_clear_error();
        result = NULL;
    }
    bt_query_executor_put_ref(executor);
    return result;
}

bool plugins_fail(GError **error)
{
    const bt_error *thrown = bt_current_thread_take_error();

    /* The first cause is the deepest. The rest only say which callers it passed through. */
    bool has_cause = thrown && bt_error_get_cause_count(thrown);
    (void)FAIL(error, "%s",
               has_cause ? bt_error_cause_get_message(bt_error_borrow_cause_by_index(thrown, 0))
                         : "babeltrace2 failed and gave no reason");
    if (thrown)
        bt_error_release(thrown);
    return false;
}
