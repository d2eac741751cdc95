/* The signal with which the runtime stops a thread. It is SIGRTMIN, whose number depends on the C library. */
#ifndef PAUSETRACE_TP_SUSPEND_SIGNAL_H
#define PAUSETRACE_TP_SUSPEND_SIGNAL_H

#define GLIBC_SIGRTMIN 34
#define MUSL_SIGRTMIN 35

#endif
