/* The types of a file's events, from its metadata. */
#ifndef PAUSETRACE_NETTRACE_TYPES_H
#define PAUSETRACE_NETTRACE_TYPES_H

#include "converters/nettrace/blocks.h"
#include "converters/nettrace/fields.h"

struct nettrace_type {
    guint index; /* In the catalog. */
    char *name;  /* "PROVIDER:EVENT" */
    uint32_t id; /* Its provider's number for it. */
    uint32_t version;
    struct nettrace_field *payload; /* A structure, which is empty if the layout is not known. */
    GBytes *row;                    /* The metadata that defines it, without the id. */
};

/* A type keeps its place when metadata defines it again, so that two readings of a file agree. */
struct nettrace_catalog {
    GPtrArray *types;  /* Owned struct nettrace_type. */
    GHashTable *known; /* The same, as a set. */
    size_t weight;
};

void nettrace_catalog_init(struct nettrace_catalog *catalog);
void nettrace_catalog_finish(struct nettrace_catalog *catalog);

/* Takes a row of metadata from after its id. NULL if it is damaged, or the file has absurdly many. */
const struct nettrace_type *nettrace_catalog_define(struct nettrace_catalog *catalog,
                                                    const struct nettrace_header *header, struct cursor row);

/* The type in another version, which an event of format 6 may state for itself. NULL as above. */
const struct nettrace_type *nettrace_catalog_revise(struct nettrace_catalog *catalog,
                                                    const struct nettrace_header *header,
                                                    const struct nettrace_type *type, uint32_t version);

#endif
