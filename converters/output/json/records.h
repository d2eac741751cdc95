/* The model's records as JSON, for each format that holds JSON. Keys are as in stream.h. */
#ifndef PAUSETRACE_OUTPUT_JSON_RECORDS_H
#define PAUSETRACE_OUTPUT_JSON_RECORDS_H

#include "converters/analysis/model/schema.h"
#include "converters/analysis/model/summary.h"
#include "converters/output/json/stream.h"

/* An array of records, without the members that only pictures need. */
void emit_list(struct json_stream *json, const char *key, const struct schema *schema, const GArray *list);

/* The same, or null for NULL. */
void emit_optional_list(struct json_stream *json, const char *key, const struct schema *schema,
                        const GArray *list);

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
