#include "profiler/emit/process.h"

#include <sched.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "profiler/base/cpu_clock.h"
#include "profiler/clr/gc_settings.h"
#include "profiler/clr/runtime.h"
#include "profiler/emit/emit.h"

#define MAX_CPUS 8192

struct gc_mode gc_mode;

static uint64_t id;
static bool joins_wanted;
static bool samples_allocations;
static struct tp_process constants;
static char boot_id[40];
static char comm[COMM_SIZE];
static char version[24];
static char recording[9];
static char settings[512];
static _Atomic(const char *) known_settings = "";

static uint32_t random_half(void)
{
    uint32_t bits;

    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) == sizeof bits)
        return bits;
    return (uint32_t)clock_ns(CLOCK_MONOTONIC) ^ (uint32_t)getpid() << 16;
}

static int32_t count_cpus(void)
{
    cpu_set_t cpus[MAX_CPUS / CPU_SETSIZE];

    return sched_getaffinity(getpid(), sizeof cpus, cpus) == 0 ? CPU_COUNT_S(sizeof cpus, cpus) : TP_UNKNOWN;
}

void process_init(const struct options *options)
{
    struct stat pid_namespace;

    id = (uint64_t)options->recording << 32 | random_half();
    joins_wanted = options->joins != JOINS_OFF;
    samples_allocations = options->allocations;
    read_file("/proc/sys/kernel/random/boot_id", boot_id, sizeof boot_id);
    read_file("/proc/self/comm", comm, sizeof comm);
    runtime_version(version, sizeof version);
    snprintf(recording, sizeof recording, "%08x", options->recording);
    constants = (struct tp_process){
        .pid = (uint32_t)getpid(),
        .pid_namespace = stat("/proc/self/ns/pid", &pid_namespace) == 0 ? pid_namespace.st_ino : 0,
        .boot_id = boot_id,
        .comm = comm,
        .runtime = version,
        .recording = options->recording ? recording : "",
        .cpus = count_cpus(),
        .cpu_clock_omits = cpu_clock_omissions(),
    };
    gc_mode.server = TP_UNKNOWN;
    gc_mode.background = TP_UNKNOWN;
    gc_mode.background_forced_off = 0;
    gc_mode.range_source = TP_RANGES_OFF;
    gc_mode.joins_given_up = false;
}

void process_read_gc_settings(void)
{
    /* They never change, so after a second attach they are there already. */
    if (known_settings != settings)
        gc_settings_describe(settings, sizeof settings);
    known_settings = settings;
}

uint64_t process_id(void)
{
    return id;
}

bool process_samples_allocations(void)
{
    return samples_allocations;
}

bool process_has_joins(void)
{
    return joins_wanted && gc_mode.server == 1 && !gc_mode.joins_given_up;
}

bool process_announce(void)
{
    if (!ENABLED(process))
        return false;
    struct tp_process about = constants;
    struct tp_receipt receipt = {0};
    about.server_gc = gc_mode.server;
    about.background_gc = gc_mode.background;
    about.background_gc_forced_off = gc_mode.background_forced_off;
    about.range_source = gc_mode.range_source;
    about.joins = process_has_joins();
    about.gc_settings = known_settings;
    EMIT(process, &about, &receipt);
    return receipt.taken;
}
