#include "converters/plugin/parameters.h"

void component_fail(bt_self_component *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    (void)BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_COMPONENT(self, "%s", text);
}

static bool read_integer(const bt_value *value, int64_t *integer)
{
    if (bt_value_is_signed_integer(value))
        *integer = bt_value_integer_signed_get(value);
    else if (bt_value_is_unsigned_integer(value))
        *integer = (int64_t)bt_value_integer_unsigned_get(value);
    else
        return false;
    return true;
}

static bool read_integers(const bt_value *value, GArray **list)
{
    if (!bt_value_is_array(value))
        return false;

    guint length = (guint)bt_value_array_get_length(value);
    *list = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(int64_t)), length);
    for (guint i = 0; i < length; i++)
        if (!read_integer(bt_value_array_borrow_element_by_index_const(value, i),
                          &g_array_index(*list, int64_t, i)))
            return false;
    return true;
}

static bool read_choice(const bt_value *value, const struct parameter *parameter)
{
    for (int i = 0; bt_value_is_string(value) && parameter->choices[i]; i++) {
        if (g_str_equal(bt_value_string_get(value), parameter->choices[i])) {
            *(int *)parameter->value = i;
            return true;
        }
    }
    return false;
}

/* Returns NULL, or what the parameter expected. */
static char *read_value(const bt_value *value, const struct parameter *parameter)
{
    switch (parameter->type) {
    case PARAMETER_BOOL:
        if (!bt_value_is_bool(value))
            return g_strdup("true or false");
        *(bool *)parameter->value = bt_value_bool_get(value);
        return NULL;
    case PARAMETER_INTEGER:
        return read_integer(value, parameter->value) ? NULL : g_strdup("an integer");
    case PARAMETER_STRING:
        if (!bt_value_is_string(value))
            return g_strdup("a string");
        *(const char **)parameter->value = g_intern_string(bt_value_string_get(value));
        return NULL;
    case PARAMETER_CHOICE:
        return read_choice(value, parameter) ? NULL : g_strjoinv(" or ", (char **)parameter->choices);
    case PARAMETER_INTEGERS:
        return read_integers(value, parameter->value) ? NULL : g_strdup("an array of integers");
    }
    g_assert_not_reached();
}

struct reading {
    bt_self_component *self;
    const struct parameter *table;
};

static bt_value_map_foreach_entry_const_func_status read_entry(const char *name, const bt_value *value,
                                                               void *data)
{
    const struct reading *reading = data;
    const struct parameter *parameter = reading->table;

    while (parameter->name && !g_str_equal(parameter->name, name))
        parameter++;

    g_autofree char *expected = parameter->name ? read_value(value, parameter) : NULL;
    if (!parameter->name)
        component_fail(reading->self, "unknown parameter '%s'", name);
    else if (expected)
        component_fail(reading->self, "parameter '%s' must be %s", name, expected);
    else
        return BT_VALUE_MAP_FOREACH_ENTRY_CONST_FUNC_STATUS_OK;
    return BT_VALUE_MAP_FOREACH_ENTRY_CONST_FUNC_STATUS_ERROR;
}

bool parameters_read(bt_self_component *self, const bt_value *given, const struct parameter *table)
{
    struct reading reading = {self, table};

    return bt_value_map_foreach_entry_const(given, read_entry, &reading) ==
           BT_VALUE_MAP_FOREACH_ENTRY_CONST_STATUS_OK;
}
