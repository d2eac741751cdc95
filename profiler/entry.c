/* The library's entry point and its COM objects. Each callback only forwards. */
#include <lttng/ust-thread.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "profiler/clr/abi.h"
#include "profiler/counters/threads.h"
#include "profiler/inspect/names.h"
#include "profiler/inspect/stacks.h"
#include "profiler/inspect/survivors.h"
#include "profiler/lifecycle.h"
#include "profiler/runtime_events.h"
#include "profiler/trace/pauses.h"
#include "profiler/trace/ranges.h"
#include "profiler/trace/thread_names.h"
#include "tp/launch.h"

/* Lives as long as the library, so its references need no count. */
struct instance {
    const com_method *methods;
    enum profiler_slot slot;
};

static com_method callback_methods[CALLBACK_SLOTS];
static struct instance profilers[] = {
    [PROFILER_MAIN] = {callback_methods, PROFILER_MAIN},
    [PROFILER_NOTIFICATION] = {callback_methods, PROFILER_NOTIFICATION},
    [PROFILER_PLACEHOLDER] = {callback_methods, PROFILER_PLACEHOLDER},
};

static bool guid_is(const struct guid *id, const char *expected)
{
    const uint8_t *rest = id->rest;
    char text[sizeof IID_UNKNOWN];

    snprintf(text, sizeof text, "{%08X-%04X-%04X-%02X%02X-%02X%02X%02X%02X%02X%02X}", id->first, id->second,
             id->third, rest[0], rest[1], rest[2], rest[3], rest[4], rest[5], rest[6], rest[7]);
    return strcmp(text, expected) == 0;
}

static hresult offer(struct instance *self, bool implemented, void **object)
{
    *object = implemented ? self : NULL;
    return implemented ? S_OK : E_NOINTERFACE;
}

static uint32_t keep_alive(void)
{
    return 1;
}

static hresult ignore(void)
{
    return S_OK;
}

/* Failing ObjectReferences ends a walk of the whole heap, should one begin. */
static hresult refuse(void)
{
    return E_FAIL;
}

static hresult query_profiler(struct instance *self, const struct guid *id, void **object)
{
    return offer(self,
                 guid_is(id, IID_UNKNOWN) || guid_is(id, IID_CALLBACK_2) || guid_is(id, IID_CALLBACK_11),
                 object);
}

static hresult load_as_notification_only(struct instance *self, int32_t *answer)
{
    *answer = self->slot != PROFILER_MAIN;
    return S_OK;
}

static hresult initialize(struct instance *self, struct com_object *info)
{
    const char *options = getenv(PROFILER_OPTIONS_VARIABLE);

    return lifecycle_start(info, self->slot, LOADED_AT_START, options, options ? strlen(options) : 0);
}

static hresult initialize_for_attach(struct instance *self, struct com_object *info, const char *data,
                                     uint32_t size)
{
    return lifecycle_start(info, self->slot, LOADED_BY_ATTACH, data, size);
}

/* Defines the callback on_NAME, which makes one call and succeeds. */
#define FORWARD(name, call, ...)                                                           \
    static hresult on_##name(struct instance *self __attribute__((unused)), ##__VA_ARGS__) \
    {                                                                                      \
        call;                                                                              \
        return S_OK;                                                                       \
    }

FORWARD(assembly_load_started, lifecycle_assembly_loading())
FORWARD(module_unload_started, names_forget())
FORWARD(attach_complete, lifecycle_runtime_ready())
FORWARD(detach_succeeded, lifecycle_detached())
FORWARD(shutdown, lifecycle_shut_down())
FORWARD(suspend_started, (pauses_suspend_started(reason), stacks_suspend_started()), uint32_t reason)
FORWARD(suspend_finished, (stacks_suspend_finished(), pauses_suspend_finished()))
FORWARD(suspend_aborted, (stacks_suspension_over(), pauses_suspend_aborted()))
FORWARD(resume_started, pauses_resume_started())
FORWARD(resume_finished, (survivors_tell(), stacks_suspension_over(), pauses_resume_finished()))
FORWARD(thread_suspended, (pauses_thread_suspended(thread), stacks_thread_suspended()), uintptr_t thread)
FORWARD(thread_resumed, (stacks_thread_resumed(), pauses_thread_resumed()))
FORWARD(thread_name_changed, thread_names_set(thread, name, length), uintptr_t thread, uint32_t length,
        const char16_t *name)
FORWARD(thread_destroyed, thread_names_set(thread, NULL, 0), uintptr_t thread)

/* A thread's first tracepoint can come inside a signal handler, so LTTng allocates for it here. */
FORWARD(thread_assigned, (lttng_ust_init_thread(), threads_note_new()))

FORWARD(event_delivered, runtime_events_deliver(provider, id, version, payload, size), uintptr_t provider,
        uint32_t id, uint32_t version, uint32_t metadata_size __attribute__((unused)),
        const void *metadata __attribute__((unused)), uint32_t size, const uint8_t *payload)

/* Both fail, which makes the runtime skip the legacy callback for the same ranges. */
static hresult on_moved_2(struct instance *self __attribute__((unused)), uint32_t count,
                          const uintptr_t *old_starts, const uintptr_t *new_starts, const size_t *lengths)
{
    ranges_from_arrays(RANGE_MOVED, count, old_starts, new_starts, lengths);
    return E_FAIL;
}

static hresult on_surviving_2(struct instance *self __attribute__((unused)), uint32_t count,
                              const uintptr_t *starts, const size_t *lengths)
{
    ranges_from_arrays(RANGE_SURVIVING, count, starts, starts, lengths);
    return E_FAIL;
}

FORWARD(moved, ranges_from_legacy_arrays(RANGE_MOVED, count, old_starts, new_starts, lengths), uint32_t count,
        const uintptr_t *old_starts, const uintptr_t *new_starts, const uint32_t *lengths)
FORWARD(surviving, ranges_from_legacy_arrays(RANGE_SURVIVING, count, starts, starts, lengths), uint32_t count,
        const uintptr_t *starts, const uint32_t *lengths)

static com_method callback_methods[CALLBACK_SLOTS] = {
    [SLOT_QUERY_INTERFACE] = (com_method)query_profiler,
    [SLOT_ADD_REF] = (com_method)keep_alive,
    [SLOT_RELEASE] = (com_method)keep_alive,
    [SLOT_INITIALIZE] = (com_method)initialize,
    [SLOT_SHUTDOWN] = (com_method)on_shutdown,
    [SLOT_ASSEMBLY_LOAD_STARTED] = (com_method)on_assembly_load_started,
    [SLOT_MODULE_UNLOAD_STARTED] = (com_method)on_module_unload_started,
    [SLOT_THREAD_DESTROYED] = (com_method)on_thread_destroyed,
    [SLOT_THREAD_ASSIGNED_TO_OS_THREAD] = (com_method)on_thread_assigned,
    [SLOT_RUNTIME_SUSPEND_STARTED] = (com_method)on_suspend_started,
    [SLOT_RUNTIME_SUSPEND_FINISHED] = (com_method)on_suspend_finished,
    [SLOT_RUNTIME_SUSPEND_ABORTED] = (com_method)on_suspend_aborted,
    [SLOT_RUNTIME_RESUME_STARTED] = (com_method)on_resume_started,
    [SLOT_RUNTIME_RESUME_FINISHED] = (com_method)on_resume_finished,
    [SLOT_RUNTIME_THREAD_SUSPENDED] = (com_method)on_thread_suspended,
    [SLOT_RUNTIME_THREAD_RESUMED] = (com_method)on_thread_resumed,
    [SLOT_MOVED_REFERENCES] = (com_method)on_moved,
    [SLOT_OBJECT_REFERENCES] = (com_method)refuse,
    [SLOT_THREAD_NAME_CHANGED] = (com_method)on_thread_name_changed,
    [SLOT_SURVIVING_REFERENCES] = (com_method)on_surviving,
    [SLOT_INITIALIZE_FOR_ATTACH] = (com_method)initialize_for_attach,
    [SLOT_PROFILER_ATTACH_COMPLETE] = (com_method)on_attach_complete,
    [SLOT_PROFILER_DETACH_SUCCEEDED] = (com_method)on_detach_succeeded,
    [SLOT_MOVED_REFERENCES_2] = (com_method)on_moved_2,
    [SLOT_SURVIVING_REFERENCES_2] = (com_method)on_surviving_2,
    [SLOT_EVENT_PIPE_EVENT_DELIVERED] = (com_method)on_event_delivered,
    [SLOT_LOAD_AS_NOTIFICATION_ONLY] = (com_method)load_as_notification_only,
};

static void ignore_other_callbacks(void)
{
    for (size_t slot = 0; slot < CALLBACK_SLOTS; slot++)
        if (!callback_methods[slot])
            callback_methods[slot] = (com_method)ignore;
}

static hresult query_factory(struct instance *self, const struct guid *id, void **object)
{
    return offer(self, guid_is(id, IID_UNKNOWN) || guid_is(id, IID_CLASS_FACTORY), object);
}

static hresult create_instance(struct instance *self, void *outer __attribute__((unused)),
                               const struct guid *id, void **object)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, ignore_other_callbacks);
    return query_profiler(&profilers[self->slot], id, object);
}

static const com_method factory_methods[FACTORY_SLOTS] = {
    [SLOT_QUERY_INTERFACE] = (com_method)query_factory,
    [SLOT_ADD_REF] = (com_method)keep_alive,
    [SLOT_RELEASE] = (com_method)keep_alive,
    [SLOT_CREATE_INSTANCE] = (com_method)create_instance,
    [SLOT_LOCK_SERVER] = (com_method)ignore,
};

__attribute__((visibility("default"))) hresult
DllGetClassObject(const struct guid *class_id, const struct guid *interface_id, void **object)
{
    static struct instance factories[] = {
        {factory_methods, PROFILER_MAIN},
        {factory_methods, PROFILER_NOTIFICATION},
        {factory_methods, PROFILER_PLACEHOLDER},
    };
    static const char *const class_ids[] = {
        [PROFILER_MAIN] = PROFILER_MAIN_CLSID,
        [PROFILER_NOTIFICATION] = PROFILER_NOTIFICATION_CLSID,
        [PROFILER_PLACEHOLDER] = PROFILER_PLACEHOLDER_CLSID,
    };

    for (size_t i = 0; i < sizeof factories / sizeof *factories; i++)
        if (guid_is(class_id, class_ids[factories[i].slot]))
            return query_factory(&factories[i], interface_id, object);
    *object = NULL;
    return CLASS_E_CLASSNOTAVAILABLE;
}
