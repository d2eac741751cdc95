/*
 * A profiler for the main slot, in the manner of a monitoring agent: it counts the methods that are compiled,
 * and says so on stderr at the end. With RIVAL_DECLINES set it turns the process down, as agents do for those
 * that they are told to leave alone.
 */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "profiler/clr/abi.h"

#define SLOT_SET_EVENT_MASK 16
#define SLOT_JIT_COMPILATION_STARTED 23
#define MONITOR_JIT_COMPILATION 0x20

static com_method methods[CALLBACK_SLOTS];
static struct com_object profiler = {methods};
static atomic_uint compiled;

static hresult succeed(void)
{
    return S_OK;
}

static hresult query(struct com_object *self, const struct guid *id, void **object)
{
    *object = self;
    return S_OK;
}

static hresult initialize(struct com_object *self, struct com_object *info)
{
    if (getenv("RIVAL_DECLINES"))
        return CORPROF_E_PROFILER_CANCEL_ACTIVATION;
    return ((hresult(*)(void *, uint32_t))info->methods[SLOT_SET_EVENT_MASK])(info, MONITOR_JIT_COMPILATION);
}

static hresult count_compilation(void)
{
    compiled++;
    return S_OK;
}

static hresult shut_down(void)
{
    fprintf(stderr, "rival saw %u methods compiled\n", compiled);
    return S_OK;
}

static hresult create_instance(struct com_object *self, void *outer, const struct guid *id, void **object)
{
    for (int slot = 0; slot < CALLBACK_SLOTS; slot++)
        methods[slot] = (com_method)succeed;
    methods[SLOT_QUERY_INTERFACE] = (com_method)query;
    methods[SLOT_INITIALIZE] = (com_method)initialize;
    methods[SLOT_SHUTDOWN] = (com_method)shut_down;
    methods[SLOT_JIT_COMPILATION_STARTED] = (com_method)count_compilation;
    *object = &profiler;
    return S_OK;
}

__attribute__((visibility("default"))) hresult
DllGetClassObject(const struct guid *class_id, const struct guid *interface_id, void **object)
{
    static const com_method factory_methods[FACTORY_SLOTS] = {
        (com_method)query, (com_method)succeed, (com_method)succeed, (com_method)create_instance};
    static struct com_object factory = {factory_methods};

    *object = &factory;
    return S_OK;
}
