#include "converters/plugin/parameters.h"

void component_fail(bt_self_component *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    (void)BT_CURRENT_THREAD_ERROR_APPEND_CAUSE_FROM_COMPONENT(self, "%s", text);
}

/* On the command line, +5 is unsigned and 5 is signed. */
static bool read_integer(const bt_value *value, int64_t *integer)
{
    if (bt_value_is_signed_integer(value))
        *integer = bt_value_integer_signed_get(value);
    else if (bt_value_is_unsigned_integer(value) && bt_value_integer_unsigned_get(value) <= INT64_MAX)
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

static bool read_string(const bt_value *value, const char **string)
{
    if (bt_value_is_string(value))
        *string = g_intern_string(bt_value_string_get(value));
    return bt_value_is_string(value);
}

static bool read_only_string(const bt_value *value, const char **string)
{
    return bt_value_is_array(value) && bt_value_array_get_length(value) == 1 &&
           read_string(bt_value_array_borrow_element_by_index_const(value, 0), string);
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
        return read_string(value, parameter->value) ? NULL : g_strdup("a string");
    case PARAMETER_ONE_PATH:
        return read_only_string(value, parameter->value) ? NULL : g_strdup("an array of one path");
    case PARAMETER_CHOICE:
        return read_choice(value, parameter) ? NULL : g_strjoinv(" or ", (char **)parameter->choices);
    case PARAMETER_INTEGERS:
        return read_integers(value, parameter->value) ? NULL : g_strdup("an array of integers");
    }
    g_assert_not_reached();
}

struct reading {
    const struct parameter *table;
    GError **error;
};

static bool read_entry(const struct reading *reading, const char *name, const bt_value *value)
{
    const struct parameter *parameter = reading->table;

    while (parameter->name && !g_str_equal(parameter->name, name))
        parameter++;
    if (!parameter->name)
        return FAIL(reading->error, "unknown parameter '%s'", name);

    g_autofree char *expected = read_value(value, parameter);
    return !expected || FAIL(reading->error, "parameter '%s' must be %s", name, expected);
}

static bt_value_map_foreach_entry_const_func_status visit_entry(const char *name, const bt_value *value,
                                                                void *reading)
{
    return read_entry(reading, name, value) ? BT_VALUE_MAP_FOREACH_ENTRY_CONST_FUNC_STATUS_OK
                                            : BT_VALUE_MAP_FOREACH_ENTRY_CONST_FUNC_STATUS_INTERRUPT;
}

bool parameters_parse(const bt_value *given, const struct parameter *table, GError **error)
{
    if (!bt_value_is_map(given))
        return FAIL(error, "the parameters must be a map");
    return bt_value_map_foreach_entry_const(given, visit_entry, &(struct reading){table, error}) ==
           BT_VALUE_MAP_FOREACH_ENTRY_CONST_STATUS_OK;
}

bool parameters_read(bt_self_component *self, const bt_value *given, const struct parameter *table)
{
    g_autoptr(GError) error = NULL;

    if (!parameters_parse(given, table, &error))
        component_fail(self, "%s", error->message);
    return !error;
}
