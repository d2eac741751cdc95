/* Reading names from metadata that is written out here by hand, whole and damaged. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "profiler/inspect/metadata.h"

#define U16(n) (n) & 0xFF, (n) >> 8 & 0xFF
#define U32(n) U16(n), U16((n) >> 16)

/* clang-format off */
static const uint8_t root[] = {
    'B', 'S', 'J', 'B', U16(1), U16(1), U32(0), U32(4), 'v', '4', 0, 0, U16(0), U16(2),
    U32(56), U32(108), '#', '~', 0, 0,
    U32(164), U32(30), '#', 'S', 't', 'r', 'i', 'n', 'g', 's', 0, 0, 0, 0,

    /* The tables that are there, and how many rows each has. */
    U32(0), 2, 0, 0, 1, U32(0x44), U32(0x600), U32(0), U32(0), U32(2), U32(2), U32(1), U32(1),
    /* Shop.Box`1, which has the first method, and Lid, which has the second. */
    U32(0), U16(6), U16(1), U16(0), U16(1), U16(1),
    U32(0), U16(12), U16(0), U16(0), U16(1), U16(2),
    U32(0), U16(0), U16(0), U16(16), U16(0), U16(1),
    U32(0), U16(0), U16(0), U16(21), U16(0), U16(1),
    /* Lid is nested in Box, whose parameter is T. */
    U16(2), U16(1),
    U16(0), U16(0), U16(2), U16(28),

    0, 'S', 'h', 'o', 'p', 0, 'B', 'o', 'x', '`', '1', 0, 'L', 'i', 'd', 0, 'F', 'i', 'l', 'l', 0,
    'R', 'e', 'm', 'o', 'v', 'e', 0, 'T', 0,
};
/* clang-format on */

static void assert_name(const struct metadata *metadata, uint32_t token, const char *space, const char *name,
                        uint32_t parent)
{
    struct metadata_name found;

    assert_true(metadata_name(metadata, token, &found));
    assert_string_equal(found.space, space);
    assert_string_equal(found.name, name);
    assert_int_equal(found.parent, parent);
}

static void types_methods_and_parameters_are_found(void **state)
{
    struct metadata metadata;

    assert_true(metadata_init_from_root(&metadata, root, sizeof root));
    assert_name(&metadata, TOKEN_OF_TYPE | 1, "Shop", "Box`1", 0);
    assert_name(&metadata, TOKEN_OF_TYPE | 2, "", "Lid", TOKEN_OF_TYPE | 1);
    assert_name(&metadata, TOKEN_OF_METHOD | 1, "", "Fill", TOKEN_OF_TYPE | 1);
    assert_name(&metadata, TOKEN_OF_METHOD | 2, "", "Remove", TOKEN_OF_TYPE | 2);
    assert_false(metadata_name(&metadata, TOKEN_OF_METHOD | 3, &(struct metadata_name){0}));
    assert_false(metadata_name(&metadata, TOKEN_OF_TYPE, &(struct metadata_name){0}));
    assert_string_equal(metadata_generic_parameter(&metadata, TOKEN_OF_TYPE | 1, 0), "T");
    assert_null(metadata_generic_parameter(&metadata, TOKEN_OF_TYPE | 1, 1));
    assert_null(metadata_generic_parameter(&metadata, TOKEN_OF_METHOD | 1, 0));
}

static void assert_inside(const char *name, const uint8_t *bytes, size_t size)
{
    if (name && *name)
        assert_true((const uint8_t *)name >= bytes && (const uint8_t *)name + strlen(name) < bytes + size);
}

/* The sanitizers see any read beyond the copy. */
static void read_all(size_t size, size_t damaged, uint8_t value)
{
    uint8_t *bytes = memcpy(malloc(size), root, size);
    struct metadata metadata;
    struct metadata_name found;

    bytes[damaged] = value;
    for (uint32_t i = metadata_init_from_root(&metadata, bytes, (uint32_t)size) ? 8 : 0; i-- > 0;) {
        uint32_t token = (i % 2 ? TOKEN_OF_TYPE : TOKEN_OF_METHOD) | i / 2;
        if (metadata_name(&metadata, token, &found))
            assert_inside(found.name, bytes, size);
        assert_inside(metadata_generic_parameter(&metadata, token, 0), bytes, size);
    }
    free(bytes);
}

static void damage_never_leads_outside(void **state)
{
    for (size_t at = 0; at < sizeof root; at++) {
        read_all(at + 1, 0, root[0]);
        for (unsigned value = 0; value < 256; value++)
            read_all(sizeof root, at, (uint8_t)value);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(types_methods_and_parameters_are_found),
        cmocka_unit_test(damage_never_leads_outside),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
