/* How an event's payload is laid out, as a tree of fields. */
#ifndef PAUSETRACE_NETTRACE_FIELDS_H
#define PAUSETRACE_NETTRACE_FIELDS_H

#include "converters/nettrace/encoding.h"

enum nettrace_kind {
    NETTRACE_UNSIGNED, /* This and the next are of variable length if `bytes` is 0. */
    NETTRACE_SIGNED,
    NETTRACE_SIZE, /* Signed, and of 64 bits once it has been read, whatever the process's pointers are. */
    NETTRACE_ADDRESS,
    NETTRACE_REAL,
    NETTRACE_GUID,
    NETTRACE_STRING, /* UTF-16, which ends with a zero. */
    NETTRACE_TEXT,   /* An array of UTF-8's bytes. */
    NETTRACE_ARRAY,
    NETTRACE_STRUCTURE,
};

/* Where an array, or a text, has its length. */
enum nettrace_length {
    NETTRACE_PREFIXED, /* In the two bytes before it. */
    NETTRACE_FIXED,    /* In `count`. */
    NETTRACE_COUNTED,  /* In the last field that `is_count`. */
    NETTRACE_RELATIVE, /* In four bytes that give its size, and its place counted from their end, */
    NETTRACE_ABSOLUTE, /* or from the start of the payload. */
    NETTRACE_REST,     /* It fills the payload. */
};

struct nettrace_field {
    char *name; /* An identifier, unique in its structure. NULL for an element or a whole payload. */
    enum nettrace_kind kind;
    uint32_t bytes; /* Of a number. */
    bool is_count;
    bool is_code_unit; /* Of UTF-8. */
    enum nettrace_length length;
    uint32_t count;
    GPtrArray *members; /* Owned: a structure's, or the one element of an array or a text. */
    uint32_t weight;    /* How many fields it has in all, itself included. */
};

struct nettrace_field *nettrace_field_create(enum nettrace_kind kind, uint32_t bytes);
void nettrace_field_destroy(struct nettrace_field *field);

/* Takes the member, which must be complete. The name is NULL for an element, and is otherwise made a unique
 * identifier. */
void nettrace_field_add(struct nettrace_field *parent, const char *name, struct nettrace_field *member);

struct nettrace_field *nettrace_field_create_array(enum nettrace_length length,
                                                   struct nettrace_field *element);

static inline const struct nettrace_field *nettrace_member(const struct nettrace_field *field, guint index)
{
    return field->members->pdata[index];
}

/* 0 if its values differ in size. */
uint64_t nettrace_field_fixed_bytes(const struct nettrace_field *field);

/* The three ways in which metadata lists fields. */
enum nettrace_listing {
    NETTRACE_LISTING_4,
    NETTRACE_LISTING_5, /* In a V2Params tag. */
    NETTRACE_LISTING_6,
};

/* Returns a structure, or NULL if the list is damaged, too large, or has a type that is not known. */
struct nettrace_field *nettrace_fields_read(struct cursor *cursor, enum nettrace_listing listing);

#endif
