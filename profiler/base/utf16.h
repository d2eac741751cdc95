/* Turns the runtime's UTF-16 into UTF-8, a character at a time. */
#ifndef PAUSETRACE_PROFILER_BASE_UTF16_H
#define PAUSETRACE_PROFILER_BASE_UTF16_H

#include <stddef.h>
#include <uchar.h>

#define UTF8_MAX_BYTES 4

/* Moves `text`, which is short of `end`, past a character. Half a surrogate pair becomes U+FFFD. */
size_t utf16_take_as_utf8(const char16_t **text, const char16_t *end, char bytes[UTF8_MAX_BYTES]);

#endif
