/*
 * The records inside the compressed records of `perf record -z`. Those of one file form one zstd stream,
 * which cannot be entered in the middle, so what comes out is kept in a spool to be read again.
 */
#ifndef PAUSETRACE_PERF_INFLATE_H
#define PAUSETRACE_PERF_INFLATE_H

#include "converters/perf/walk.h"

struct perf_inflater;

/* Adds the spool to the storage. */
struct perf_inflater *perf_inflater_create(struct perf_storage *storage, bool swapped, GError **error);
void perf_inflater_destroy(struct perf_inflater *inflater);

/* Borrows a compressed record until perf_inflater_next() has given all that it holds. */
void perf_inflater_feed(struct perf_inflater *inflater, const struct perf_frame *compressed);

/* PERF_STEP_END asks for the next compressed record. The frame holds until the next call. */
enum perf_step perf_inflater_next(struct perf_inflater *inflater, struct perf_frame *frame, GError **error);

/* Makes ready for another file's stream. False if this one ended inside a record. */
bool perf_inflater_restart(struct perf_inflater *inflater);

#endif
