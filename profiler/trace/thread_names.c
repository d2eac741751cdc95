#include "profiler/trace/thread_names.h"

#include <stdatomic.h>
#include <string.h>

#include "profiler/base/numbers.h"
#include "profiler/base/system.h"
#include "profiler/base/utf16.h"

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
    unsigned hash = (unsigned)spread(thread, TABLE_BITS);

    for (unsigned probe = 0; probe < PROBES; probe++) {
        unsigned place = (hash + probe) % TABLE_SIZE;
        if (threads[place] == occupant)
            return (int)place;
    }
    return -1;
}

static void to_utf8(const char16_t *text, uint32_t length, char out[THREAD_NAME_SIZE])
{
    size_t used = 0;

    for (const char16_t *end = text + length; text < end;) {
        char bytes[UTF8_MAX_BYTES];
        size_t size = utf16_take_as_utf8(&text, end, bytes);
        if (used + size >= THREAD_NAME_SIZE)
            return;
        memcpy(out + used, bytes, size);
        used += size;
    }
}

static void store(struct name *name, const char16_t *text, uint32_t length)
{
    uint64_t words[NAME_WORDS] = {0};

    to_utf8(text, length, (char *)words);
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
        this_thread_comm(name);
}
