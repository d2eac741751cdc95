/* Who a file's threads are, and which of their events were dropped, as gaps in their numbering show. */
#ifndef PAUSETRACE_NETTRACE_THREADS_H
#define PAUSETRACE_NETTRACE_THREADS_H

#include "converters/nettrace/blocks.h"

/* Both ends are included. */
struct nettrace_loss {
    int64_t begin_ns;
    int64_t end_ns;
    uint64_t count; /* 0 if it is not known. */
};

struct nettrace_thread {
    uint64_t key; /* Its id, or in format 6 its index. */
    int64_t pid;  /* This and the next are -1 if the file does not say. */
    int64_t tid;
    uint32_t sequence; /* The number of its last event, */
    int64_t known_ns;  /* and until when that is known to have been its last. */
};

struct nettrace_threads {
    const struct nettrace_header *header; /* Borrowed. */
    GHashTable *by_key;                   /* Owned struct nettrace_thread. */
    struct nettrace_thread *last;
    int64_t point_ns; /* The last sequence point, or the start. */
    bool forgot;      /* A thread that seems new may have had events before. */
    GArray *losses;   /* struct nettrace_loss, which may overlap */
};

void nettrace_threads_init(struct nettrace_threads *threads, const struct nettrace_header *header);
void nettrace_threads_finish(struct nettrace_threads *threads);

struct nettrace_thread *nettrace_threads_reach(struct nettrace_threads *threads, uint64_t key);

/* The thread wrote an event with that number. */
void nettrace_threads_count(struct nettrace_threads *threads, uint64_t key, uint32_t sequence,
                            int64_t time_ns);

/* These read a block, and are false if it is damaged. No event of a removed thread is later than `now_ns`. */
bool nettrace_threads_define(struct nettrace_threads *threads, struct cursor *body);
bool nettrace_threads_remove(struct nettrace_threads *threads, struct cursor *body, int64_t now_ns);

/* Reads the list with which a sequence point ends. */
bool nettrace_threads_check(struct nettrace_threads *threads, struct cursor *body, int64_t time_ns);

void nettrace_threads_forget(struct nettrace_threads *threads);
void nettrace_threads_lose(struct nettrace_threads *threads, struct nettrace_loss loss);

/* Sorts the losses, and joins those that overlap. */
void nettrace_losses_merge(GArray *losses);

#endif
