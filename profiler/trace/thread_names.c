#include "profiler/trace/thread_names.h"

#include <stdatomic.h>
#include <string.h>
#include <sys/prctl.h>

#include "profiler/base/system.h"

#define TABLE_BITS 13
#define TABLE_SIZE (1U << TABLE_BITS)
#define PROBES 32
#define NAME_WORDS (THREAD_NAME_SIZE / sizeof(uint64_t))

/* A reader trusts what it copied only if `version` was even, and the same before and after. */
struct name {
    atomic_uint version;
    _Atomic uint64_t words[NAME_WORDS];
};

/* A thread is in one of the PROBES places from its hash on. 0 marks a free one. */
static atomic_uintptr_t threads[TABLE_SIZE];
static struct name names[TABLE_SIZE];
static pthread_mutex_t writing = PTHREAD_MUTEX_INITIALIZER;

void thread_names_init(void)
{
    for (size_t place = 0; place < TABLE_SIZE; place++)
        if (threads[place])
            threads[place] = 0;
}

/* The place among those of `thread` that holds `occupant`, or -1. */
static int find(uintptr_t thread, uintptr_t occupant)
{
    unsigned hash = (unsigned)(thread * UINT64_C(0x9E3779B97F4A7C15) >> (64 - TABLE_BITS));

    for (unsigned probe = 0; probe < PROBES; probe++) {
        unsigned place = (hash + probe) % TABLE_SIZE;
        if (threads[place] == occupant)
            return (int)place;
    }
    return -1;
}

static uint32_t take_character(const char16_t **text, const char16_t *end)
{
    uint32_t unit = *(*text)++;

    if (unit < 0xD800 || unit > 0xDFFF)
        return unit;
    if (unit > 0xDBFF || *text == end || **text < 0xDC00 || **text > 0xDFFF)
        return 0xFFFD;
    return 0x10000 + ((unit - 0xD800) << 10) + (*(*text)++ - 0xDC00U);
}

static void to_utf8(const char16_t *text, uint32_t length, uint8_t out[THREAD_NAME_SIZE])
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t used = 0;

    for (const char16_t *end = text + length; text < end;) {
        uint32_t character = take_character(&text, end);
        unsigned tail = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
        if (used + 1 + tail >= THREAD_NAME_SIZE)
            return;
        out[used++] = (uint8_t)(leads[tail] | character >> 6 * tail);
        while (tail--)
            out[used++] = (uint8_t)(0x80 | (character >> 6 * tail & 0x3F));
    }
}

static void store(struct name *name, const char16_t *text, uint32_t length)
{
    uint64_t words[NAME_WORDS] = {0};

    to_utf8(text, length, (uint8_t *)words);
    name->version++;
    for (size_t i = 0; i < NAME_WORDS; i++)
        name->words[i] = words[i];
    name->version++;
}

void thread_names_set(uintptr_t thread, const char16_t *name, uint32_t length)
{
    bool named = name && length;

    pthread_mutex_lock(&writing);
    int place = find(thread, thread);
    if (place < 0 && named)
        place = find(thread, 0);
    if (place >= 0) {
        if (named)
            store(&names[place], name, length);
        threads[place] = named ? thread : 0;
    }
    pthread_mutex_unlock(&writing);
}

static void load(const struct name *name, char out[THREAD_NAME_SIZE])
{
    uint64_t words[NAME_WORDS];
    unsigned version = name->version;

    for (size_t i = 0; i < NAME_WORDS; i++)
        words[i] = name->words[i];
    if (version % 2 == 0 && version == name->version)
        memcpy(out, words, sizeof words);
}

void thread_names_get(uintptr_t thread, char name[THREAD_NAME_SIZE])
{
    int place = find(thread, thread);

    name[0] = '\0';
    if (place >= 0)
        load(&names[place], name);
    if (!name[0])
        prctl(PR_GET_NAME, name);
}
