#include "converters/plugin/sinks/field_text.h"

#include <inttypes.h>

#include "converters/base/escape.h"
#include "converters/plugin/fields.h"

void field_text_append_name(GString *text, const char *name)
{
    const char *rest = name;

    while (g_ascii_isprint(*rest))
        rest++;

    g_autofree char *safe = *rest ? escape_terminal(name) : NULL;
    g_string_append(text, safe ? safe : name);
}

static void append_integer(GString *text, const bt_field *field)
{
    int64_t value = field_integer(field);
    char digits[24];

    if (bt_field_class_integer_get_preferred_display_base(bt_field_borrow_class_const(field)) ==
        BT_FIELD_CLASS_INTEGER_PREFERRED_DISPLAY_BASE_HEXADECIMAL)
        g_snprintf(digits, sizeof digits, "0x%" PRIx64, (uint64_t)value);
    else if (field_is(field, BT_FIELD_CLASS_TYPE_SIGNED_INTEGER))
        g_snprintf(digits, sizeof digits, "%" PRId64, value);
    else
        g_snprintf(digits, sizeof digits, "%" PRIu64, (uint64_t)value);
    g_string_append(text, digits);
}

static void append_value(GString *text, const bt_field *field)
{
    if (field_is(field, BT_FIELD_CLASS_TYPE_INTEGER)) {
        append_integer(text, field);
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_STRING)) {
        g_string_append_c(text, '"');
        field_text_append_name(text, field_string(field));
        g_string_append_c(text, '"');
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_STRUCTURE)) {
        g_string_append_c(text, '{');
        field_text_append_members(text, field);
        g_string_append(text, " }");
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_ARRAY)) {
        g_string_append_c(text, '[');
        for (uint64_t i = 0; i < field_length(field); i++) {
            g_string_append(text, i ? "," : "");
            append_value(text, bt_field_array_borrow_element_field_by_index_const(field, i));
        }
        g_string_append_c(text, ']');
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_BOOL)) {
        g_string_append(text, bt_field_bool_get_value(field) ? "true" : "false");
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_SINGLE_PRECISION_REAL)) {
        g_string_append_printf(text, "%g", (double)bt_field_real_single_precision_get_value(field));
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_DOUBLE_PRECISION_REAL)) {
        g_string_append_printf(text, "%g", bt_field_real_double_precision_get_value(field));
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_VARIANT)) {
        append_value(text, bt_field_variant_borrow_selected_option_field_const(field));
    } else if (field_is(field, BT_FIELD_CLASS_TYPE_OPTION)) {
        append_value(text, bt_field_option_borrow_field_const(field));
    } else {
        g_string_append_c(text, '?');
    }
}

void field_text_append_members(GString *text, const bt_field *structure)
{
    const bt_field_class *class = structure ? bt_field_borrow_class_const(structure) : NULL;

    for (uint64_t i = 0; class && i < bt_field_class_structure_get_member_count(class); i++) {
        g_string_append_c(text, ' ');
        field_text_append_name(text, bt_field_class_structure_member_get_name(
                                         bt_field_class_structure_borrow_member_by_index_const(class, i)));
        g_string_append_c(text, '=');
        append_value(text, bt_field_structure_borrow_member_field_by_index_const(structure, i));
    }
}
