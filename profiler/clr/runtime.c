#include "profiler/clr/runtime.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

/* The shortest that the runtime accepts. */
#define DETACH_POLL_MS 300

static const struct guid info_12 = {
    0x27B24CCD, 0x1CB1, 0x47C5, {0x96, 0xEE, 0x98, 0x19, 0x0D, 0xC3, 0x09, 0x59}};

static struct com_object *info; /* Borrowed: the runtime keeps it until the profiler is unloaded. */
static atomic_uintptr_t providers[PROVIDER_OTHER];

hresult runtime_connect(struct com_object *unknown)
{
    return METHOD(unknown, SLOT_QUERY_INTERFACE, const struct guid *, struct com_object **)(unknown, &info_12,
                                                                                            &info);
}

struct com_object *runtime_info(void)
{
    return info;
}

hresult runtime_set_event_mask(uint64_t mask)
{
    return METHOD(info, SLOT_SET_EVENT_MASK_2, uint32_t, uint32_t)(info, (uint32_t)mask,
                                                                   (uint32_t)(mask >> 32));
}

void runtime_version(char *text, size_t size)
{
    uint16_t major;
    uint16_t minor;
    uint16_t patch;

    text[0] = '\0';
    if (METHOD(info, SLOT_GET_RUNTIME_INFORMATION, void *, void *, uint16_t *, uint16_t *, uint16_t *, void *,
               uint32_t, void *,
               void *)(info, NULL, NULL, &major, &minor, &patch, NULL, 0, NULL, NULL) == S_OK)
        snprintf(text, size, "%u.%u.%u", major, minor, patch);
}

bool runtime_knows_this_thread(void)
{
    uintptr_t thread;

    return METHOD(info, SLOT_GET_CURRENT_THREAD_ID, uintptr_t *)(info, &thread) !=
           CORPROF_E_NOT_MANAGED_THREAD;
}

void runtime_adopt_this_thread(void)
{
    ((hresult(*)(struct com_object *))info->methods[SLOT_INITIALIZE_CURRENT_THREAD])(info);
}

size_t runtime_generation_bounds(struct generation_bounds *bounds, uint32_t capacity)
{
    uint32_t count = 0;
    hresult result = METHOD(info, SLOT_GET_GENERATION_BOUNDS, uint32_t, uint32_t *,
                            struct generation_bounds *)(info, capacity, &count, bounds);

    return result == S_OK && count <= capacity ? count : 0;
}

uint64_t runtime_start_session(uint64_t keywords, enum event_level level, uint64_t private_keywords)
{
    struct provider_config configs[] = {
        {.name = RUNTIME_PROVIDER, .keywords = keywords, .level = level},
        {.name = PRIVATE_PROVIDER, .keywords = private_keywords, .level = level},
    };
    uint64_t session = 0;
    int32_t rundown = 0;
    hresult result = METHOD(info, SLOT_EVENT_PIPE_START_SESSION, uint32_t, struct provider_config *, int32_t,
                            uint64_t *)(info, private_keywords ? 2 : 1, configs, rundown, &session);

    return result == S_OK ? session : 0;
}

void runtime_stop_session(uint64_t session)
{
    METHOD(info, SLOT_EVENT_PIPE_STOP_SESSION, uint64_t)(info, session);
}

enum provider runtime_provider_of(uintptr_t handle)
{
    for (enum provider provider = PROVIDER_PUBLIC; provider < PROVIDER_OTHER; provider++)
        if (handle == atomic_load_explicit(&providers[provider], memory_order_relaxed))
            return provider;

    char16_t name[64] = {0};
    uint32_t length;
    if (METHOD(info, SLOT_EVENT_PIPE_GET_PROVIDER_INFO, uintptr_t, uint32_t, uint32_t *,
               char16_t *)(info, handle, sizeof name / sizeof *name, &length, name) != S_OK)
        return PROVIDER_OTHER;
    enum provider provider = memcmp(name, RUNTIME_PROVIDER, sizeof RUNTIME_PROVIDER) == 0   ? PROVIDER_PUBLIC
                             : memcmp(name, PRIVATE_PROVIDER, sizeof PRIVATE_PROVIDER) == 0 ? PROVIDER_PRIVATE
                                                                                            : PROVIDER_OTHER;
    if (provider != PROVIDER_OTHER)
        atomic_store_explicit(&providers[provider], handle, memory_order_relaxed);
    return provider;
}

hresult runtime_request_detach(void)
{
    return METHOD(info, SLOT_REQUEST_PROFILER_DETACH, uint32_t)(info, DETACH_POLL_MS);
}
