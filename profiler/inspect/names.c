#include "profiler/inspect/names.h"

#include <stdatomic.h>
#include <string.h>

#include "profiler/base/numbers.h"
#include "profiler/inspect/inspect.h"
#include "profiler/inspect/spelling.h"

#define ENTRY_BITS 12
#define ENTRIES (1U << ENTRY_BITS)
#define WAYS 4

enum kind {
    KIND_TYPE,
    KIND_METHOD,
};

/* Only the thread that has set `busy` may change an entry, or trust it. */
struct entry {
    atomic_bool busy;
    atomic_bool owed; /* It was used after its name was last written. */
    _Atomic uint32_t era;
    _Atomic uintptr_t subject;
    enum kind kind;
    uint32_t text; /* 1 + its place in `texts`, or 0. */
    uint64_t id;
};

static struct entry entries[ENTRIES];

/* Handed out in order, so that only as many pages are touched as there are names. */
static char texts[ENTRIES][NAME_SIZE];
static _Atomic uint32_t texts_used;

static _Atomic uint32_t current_era = 1;
static pthread_mutex_t unloading = PTHREAD_MUTEX_INITIALIZER;

/* FNV-1a, in the 63 bits that any reader can hold. */
static uint64_t hash_of(const char *name)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);

    for (; *name; name++)
        hash = (hash ^ (uint8_t)*name) * UINT64_C(0x100000001B3);
    return hash >> 1 | 1;
}

static uint64_t resolve(enum kind kind, uintptr_t subject, char name[NAME_SIZE])
{
    return (kind == KIND_TYPE ? spell_type : spell_method)(subject, name) ? hash_of(name) : 0;
}

static void tell(enum kind kind, uint64_t id, const char *name)
{
    if (id && kind == KIND_TYPE)
        INSPECT_EMIT(type_name, id, name);
    else if (id)
        INSPECT_EMIT(method_name, id, name);
}

static void tell_entry(struct entry *entry)
{
    entry->owed = false;
    tell(entry->kind, entry->id, texts[entry->text - 1]);
}

/* The subject's own entry, or else the one to give it. */
static struct entry *choose_entry(uintptr_t subject, uint32_t era)
{
    size_t first = spread(subject, ENTRY_BITS) & ~(size_t)(WAYS - 1);
    struct entry *chosen = &entries[spread(subject, ENTRY_BITS)];

    for (struct entry *entry = &entries[first]; entry < &entries[first + WAYS]; entry++) {
        if (entry->subject == subject)
            return entry;
        if (entry->era != era && (chosen->era == era || entry->era > chosen->era))
            chosen = entry;
    }
    return chosen;
}

static uint64_t name_once(enum kind kind, uintptr_t subject)
{
    char name[NAME_SIZE];
    uint64_t id = resolve(kind, subject, name);

    tell(kind, id, name);
    return id;
}

static uint64_t name(enum kind kind, uintptr_t subject, enum telling telling)
{
    uint32_t era = current_era;
    struct entry *entry = choose_entry(subject, era);

    if (atomic_exchange(&entry->busy, true))
        return name_once(kind, subject);
    if (entry->subject != subject || entry->era != era || entry->kind != kind) {
        if (entry->owed)
            tell_entry(entry);
        if (!entry->text)
            entry->text = ++texts_used;
        entry->subject = subject;
        entry->era = era;
        entry->kind = kind;
        entry->id = resolve(kind, subject, texts[entry->text - 1]);
        telling = TELL_NOW;
    }
    if (telling == TELL_NOW)
        tell_entry(entry);
    else
        entry->owed = true;

    uint64_t id = entry->id;
    entry->busy = false;
    return id;
}

uint64_t names_of_type(uintptr_t class, enum telling telling)
{
    return class ? name(KIND_TYPE, class, telling) : 0;
}

uint64_t names_of_method(uintptr_t function, enum telling telling)
{
    return name(KIND_METHOD, function, telling);
}

void names_flush(void)
{
    for (struct entry *entry = entries; entry < entries + ENTRIES; entry++) {
        if (!entry->owed || atomic_exchange(&entry->busy, true))
            continue;
        tell_entry(entry);
        entry->busy = false;
    }
}

uint32_t names_era(void)
{
    return current_era;
}

void names_forget(void)
{
    pthread_mutex_lock(&unloading);
    if (++current_era == 0)
        current_era = 1;
    pthread_mutex_unlock(&unloading);
}

bool names_hold(uint32_t era)
{
    if (pthread_mutex_trylock(&unloading) != 0)
        return false;
    if (era == current_era)
        return true;
    names_release();
    return false;
}

void names_release(void)
{
    pthread_mutex_unlock(&unloading);
}
