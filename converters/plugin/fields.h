/* Reads other components' fields, whatever their exact types. */
#ifndef PAUSETRACE_PLUGIN_FIELDS_H
#define PAUSETRACE_PLUGIN_FIELDS_H

#include <babeltrace2/babeltrace.h>
#include <stdbool.h>

#include "converters/base/span.h"

static inline bool field_is(const bt_field *field, bt_field_class_type type)
{
    return field && bt_field_class_type_is(bt_field_get_class_type(field), type);
}

/* NULL if `structure` is NULL, no structure, or has no such member. */
static inline const bt_field *field_member(const bt_field *structure, const char *name)
{
    if (!field_is(structure, BT_FIELD_CLASS_TYPE_STRUCTURE))
        return NULL;
    return bt_field_structure_borrow_member_field_by_name_const(structure, name);
}

/* -1 unless it is an integer of either kind. */
static inline int64_t field_integer(const bt_field *field)
{
    if (field_is(field, BT_FIELD_CLASS_TYPE_SIGNED_INTEGER))
        return bt_field_integer_signed_get_value(field);
    if (field_is(field, BT_FIELD_CLASS_TYPE_UNSIGNED_INTEGER))
        return (int64_t)bt_field_integer_unsigned_get_value(field);
    return -1;
}

/* NULL unless it is a string. In babeltrace 2.0 an empty one still holds the text of an earlier event. */
static inline const char *field_string(const bt_field *field)
{
    if (!field_is(field, BT_FIELD_CLASS_TYPE_STRING))
        return NULL;
    return bt_field_string_get_length(field) ? bt_field_string_get_value(field) : "";
}

/* 0 unless it is an array. */
static inline uint64_t field_length(const bt_field *field)
{
    return field_is(field, BT_FIELD_CLASS_TYPE_ARRAY) ? bt_field_array_get_length(field) : 0;
}

static inline int64_t field_element(const bt_field *array, uint64_t index)
{
    return field_integer(bt_field_array_borrow_element_field_by_index_const(array, index));
}

/* The CPU that a packet is of, or -1. `packet` may be NULL. */
static inline int64_t packet_cpu(const bt_packet *packet)
{
    return packet ? field_integer(field_member(bt_packet_borrow_context_field_const(packet), "cpu_id")) : -1;
}

#endif
