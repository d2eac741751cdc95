/* The part of CoreCLR's profiling interface (corprof.idl) that is used here, as C sees it. */
#ifndef PAUSETRACE_PROFILER_CLR_ABI_H
#define PAUSETRACE_PROFILER_CLR_ABI_H

#include <stdint.h>
#include <uchar.h>

typedef int32_t hresult;

#define S_OK ((hresult)0)
#define E_NOINTERFACE ((hresult)0x80004002)
#define E_FAIL ((hresult)0x80004005)
#define CLASS_E_CLASSNOTAVAILABLE ((hresult)0x80040111)
#define CORPROF_E_NOT_MANAGED_THREAD ((hresult)0x80131355)
#define CORPROF_E_PROFILER_CANCEL_ACTIVATION ((hresult)0x80131375)

struct guid {
    uint32_t first;
    uint16_t second;
    uint16_t third;
    uint8_t rest[8];
};

/* A COM object begins with its table of methods, each of which takes the object first. */
typedef void (*com_method)(void);
struct com_object {
    const com_method *methods;
};

/* A method that returns an hresult, given the types of its arguments after the object. */
#define METHOD(object, slot, ...) ((hresult(*)(struct com_object *, __VA_ARGS__))(object)->methods[slot])

#define IID_UNKNOWN "{00000000-0000-0000-C000-000000000046}"
#define IID_CLASS_FACTORY "{00000001-0000-0000-C000-000000000046}"
#define IID_CALLBACK_2 "{8A8CC829-CCF2-49FE-BBAE-0F022228071A}"
#define IID_CALLBACK_11 "{42350846-AAED-47F7-B128-FD0C98881CDE}"

enum unknown_slot {
    SLOT_QUERY_INTERFACE = 0,
    SLOT_ADD_REF = 1,
    SLOT_RELEASE = 2,
};

enum factory_slot {
    SLOT_CREATE_INSTANCE = 3,
    SLOT_LOCK_SERVER = 4,
    FACTORY_SLOTS = 5,
};

/* ICorProfilerCallback11, which .NET 6 introduced. */
enum callback_slot {
    SLOT_INITIALIZE = 3,
    SLOT_SHUTDOWN = 4,
    SLOT_ASSEMBLY_LOAD_STARTED = 9,
    SLOT_MODULE_UNLOAD_STARTED = 15,
    SLOT_THREAD_DESTROYED = 30,
    SLOT_THREAD_ASSIGNED_TO_OS_THREAD = 31,
    SLOT_RUNTIME_SUSPEND_STARTED = 42,
    SLOT_RUNTIME_SUSPEND_FINISHED = 43,
    SLOT_RUNTIME_SUSPEND_ABORTED = 44,
    SLOT_RUNTIME_RESUME_STARTED = 45,
    SLOT_RUNTIME_RESUME_FINISHED = 46,
    SLOT_RUNTIME_THREAD_SUSPENDED = 47,
    SLOT_RUNTIME_THREAD_RESUMED = 48,
    SLOT_MOVED_REFERENCES = 49,
    SLOT_OBJECT_REFERENCES = 52,
    SLOT_THREAD_NAME_CHANGED = 72,
    SLOT_SURVIVING_REFERENCES = 74,
    SLOT_INITIALIZE_FOR_ATTACH = 80,
    SLOT_PROFILER_ATTACH_COMPLETE = 81,
    SLOT_PROFILER_DETACH_SUCCEEDED = 82,
    SLOT_MOVED_REFERENCES_2 = 87,
    SLOT_SURVIVING_REFERENCES_2 = 88,
    SLOT_EVENT_PIPE_EVENT_DELIVERED = 95,
    SLOT_LOAD_AS_NOTIFICATION_ONLY = 97,
    CALLBACK_SLOTS = 98,
};

/* ICorProfilerInfo12. */
enum info_slot {
    SLOT_GET_CURRENT_THREAD_ID = 13,
    SLOT_GET_GENERATION_BOUNDS = 54,
    SLOT_REQUEST_PROFILER_DETACH = 58,
    SLOT_GET_RUNTIME_INFORMATION = 67,
    SLOT_INITIALIZE_CURRENT_THREAD = 72,
    SLOT_SET_EVENT_MASK_2 = 82,
    SLOT_EVENT_PIPE_START_SESSION = 101,
    SLOT_EVENT_PIPE_STOP_SESSION = 103,
    SLOT_EVENT_PIPE_GET_PROVIDER_INFO = 105,
};

/* The event mask, with COR_PRF_HIGH_MONITOR in the high half. */
#define MONITOR_MODULE_LOADS UINT64_C(0x4)
#define MONITOR_ASSEMBLY_LOADS UINT64_C(0x8)
#define MONITOR_GC UINT64_C(0x80)
#define MONITOR_THREADS UINT64_C(0x200)
#define MONITOR_SUSPENDS UINT64_C(0x10000)
#define ENABLE_STACK_SNAPSHOT UINT64_C(0x10000000)
#define MONITOR_BASIC_GC (UINT64_C(0x10) << 32)
#define MONITOR_EVENT_PIPE (UINT64_C(0x80) << 32)

struct generation_bounds {
    int32_t generation;
    uintptr_t start;
    uintptr_t used_bytes;
    uintptr_t reserved_bytes;
};

struct provider_config {
    const char16_t *name;
    uint64_t keywords;
    uint32_t level;
    const char16_t *filter;
};

#define RUNTIME_PROVIDER u"Microsoft-Windows-DotNETRuntime"
#define PRIVATE_PROVIDER u"Microsoft-Windows-DotNETRuntimePrivate"
#define KEYWORD_GC UINT64_C(0x1)
#define KEYWORD_RANGES UINT64_C(0x400000)

enum event_level {
    LEVEL_CRITICAL = 1,
    LEVEL_INFORMATIONAL = 4,
    LEVEL_VERBOSE = 5,
};

enum event_id {
    EVENT_GC_START = 1,
    EVENT_GC_END = 2,
    EVENT_HEAP_STATS = 4,
    EVENT_ALLOCATION_TICK = 10,
    EVENT_SURVIVING_RANGES = 21,
    EVENT_MOVED_RANGES = 22,
    EVENT_GENERATION_RANGE = 23,
    EVENT_PIN = 33,
    EVENT_TRIGGERED = 35,
    EVENT_MARK = 202,
    EVENT_JOIN = 203,
    EVENT_PER_HEAP_HISTORY = 204,
    EVENT_GLOBAL_HEAP_HISTORY = 205,
};

/* The private provider's ids collide with the public one's. Both events begin with a 32-bit reason. */
enum private_event_id {
    EVENT_ALLOCATION_WAIT_BEGIN = 23,
    EVENT_ALLOCATION_WAIT_END = 24,
};

/* The Reason of GCStart and GCTriggered. */
enum gc_start_reason {
    REASON_SMALL_ALLOCATION = 0,
    REASON_INDUCED = 1, /* Also for a GC that the keyword GCHeapCollect forces. */
    REASON_OUT_OF_SMALL_SPACE = 5,
};

/* The leading fields of those events' payloads (ClrEtwAll.man). Later versions only add to the end. */
struct __attribute__((packed)) gc_start_payload {
    uint32_t number;
    uint32_t generation;
    uint32_t reason;
    uint32_t kind;
};

struct __attribute__((packed)) gc_end_payload {
    uint32_t number;
    uint32_t generation;
};

/* `count` entries of pointer-sized words follow: start and length, or old start, new start and length. */
struct __attribute__((packed)) ranges_payload {
    uint32_t index;
    uint32_t count;
    uint16_t instance;
};

struct __attribute__((packed)) generation_range_payload {
    uint8_t generation;
    uintptr_t start;
    uint64_t used_bytes;
};

struct __attribute__((packed)) join_payload {
    int32_t heap;
    uint32_t end;
    uint32_t role;
    uint16_t instance;
    int32_t id;
};

/* The type's name follows in UTF-16, with a NUL, and then a struct allocation_tick_tail. */
struct __attribute__((packed)) allocation_tick_payload {
    uint32_t short_bytes;
    uint32_t kind; /* 0 for the small object heap, 1 for the large and 2 for the pinned. */
    uint16_t instance;
    uint64_t bytes;
    uintptr_t class;
};

struct __attribute__((packed)) allocation_tick_tail {
    uint32_t heap;
    uintptr_t object;
};

struct __attribute__((packed)) pin_payload {
    uintptr_t handle;
    uintptr_t object;
    uint64_t size;
};

hresult DllGetClassObject(const struct guid *class_id, const struct guid *interface_id, void **object);

#endif
