/* Tells perf's recordings from other files, cheaply and without ever failing. */
#ifndef PAUSETRACE_PERF_RECOGNISE_H
#define PAUSETRACE_PERF_RECOGNISE_H

#include <stdbool.h>

#define PERF_MAGIC_BYTES 8
#define PERF_MAGIC_LITTLE_ENDIAN "PERFILE2"
#define PERF_MAGIC_BIG_ENDIAN "2ELIFREP"

bool perf_magic_recognise(const char magic[PERF_MAGIC_BYTES]);

/* Whether it is a regular file with perf's magic, or a directory that `perf record --threads` made. */
bool perf_file_recognise(const char *path);

/*
 * Whether it is (or is the `data` of) the NAME.old that perf set aside when it recorded NAME. A walk over a
 * folder leaves those out, and one that the user names is read.
 */
bool perf_file_is_superseded(const char *path);

#endif
