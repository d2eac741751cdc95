/*
 * Turns the bytes of one session into records. They come from a process that may be hostile: only the
 * runtime's two providers pass, and nothing that it sends can make this take more than a bounded memory.
 */
#ifndef PAUSETRACE_CLI_RECORD_EVENTPIPE_STREAM_H
#define PAUSETRACE_CLI_RECORD_EVENTPIPE_STREAM_H

#include "converters/nettrace/output.h"

struct stream_reader {
    nettrace_read *read;

    /* Returns what to add to the stream's times, to get ours. */
    int64_t (*begin)(void *context, const struct nettrace_header *header);

    /* Takes over a record, which may be one of a loss. */
    void (*take)(void *context, struct nettrace_record *record);

    /* All until then have been taken. */
    void (*settle)(void *context, int64_t until_ns);

    void *context;
};

enum stream_end {
    STREAM_WHOLE,
    STREAM_CUT,
    STREAM_DAMAGED,
};

/* Reads it to its end. */
enum stream_end stream_read(const struct stream_reader *reader);

#endif
