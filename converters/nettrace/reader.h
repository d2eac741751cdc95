/* Gives a nettrace file's events in time order. Those of one time keep the order in which they are stored. */
#ifndef PAUSETRACE_NETTRACE_READER_H
#define PAUSETRACE_NETTRACE_READER_H

#include "converters/nettrace/file.h"

struct nettrace_reader;

/* Both are borrowed. `wanted` has a byte for each type of the catalog, and events of the others are skipped.
 */
struct nettrace_reader *nettrace_reader_create(struct nettrace_file *file, const GByteArray *wanted,
                                               GError **error);
void nettrace_reader_destroy(struct nettrace_reader *reader);

/* The event holds until the next call. NULL at the end, and with the error set. */
const struct nettrace_event *nettrace_reader_next(struct nettrace_reader *reader, GError **error);

#endif
