#include "converters/plugin/mip.h"

#include "converters/plugin/api/memory.h"

#include <glib.h>

#define UUID_BYTES 16

bt_field_class *mip_create_dynamic_array(bt_self_component *self G_GNUC_UNUSED, bt_trace_class *trace_class,
                                         bt_field_class *element)
{
#ifdef HAVE_BABELTRACE_MIP1
    if (bt_self_component_get_graph_mip_version(self) > 0)
        return bt_field_class_array_dynamic_without_length_field_location_create(trace_class, element);
#endif
    return bt_field_class_array_dynamic_create(trace_class, element, NULL);
}

char *mip_clock_uuid(uint64_t mip_version G_GNUC_UNUSED, const bt_clock_class *clock_class)
{
#ifdef HAVE_BABELTRACE_MIP1
    if (mip_version > 0)
        return g_strdup(bt_clock_class_get_uid(clock_class));
#endif
    bt_uuid uuid = bt_clock_class_get_uuid(clock_class);
    if (!uuid)
        return NULL;
    GString *text = g_string_new(NULL);
    for (int i = 0; i < UUID_BYTES; i++)
        g_string_append_printf(text, "%s%02x", i == 4 || i == 6 || i == 8 || i == 10 ? "-" : "", uuid[i]);
    return g_string_free(text, FALSE);
}

void mip_name_shared_clock(bt_self_component *self, bt_clock_class *clock_class, const char *name)
{
    if (bt_self_component_get_graph_mip_version(self) == 0)
        must_succeed(bt_clock_class_set_name(clock_class, name));
}

void mip_set_own_origin(bt_self_component *self G_GNUC_UNUSED, bt_clock_class *clock_class)
{
    bt_clock_class_set_origin_is_unix_epoch(clock_class, BT_FALSE);
#ifdef HAVE_BABELTRACE_MIP1
    g_autofree char *uid = g_uuid_string_random();
    if (bt_self_component_get_graph_mip_version(self) > 0)
        must_succeed(bt_clock_class_set_origin(clock_class, "pausetrace", "unknown", uid));
#endif
}

bt_component_class_get_supported_mip_versions_method_status
mip_add_supported_versions(bt_integer_range_set_unsigned *versions)
{
    return bt_integer_range_set_unsigned_add_range(versions, 0, MIP_HIGHEST) ==
                   BT_INTEGER_RANGE_SET_ADD_RANGE_STATUS_OK
               ? BT_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD_STATUS_OK
               : BT_COMPONENT_CLASS_GET_SUPPORTED_MIP_VERSIONS_METHOD_STATUS_MEMORY_ERROR;
}
