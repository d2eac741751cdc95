/*
 * Reads names from the metadata tables of an assembly that is in memory (ECMA-335, II.24 and II.25).
 *
 * The runtime's own reader for profilers allocates, and leaves the module with a slower form of its metadata
 * that takes a lock for each use. This one only reads. It trusts the headers, which the runtime has checked
 * in loading the file, and stays inside the metadata whatever that holds.
 */
#ifndef PAUSETRACE_PROFILER_INSPECT_METADATA_H
#define PAUSETRACE_PROFILER_INSPECT_METADATA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TOKEN_OF_TYPE UINT32_C(0x02000000)
#define TOKEN_OF_METHOD UINT32_C(0x06000000)

#define METADATA_TABLES 64

/* Every pointer is borrowed from the image. */
struct metadata {
    const char *strings;
    uint32_t strings_size;
    uint8_t wide_heaps;
    uint32_t rows[METADATA_TABLES];
    const uint8_t *types;
    const uint8_t *methods;
    const uint8_t *nestings;
    const uint8_t *generic_parameters;
};

struct metadata_name {
    const char *space; /* Empty for a method, and for a nested type. */
    const char *name;
    uint32_t parent; /* The token of the type that it is in, or 0. */
};

/* `flat` is whether the image lies as in its file. False unless its tables are in the compressed form. */
bool metadata_init(struct metadata *metadata, const uint8_t *image, bool flat);

/* The same, given the metadata alone. */
bool metadata_init_from_root(struct metadata *metadata, const uint8_t *root, uint32_t size);

/* Of a type or a method. False if there is no such row. */
bool metadata_name(const struct metadata *metadata, uint32_t token, struct metadata_name *name);

/* The name of a type's or a method's generic parameter, or NULL if it has not that many. */
const char *metadata_generic_parameter(const struct metadata *metadata, uint32_t owner, uint32_t index);

#endif
