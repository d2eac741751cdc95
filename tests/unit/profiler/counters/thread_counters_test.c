/* A thread's sample must lie between what the kernel says just before it and just after. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include <cmocka.h>

#include "profiler/counters/threads.h"
#include "tests/unit/profiler/listen.h"

static struct tp_thread_counters heard;
static uint32_t heard_subject;

static void hear(void *data, uint64_t process, uint32_t tid, uint32_t subject,
                 const struct tp_thread_counters *counters)
{
    heard = *counters;
    heard_subject = subject;
}

static struct tp_thread_counters ask_kernel(void)
{
    struct rusage usage;
    struct timespec cpu;
    long long run_delay_ns = TP_UNKNOWN, slices = 0;
    FILE *schedstat = fopen("/proc/thread-self/schedstat", "r");

    if (schedstat) {
        /* NOLINTNEXTLINE(cert-err34-c): the kernel wrote these numbers. */
        assert_int_equal(fscanf(schedstat, "%*d %lld %lld", &run_delay_ns, &slices), 2);
        fclose(schedstat);
    }
    getrusage(RUSAGE_THREAD, &usage);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
    return (struct tp_thread_counters){
        .cpu_ns = cpu.tv_sec * 1000000000 + cpu.tv_nsec,
        .run_delay_ns = slices ? run_delay_ns : TP_UNKNOWN,
        .kernel_ns = usage.ru_stime.tv_sec * 1000000000 + usage.ru_stime.tv_usec * 1000,
        .minor_faults = usage.ru_minflt,
        .major_faults = usage.ru_majflt,
        .voluntary_switches = usage.ru_nvcsw,
    };
}

/* Drives the counters apart, so that none can pass for another. */
static int make_history(void **state)
{
    size_t size = 32 << 20;
    char *memory = mmap(NULL, size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    madvise(memory, size, MADV_NOHUGEPAGE);
    memset(memory, 1, size);
    for (int i = 0; i < 50; i++)
        usleep(10);
    return munmap(memory, size);
}

static void check(void (*sample)(void))
{
    heard = (struct tp_thread_counters){0};
    struct tp_thread_counters before = ask_kernel();
    sample();
    struct tp_thread_counters after = ask_kernel();

    assert_int_equal(heard_subject, gettid());
    assert_in_range(heard.cpu_ns, before.cpu_ns, after.cpu_ns);
    assert_in_range(heard.run_delay_ns, before.run_delay_ns, after.run_delay_ns);
    assert_in_range(heard.kernel_ns, before.kernel_ns, after.kernel_ns);
    assert_in_range(heard.minor_faults, before.minor_faults, after.minor_faults);
    assert_in_range(heard.major_faults, before.major_faults, after.major_faults);
    assert_in_range(heard.voluntary_switches, before.voluntary_switches, after.voluntary_switches);
}

static void the_suspender_has_the_kernels_figures_at_every_sample(void **state)
{
    check(threads_sample_suspender);
    check(threads_sample_suspender);
    threads_finish();
    check(threads_sample_suspender);
}

static void so_has_a_collector(void **state)
{
    check(threads_sample_collector);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_suspender_has_the_kernels_figures_at_every_sample),
        cmocka_unit_test(so_has_a_collector),
    };

    LISTEN(pausetrace, thread_counters, hear);
    return cmocka_run_group_tests(tests, make_history, NULL);
}
