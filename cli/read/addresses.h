/* Reads addresses as people paste them from SOS, dotnet-dump or a log. */
#ifndef PAUSETRACE_CLI_READ_ADDRESSES_H
#define PAUSETRACE_CLI_READ_ADDRESSES_H

#include <stdint.h>
#include <stdio.h>

#include "converters/base/error.h"

/*
 * Hex in either case, with or without 0x, with any leading zeros, a backtick in the middle and space
 * around.
 */
bool address_parse(const char *text, uint64_t *address);

/*
 * Appends a uint64_t for each line that is not blank. The text is UTF-8, or UTF-16 if a byte-order mark
 * says so. An error names the line.
 */
bool addresses_read(FILE *file, const char *name, GArray *addresses, GError **error);

#endif
