/* Keeps the lanes of threads apart where their ids are not known, as for GC threads in a container. */
#ifndef PAUSETRACE_OUTPUT_THREAD_LANES_H
#define PAUSETRACE_OUTPUT_THREAD_LANES_H

#include "converters/analysis/model/pause.h"

/* A copy of the pause's `thread_lanes`, in which each thread with no id has a `tid` of its own below UNKNOWN.
 */
GArray *thread_lanes_apart(const struct pause *pause);

#endif
