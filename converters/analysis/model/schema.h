/*
 * The members of the records in pause.h and report.h, as data. The JSON writer and the plugin's events
 * both walk these tables, so that they cannot disagree.
 */
#ifndef PAUSETRACE_ANALYSIS_MODEL_SCHEMA_H
#define PAUSETRACE_ANALYSIS_MODEL_SCHEMA_H

#include <stdbool.h>
#include <stddef.h>

enum member_type {
    MEMBER_INTEGER,  /* int64_t, or UNKNOWN */
    MEMBER_ADDRESS,  /* The same, shown in hex. */
    MEMBER_TRISTATE, /* int64_t: 1, 0 or UNKNOWN */
    MEMBER_BOOL,
    MEMBER_STRING, /* const char *, interned, or NULL */
    MEMBER_ENUM,   /* An enum, the size of an int, whose values index `names`. An empty name is null. */
    MEMBER_RECORD, /* A struct in place, described by `schema`. */
    MEMBER_LIST,   /* GArray * of what `schema` describes. */
};

struct member {
    const char *name; /* NULL ends a table. */
    enum member_type type;
    size_t offset;
    const char *const *names;
    const struct schema *schema;
    bool detail;   /* Only pictures need it. */
    bool optional; /* A list that is NULL where it was not recorded. */
};

struct schema {
    size_t size;
    const struct member *members;
};

extern const struct schema gc_schema;
extern const struct schema pause_schema;
extern const struct schema report_input_schema;
extern const struct schema report_process_schema;
extern const struct schema stall_schema;
extern const struct schema site_schema;
extern const struct schema survivor_schema;
extern const struct schema pinned_type_schema;

/* A string as a record of one member, `text`. JSON has it as the string alone. */
extern const struct schema string_schema;

/* A struct report without its pauses. */
extern const struct schema report_summary_schema;

/* Makes every value of the record unknown, false or empty. */
void schema_init(const struct schema *schema, void *record);

/* Frees the record's lists. */
void schema_finish(const struct schema *schema, void *record);

#endif
