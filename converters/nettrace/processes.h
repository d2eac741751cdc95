/* What a file's events say of the processes that it traced. Some of that comes only at its end. */
#ifndef PAUSETRACE_NETTRACE_PROCESSES_H
#define PAUSETRACE_NETTRACE_PROCESSES_H

#include "converters/nettrace/parser.h"

struct nettrace_process {
    int64_t pid;
    bool has_gc_events;
    int server_gc; /* 1, 0, or -1 if it is not known. */
    char *name;    /* This and the next are NULL if they are not known. */
    char *runtime; /* "10.0.12" */
};

struct nettrace_processes {
    GHashTable *by_pid; /* Owned struct nettrace_process. */
    GByteArray *roles;  /* By the index of a type, what its events tell. */
    bool from_host;     /* The file has the events of host_events.h. */
};

void nettrace_processes_init(struct nettrace_processes *processes);
void nettrace_processes_finish(struct nettrace_processes *processes);

void nettrace_processes_learn(struct nettrace_processes *processes, const struct nettrace_header *header,
                              const struct nettrace_event *event);

/* Those that have GC events, borrowed, by pid. */
GPtrArray *nettrace_processes_list(const struct nettrace_processes *processes);

#endif
