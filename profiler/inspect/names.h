/*
 * Gives classes and functions the ids of tp/pausetrace_inspect.h, and writes their names to the trace.
 *
 * Any thread may call, even in a signal handler that has stopped managed code, and none waits for another.
 * The runtime uses the address of an unloaded class or function again, so each unload makes all names stale.
 */
#ifndef PAUSETRACE_PROFILER_INSPECT_NAMES_H
#define PAUSETRACE_PROFILER_INSPECT_NAMES_H

#include <stdbool.h>
#include <stdint.h>

enum telling {
    TELL_NOW,
    TELL_SOON, /* Now if the name is new, and otherwise at the next names_flush(). */
};

/* 0 if it has no name. It must stay loaded meanwhile: it is in use, or names_hold() has succeeded. */
uint64_t names_of_type(uintptr_t class, enum telling telling);
uint64_t names_of_method(uintptr_t function, enum telling telling);

void names_flush(void);

/* Changes whenever what was learnt of any class may have ceased to hold. Never 0. */
uint32_t names_era(void);

/* A module is about to be unloaded, or unloads may have gone unseen. Waits for names_release(). */
void names_forget(void);

/* Keeps every class that was loaded in that era loaded, until the release. False if it is too late. */
bool names_hold(uint32_t era);
void names_release(void);

#endif
