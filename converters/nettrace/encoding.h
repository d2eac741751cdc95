/* The numbers and strings of a nettrace file. As with any cursor, check `overrun` once, at the end. */
#ifndef PAUSETRACE_NETTRACE_ENCODING_H
#define PAUSETRACE_NETTRACE_ENCODING_H

#include "converters/base/cursor.h"

static inline struct cursor nettrace_cursor(const void *bytes, size_t size)
{
    return cursor_over(bytes, size, G_BYTE_ORDER == G_BIG_ENDIAN);
}

/* A cursor over the next `size` bytes. If there are fewer, both are overrun. */
static inline struct cursor nettrace_part(struct cursor *cursor, uint64_t size)
{
    struct cursor part = *cursor;

    cursor_take(cursor, size);
    part.left = cursor->overrun ? 0 : (size_t)size;
    part.overrun = cursor->overrun;
    return part;
}

/* Seven bits to a byte, the lowest first. */
static inline uint64_t nettrace_varuint(struct cursor *cursor)
{
    uint64_t value = 0;

    for (unsigned shift = 0; shift < 64 && cursor->left; shift += 7) {
        uint8_t byte = *cursor->at++;
        cursor->left--;
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return value;
    }
    cursor_take(cursor, UINT64_MAX);
    return 0;
}

static inline int64_t nettrace_varint(struct cursor *cursor)
{
    uint64_t value = nettrace_varuint(cursor);

    return (int64_t)(value >> 1) ^ -(int64_t)(value & 1);
}

/* These return valid UTF-8, to be freed. The first text ends with a zero, and the second follows its length.
 */
char *nettrace_utf16(struct cursor *cursor);
char *nettrace_utf8(struct cursor *cursor);

/* The first of those again, in place of what `text` held. */
void nettrace_read_utf16(struct cursor *cursor, GString *text);

#endif
