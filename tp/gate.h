/*
 * How a scheduler tracer learns that a pause is going on: it puts a uprobe on this empty function of the
 * profiler. That needs no descriptor or shared memory in the process, and costs nothing if nobody listens.
 *
 * The profiler calls it with `opens` set before each suspension begins, and with 0 once that is over and
 * every stopped thread runs again. If another has begun by then, the second call is left out, or comes late
 * with the earlier `pause`. `process` is the field of that name in the tracepoints.
 */
#ifndef PAUSETRACE_TP_GATE_H
#define PAUSETRACE_TP_GATE_H

#include <stdint.h>

#define GATE_FUNCTION "pausetrace_gate"

void pausetrace_gate(uint64_t process, uint32_t pause, uint32_t opens);

#endif
