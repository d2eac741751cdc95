#include "converters/nettrace/types.h"

#include <inttypes.h>

#include "converters/nettrace/runtime_events.h"

/* In fields. A large application has a few thousand. */
#define MAX_CATALOG_WEIGHT 250000
#define TYPE_WEIGHT 8
#define ROW_BYTES_PER_WEIGHT 64

#define STATED_VERSION (-1)

/* The tags of format 5, and the kinds of optional metadata in format 6. */
enum property {
    PROPERTY_OPCODE = 1,
    PROPERTY_PARAMETERS = 2,
    PROPERTY_KEYWORDS = 3,
    PROPERTY_TEMPLATE = 4,
    PROPERTY_DESCRIPTION = 5,
    PROPERTY_KEY_VALUE = 6,
    PROPERTY_PROVIDER_GUID = 7,
    PROPERTY_LEVEL = 8,
    PROPERTY_VERSION = 9,
};

struct definition {
    char *provider;
    uint32_t id;
    char *name;
    uint32_t version;
    struct nettrace_field *fields; /* NULL if they cannot be read. */
};

static void destroy_type(void *data)
{
    struct nettrace_type *type = data;

    nettrace_field_destroy(type->payload);
    g_bytes_unref(type->row);
    g_free(type->name);
    g_free(type);
}

static guint hash_type(const void *data)
{
    const struct nettrace_type *type = data;

    return g_bytes_hash(type->row) + type->version;
}

static gboolean types_equal(const void *left, const void *right)
{
    const struct nettrace_type *a = left;
    const struct nettrace_type *b = right;

    return a->version == b->version && g_bytes_equal(a->row, b->row);
}

void nettrace_catalog_init(struct nettrace_catalog *catalog)
{
    *catalog = (struct nettrace_catalog){g_ptr_array_new_with_free_func(destroy_type),
                                         g_hash_table_new(hash_type, types_equal), 0};
}

void nettrace_catalog_finish(struct nettrace_catalog *catalog)
{
    g_clear_pointer(&catalog->known, g_hash_table_unref);
    g_clear_pointer(&catalog->types, g_ptr_array_unref);
}

static bool read_row_4(struct cursor *row, struct definition *definition)
{
    definition->provider = nettrace_utf16(row);
    definition->id = cursor_u32(row);
    definition->name = nettrace_utf16(row);
    cursor_take(row, 8); /* The keywords. */
    definition->version = cursor_u32(row);
    cursor_take(row, 4); /* The level. */
    if (row->overrun)
        return false;

    definition->fields = nettrace_fields_read(row, NETTRACE_LISTING_4);
    while (definition->fields && row->left) {
        uint32_t size = cursor_u32(row);
        uint64_t tag = cursor_unsigned(row, 1);
        struct cursor value = nettrace_part(row, size);
        if (tag == PROPERTY_PARAMETERS) {
            nettrace_field_destroy(definition->fields);
            definition->fields = nettrace_fields_read(&value, NETTRACE_LISTING_5);
        }
    }
    return true;
}

/* A kind that is not known has no size, and so hides those after it. */
static uint32_t find_version(struct cursor properties)
{
    while (properties.left) {
        switch (cursor_unsigned(&properties, 1)) {
        case PROPERTY_VERSION:
            return (uint32_t)cursor_unsigned(&properties, 1);
        case PROPERTY_OPCODE:
        case PROPERTY_LEVEL:
            cursor_take(&properties, 1);
            break;
        case PROPERTY_KEYWORDS:
            cursor_take(&properties, 8);
            break;
        case PROPERTY_PROVIDER_GUID:
            cursor_take(&properties, 16);
            break;
        case PROPERTY_KEY_VALUE:
            cursor_take(&properties, nettrace_varuint(&properties));
            G_GNUC_FALLTHROUGH;
        case PROPERTY_TEMPLATE:
        case PROPERTY_DESCRIPTION:
            cursor_take(&properties, nettrace_varuint(&properties));
            break;
        default:
            return 0;
        }
    }
    return 0;
}

static bool read_row_6(struct cursor *row, struct definition *definition)
{
    definition->provider = nettrace_utf8(row);
    definition->id = (uint32_t)nettrace_varuint(row);
    definition->name = nettrace_utf8(row);

    struct cursor fields = *row;
    definition->fields = nettrace_fields_read(&fields, NETTRACE_LISTING_6);
    for (uint64_t count = cursor_unsigned(row, 2); count && !row->overrun; count--)
        cursor_take(row, cursor_unsigned(row, 2));
    definition->version = find_version(nettrace_part(row, cursor_unsigned(row, 2)));
    return !row->overrun;
}

static struct nettrace_type *create_type(struct definition *definition, uint32_t pointer_bytes)
{
    const char *provider = nettrace_provider_name(definition->provider);
    const struct nettrace_runtime_event *known = nettrace_runtime_event_find(provider, definition->id);
    const char *name = known ? known->name : definition->name;
    struct nettrace_type *type = g_new0(struct nettrace_type, 1);

    type->name = *name ? g_strconcat(provider, ":", name, NULL)
                       : g_strdup_printf("%s:Event%" PRIu32, provider, definition->id);
    for (char *at = type->name; *at; at++)
        if (g_ascii_iscntrl(*at))
            *at = '?';
    type->id = definition->id;
    type->version = definition->version;
    if (known && known->layout)
        type->payload = nettrace_runtime_event_fields(known, type->version, pointer_bytes);
    else if (definition->fields)
        type->payload = g_steal_pointer(&definition->fields);
    else
        type->payload = nettrace_field_create(NETTRACE_STRUCTURE, 0);
    return type;
}

/* Takes the type, and returns it or its equal. */
static const struct nettrace_type *intern(struct nettrace_catalog *catalog, struct nettrace_type *type)
{
    const struct nettrace_type *known = g_hash_table_lookup(catalog->known, type);

    if (known || catalog->weight > MAX_CATALOG_WEIGHT) {
        destroy_type(type);
        return known;
    }
    catalog->weight +=
        TYPE_WEIGHT + type->payload->weight + g_bytes_get_size(type->row) / ROW_BYTES_PER_WEIGHT;
    type->index = catalog->types->len;
    g_ptr_array_add(catalog->types, type);
    g_hash_table_add(catalog->known, type);
    return type;
}

static const struct nettrace_type *define(struct nettrace_catalog *catalog,
                                          const struct nettrace_header *header, struct cursor row,
                                          int64_t version)
{
    struct definition definition = {0};
    struct cursor rest = row;
    struct nettrace_type *type = NULL;

    if (header->format < 6 ? read_row_4(&rest, &definition) : read_row_6(&rest, &definition)) {
        if (version != STATED_VERSION)
            definition.version = (uint32_t)version;
        type = create_type(&definition, header->pointer_bytes);
        type->row = g_bytes_new(row.at, row.left);
    }
    g_free(definition.provider);
    g_free(definition.name);
    nettrace_field_destroy(definition.fields);
    return type ? intern(catalog, type) : NULL;
}

const struct nettrace_type *nettrace_catalog_define(struct nettrace_catalog *catalog,
                                                    const struct nettrace_header *header, struct cursor row)
{
    return define(catalog, header, row, STATED_VERSION);
}

const struct nettrace_type *nettrace_catalog_revise(struct nettrace_catalog *catalog,
                                                    const struct nettrace_header *header,
                                                    const struct nettrace_type *type, uint32_t version)
{
    const struct nettrace_type *known =
        g_hash_table_lookup(catalog->known, &(struct nettrace_type){.version = version, .row = type->row});
    size_t size;
    const void *row = g_bytes_get_data(type->row, &size);

    return known ? known : define(catalog, header, nettrace_cursor(row, size), version);
}
