/* What a program that builds its own graph may give our sources as their initialisation data. */
#ifndef PAUSETRACE_PLUGIN_API_SOURCE_HOOKS_H
#define PAUSETRACE_PLUGIN_API_SOURCE_HOOKS_H

#include <stdint.h>

struct source_hooks {
    /* Called every few MiB of the scan, while the component is being added, and at its end. May be NULL. */
    void (*progress)(void *data, uint64_t done_bytes, uint64_t total_bytes);
    void *data;
};

#endif
