/* Turns the ids that a process gives its threads, in its own pid namespace, into those that we see. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_THREAD_IDS_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_THREAD_IDS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct thread_ids {
    pid_t pid;
    bool same;          /* It is in our namespace. */
    GHashTable *living; /* Owned: the set of our ids that the last look found. */
    GHashTable *by_own; /* Owned: to our ids, also of threads that have ended. */
    int64_t looked_ns;
};

void thread_ids_init(struct thread_ids *ids, pid_t pid);
void thread_ids_finish(struct thread_ids *ids);

/* Learns of new threads. Events come late, so a thread may have ended by the time that it is asked about. */
void thread_ids_look(struct thread_ids *ids);

/* 0 if it is not known. */
uint32_t thread_ids_find(struct thread_ids *ids, uint32_t own_tid);

#endif
