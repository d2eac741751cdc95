#include "converters/output/json/stream.h"

#include <inttypes.h>

#include "converters/analysis/model/pause.h"
#include "converters/base/escape.h"

static void start_line(struct json_stream *json)
{
    fprintf(json->file, "\n%*s", 2 * json->depth, "");
}

static void start_value(struct json_stream *json, const char *key)
{
    if (json->has_value)
        putc_unlocked(',', json->file);
    json->has_value = true;
    if (json->depth && json->depth <= json->line_depth)
        start_line(json);
    if (key) {
        putc_unlocked('"', json->file);
        fputs_unlocked(key, json->file);
        fputs_unlocked(json->depth <= json->line_depth ? "\": " : "\":", json->file);
    }
}

void emit_open(struct json_stream *json, const char *key, char bracket)
{
    start_value(json, key);
    putc_unlocked(bracket, json->file);
    json->depth++;
    json->has_value = false;
}

void emit_close(struct json_stream *json, char bracket)
{
    if (json->depth-- <= json->line_depth && json->has_value)
        start_line(json);
    putc_unlocked(bracket, json->file);
    json->has_value = json->depth > 0;
    if (!json->depth)
        putc_unlocked('\n', json->file);
}

static void emit_literal(struct json_stream *json, const char *key, const char *literal)
{
    start_value(json, key);
    fputs_unlocked(literal, json->file);
}

void emit_null(struct json_stream *json, const char *key)
{
    emit_literal(json, key, "null");
}

void emit_bool(struct json_stream *json, const char *key, bool value)
{
    emit_literal(json, key, value ? "true" : "false");
}

void emit_number(struct json_stream *json, const char *key, int64_t value)
{
    start_value(json, key);
    fprintf(json->file, "%" PRId64, value);
}

void emit_known(struct json_stream *json, const char *key, int64_t value)
{
    if (value == UNKNOWN)
        emit_null(json, key);
    else
        emit_number(json, key, value);
}

void emit_microseconds(struct json_stream *json, const char *key, int64_t ns)
{
    start_value(json, key);
    fprintf(json->file, "%s%" PRId64 ".%03d", ns < 0 ? "-" : "", imaxabs(ns / 1000), abs((int)(ns % 1000)));
}

static void put_code_units(FILE *file, gunichar character)
{
    if (character > 0xffff)
        fprintf(file, "\\u%04x\\u%04x", 0xd7c0 + (character >> 10), 0xdc00 + (character & 0x3ff));
    else
        fprintf(file, "\\u%04x", character);
}

/* Returns where the next character starts. */
static const char *put_character(FILE *file, const char *text)
{
    gunichar character = g_utf8_get_char_validated(text, -1);

    if (!g_unichar_validate(character)) {
        put_code_units(file, 0xfffd);
        return text + 1;
    }
    const char *next = g_utf8_next_char(text);
    if (character == '"' || character == '\\')
        fprintf(file, "\\%c", *text);
    else if (character == '<' || escape_is_needed(character))
        put_code_units(file, character);
    else
        fwrite_unlocked(text, 1, (size_t)(next - text), file);
    return next;
}

void emit_string(struct json_stream *json, const char *key, const char *value)
{
    if (!value) {
        emit_null(json, key);
        return;
    }
    emit_literal(json, key, "\"");
    while (*value) {
        if (g_ascii_isprint(*value) && *value != '"' && *value != '\\' && *value != '<')
            putc_unlocked(*value++, json->file);
        else
            value = put_character(json->file, value);
    }
    putc_unlocked('"', json->file);
}

void emit_owned(struct json_stream *json, const char *key, char *value)
{
    emit_string(json, key, value);
    g_free(value);
}

void emit_strings(struct json_stream *json, const char *key, const char *const *values, size_t count)
{
    emit_open(json, key, '[');
    for (size_t i = 0; i < count; i++)
        emit_string(json, NULL, values[i]);
    emit_close(json, ']');
}
