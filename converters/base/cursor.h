/* Reads numbers of either byte order from memory, and never past its end. */
#ifndef PAUSETRACE_BASE_CURSOR_H
#define PAUSETRACE_BASE_CURSOR_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* After a read past the end, `overrun` stays set and all reads give 0 or NULL: check it once, at the end. */
struct cursor {
    const uint8_t *at;
    size_t left;
    bool swapped; /* The bytes are not in this machine's order. */
    bool overrun;
};

/* `size` is 1, 2, 4 or 8. */
static inline uint64_t load_unsigned(const uint8_t *at, size_t size, bool swapped)
{
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;

    switch (size) {
    case 2:
        memcpy(&u16, at, 2);
        return swapped ? __builtin_bswap16(u16) : u16;
    case 4:
        memcpy(&u32, at, 4);
        return swapped ? __builtin_bswap32(u32) : u32;
    case 8:
        memcpy(&u64, at, 8);
        return swapped ? __builtin_bswap64(u64) : u64;
    default:
        return *at;
    }
}

static inline struct cursor cursor_over(const void *bytes, size_t size, bool swapped)
{
    return (struct cursor){.at = bytes, .left = size, .swapped = swapped};
}

static inline const uint8_t *cursor_take(struct cursor *cursor, uint64_t size)
{
    if (G_UNLIKELY(size > cursor->left)) {
        cursor->left = 0;
        cursor->overrun = true;
        return NULL;
    }
    const uint8_t *start = cursor->at;
    cursor->at += size;
    cursor->left -= (size_t)size;
    return start;
}

static inline const uint8_t *cursor_take_array(struct cursor *cursor, uint64_t count, uint64_t element_size)
{
    uint64_t size;

    return cursor_take(cursor, __builtin_mul_overflow(count, element_size, &size) ? UINT64_MAX : size);
}

static inline uint64_t cursor_unsigned(struct cursor *cursor, size_t size)
{
    const uint8_t *at = cursor_take(cursor, size);

    return at ? load_unsigned(at, size, cursor->swapped) : 0;
}

static inline uint32_t cursor_u32(struct cursor *cursor)
{
    return (uint32_t)cursor_unsigned(cursor, 4);
}

static inline int32_t cursor_s32(struct cursor *cursor)
{
    return (int32_t)cursor_u32(cursor);
}

static inline uint64_t cursor_u64(struct cursor *cursor)
{
    return cursor_unsigned(cursor, 8);
}

/* Text that ends with a zero byte. */
static inline const char *cursor_text(struct cursor *cursor)
{
    size_t length = cursor->left ? strnlen((const char *)cursor->at, cursor->left) : 0;

    return (const char *)cursor_take(cursor, (uint64_t)length + 1);
}

#endif
