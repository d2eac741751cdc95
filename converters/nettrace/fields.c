#include "converters/nettrace/fields.h"

#define MAX_DEPTH 12
#define MAX_FIELDS 512

enum type_code {
    CODE_OBJECT = 1,
    CODE_DATE = 16,
    CODE_ARRAY = 19,
    CODE_FIXED_ARRAY = 22,
    CODE_UTF8 = 23,
    CODE_RELATIVE = 24,
    CODE_ABSOLUTE = 25,
};

static const struct simple_type {
    uint32_t code;
    enum nettrace_kind kind;
    uint32_t bytes;
} simple_types[] = {
    {3, NETTRACE_UNSIGNED, 4},  {4, NETTRACE_UNSIGNED, 2},  {5, NETTRACE_SIGNED, 1},
    {6, NETTRACE_UNSIGNED, 1},  {7, NETTRACE_SIGNED, 2},    {8, NETTRACE_UNSIGNED, 2},
    {9, NETTRACE_SIGNED, 4},    {10, NETTRACE_UNSIGNED, 4}, {11, NETTRACE_SIGNED, 8},
    {12, NETTRACE_UNSIGNED, 8}, {13, NETTRACE_REAL, 4},     {14, NETTRACE_REAL, 8},
    {16, NETTRACE_SIGNED, 8},   {17, NETTRACE_GUID, 16},    {18, NETTRACE_STRING, 0},
    {20, NETTRACE_SIGNED, 0},   {21, NETTRACE_UNSIGNED, 0}, {23, NETTRACE_UNSIGNED, 1},
    {26, NETTRACE_UNSIGNED, 1},
};

struct nettrace_field *nettrace_field_create(enum nettrace_kind kind, uint32_t bytes)
{
    struct nettrace_field *field = g_new(struct nettrace_field, 1);

    *field = (struct nettrace_field){.kind = kind, .bytes = bytes, .weight = 1};
    if (kind >= NETTRACE_TEXT)
        field->members = g_ptr_array_new_with_free_func((GDestroyNotify)nettrace_field_destroy);
    return field;
}

void nettrace_field_destroy(struct nettrace_field *field)
{
    if (!field)
        return;
    if (field->members)
        g_ptr_array_unref(field->members);
    g_free(field->name);
    g_free(field);
}

static bool has_member(const struct nettrace_field *structure, const char *name)
{
    for (guint i = 0; i < structure->members->len; i++)
        if (g_str_equal(nettrace_member(structure, i)->name, name))
            return true;
    return false;
}

void nettrace_field_add(struct nettrace_field *parent, const char *name, struct nettrace_field *member)
{
    if (name) {
        g_autofree char *plain =
            g_strcanon(g_strdup(*name ? name : "Value"), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS, '_');
        member->name = g_strdup(plain);
        for (guint number = parent->members->len + 1; has_member(parent, member->name); number++) {
            g_free(member->name);
            member->name = g_strdup_printf("%s_%u", plain, number);
        }
    }
    parent->weight += member->weight;
    g_ptr_array_add(parent->members, member);
}

struct nettrace_field *nettrace_field_create_array(enum nettrace_length length,
                                                   struct nettrace_field *element)
{
    struct nettrace_field *array =
        nettrace_field_create(element->is_code_unit ? NETTRACE_TEXT : NETTRACE_ARRAY, 0);

    array->length = length;
    nettrace_field_add(array, NULL, element);
    return array;
}

uint64_t nettrace_field_fixed_bytes(const struct nettrace_field *field)
{
    uint64_t total = 0;

    if (!field->members)
        return field->bytes;
    for (guint i = 0; i < field->members->len; i++) {
        uint64_t bytes = nettrace_field_fixed_bytes(nettrace_member(field, i));
        if (!bytes)
            return 0;
        total += bytes;
    }
    if (field->kind != NETTRACE_STRUCTURE)
        total = field->length == NETTRACE_FIXED ? total * field->count : 0;
    return total <= UINT16_MAX ? total : 0;
}

static struct nettrace_field *read_list(struct cursor *cursor, enum nettrace_listing listing, int depth);
static struct nettrace_field *read_type(struct cursor *cursor, enum nettrace_listing listing, int depth);

static struct nettrace_field *read_array(struct cursor *cursor, enum nettrace_listing listing, int depth,
                                         enum nettrace_length length)
{
    struct nettrace_field *element = read_type(cursor, listing, depth + 1);
    struct nettrace_field *array = element ? nettrace_field_create_array(length, element) : NULL;

    if (array && length == NETTRACE_FIXED)
        array->count = (uint32_t)cursor_unsigned(cursor, 2);
    return array;
}

static struct nettrace_field *read_type(struct cursor *cursor, enum nettrace_listing listing, int depth)
{
    uint32_t code = (uint32_t)cursor_unsigned(cursor, listing == NETTRACE_LISTING_6 ? 1 : 4);

    if (depth > MAX_DEPTH || (code == CODE_ARRAY && listing == NETTRACE_LISTING_4) ||
        (code > CODE_ARRAY && listing != NETTRACE_LISTING_6))
        return NULL;
    if (code == CODE_OBJECT)
        return read_list(cursor, listing, depth + 1);
    if (code == CODE_ARRAY || code == CODE_FIXED_ARRAY)
        return read_array(cursor, listing, depth, code == CODE_ARRAY ? NETTRACE_PREFIXED : NETTRACE_FIXED);
    if (code == CODE_RELATIVE || code == CODE_ABSOLUTE)
        return read_array(cursor, listing, depth,
                          code == CODE_RELATIVE ? NETTRACE_RELATIVE : NETTRACE_ABSOLUTE);

    /* Before format 6 a date is a FILETIME. */
    if (code == CODE_DATE && listing == NETTRACE_LISTING_6) {
        struct nettrace_field *parts =
            nettrace_field_create_array(NETTRACE_FIXED, nettrace_field_create(NETTRACE_SIGNED, 2));
        parts->count = 8;
        return parts;
    }
    for (const struct simple_type *type = simple_types; type < simple_types + G_N_ELEMENTS(simple_types);
         type++) {
        if (type->code == code) {
            struct nettrace_field *field = nettrace_field_create(type->kind, type->bytes);
            field->is_code_unit = code == CODE_UTF8;
            return field;
        }
    }
    return NULL;
}

static bool read_member(struct cursor *cursor, enum nettrace_listing listing, int depth,
                        struct nettrace_field *structure)
{
    g_autofree char *name = NULL;
    struct nettrace_field *member;
    struct cursor part;

    if (listing == NETTRACE_LISTING_4) {
        member = read_type(cursor, listing, depth);
        name = nettrace_utf16(cursor);
        part = *cursor;
    } else {
        part = nettrace_part(cursor, listing == NETTRACE_LISTING_6 ? cursor_unsigned(cursor, 2)
                                                                   : (uint64_t)cursor_u32(cursor) - 4);
        name = listing == NETTRACE_LISTING_6 ? nettrace_utf8(&part) : nettrace_utf16(&part);
        member = read_type(&part, listing, depth);
    }
    if (member)
        nettrace_field_add(structure, name, member);
    return member && !part.overrun && structure->weight <= MAX_FIELDS;
}

static struct nettrace_field *read_list(struct cursor *cursor, enum nettrace_listing listing, int depth)
{
    struct nettrace_field *structure = nettrace_field_create(NETTRACE_STRUCTURE, 0);
    uint64_t count = cursor_unsigned(cursor, listing == NETTRACE_LISTING_6 ? 2 : 4);

    while (count && read_member(cursor, listing, depth, structure))
        count--;
    if (count || cursor->overrun)
        g_clear_pointer(&structure, nettrace_field_destroy);
    return structure;
}

struct nettrace_field *nettrace_fields_read(struct cursor *cursor, enum nettrace_listing listing)
{
    return read_list(cursor, listing, 0);
}
