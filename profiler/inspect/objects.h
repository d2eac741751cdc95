/*
 * Finds the class of the object that holds a point. Only for the thread that ends a blocking GC, as it does
 * so: each of that GC's ranges then holds live objects, one after another, from its first byte to its last.
 *
 * Nothing is read outside a point's range, but for the class of an object that was reached from the start of
 * its range by adding sizes. A walk like that through a long range would take a tenth of the pause, so the
 * classes that it meets are remembered, and a point deep in a range is told by looking back from it for the
 * header of an object of one of those. No word found in that way is followed: at worst, data that looks like
 * a header gives one sample the wrong type.
 */
#ifndef PAUSETRACE_PROFILER_INSPECT_OBJECTS_H
#define PAUSETRACE_PROFILER_INSPECT_OBJECTS_H

#include "profiler/inspect/points.h"

/*
 * Before the points of each GC, with any of them. A new era drops what is remembered. False if the runtime
 * does not allow a look, or has ever disagreed with what was read here, after which nothing more is read.
 */
bool objects_begin(struct point any, uint32_t era);
bool objects_are_sound(void);

void objects_prefetch(struct point point);

/* Takes some microseconds at most. 0 if it would take a long walk. */
uintptr_t objects_class_at(struct point point);

/* Takes that walk. 0 if the CPU time of the thread reaches the deadline first. */
uintptr_t objects_walk_to(struct point point, int64_t deadline_ns);

#endif
