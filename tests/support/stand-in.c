/*
 * Stands in for CoreCLR: loads the profiler and calls its COM table as a script on stdin says. That reaches
 * what no real runtime does on demand, and runs under the sanitizers. The slots and layouts are written out
 * here from corprof.idl and ClrEtwAll.man, so that they check the profiler's own.
 *
 *   stand-in PROFILER <SCRIPT     a command and its arguments on each line: see `commands` below
 */
#include <dlfcn.h>
#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uchar.h>

#define MAX_WORDS 80
#define BATCH 512
#define MONITOR_GC 0x80

/* Every argument that is used here travels in an integer register or slot, so one signature serves. */
typedef int32_t (*method)(void *, uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t,
                          uintptr_t);
typedef void (*any_function)(void);

static void *library;
static void *profiler;
static char *words[MAX_WORDS]; /* The arguments of the current command, then NULL. */

static _Atomic uint32_t mask;
static _Atomic uint64_t sessions[64]; /* Their keywords, and the top bit while open. */
static pthread_mutex_t sessions_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t detach_requested;

/* The start of the runtime's record of its own provider, whose address is that provider's handle. */
static struct {
    _Atomic uint64_t keywords; /* In force. As in the runtime, closing a session leaves its own on. */
    _Atomic uint64_t sessions;
} own_provider;

static int32_t invoke(void *object, int slot, const uintptr_t a[7])
{
    return (*(method **)object)[slot](object, a[0], a[1], a[2], a[3], a[4], a[5], a[6]);
}
#define CALL(object, slot, ...) invoke(object, slot, (uintptr_t[7]){__VA_ARGS__})
#define AT(pointer) ((uintptr_t)(pointer))

static int32_t not_implemented(void)
{
    return (int32_t)0x80004001;
}

static int32_t query(void *self, const void *id, void **object)
{
    *object = self;
    return 0;
}

static int32_t set_event_mask(void *self, uint32_t low)
{
    mask = low;
    return 0;
}

/* With SERVER_GC set, the calling thread passes for one of Server GC's. */
static int32_t get_current_thread(void)
{
    return getenv("SERVER_GC") ? (int32_t)0x80131355 : not_implemented();
}

static int32_t request_detach(void)
{
    return sem_post(&detach_requested);
}

static void apply_keywords(void)
{
    uint64_t all = 0;

    for (size_t i = 0; i < 64; i++)
        all |= sessions[i];
    own_provider.keywords = all & INT64_MAX;
}

static int32_t start_session(void *self, uint32_t count, const uint64_t *config, int32_t rundown,
                             uint64_t *id)
{
    pthread_mutex_lock(&sessions_lock);
    for (*id = 1; sessions[*id];)
        ++*id;
    sessions[*id] = config[1] | UINT64_C(1) << 63;
    own_provider.sessions |= UINT64_C(1) << *id;
    apply_keywords();
    return pthread_mutex_unlock(&sessions_lock);
}

static int32_t stop_session(void *self, uint64_t id)
{
    pthread_mutex_lock(&sessions_lock);
    apply_keywords();
    sessions[id] = 0;
    own_provider.sessions &= ~(UINT64_C(1) << id);
    return pthread_mutex_unlock(&sessions_lock);
}

static int32_t get_provider_info(void *self, uintptr_t provider, uint32_t size, uint32_t *length,
                                 char16_t *name)
{
    static const char16_t names[2][40] = {u"Microsoft-DotNETCore-EventPipe",
                                          u"Microsoft-Windows-DotNETRuntime"};

    memcpy(name, names[provider == AT(&own_provider)], sizeof *names);
    return 0;
}

static any_function info_methods[108] = {
    [13] = (any_function)get_current_thread, [0] = (any_function)query,
    [58] = (any_function)request_detach,     [82] = (any_function)set_event_mask,
    [101] = (any_function)start_session,     [103] = (any_function)stop_session,
    [105] = (any_function)get_provider_info,
};
static any_function *info = info_methods;

static uint64_t number(int index)
{
    return words[index] ? strtoull(words[index], NULL, 0) : 0;
}

/* Creates an instance of class ...B30N, where N is the first argument. */
static void *create(void)
{
    static const uint32_t factory_id[] = {1, 0, 0xC0, 0x46000000};
    static const uint32_t callback_2_id[] = {0x8A8CC829, 0x49FECCF2, 0x020FAEBB, 0x1A072822};
    uint32_t class_id[] = {0x6B1F0A52, 0x4E7D93C4, 0x0C5D218A, 0x00B3497E | (uint32_t)number(0) << 24};
    int32_t (*get_class)(const void *, const void *, void **) = dlsym(library, "DllGetClassObject");
    void *factory;
    void *instance;

    if (get_class(class_id, factory_id, &factory) || CALL(factory, 3, 0, AT(callback_2_id), AT(&instance)))
        abort();
    return instance;
}

static bool accept(void *instance, int32_t result)
{
    if (result)
        printf("refused %08X\n", (uint32_t)result);
    else
        profiler = instance;
    return !result;
}

static void load(void)
{
    void *instance = create();

    if (accept(instance, CALL(instance, 3, AT(&info))))
        for (int assemblies = 0; assemblies < 2; assemblies++)
            CALL(profiler, 9, 0);
}

static void attach(void)
{
    void *instance = create();
    size_t size = strlen(words[1]);
    char *data = memcpy(malloc(size), words[1], size); /* NOLINT(bugprone-not-null-terminated-result) */

    if (accept(instance, CALL(instance, 80, AT(&info), AT(data), size)))
        CALL(profiler, 81, 0);
    free(data);
}

static void await_detach(void)
{
    sem_wait(&detach_requested);
    CALL(profiler, 82, 0);
}

static void callback(void)
{
    CALL(profiler, (int)number(0), number(1));
}

static void deliver(uintptr_t provider, uint32_t id, const void *payload, size_t size)
{
    void *exact = memcpy(malloc(size + !size), payload, size);

    CALL(profiler, 95, provider, id, 2, 0, 0, size, AT(exact));
    free(exact);
}

static void event(void)
{
    uint8_t payload[8 * MAX_WORDS];
    size_t size = 0;

    for (int i = 2; words[i]; i++) {
        char *width;
        uint64_t value = strtoull(words[i], &width, 0);
        size_t bytes = *width ? (size_t)(width[1] - '0') : 4;
        memcpy(payload + size, &value, bytes);
        size += bytes;
    }
    deliver(number(0) == 1 ? AT(&own_provider) : number(0), (uint32_t)number(1), payload, size);
}

/*
 * Calls the newer callback unless `legacy`, and then the legacy one unless that failed, as the runtime
 * does.
 */
static void report(bool moved, bool legacy, uint64_t count)
{
    uintptr_t old_starts[BATCH];
    uintptr_t new_starts[BATCH];
    size_t lengths[BATCH];
    uint32_t clamped[BATCH];

    for (uint64_t first = 0; first < count && (mask & MONITOR_GC); first += BATCH) {
        uint64_t n = count - first < BATCH ? count - first : BATCH;
        for (uint64_t i = 0; i < n; i++) {
            lengths[i] = number(3);
            clamped[i] = lengths[i] > UINT32_MAX ? UINT32_MAX : (uint32_t)lengths[i];
            old_starts[i] = number(1) + (first + i) * 2 * lengths[i];
            new_starts[i] = number(2) + (first + i) * lengths[i];
        }
        if (moved && (legacy || !CALL(profiler, 87, n, AT(old_starts), AT(new_starts), AT(lengths))))
            CALL(profiler, 49, n, AT(old_starts), AT(new_starts), AT(clamped));
        if (!moved && (legacy || !CALL(profiler, 88, n, AT(old_starts), AT(lengths))))
            CALL(profiler, 74, n, AT(old_starts), AT(clamped));
    }
}

static void ranges(void)
{
    report(strstr(words[0], "moved"), strstr(words[0], "legacy"), words[4] ? number(4) : 1);
}

static void name_thread(void)
{
    char16_t name[MAX_WORDS];
    uint32_t length = 0;

    for (; words[length + 1]; length++)
        name[length] = (char16_t)number((int)length + 1);
    CALL(profiler, 72, number(0), length, length ? AT(name) : 0);
}

static void *call_back_in_turn(void *name)
{
    if (name)
        pthread_setname_np(pthread_self(), name);
    for (int i = 0; words[i] && words[i + 1]; i += 2)
        CALL(profiler, (int)number(i), number(i + 1));
    return NULL;
}

static void call_back_as(char *name)
{
    pthread_t thread;

    pthread_create(&thread, NULL, call_back_in_turn, name);
    pthread_join(thread, NULL);
}

static void on_new_thread(void)
{
    call_back_as(NULL);
}

static void on_background_thread(void)
{
    call_back_as((char[]){".NET BGC"});
}

static void state(void)
{
    int open = 0;

    for (size_t i = 0; i < 64; i++)
        open += sessions[i] != 0;
    printf("mask %x keywords %" PRIx64 " sessions %d\n", mask, own_provider.keywords, open);
}

static void hold_sessions(void)
{
    (number(0) ? pthread_mutex_lock : pthread_mutex_unlock)(&sessions_lock);
}

static void shell(void)
{
    if (system(getenv(words[0])) != 0)
        abort();
}

static const struct command {
    const char *name;
    void (*run)(void);
} commands[] = {
    {"load", load},                 /* CLASS */
    {"attach", attach},             /* CLASS OPTIONS */
    {"await-detach", await_detach}, /* */
    {"call", callback},             /* SLOT [ARGUMENT] */
    {"thread", on_new_thread},      /* SLOT ARGUMENT..., called in turn on a new thread */
    {"bgc", on_background_thread},  /* The same, on a thread with the name of the background GC's */
    {"event", event},               /* PROVIDER (1: the runtime's) ID FIELD..., each VALUE[/BYTES] */
    {"ranges", ranges},             /* [legacy-]moved|surviving OLD NEW LENGTH [COUNT], with gaps between */
    {"name", name_thread},          /* THREAD UTF16_UNIT... */
    {"state", state},               /* prints what the profiler has asked for */
    {"hold", hold_sessions},        /* 1 or 0: whether calls that open or close a session are stuck */
    {"shell", shell},               /* VARIABLE, which holds a command */
};

int main(int argc, char **argv)
{
    library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    if (!library) {
        fprintf(stderr, "stand-in: %s\n", argc == 2 ? dlerror() : "usage: stand-in PROFILER <SCRIPT");
        return 2;
    }
    for (size_t slot = 0; slot < sizeof info_methods / sizeof *info_methods; slot++)
        if (!info_methods[slot])
            info_methods[slot] = (any_function)not_implemented;
    sem_init(&detach_requested, 0, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);

    for (char line[1024]; fgets(line, sizeof line, stdin);) {
        const char *name = strtok(line, " \n");
        for (int i = 0; i < MAX_WORDS - 1; i++)
            words[i] = strtok(NULL, " \n");
        const struct command *command = commands;
        while (name && strcmp(command->name, name) != 0)
            if (++command == commands + sizeof commands / sizeof *commands)
                abort();
        if (name)
            command->run();
    }
    return 0;
}
