/*
 * The event mask, and with it ranges by MovedReferences2.
 *
 * Those need MONITOR_GC, under which the runtime also walks gen0 before each GC and the whole heap after it.
 * So the bit is on only from the GCStart event, which follows the first walk, to GCGlobalHeapHistory, which
 * precedes the second. It must never change while the runtime is reporting ranges.
 */
#ifndef PAUSETRACE_PROFILER_SOURCES_CALLBACKS_H
#define PAUSETRACE_PROFILER_SOURCES_CALLBACKS_H

#include <stdbool.h>

#include "profiler/clr/abi.h"

/* Before callbacks_init(): bits of the mask that are to be on for as long as any is. */
void callbacks_also_ask_for(uint64_t bits);

/*
 * Asks for the callbacks that every source needs. With `claim`, inside Initialize, turns background GC
 * off.
 */
hresult callbacks_init(bool claim);

/*
 * Drops what was needed only at the start. With `try_ranges`, returns whether the runtime would give ranges
 * to callbacks, which it does in the main slot while background GC is off.
 */
bool callbacks_settle(bool try_ranges);

/* At the start of a GC. False if nobody wants its ranges, or the runtime refuses. */
bool callbacks_listen(void);
void callbacks_stop_listening(void);

/* Asks for no more callbacks. False, to be tried again, while a GC is reporting ranges. */
bool callbacks_finish(void);

#endif
