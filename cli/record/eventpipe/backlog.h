/* The newest events of a process. They come a thread at a time, and are put in time order here. */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_BACKLOG_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_BACKLOG_H

#include "converters/nettrace/output.h"

/* The records in it are owned. */
struct backlog {
    int64_t limit_bytes; /* Of each of the two lists. */
    GPtrArray *arrived;  /* Those that an earlier one may still follow. */
    int64_t arrived_bytes;
    GQueue kept; /* In time order. */
    int64_t kept_bytes;
    int64_t settled_ns;     /* All until then have left `arrived`. */
    int64_t whole_since_ns; /* Nothing later was dropped for want of room. */
};

void backlog_init(struct backlog *backlog, int64_t limit_bytes);
void backlog_finish(struct backlog *backlog);

/* Takes over the record. False if there is no room for more until some have settled. */
bool backlog_add(struct backlog *backlog, struct nettrace_record *record);

/* Gives up those that have arrived, until that time, in order. One that came too late is given the time of
 * the last. */
void backlog_settle(struct backlog *backlog, int64_t until_ns,
                    void (*take)(void *context, struct nettrace_record *record), void *context);

/* Takes over a record that has settled. */
void backlog_keep(struct backlog *backlog, struct nettrace_record *record);
void backlog_forget(struct backlog *backlog, int64_t before_ns);

/* The link of the first that is kept from that time on, or NULL. */
const GList *backlog_since(const struct backlog *backlog, int64_t since_ns);

/* The earliest time from which those that are kept take at most so many bytes; 0 if all fit. */
int64_t backlog_fit_since(const struct backlog *backlog, int64_t bytes);

#endif
