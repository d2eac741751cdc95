/* Gives a nettrace file's events in time order. Those of one time keep the order in which they are stored. */
#ifndef PAUSETRACE_NETTRACE_READER_H
#define PAUSETRACE_NETTRACE_READER_H

#include "converters/nettrace/file.h"

struct nettrace_reader;

enum nettrace_want {
    NETTRACE_WANT_NONE,
    NETTRACE_WANT_ALL,
    NETTRACE_WANT_FIRST, /* Of several that follow one another in the file, only the first. */
};

/* Both are borrowed. `wanted` has an enum nettrace_want for each type of the catalog. */
struct nettrace_reader *nettrace_reader_create(struct nettrace_file *file, const GByteArray *wanted,
                                               GError **error);
void nettrace_reader_destroy(struct nettrace_reader *reader);

/* The event holds until the next call. NULL at the end, and with the error set. */
const struct nettrace_event *nettrace_reader_next(struct nettrace_reader *reader, GError **error);

#endif
