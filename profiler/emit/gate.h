/* Keeps the gate of tp/gate.h open for as long as any thread is in a pause. Safe in a signal handler. */
#ifndef PAUSETRACE_PROFILER_EMIT_GATE_H
#define PAUSETRACE_PROFILER_EMIT_GATE_H

void gate_init(void);

/* This thread is about to suspend the runtime, or has been stopped. */
void gate_open(void);
void gate_hold(void);

/* Ends either, and does nothing after neither. */
void gate_release(void);

#endif
