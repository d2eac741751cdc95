/* A process's events in time order, with what the host adds to them: in a file, or the newest in memory. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_JOURNAL_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_JOURNAL_H

#include "cli/record/eventpipe/backlog.h"
#include "cli/record/eventpipe/pause_tracker.h"
#include "cli/record/eventpipe/session.h"
#include "cli/record/eventpipe/thread_ids.h"
#include "cli/record/eventpipe/throttle_sampler.h"

struct journal_plan {
    int file_fd;            /* Borrowed: all is written there; or -1, to keep it in memory. */
    int64_t memory_bytes;   /* How much of it. */
    int news_fd;            /* Borrowed, or -1: it is sent the int64_t start of each pause or stall */
    int64_t slower_than_ns; /* that is longer than this. */
};

/* Pointers are owned. */
struct journal {
    struct journal_plan plan;
    pid_t pid;
    struct nettrace_header header;
    char *comm;
    char *runtime;
    char *boot_id;
    bool has_stalls;
    bool server_gc; /* It is known to have that. */
    struct eventpipe_extras extras;
    bool on_our_clock; /* If not, the host has nothing to add. */
    bool has_kernel_ids;
    struct thread_ids ids;
    struct throttle_sampler sampler;
    struct pause_tracker tracker;
    struct backlog backlog;
    struct nettrace_output *file; /* NULL until the first session begins. */
    int failure;                  /* The errno with which that could not be written, or 0. */
    int64_t lost_events;
};

void journal_init(struct journal *journal, const struct journal_plan *plan, pid_t pid);

/* Ends the file. What is in memory can still be saved. */
void journal_end(struct journal *journal);
void journal_finish(struct journal *journal);

/* A session's events begin at that time. */
void journal_begin(struct journal *journal, const struct nettrace_header *header,
                   struct eventpipe_extras extras, int64_t time_ns);

/* Takes over the record. */
void journal_add(struct journal *journal, struct nettrace_record *record);

/* Events are missing in that span, and it is not known how many. */
void journal_lose(struct journal *journal, struct span span);

/* The stream ended early, so of what has not settled, some threads' events may be there and others' not. */
void journal_break_off(struct journal *journal);

/* All until then have been added. */
void journal_settle(struct journal *journal, int64_t until_ns);

/* Every pause that ends by this time is whole in it, and none that has yet to end began before. */
int64_t journal_complete_ns(const struct journal *journal);

/* Writes what is in memory, from a time on, as a file of its own. Returns an errno, or 0. */
int journal_save(const struct journal *journal, const char *path, int64_t since_ns);

#endif
