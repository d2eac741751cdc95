/* The bytes of a nettrace file, from start to end, whether it is plain, zipped or a stream. */
#ifndef PAUSETRACE_NETTRACE_STORAGE_H
#define PAUSETRACE_NETTRACE_STORAGE_H

#include <stdint.h>

#include "converters/base/error.h"

#define NETTRACE_MAGIC "Nettrace"
#define NETTRACE_MAGIC_BYTES 8

struct nettrace_storage;

/* Whether it is a regular file that has the magic, or a zip archive with such a file in it. */
bool nettrace_recognise(const char *path);

/* Reading starts after the magic, and ends at `limit_bytes` at the latest. */
struct nettrace_storage *nettrace_storage_open(const char *path, uint64_t limit_bytes, GError **error);

/* Gives the next bytes of a stream, and waits for them. 0 is its end. */
typedef size_t nettrace_read(void *context, void *bytes, size_t size);

/* The same for a stream that is still being written. `name` is for the error. */
struct nettrace_storage *nettrace_storage_open_stream(const char *name, nettrace_read *read, void *context,
                                                      GError **error);
void nettrace_storage_close(struct nettrace_storage *storage);

/* Returns how many bytes there were: fewer than `size` at the end, and after a failure. */
size_t nettrace_storage_read(struct nettrace_storage *storage, void *bytes, size_t size);

/* What went wrong in reading, or NULL. */
const char *nettrace_storage_failure(const struct nettrace_storage *storage);

uint64_t nettrace_storage_position(const struct nettrace_storage *storage);

/* 0 if it is not known. */
uint64_t nettrace_storage_size(const struct nettrace_storage *storage);

/* The name of the entry being read, if the archive has another nettrace file after it. This ends the reading.
 */
const char *nettrace_storage_name_among_several(struct nettrace_storage *storage);

#endif
