#include "profiler/inspect/metadata.h"

#include <string.h>

#define ROW_OF(token) ((token)&0xFFFFFF)

#define ROOT_SIGNATURE 0x424A5342
#define PE32_PLUS 0x20B
#define CLI_DIRECTORY 14
#define SECTION_HEADER_SIZE 40
#define TABLES_HEADER_SIZE 24
#define HAS_EXTRA_WORD 0x40

/* What a column holds: an index into a table, which is that table's number, or one of the later kinds. */
/* clang-format off */
enum column {
    MODULE, TYPE_REF, TYPE_DEF, FIELD_PTR, FIELD, METHOD_PTR, METHOD_DEF, PARAM_PTR, PARAM, INTERFACE_IMPL,
    MEMBER_REF, CONSTANT, CUSTOM_ATTRIBUTE, FIELD_MARSHAL, DECL_SECURITY, CLASS_LAYOUT, FIELD_LAYOUT, SIGNATURE,
    EVENT_MAP, EVENT_PTR, EVENT, PROPERTY_MAP, PROPERTY_PTR, PROPERTY, METHOD_SEMANTICS, METHOD_IMPL, MODULE_REF,
    TYPE_SPEC, IMPL_MAP, FIELD_RVA, ENC_LOG, ENC_MAP, ASSEMBLY, ASSEMBLY_PROCESSOR, ASSEMBLY_OS, ASSEMBLY_REF,
    ASSEMBLY_REF_PROCESSOR, ASSEMBLY_REF_OS, FILE_TABLE, EXPORTED_TYPE, MANIFEST_RESOURCE, NESTED_CLASS,
    GENERIC_PARAM, METHOD_SPEC, GENERIC_CONSTRAINT,

    TYPE_DEF_OR_REF = METADATA_TABLES, HAS_CONSTANT, HAS_ATTRIBUTE, HAS_MARSHAL, HAS_SECURITY, MEMBER_PARENT,
    HAS_SEMANTICS, METHOD_DEF_OR_REF, FORWARDED, IMPLEMENTATION, ATTRIBUTE_TYPE, RESOLUTION_SCOPE, TYPE_OR_METHOD,

    STRING, GUID, BLOB, U16, U32, END,
};

#define BIT(table) (UINT64_C(1) << (table))

/* A coded index points into one of some tables, and its low bits say which. */
static const struct coding {
    unsigned tag_bits;
    uint64_t tables;
} codings[] = {
    {2, BIT(TYPE_DEF) | BIT(TYPE_REF) | BIT(TYPE_SPEC)},
    {2, BIT(FIELD) | BIT(PARAM) | BIT(PROPERTY)},
    {5, BIT(METHOD_DEF) | BIT(FIELD) | BIT(TYPE_REF) | BIT(TYPE_DEF) | BIT(PARAM) | BIT(INTERFACE_IMPL) |
        BIT(MEMBER_REF) | BIT(MODULE) | BIT(DECL_SECURITY) | BIT(PROPERTY) | BIT(EVENT) | BIT(SIGNATURE) |
        BIT(MODULE_REF) | BIT(TYPE_SPEC) | BIT(ASSEMBLY) | BIT(ASSEMBLY_REF) | BIT(FILE_TABLE) |
        BIT(EXPORTED_TYPE) | BIT(MANIFEST_RESOURCE) | BIT(GENERIC_PARAM) | BIT(GENERIC_CONSTRAINT) |
        BIT(METHOD_SPEC)},
    {1, BIT(FIELD) | BIT(PARAM)},
    {2, BIT(TYPE_DEF) | BIT(METHOD_DEF) | BIT(ASSEMBLY)},
    {3, BIT(TYPE_DEF) | BIT(TYPE_REF) | BIT(MODULE_REF) | BIT(METHOD_DEF) | BIT(TYPE_SPEC)},
    {1, BIT(EVENT) | BIT(PROPERTY)},
    {1, BIT(METHOD_DEF) | BIT(MEMBER_REF)},
    {1, BIT(FIELD) | BIT(METHOD_DEF)},
    {2, BIT(FILE_TABLE) | BIT(ASSEMBLY_REF) | BIT(EXPORTED_TYPE)},
    {3, BIT(METHOD_DEF) | BIT(MEMBER_REF)},
    {2, BIT(MODULE) | BIT(MODULE_REF) | BIT(ASSEMBLY_REF) | BIT(TYPE_REF)},
    {1, BIT(TYPE_DEF) | BIT(METHOD_DEF)},
};
/* clang-format on */

#define MAX_COLUMNS 10

/* The tables lie one after another, so all that come before the last one used must be measured. */
static const uint8_t columns[GENERIC_PARAM + 1][MAX_COLUMNS] = {
    [MODULE] = {U16, STRING, GUID, GUID, GUID, END},
    [TYPE_REF] = {RESOLUTION_SCOPE, STRING, STRING, END},
    [TYPE_DEF] = {U32, STRING, STRING, TYPE_DEF_OR_REF, FIELD, METHOD_DEF, END},
    [FIELD_PTR] = {FIELD, END},
    [FIELD] = {U16, STRING, BLOB, END},
    [METHOD_PTR] = {METHOD_DEF, END},
    [METHOD_DEF] = {U32, U16, U16, STRING, BLOB, PARAM, END},
    [PARAM_PTR] = {PARAM, END},
    [PARAM] = {U16, U16, STRING, END},
    [INTERFACE_IMPL] = {TYPE_DEF, TYPE_DEF_OR_REF, END},
    [MEMBER_REF] = {MEMBER_PARENT, STRING, BLOB, END},
    [CONSTANT] = {U16, HAS_CONSTANT, BLOB, END},
    [CUSTOM_ATTRIBUTE] = {HAS_ATTRIBUTE, ATTRIBUTE_TYPE, BLOB, END},
    [FIELD_MARSHAL] = {HAS_MARSHAL, BLOB, END},
    [DECL_SECURITY] = {U16, HAS_SECURITY, BLOB, END},
    [CLASS_LAYOUT] = {U16, U32, TYPE_DEF, END},
    [FIELD_LAYOUT] = {U32, FIELD, END},
    [SIGNATURE] = {BLOB, END},
    [EVENT_MAP] = {TYPE_DEF, EVENT, END},
    [EVENT_PTR] = {EVENT, END},
    [EVENT] = {U16, STRING, TYPE_DEF_OR_REF, END},
    [PROPERTY_MAP] = {TYPE_DEF, PROPERTY, END},
    [PROPERTY_PTR] = {PROPERTY, END},
    [PROPERTY] = {U16, STRING, BLOB, END},
    [METHOD_SEMANTICS] = {U16, METHOD_DEF, HAS_SEMANTICS, END},
    [METHOD_IMPL] = {TYPE_DEF, METHOD_DEF_OR_REF, METHOD_DEF_OR_REF, END},
    [MODULE_REF] = {STRING, END},
    [TYPE_SPEC] = {BLOB, END},
    [IMPL_MAP] = {U16, FORWARDED, STRING, MODULE_REF, END},
    [FIELD_RVA] = {U32, FIELD, END},
    [ENC_LOG] = {U32, U32, END},
    [ENC_MAP] = {U32, END},
    [ASSEMBLY] = {U32, U16, U16, U16, U16, U32, BLOB, STRING, STRING, END},
    [ASSEMBLY_PROCESSOR] = {U32, END},
    [ASSEMBLY_OS] = {U32, U32, U32, END},
    [ASSEMBLY_REF] = {U16, U16, U16, U16, U32, BLOB, STRING, STRING, BLOB, END},
    [ASSEMBLY_REF_PROCESSOR] = {U32, ASSEMBLY_REF, END},
    [ASSEMBLY_REF_OS] = {U32, U32, U32, ASSEMBLY_REF, END},
    [FILE_TABLE] = {U32, STRING, BLOB, END},
    [EXPORTED_TYPE] = {U32, U32, STRING, STRING, IMPLEMENTATION, END},
    [MANIFEST_RESOURCE] = {U32, U32, STRING, IMPLEMENTATION, END},
    [NESTED_CLASS] = {TYPE_DEF, TYPE_DEF, END},
    [GENERIC_PARAM] = {U16, U16, TYPE_OR_METHOD, STRING, END},
};

/* The columns that are read, by their place in those rows. */
enum {
    TYPE_NAME = 1,
    TYPE_NAMESPACE = 2,
    TYPE_FIRST_METHOD = 5,
    METHOD_NAME = 3,
    NESTED_TYPE = 0,
    ENCLOSING_TYPE = 1,
    PARAMETER_OWNER = 2,
    PARAMETER_NAME = 3,
};

static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t number = 0;

    while (size--)
        number = number << 8 | bytes[size];
    return number;
}

static size_t width_of(const struct metadata *metadata, enum column column)
{
    if (column >= U16)
        return column == U16 ? 2 : 4;
    if (column >= STRING)
        return metadata->wide_heaps >> (column - STRING) & 1 ? 4 : 2;

    struct coding coding =
        column < TYPE_DEF_OR_REF ? (struct coding){0, BIT(column)} : codings[column - TYPE_DEF_OR_REF];
    for (uint64_t left = coding.tables; left; left &= left - 1)
        if (metadata->rows[__builtin_ctzll(left)] >> (16 - coding.tag_bits))
            return 4;
    return 2;
}

static size_t width_before(const struct metadata *metadata, enum column table, size_t place)
{
    size_t width = 0;

    for (size_t i = 0; i < place && columns[table][i] != END; i++)
        width += width_of(metadata, columns[table][i]);
    return width;
}

/* One column of a table. */
struct cells {
    const uint8_t *first;
    size_t stride;
    size_t width;
    uint32_t rows;
};

static struct cells cells_of(const struct metadata *metadata, const uint8_t *start, enum column table,
                             size_t place)
{
    return (struct cells){start + width_before(metadata, table, place),
                          width_before(metadata, table, MAX_COLUMNS),
                          width_of(metadata, columns[table][place]), metadata->rows[table]};
}

/* Rows count from 1. One that is not there holds 0. */
static uint32_t cell(struct cells cells, uint32_t row)
{
    return row && row <= cells.rows ? number_at(cells.first + (row - 1) * cells.stride, cells.width) : 0;
}

/* How many rows of a sorted column hold less than the value. */
static uint32_t rows_below(struct cells cells, uint32_t value)
{
    uint32_t low = 0;

    for (uint32_t high = cells.rows; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (cell(cells, middle + 1) < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool find_tables(struct metadata *metadata, const uint8_t *stream, uint32_t size)
{
    if (size < TABLES_HEADER_SIZE)
        return false;
    uint64_t present = (uint64_t)number_at(stream + 12, 4) << 32 | number_at(stream + 8, 4);
    uint64_t at = TABLES_HEADER_SIZE;

    metadata->wide_heaps = stream[6];
    for (; present; present &= present - 1, at += 4) {
        if (at + 4 > size)
            return false;
        metadata->rows[__builtin_ctzll(present)] = number_at(stream + at, 4);
    }
    at += metadata->wide_heaps & HAS_EXTRA_WORD ? 4 : 0;

    const uint8_t *starts[GENERIC_PARAM + 1];
    for (enum column table = MODULE; table <= GENERIC_PARAM; table++) {
        uint64_t length = metadata->rows[table] * width_before(metadata, table, MAX_COLUMNS);
        if (at + length > size)
            return false;
        starts[table] = stream + at;
        at += length;
    }
    metadata->types = starts[TYPE_DEF];
    metadata->methods = starts[METHOD_DEF];
    metadata->nestings = starts[NESTED_CLASS];
    metadata->generic_parameters = starts[GENERIC_PARAM];
    return !metadata->rows[METHOD_PTR];
}

bool metadata_init_from_root(struct metadata *metadata, const uint8_t *root, uint32_t size)
{
    *metadata = (struct metadata){0};
    if (size < 16 || number_at(root, 4) != ROOT_SIGNATURE)
        return false;
    uint64_t at = UINT64_C(20) + number_at(root + 12, 4);
    bool has_tables = false;

    for (uint32_t left = at <= size ? number_at(root + at - 2, 2) : 0; left && at + 8 < size; left--) {
        uint64_t offset = number_at(root + at, 4);
        uint32_t length = number_at(root + at + 4, 4);
        const char *name = (const char *)root + at + 8;
        size_t name_length = strnlen(name, size - at - 8);
        if (offset + length > size || name_length == size - at - 8)
            return false;
        if (strcmp(name, "#~") == 0) {
            has_tables = find_tables(metadata, root + offset, length);
        } else if (strcmp(name, "#Strings") == 0 && length && !root[offset + length - 1]) {
            metadata->strings = (const char *)root + offset;
            metadata->strings_size = length;
        }
        at += 8 + (name_length + 4) / 4 * 4;
    }
    return has_tables && metadata->strings;
}

/* Where `size` bytes at an address of the loaded image are, or NULL unless one section holds them all. */
static const uint8_t *locate(const uint8_t *image, const uint8_t *header, bool flat, uint32_t address,
                             uint32_t size)
{
    const uint8_t *section = header + 24 + number_at(header + 20, 2);

    for (uint32_t left = number_at(header + 6, 2); left; left--, section += SECTION_HEADER_SIZE) {
        uint32_t start = number_at(section + 12, 4);
        uint64_t end = (uint64_t)address - start + size;
        if (address >= start && end <= number_at(section + 8, 4) && end <= number_at(section + 16, 4))
            return flat ? image + number_at(section + 20, 4) + (address - start) : image + address;
    }
    return NULL;
}

bool metadata_init(struct metadata *metadata, const uint8_t *image, bool flat)
{
    if (memcmp(image, "MZ", 2) != 0)
        return false;
    const uint8_t *header = image + number_at(image + 0x3C, 4);
    const uint8_t *directories = header + 24 + (number_at(header + 24, 2) == PE32_PLUS ? 112 : 96);
    const uint8_t *cli =
        locate(image, header, flat, number_at(directories + (size_t)CLI_DIRECTORY * 8, 4), 16);
    if (!cli)
        return false;
    uint32_t size = number_at(cli + 12, 4);
    const uint8_t *root = locate(image, header, flat, number_at(cli + 8, 4), size);

    return root && metadata_init_from_root(metadata, root, size);
}

static const char *string_in(const struct metadata *metadata, const uint8_t *start, enum column table,
                             size_t place, uint32_t row)
{
    uint32_t index = cell(cells_of(metadata, start, table, place), row);

    return index < metadata->strings_size ? metadata->strings + index : "";
}

static uint32_t enclosing_row(const struct metadata *metadata, uint32_t type_row)
{
    struct cells nested = cells_of(metadata, metadata->nestings, NESTED_CLASS, NESTED_TYPE);
    uint32_t row = rows_below(nested, type_row) + 1;

    return cell(nested, row) == type_row
               ? cell(cells_of(metadata, metadata->nestings, NESTED_CLASS, ENCLOSING_TYPE), row)
               : 0;
}

bool metadata_name(const struct metadata *metadata, uint32_t token, struct metadata_name *name)
{
    uint32_t row = ROW_OF(token);
    uint32_t table = token >> 24;
    uint32_t parent;

    if ((table != TYPE_DEF && table != METHOD_DEF) || !row || row > metadata->rows[table])
        return false;
    if (table == TYPE_DEF) {
        name->space = string_in(metadata, metadata->types, TYPE_DEF, TYPE_NAMESPACE, row);
        name->name = string_in(metadata, metadata->types, TYPE_DEF, TYPE_NAME, row);
        parent = enclosing_row(metadata, row);
    } else {
        name->space = "";
        name->name = string_in(metadata, metadata->methods, METHOD_DEF, METHOD_NAME, row);
        parent = rows_below(cells_of(metadata, metadata->types, TYPE_DEF, TYPE_FIRST_METHOD), row + 1);
    }
    name->parent = parent ? TOKEN_OF_TYPE | ROW_OF(parent) : 0;
    return true;
}

const char *metadata_generic_parameter(const struct metadata *metadata, uint32_t owner, uint32_t index)
{
    struct cells owners = cells_of(metadata, metadata->generic_parameters, GENERIC_PARAM, PARAMETER_OWNER);
    uint32_t coded = ROW_OF(owner) << 1 | (owner >> 24 == METHOD_DEF);
    uint32_t row = rows_below(owners, coded) + 1 + index;

    return cell(owners, row) == coded
               ? string_in(metadata, metadata->generic_parameters, GENERIC_PARAM, PARAMETER_NAME, row)
               : NULL;
}
