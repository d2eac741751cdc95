#include "converters/plugin/record_fields.h"

#include "converters/base/name.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/fields.h"
#include "converters/plugin/mip.h"

/* Takes the reference to `array`. */
static bt_field_class *wrap_optional(bt_trace_class *trace_class, bt_field_class *array)
{
    bt_field_class *structure = must_exist(bt_field_class_structure_create(trace_class));

    classes_add_member(structure, "recorded",
                       classes_create_integer(trace_class, (struct integer_form){.is_signed = true}));
    classes_add_member(structure, "items", array);
    return structure;
}

static bt_field_class *create_member_class(bt_self_component *self, bt_trace_class *trace_class,
                                           const struct member *member, bool detail)
{
    if (member->type == MEMBER_STRING || member->type == MEMBER_ENUM)
        return must_exist(bt_field_class_string_create(trace_class));
    if (member->type == MEMBER_RECORD)
        return record_create_class(self, trace_class, member->schema, detail);
    if (member->type == MEMBER_LIST) {
        bt_field_class *element = record_create_class(self, trace_class, member->schema, detail);
        bt_field_class *array = must_exist(mip_create_dynamic_array(self, trace_class, element));
        bt_field_class_put_ref(element);
        return member->optional ? wrap_optional(trace_class, array) : array;
    }
    return classes_create_integer(
        trace_class, (struct integer_form){.is_signed = true, .is_hex = member->type == MEMBER_ADDRESS});
}

bt_field_class *record_create_class(bt_self_component *self, bt_trace_class *trace_class,
                                    const struct schema *schema, bool detail)
{
    bt_field_class *structure = must_exist(bt_field_class_structure_create(trace_class));

    for (const struct member *member = schema->members; member->name; member++)
        if (detail || !member->detail)
            classes_add_member(structure, member->name,
                               create_member_class(self, trace_class, member, detail));
    return structure;
}

static void write_list(const struct schema *schema, const GArray *list, bool detail, bt_field *field)
{
    must_succeed(bt_field_array_dynamic_set_length(field, list_length(list)));
    for (guint i = 0; i < list_length(list); i++)
        record_write(schema, list->data + i * schema->size, detail,
                     bt_field_array_borrow_element_field_by_index(field, i));
}

static void write_member(const struct member *member, const void *value, bool detail, bt_field *field)
{
    switch (member->type) {
    case MEMBER_INTEGER:
    case MEMBER_ADDRESS:
    case MEMBER_TRISTATE:
        bt_field_integer_signed_set_value(field, *(const int64_t *)value);
        break;
    case MEMBER_BOOL:
        bt_field_integer_signed_set_value(field, *(const bool *)value);
        break;
    case MEMBER_STRING:
        must_succeed(
            bt_field_string_set_value(field, *(const char *const *)value ? *(const char *const *)value : ""));
        break;
    case MEMBER_ENUM:
        must_succeed(bt_field_string_set_value(field, member->names[*(const int *)value]));
        break;
    case MEMBER_RECORD:
        record_write(member->schema, value, detail, field);
        break;
    case MEMBER_LIST:
        if (member->optional) {
            bt_field_integer_signed_set_value(bt_field_structure_borrow_member_field_by_index(field, 0),
                                              *(GArray *const *)value != NULL);
            field = bt_field_structure_borrow_member_field_by_index(field, 1);
        }
        write_list(member->schema, *(GArray *const *)value, detail, field);
        break;
    }
}

void record_write(const struct schema *schema, const void *record, bool detail, bt_field *field)
{
    uint64_t index = 0;

    for (const struct member *member = schema->members; member->name; member++)
        if (detail || !member->detail)
            write_member(member, (const char *)record + member->offset, detail,
                         bt_field_structure_borrow_member_field_by_index(field, index++));
}

static void read_member(const struct member *member, const bt_field *field, void *value)
{
    switch (member->type) {
    case MEMBER_INTEGER:
    case MEMBER_ADDRESS:
    case MEMBER_TRISTATE:
        *(int64_t *)value = field_integer(field);
        break;
    case MEMBER_BOOL:
        *(bool *)value = field_integer(field) > 0;
        break;
    case MEMBER_STRING:
        *(const char **)value = name_intern(field_string(field));
        break;
    case MEMBER_ENUM:
        for (int i = 0; member->names[i]; i++)
            if (!g_strcmp0(member->names[i], field_string(field)))
                *(int *)value = i;
        break;
    case MEMBER_RECORD:
        record_read(member->schema, field, value);
        break;
    case MEMBER_LIST:
        if (member->optional && field_integer(field_member(field, "recorded")) > 0) {
            list_ensure(value, member->schema->size);
            field = field_member(field, "items");
        }
        for (uint64_t i = 0; i < field_length(field); i++)
            record_read(member->schema, bt_field_array_borrow_element_field_by_index_const(field, i),
                        list_grow(value, member->schema->size));
        break;
    }
}

void record_read(const struct schema *schema, const bt_field *field, void *record)
{
    schema_init(schema, record);
    for (const struct member *member = schema->members; member->name; member++)
        read_member(member, field_member(field, member->name), (char *)record + member->offset);
}
