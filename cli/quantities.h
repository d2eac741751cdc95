/* Durations and sizes, as people and dotnet-trace write them. Letter case and spaces do not matter. */
#ifndef PAUSETRACE_CLI_QUANTITIES_H
#define PAUSETRACE_CLI_QUANTITIES_H

#include <stdbool.h>
#include <stdint.h>

/* Such as "50ms", "0.1 sec" or "00:00:00.1". */
bool quantities_parse_duration(const char *text, int64_t *ns);

/* Such as "256M". K, M and G are powers of 1024. */
bool quantities_parse_size(const char *text, int64_t *bytes);

/* Why text that is refused as a duration could mean two things, or NULL if it means nothing. */
const char *quantities_duration_doubt(const char *text);

#endif
