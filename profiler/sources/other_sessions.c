#include "profiler/sources/other_sessions.h"

#include <stdatomic.h>
#include <stddef.h>

#include "profiler/clr/abi.h"

#define KEYWORD_HEAP_COLLECT UINT64_C(0x800000)
#define EVERY_KEYWORD UINT64_C(0xFFFFFF)

/* The start of EventPipeProvider, in src/native/eventpipe/ep-provider.h. */
struct provider_head {
    uint64_t keywords;
    uint64_t sessions;
};

static const volatile struct provider_head *_Atomic provider; /* Borrowed: it lasts as long as the runtime. */
static atomic_int own_sessions;
static atomic_bool forced_unforeseen;

void other_sessions_init(void)
{
    own_sessions = 0;
    forced_unforeseen = false;
}

void other_sessions_note_provider(uintptr_t handle)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    provider = (const struct provider_head *)handle;
}

void other_sessions_note_own(int change)
{
    own_sessions += change;
}

/* The profiler always has the GC keyword on. A record that lacks it has another layout. */
static struct provider_head read_provider(void)
{
    const volatile struct provider_head *head = provider;

    if (!head || !(head->keywords & KEYWORD_GC))
        return (struct provider_head){0};
    return (struct provider_head){head->keywords, head->sessions};
}

/* A session's keywords stay in force after it has closed, but count for nothing at the next change. */
static bool others_have(uint64_t keywords)
{
    struct provider_head head = read_provider();

    return (head.keywords & keywords) == keywords && __builtin_popcountll(head.sessions) > own_sessions;
}

void other_sessions_note_forced_gc(void)
{
    if (!(read_provider().keywords & KEYWORD_HEAP_COLLECT))
        forced_unforeseen = true;
}

bool other_sessions_force_gcs(void)
{
    return forced_unforeseen || others_have(KEYWORD_HEAP_COLLECT);
}

bool other_sessions_take_ranges(void)
{
    return others_have(EVERY_KEYWORD);
}

uint64_t other_sessions_mask(void)
{
    return read_provider().sessions;
}
