/*
 * Debian has musl, but no C++ library for it. This supplies the few things that glibc's libstdc++ and
 * libgcc_s then lack, so that .NET's build for musl can run on them.
 */
#include <stdint.h>
#include <sys/random.h>
#include <time.h>

#pragma GCC visibility push(default)
/* NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp): they are glibc's names. */

char __libc_single_threaded;
unsigned cpu_model[4] __asm__("__cpu_model");

int cpu_indicator_init(void) __asm__("__cpu_indicator_init");
int cpu_indicator_init(void)
{
    return 0;
}

/* A thread's destructors are never run, which only leaks. */
int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *library)
{
    return 0;
}

size_t __strftime_l(char *text, size_t size, const char *format, const struct tm *time, locale_t locale)
{
    return strftime_l(text, size, format, time, locale);
}

uint32_t arc4random(void)
{
    uint32_t number = 0;

    return getrandom(&number, sizeof number, 0) > 0 ? number : 0;
}

/* Unwinding finds no frame, so a native exception ends the process. The workloads throw none. */
int find_object(void *address, void *result) __asm__("_dl_find_object");
int find_object(void *address, void *result)
{
    return -1;
}

/* NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp) */
#pragma GCC visibility pop
