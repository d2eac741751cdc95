/*
 * Writes JSON as it goes, with no tree in memory. Strings are escaped so that the text is also safe in a
 * terminal and inside an HTML script element.
 *
 * Each function takes the value's key, or NULL inside an array and at the top.
 */
#ifndef PAUSETRACE_OUTPUT_JSON_STREAM_H
#define PAUSETRACE_OUTPUT_JSON_STREAM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct json_stream {
    FILE *file;     /* Borrowed. */
    int line_depth; /* Values nested no deeper than this start a line; 0 gives one line. */
    int depth;
    bool has_value; /* The open object or array has one already. */
};

/* `bracket` is '{' or '[', and then the one that matches. */
void emit_open(struct json_stream *json, const char *key, char bracket);
void emit_close(struct json_stream *json, char bracket);

void emit_null(struct json_stream *json, const char *key);
void emit_bool(struct json_stream *json, const char *key, bool value);
void emit_number(struct json_stream *json, const char *key, int64_t value);

/* null for UNKNOWN. */
void emit_known(struct json_stream *json, const char *key, int64_t value);

/* Nanoseconds as microseconds, exactly. */
void emit_microseconds(struct json_stream *json, const char *key, int64_t ns);

/* null for NULL. */
void emit_string(struct json_stream *json, const char *key, const char *value);

/* The same, and frees it. */
void emit_owned(struct json_stream *json, const char *key, char *value);

/* An array of the first `count` strings. */
void emit_strings(struct json_stream *json, const char *key, const char *const *values, size_t count);

#endif
