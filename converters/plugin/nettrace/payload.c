#include "converters/plugin/nettrace/payload.h"

#include <inttypes.h>

#include "converters/plugin/api/memory.h"
#include "converters/plugin/classes.h"
#include "converters/plugin/mip.h"

/* Empty elements take no bytes, so without a limit a small event could ask for any number of fields. */
#define FIELDS_PER_BYTE 2
#define SPARE_FIELDS 256

struct filling {
    struct cursor whole;
    uint64_t count;  /* The value of the last field that is one. */
    uint64_t budget; /* How many more fields the arrays may have. */
    GString *text;
};

static bt_field_class *create_integer(bt_trace_class *trace_class, const struct nettrace_field *layout)
{
    struct integer_form form = {
        .bytes = layout->kind == NETTRACE_SIZE ? 0 : layout->bytes,
        .is_signed = layout->kind == NETTRACE_SIGNED || layout->kind == NETTRACE_SIZE,
        .is_hex = layout->kind == NETTRACE_ADDRESS,
    };

    return classes_create_integer(trace_class, form);
}

bt_field_class *nettrace_payload_create_class(bt_self_component *self, bt_trace_class *trace_class,
                                              const struct nettrace_field *layout)
{
    bt_field_class *class;
    bt_field_class *inner;

    switch (layout->kind) {
    case NETTRACE_REAL:
        return must_exist(layout->bytes == 4 ? bt_field_class_real_single_precision_create(trace_class)
                                             : bt_field_class_real_double_precision_create(trace_class));
    case NETTRACE_GUID:
    case NETTRACE_STRING:
    case NETTRACE_TEXT:
        return must_exist(bt_field_class_string_create(trace_class));
    case NETTRACE_ARRAY:
        inner = nettrace_payload_create_class(self, trace_class, nettrace_member(layout, 0));
        class = must_exist(mip_create_dynamic_array(self, trace_class, inner));
        bt_field_class_put_ref(inner);
        return class;
    case NETTRACE_STRUCTURE:
        class = must_exist(bt_field_class_structure_create(trace_class));
        for (guint i = 0; i < layout->members->len; i++) {
            const struct nettrace_field *member = nettrace_member(layout, i);
            classes_add_member(class, member->name, nettrace_payload_create_class(self, trace_class, member));
        }
        return class;
    default:
        return create_integer(trace_class, layout);
    }
}

static void fill_signed(bt_field *field, uint32_t bytes, struct cursor *cursor)
{
    if (!bytes) {
        bt_field_integer_signed_set_value(field, nettrace_varint(cursor));
        return;
    }

    uint64_t sign = UINT64_C(1) << (bytes * 8 - 1);
    bt_field_integer_signed_set_value(field, (int64_t)((cursor_unsigned(cursor, bytes) ^ sign) - sign));
}

static void fill_real(bt_field *field, uint32_t bytes, struct cursor *cursor)
{
    union {
        uint32_t bits32;
        uint64_t bits64;
        float single;
        double wide;
    } real;

    if (bytes == 4) {
        real.bits32 = cursor_u32(cursor);
        bt_field_real_single_precision_set_value(field, real.single);
    } else {
        real.bits64 = cursor_u64(cursor);
        bt_field_real_double_precision_set_value(field, real.wide);
    }
}

static void read_guid(struct cursor *cursor, GString *text)
{
    g_string_printf(text, "%08" PRIx32, cursor_u32(cursor));
    for (int i = 0; i < 2; i++)
        g_string_append_printf(text, "-%04" PRIx64, cursor_unsigned(cursor, 2));
    for (int i = 0; i < 8; i++)
        g_string_append_printf(text, "%s%02" PRIx64, i == 0 || i == 2 ? "-" : "", cursor_unsigned(cursor, 1));
}

/* Returns how many elements there are. Where they lie elsewhere, `located` is set to them. */
static uint64_t read_length(const struct filling *filling, const struct nettrace_field *layout,
                            struct cursor *cursor, struct cursor *located)
{
    switch (layout->length) {
    case NETTRACE_PREFIXED:
        return cursor_unsigned(cursor, 2);
    case NETTRACE_FIXED:
        return layout->count;
    case NETTRACE_COUNTED:
        return filling->count;
    case NETTRACE_REST:
        return cursor->left;
    default:
        break;
    }

    uint32_t location = cursor_u32(cursor);
    uint64_t element_bytes = nettrace_field_fixed_bytes(nettrace_member(layout, 0));
    struct cursor from = layout->length == NETTRACE_RELATIVE ? *cursor : filling->whole;
    cursor_take(&from, location & UINT16_MAX);
    *located = nettrace_part(&from, location >> 16);
    return element_bytes ? located->left / element_bytes : UINT64_MAX;
}

static bool fill(struct filling *filling, bt_field *field, const struct nettrace_field *layout,
                 struct cursor *cursor);

static bool fill_array(struct filling *filling, bt_field *field, const struct nettrace_field *layout,
                       struct cursor *cursor)
{
    const struct nettrace_field *element = nettrace_member(layout, 0);
    struct cursor located;
    uint64_t length = read_length(filling, layout, cursor, &located);
    struct cursor *elements =
        layout->length == NETTRACE_RELATIVE || layout->length == NETTRACE_ABSOLUTE ? &located : cursor;

    if (cursor->overrun || elements->overrun || length > filling->budget / element->weight)
        return false;
    filling->budget -= length * element->weight;
    if (layout->kind == NETTRACE_TEXT) {
        struct cursor bytes = nettrace_part(elements, length);
        const char *start = bytes.left ? (const char *)bytes.at : "";
        g_autofree char *text = g_utf8_make_valid(start, (gssize)strnlen(start, bytes.left));
        must_succeed(bt_field_string_set_value(field, text));
        return !bytes.overrun;
    }

    must_succeed(bt_field_array_dynamic_set_length(field, length));
    for (uint64_t i = 0; i < length; i++)
        if (!fill(filling, bt_field_array_borrow_element_field_by_index(field, i), element, elements))
            return false;
    return true;
}

static bool fill(struct filling *filling, bt_field *field, const struct nettrace_field *layout,
                 struct cursor *cursor)
{
    uint64_t value;

    switch (layout->kind) {
    case NETTRACE_UNSIGNED:
    case NETTRACE_ADDRESS:
        value = layout->bytes ? cursor_unsigned(cursor, layout->bytes) : nettrace_varuint(cursor);
        if (layout->is_count)
            filling->count = value;
        bt_field_integer_unsigned_set_value(field, value);
        break;
    case NETTRACE_SIGNED:
    case NETTRACE_SIZE:
        fill_signed(field, layout->bytes, cursor);
        break;
    case NETTRACE_REAL:
        fill_real(field, layout->bytes, cursor);
        break;
    case NETTRACE_GUID:
    case NETTRACE_STRING:
        (layout->kind == NETTRACE_GUID ? read_guid : nettrace_read_utf16)(cursor, filling->text);
        must_succeed(bt_field_string_set_value(field, filling->text->str));
        break;
    case NETTRACE_TEXT:
    case NETTRACE_ARRAY:
        return fill_array(filling, field, layout, cursor);
    case NETTRACE_STRUCTURE:
        for (guint i = 0; i < layout->members->len; i++)
            if (!fill(filling, bt_field_structure_borrow_member_field_by_index(field, i),
                      nettrace_member(layout, i), cursor))
                return false;
        break;
    }
    return !cursor->overrun;
}

bool nettrace_payload_fill(bt_field *payload, const struct nettrace_field *layout,
                           const struct nettrace_event *event, GString *text)
{
    struct cursor cursor = nettrace_cursor(event->payload, event->size);
    struct filling filling = {cursor, 0, (uint64_t)event->size * FIELDS_PER_BYTE + SPARE_FIELDS, text};

    return fill(&filling, payload, layout, &cursor);
}
