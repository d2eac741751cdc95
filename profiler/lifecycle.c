#include "profiler/lifecycle.h"

#include "profiler/clr/gc_settings.h"
#include "profiler/clr/runtime.h"
#include "profiler/counters/cgroup.h"
#include "profiler/counters/threads.h"
#include "profiler/emit/emit.h"
#include "profiler/inspect/inspect.h"
#include "profiler/sources/budget.h"
#include "profiler/sources/callbacks.h"
#include "profiler/sources/sessions.h"
#include "profiler/trace/collections.h"
#include "profiler/trace/pauses.h"
#include "profiler/trace/thread_names.h"
#include "tp/launch.h"

#define TICK_NS (250 * NS_PER_MS)
#define TICKS_PER_QUOTA_CHECK 4
#define UNHEARD_TICKS_TO_DETACH 2

static _Atomic enum phase {
    PHASE_UNLOADED,
    PHASE_STARTING, /* Loaded, but the runtime is not ready. */
    PHASE_WORKING,
    PHASE_DETACHING,
    PHASE_SHUT_DOWN,
} phase;

static struct options options;
static enum profiler_slot own_slot;
static bool attached;
static bool left_main_slot; /* Ever, in this process. */
static atomic_uint assemblies;
static pthread_t upkeep_thread;
static bool has_upkeep_thread;
static sem_t leaving; /* Posted when the profiler has detached, or the process ends. */

static bool advance(enum phase from, enum phase to)
{
    return atomic_compare_exchange_strong(&phase, &from, to);
}

static bool claims_callbacks(void)
{
    return options.ranges == RANGES_CALLBACKS && own_slot == PROFILER_MAIN;
}

static bool open_first_session(void)
{
    return sessions_init(options.ranges != RANGES_EVENTS);
}

/* Where it can, an attach leaves its requests until it is complete, since the runtime may never call back. */
static hresult set_up(struct com_object *info)
{
    hresult result = runtime_connect(info);
    if (result != S_OK)
        return result;

    process_init(&options);
    inspect_init(&options);
    budget_init(&options);
    thread_names_init();
    collections_init();
    pauses_init();
    assemblies = 0;
    sem_init(&leaving, 0, 0);
    if (attached && !claims_callbacks())
        return S_OK;

    result = callbacks_init(claims_callbacks());
    if (result != S_OK)
        return result;
    if (!attached)
        return open_first_session() ? S_OK : E_FAIL;
    /* Before the profiler is active, so that the application never meets MONITOR_GC's walks. */
    return callbacks_settle(true) ? S_OK : E_FAIL;
}

static hresult admit(enum profiler_slot slot, enum loading loading)
{
    if (loading == LOADED_AT_START)
        return phase == PHASE_UNLOADED ? S_OK : CORPROF_E_PROFILER_CANCEL_ACTIVATION;
    if (phase == PHASE_DETACHING)
        return (hresult)PROFILER_E_DETACHING;
    /* Attaches come one at a time, so one that is still not complete was never called back. */
    if (phase != PHASE_UNLOADED && !(phase == PHASE_STARTING && attached))
        return (hresult)PROFILER_E_ACTIVE;
    return left_main_slot && slot != PROFILER_MAIN ? (hresult)PROFILER_E_USE_MAIN : S_OK;
}

hresult lifecycle_start(struct com_object *info, enum profiler_slot slot, enum loading loading,
                        const char *option_text, size_t option_size)
{
    if (slot == PROFILER_PLACEHOLDER)
        return S_OK;
    hresult result = admit(slot, loading);
    if (result == S_OK) {
        options = options_parse(option_text, option_size);
        own_slot = slot;
        attached = loading == LOADED_BY_ATTACH;
        phase = PHASE_STARTING;
        result = set_up(info);
        if (result != S_OK)
            phase = PHASE_UNLOADED;
    }
    if (result != S_OK && slot == PROFILER_MAIN)
        left_main_slot = true;
    return result;
}

static void choose_source(void)
{
    bool claimed = claims_callbacks();
    bool may_try = options.ranges == RANGES_AUTO && own_slot == PROFILER_MAIN && !attached;
    bool by_callbacks = (attached && claimed) || callbacks_settle(claimed || may_try);
    int8_t background = gc_settings_background();

    if (by_callbacks) {
        gc_mode.background = 0;
        gc_mode.background_forced_off = claimed ? background : (int8_t)0;
        gc_mode.range_source = TP_RANGES_CALLBACKS;
    } else {
        gc_mode.background = may_try ? (int8_t)1 : background;
        gc_mode.range_source = options.ranges == RANGES_OFF ? TP_RANGES_OFF : TP_RANGES_EVENTS;
    }
}

/* Returns false if it is time to leave. */
static bool wait_for_tick(void)
{
    return !wait_until(&leaving, clock_ns(CLOCK_MONOTONIC) + TICK_NS);
}

static void detach(void)
{
    sessions_close_costly();
    while (!callbacks_finish())
        if (!wait_for_tick())
            return;
    sessions_finish();
    if (phase == PHASE_DETACHING)
        runtime_request_detach();
}

static void *keep_up(void *unused __attribute__((unused)))
{
    unsigned unheard_ticks = 0;

    for (unsigned tick = 1; wait_for_tick(); tick++) {
        if (phase != PHASE_WORKING)
            continue;
        if (attached)
            unheard_ticks = ENABLED(suspend_begin) && process_announce() ? 0 : unheard_ticks + 1;
        if (unheard_ticks >= UNHEARD_TICKS_TO_DETACH && advance(PHASE_WORKING, PHASE_DETACHING)) {
            detach();
            continue;
        }
        inspect_tick();
        /* Beside a listener each change costs a GC, so one that is about to leave makes none. */
        if (!unheard_ticks)
            sessions_adjust();
        if (tick % TICKS_PER_QUOTA_CHECK == 0 && ENABLED(cgroup_counters))
            cgroup_refresh();
    }
    return NULL;
}

void lifecycle_runtime_ready(void)
{
    if (!advance(PHASE_STARTING, PHASE_WORKING))
        return;
    choose_source();
    process_read_gc_settings();
    if (attached)
        open_first_session();
    if (threads_find_collectors())
        gc_mode.server = 1;
    cgroup_refresh();
    sessions_adjust();
    process_announce();
    has_upkeep_thread = start_thread(&upkeep_thread, "pausetrace", keep_up, NULL);
    if (!has_upkeep_thread && attached && advance(PHASE_WORKING, PHASE_DETACHING))
        detach();
}

void lifecycle_assembly_loading(void)
{
    if (!attached && ++assemblies == 2)
        lifecycle_runtime_ready();
}

void lifecycle_detached(void)
{
    left_main_slot |= own_slot == PROFILER_MAIN;
    threads_finish();
    cgroup_finish();
    sem_post(&leaving);
    if (has_upkeep_thread)
        pthread_join(upkeep_thread, NULL);
    advance(PHASE_DETACHING, PHASE_UNLOADED);
}

void lifecycle_shut_down(void)
{
    sessions_freeze();
    phase = PHASE_SHUT_DOWN;
    sem_post(&leaving);
}
