#include "profiler/base/utf16.h"

#include <stdint.h>

static uint32_t take_character(const char16_t **text, const char16_t *end)
{
    uint32_t unit = *(*text)++;

    if (unit < 0xD800 || unit > 0xDFFF)
        return unit;
    if (unit > 0xDBFF || *text == end || **text < 0xDC00 || **text > 0xDFFF)
        return 0xFFFD;
    return 0x10000 + ((unit - 0xD800) << 10) + (*(*text)++ - 0xDC00U);
}

size_t utf16_take_as_utf8(const char16_t **text, const char16_t *end, char bytes[UTF8_MAX_BYTES])
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    uint32_t character = take_character(text, end);
    size_t tail = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;

    for (size_t i = tail; i > 0; i--, character >>= 6)
        bytes[i] = (char)(0x80 | (character & 0x3F));
    bytes[0] = (char)(leads[tail] | character);
    return tail + 1;
}
