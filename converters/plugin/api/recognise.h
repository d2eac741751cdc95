/* Tells, cheaply and without ever failing, which of our sources reads an input. */
#ifndef PAUSETRACE_PLUGIN_API_RECOGNISE_H
#define PAUSETRACE_PLUGIN_API_RECOGNISE_H

#include <stdbool.h>

bool nettrace_source_recognises(const char *path);
bool perf_source_recognises(const char *path);

/* Whether it is a recording that perf set aside for a newer one. A walk over a folder leaves those out. */
bool perf_source_passes_over(const char *path);

#endif
