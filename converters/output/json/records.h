/* The model's records as JSON, for each format that holds JSON. Keys are as in stream.h. */
#ifndef PAUSETRACE_OUTPUT_JSON_RECORDS_H
#define PAUSETRACE_OUTPUT_JSON_RECORDS_H

#include "converters/analysis/model/schema.h"
#include "converters/analysis/model/summary.h"
#include "converters/output/json/stream.h"

/* The members of a record, into the open object, without those that only pictures need. */
void emit_members(struct json_stream *json, const struct schema *schema, const void *record);

/* An array of such objects. */
void emit_list(struct json_stream *json, const char *key, const struct schema *schema, const GArray *list);

/* The same, or null for NULL. */
void emit_optional_list(struct json_stream *json, const char *key, const struct schema *schema,
                        const GArray *list);

/* An object with a number for each part. */
void emit_parts(struct json_stream *json, const char *key, const int64_t *values);

/* A run of the values of an enum, for arrays that it indexes. */
struct keys {
    const char *const *names;
    int first;
    int end;
};

#define PHASE_KEYS ((struct keys){phase_names, 0, PHASE_COUNT})
#define CAUSE_TIME_KEYS ((struct keys){cause_names, CAUSE_SURVIVORS, CAUSE_NONE})
#define CAUSE_KEYS ((struct keys){cause_names, CAUSE_SURVIVORS, CAUSE_COUNT})
#define WHY_KEYS ((struct keys){why_names, WHY_BUDGET, WHY_COUNT})

/* An object with a number for each key, or null if they are UNKNOWN. */
void emit_keyed(struct json_stream *json, const char *key, struct keys keys, const int64_t *values);

/* A stall with its explanation. */
void emit_stall(struct json_stream *json, const char *key, const struct stall *stall);

/* A pause with its explanation and advice. */
void emit_pause(struct json_stream *json, const char *key, const struct report *report,
                const struct pause *pause);

/*
 * Into the open object: the evidence, inputs, warnings, processes, summary and findings. Of the summary's
 * types and sites there are at most `most` each, or all for UNKNOWN.
 */
void emit_overview(struct json_stream *json, const struct report *report, const struct summary *summary,
                   int64_t most);

#endif
