/* Gives a file's records in time order. Those of one time keep the order in which they were written. */
#ifndef PAUSETRACE_PERF_READER_H
#define PAUSETRACE_PERF_READER_H

#include "converters/perf/file.h"

struct perf_reader;

/* Borrows the file, which may have several readers. */
struct perf_reader *perf_reader_create(const struct perf_file *file);
void perf_reader_destroy(struct perf_reader *reader);

/*
 * Sets `record`, which holds until the next call, or NULL at the end. `stream` is then its index in the
 * file's coverage: that of its CPU, or outside that CPU's span the one with no CPU.
 */
bool perf_reader_next(struct perf_reader *reader, const struct perf_record **record, guint *stream,
                      GError **error);

#endif
