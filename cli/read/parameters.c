#include "cli/read/parameters.h"

#include "converters/base/list.h"
#include "converters/plugin/api/memory.h"

bt_value *parameters_create(void)
{
    return must_exist(bt_value_map_create());
}

void parameters_set_bool(bt_value *map, const char *name, bool value)
{
    must_succeed(bt_value_map_insert_bool_entry(map, name, value));
}

void parameters_set_integer(bt_value *map, const char *name, int64_t value)
{
    must_succeed(bt_value_map_insert_signed_integer_entry(map, name, value));
}

void parameters_set_string(bt_value *map, const char *name, const char *value)
{
    must_succeed(bt_value_map_insert_string_entry(map, name, value));
}

void parameters_set_integers(bt_value *map, const char *name, const GArray *values)
{
    bt_value *array;

    must_succeed(bt_value_map_insert_empty_array_entry(map, name, &array));
    LIST_EACH(const int64_t, value, values)
        must_succeed(bt_value_array_append_signed_integer_element(array, *value));
}

void parameters_set_strings(bt_value *map, const char *name, const GPtrArray *values)
{
    bt_value *array;

    must_succeed(bt_value_map_insert_empty_array_entry(map, name, &array));
    for (guint i = 0; i < values->len; i++)
        must_succeed(bt_value_array_append_string_element(array, values->pdata[i]));
}
